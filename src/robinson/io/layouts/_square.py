"""A grid as a square matrix: which cells are labels, and which column goes with which row."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from robinson._base.types import Array
from robinson._labelled import LabelledMatrix
from robinson.io._cells import BLANK, folded
from robinson.io._content import Sheet
from robinson.io._grid import Grid, Row
from robinson.io.layouts._body import (
    Body,
    is_counter,
    refuse_duplicates,
    refuse_ragged,
    trim,
)
from robinson.io.layouts._label_sides import label_sides
from robinson.io.layouts._symmetry import symmetrized
from robinson.io.layouts._triangle import triangle_shape, unfold


def _other_layouts(grid: Grid) -> str:
    flag = grid.source.options.table_flag
    return f"if it is a data table, pass {flag}; if it lists edges, pass --edges"


def read_square(sheet: Sheet) -> LabelledMatrix:
    grid = sheet.grid()
    return square_of(grid, trim(grid))


def square_of(grid: Grid, title: Row | None) -> LabelledMatrix:
    """The symmetric matrix in a trimmed grid, with NaN where no value is given."""
    header, stub = grid.source.options.sides or label_sides(grid)
    rows = grid.rows[header:]
    if not rows:
        raise grid.error("there are no rows of numbers", grid.rows[0])
    shape = triangle_shape(rows, stub)
    names = _header(grid, stub, bool(shape)) if header else None
    count = (
        max(row.width for row in rows) - stub if shape else _square_size(grid, rows, stub, names)
    )
    body = Body.of(grid, rows, stub, count)
    body.refuse_words("leave a missing pair blank or write NA, or set --labels if it is a label")
    body.settle_notation()
    firsts = [row.first for row in rows] if stub else None
    if firsts:
        refuse_duplicates(grid, ((row, 0) for row in rows))

    values, labels = (
        unfold(body, shape, firsts, names, title) if shape else (body.values, firsts or names)
    )
    columns = np.arange(len(values))
    if firsts and names and len(firsts) == len(names) == len(values):
        labels, columns = _aligned(grid, firsts, names)
        if (np.diff(columns) != 1).any():
            values = values.take(columns, axis=1)

    def where(i: int, j: int) -> str:
        return grid.where(rows[min(i, len(rows) - 1)], stub + int(columns[j]))

    values = symmetrized(grid.source, values, where)
    return LabelledMatrix(values, None if labels is None else [*labels], grid.source.options.kind)


def _header(grid: Grid, stub: bool, triangle: bool) -> list[str]:
    """The column labels, without the corner cell if there is one."""
    top, *rest = grid.rows
    if top.kinds[0] == BLANK:
        corner = True
    elif stub and triangle:
        # A triangle without its diagonal may lack the first row, but not the first column.
        known = {folded(row.first) for row in rest}
        lacks_row = rest[0].width == 2 and top.width <= len(rest) + 1
        corner = folded(top.first) not in known and not (lacks_row and _follows(top, rest))
    else:
        corner = stub and top.width != max(row.width for row in rest) - 1
    refuse_duplicates(grid, ((top, k) for k in range(corner, top.width)))
    return [top.texts[k] for k in range(corner, top.width)]


def _follows(top: Row, rest: list[Row]) -> bool:
    """Whether the header, with no corner, is one label ahead of rows that have no diagonal."""
    return top.texts.get(1) == rest[0].first and top.width == len(rest)


def _square_size(grid: Grid, rows: list[Row], stub: bool, names: list[str] | None) -> int:
    count = Counter(row.width - stub for row in rows).most_common(1)[0][0]
    if names:
        count = len(names)
    elif count <= len(rows) <= Counter(row.fields - stub for row in rows).most_common(1)[0][0]:
        count = len(rows)  # the last pairs are missing
    refuse_ragged(grid, rows, count + stub)
    if count != len(rows):
        problem = f"a matrix must be square, but this has {len(rows)} rows and {count} columns"
        raise grid.source.error(f"{problem}; {_other_layouts(grid)}")
    return count


def _as_r_name(label: str) -> str:
    return re.sub(r"[\W_]", "", folded(label)).lstrip("x")


def _aligned(grid: Grid, firsts: list[str], names: list[str]) -> tuple[list[str], Array]:
    """The labels, and the column that goes with each row."""
    keys: list[Callable[[str], str]] = [str, folded, _as_r_name]
    for key in keys:
        column = {key(name): k for k, name in enumerate(names)}
        if len(column) == len(names) and column.keys() == set(map(key, firsts)):
            return firsts, np.array([column[key(label)] for label in firsts])
    # Row or column numbers on one side stand for no labels at all.
    if set(firsts).isdisjoint(names) and (is_counter(firsts) or is_counter(names)):
        return firsts if is_counter(names) else names, np.arange(len(names))
    known = set(map(folded, names))
    k = next((k for k, label in enumerate(firsts) if folded(label) not in known), 0)
    problem = f"the row label {firsts[k]!r} matches no column label"
    raise grid.error(f"{problem}; correct it, or {_other_layouts(grid)}", grid.rows[1 + k])
