"""Private. Cells or an array to a matrix or a table. A new layout is a module and an entry here."""

from collections.abc import Callable
from dataclasses import dataclass

from robinson._labelled import LabelledMatrix, Table
from robinson.io._content import Sheet, Stored
from robinson.io._options import Options
from robinson.io._source import Source
from robinson.io.layouts._data_table import read_table
from robinson.io.layouts._either import read_either, stored_either
from robinson.io.layouts._pair_list import read_pairs
from robinson.io.layouts._square import read_square
from robinson.io.layouts._stored import stored_matrix, stored_table


@dataclass(frozen=True)
class Layout:
    """One entry in the table of layouts."""

    name: str  # as messages call it
    unused: tuple[str, ...]  # the options that it refuses
    from_sheet: Callable[[Sheet], LabelledMatrix | Table]
    from_array: Callable[[Source, Stored], LabelledMatrix | Table]


_TABLE_ONLY = ("drop", "transpose")
_NOT_FOR_TABLES = ("edges", "kind", "symmetrize", "diagonal")

LAYOUTS = {
    "matrix": Layout(
        "a matrix, only to a table read with --table",
        _TABLE_ONLY,
        read_square,
        stored_matrix,
    ),
    "table": Layout("a data table", _NOT_FOR_TABLES, read_table, stored_table),
    "pairs": Layout(
        "an edge list", (*_TABLE_ONLY, "labels", "diagonal"), read_pairs, stored_matrix
    ),
    "either": Layout("a matrix or table", (), read_either, stored_either),
}


def layout_for(options: Options) -> Layout:
    """The layout that the options ask for, or imply."""
    if options.table or (options.table is None and options.given(*_TABLE_ONLY)):
        return LAYOUTS["table"]
    if options.table is None and not options.given(*_NOT_FOR_TABLES):
        return LAYOUTS["either"]
    return LAYOUTS["pairs" if options.edges else "matrix"]
