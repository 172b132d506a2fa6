"""Tell a file's format from its content, and hand it to that format's reader."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from robinson._base.memory import require_memory
from robinson._labelled import LabelledMatrix, Table
from robinson.io._arrays import is_npz, read_matrix_market, read_npy, read_npz
from robinson.io._delimited import find_delimiter, is_comment, records, split
from robinson.io._edges import read_edges
from robinson.io._grid import Grid, text_grid
from robinson.io._phylip import read_phylip
from robinson.io._source import Source
from robinson.io._square import read_square
from robinson.io._symmetry import symmetrized, symmetrized_sparse
from robinson.io._table import read_table, transposed
from robinson.io._workbook import workbook_rows

_COMPRESSED = (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LAYOUT_OPTIONS = ("edges", "sheet", "drop", "labels", "diagonal", "delimiter", "decimal")


def read_source(source: Source) -> LabelledMatrix | Table:
    head, options = source.head, source.options
    if head.startswith(_COMPRESSED):
        raise source.error("this file is compressed; unpack it, or pipe it in and name the file -")
    if head.startswith(b"\x93NUMPY"):
        return _from_array(source, read_npy(source), None)
    if head.startswith(_ZIP) and is_npz(source):
        return _from_array(source, *read_npz(source))
    if head.startswith((_ZIP, _OLD_EXCEL)):
        source.refuse_options("a workbook", "delimiter", "encoding")
        return _from_workbook(source)
    source.refuse_options("a text file", "sheet")
    if "".join(islice(source.lines(), 1)).lower().startswith("%%matrixmarket"):
        return _from_array(source, *read_matrix_market(source))
    if options.edges:
        delimiter = find_delimiter(source)
        lines = (line for line in records(source, delimiter) if not is_comment(line[1]))
        return _from_edges(
            source, ((k, split(source, k, line, delimiter)) for k, line in lines), delimiter
        )
    if not (options.table or options.labels or options.diagonal or options.delimiter) and (
        phylip := read_phylip(source)
    ):
        values, names, numbers = phylip
        source.options = replace(options, kind=options.kind or "distance")
        values = symmetrized(source, values, lambda i, j: f"line {numbers[i]}, distance {j + 1}")
        return LabelledMatrix(values, [*names], source.options.kind)
    return _from_grid(text_grid(source))


def _from_workbook(source: Source) -> LabelledMatrix | Table:
    if source.options.edges:
        return _from_edges(source, workbook_rows(source), None)
    grid = Grid(source, None)
    for number, cells in workbook_rows(source):
        grid.add(number, cells)
    return _from_grid(grid)


def _from_grid(grid: Grid) -> LabelledMatrix | Table:
    if grid.source.options.table:
        return read_table(grid)
    values, labels = read_square(grid)
    return LabelledMatrix(values, None if labels is None else [*labels], grid.source.options.kind)


def _from_edges(
    source: Source, rows: Iterable[tuple[int, Sequence[str | float]]], delimiter: str | None
) -> LabelledMatrix:
    source.refuse_options("an edge list", "labels", "diagonal")
    values, labels = read_edges(source, rows, delimiter)
    return LabelledMatrix(values, [*labels], source.options.kind)


def _from_array(source: Source, values: Any, labels: list[Any] | None) -> LabelledMatrix | Table:
    source.refuse_options("a stored array", *_LAYOUT_OPTIONS)
    options, shape, dense = source.options, values.shape, isinstance(values, np.ndarray)
    if values.dtype.kind not in "biuf":
        raise source.error(f"the entries must be real numbers, not {values.dtype.name}")
    if labels is not None and (len(labels),) != shape[:1]:
        raise source.error(f"there are {len(labels)} labels for an array of shape {shape}")
    if options.table and len(shape) == 2:
        require_memory(16 * shape[0] * shape[1], f"{source.name}: a table of shape {shape}")
        table = Table(values if dense else values.toarray(), labels)
        return transposed(table) if options.transpose else table
    if len(shape) == 1 and dense and not options.table:
        return LabelledMatrix(values, None, options.kind)  # a condensed vector
    if len(shape) != 2 or shape[0] != shape[1]:
        advice = "; if it is a data table, pass --table METRIC" if len(shape) == 2 else ""
        raise source.error(f"a matrix must be square, but this has shape {shape}{advice}")
    values = symmetrized(source, values) if dense else symmetrized_sparse(source, values)
    return LabelledMatrix(values, labels, options.kind)
