"""`read` and the check of its options."""

import os
from collections.abc import Iterable
from typing import Literal, TypedDict, Unpack, overload

from robinson._base.errors import InputError
from robinson._base.types import Kind
from robinson._labelled import LabelledMatrix, Table
from robinson.io._content import Sheet
from robinson.io._options import Options, check_options
from robinson.io._source import opened
from robinson.io.formats import decode
from robinson.io.layouts import layout_for


class _Keywords(TypedDict, total=False):
    """The arguments of `read` that do not decide what it returns."""

    edges: bool
    kind: Kind | None
    sheet: str | int | None
    drop: str | Iterable[str]
    transpose: bool
    symmetrize: Literal["mean", "max"] | None
    labels: Literal["both", "rows", "columns", "none"] | None
    diagonal: Literal["present", "absent"] | None
    delimiter: str | None
    decimal: Literal[".", ","] | None
    encoding: str | None


@overload
def read(
    path: str | os.PathLike[str], *, table: Literal[False] = False, **options: Unpack[_Keywords]
) -> LabelledMatrix: ...
@overload
def read(
    path: str | os.PathLike[str], *, table: Literal[True], **options: Unpack[_Keywords]
) -> Table: ...
@overload
def read(
    path: str | os.PathLike[str], *, table: bool, **options: Unpack[_Keywords]
) -> LabelledMatrix | Table: ...
def read(
    path: str | os.PathLike[str],
    *,
    table: bool = False,
    edges: bool = False,
    kind: Kind | None = None,
    sheet: str | int | None = None,
    drop: str | Iterable[str] = (),
    transpose: bool = False,
    symmetrize: Literal["mean", "max"] | None = None,
    labels: Literal["both", "rows", "columns", "none"] | None = None,
    diagonal: Literal["present", "absent"] | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> LabelledMatrix | Table:
    """Read a matrix, a data table or an edge list from a file, or from standard input for "-".

    The format is told from the content: delimited text, a workbook, PHYLIP, Matrix Market, .npy or
    .npz. Whatever is left out is reported with a ``UserWarning``. Error messages spell the options
    as the command line does, such as ``--symmetrize max`` for ``symmetrize="max"``.

    Parameters
    ----------
    table, edges : bool
        The file is a data table with an item in each row, or lists one edge a line.
    kind : {"similarity", "distance"}, optional
        Recorded in the result. PHYLIP files are distances by default.
    sheet : str or int, optional
        A workbook's sheet, by name or counting from 1. The default is the first that is not empty.
    drop : str or iterable of str
        Columns, or else rows, of a table to leave out.
    transpose : bool
        The table's items are its columns.
    symmetrize : {"mean", "max"}, optional
        How to settle a pair that has two different values.
    labels, diagonal, delimiter, decimal, encoding : str, optional
        These are detected. Set one where an error asks for it: which sides have labels, whether a
        bare triangle includes the diagonal, the character between cells (" " for white space), the
        decimal mark, and the text encoding.

    Returns
    -------
    LabelledMatrix or Table
        A `Table`, for `similarity`, if ``table`` is set. Missing pairs are NaN.

    Examples
    --------
    >>> import robinson as rb
    >>> rb.read("examples/psych24.csv")
    LabelledMatrix(24 x 24, labelled)
    """
    dropped = (drop,) if isinstance(drop, str) else tuple(map(str, drop))
    options = Options(
        bool(table),
        bool(edges),
        kind,
        sheet,
        dropped,
        bool(transpose),
        symmetrize,
        labels,
        diagonal,
        delimiter,
        decimal,
        encoding,
    )
    return read_with(path, options)


def read_with(path: str | os.PathLike[str], options: Options) -> LabelledMatrix | Table:
    """`read`, with all of its options in one object."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path must be a string or a Path, not {type(path).__name__}")
    check_options(options)
    with opened(path, options) as source:
        layout = layout_for(options)
        source.refuse_options(layout.name, *layout.unused)
        content = decode(source)
        if isinstance(content, Sheet):
            return layout.from_sheet(content)
        return layout.from_array(source, content)
