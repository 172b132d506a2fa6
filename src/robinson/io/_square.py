"""A grid as a square matrix: which cells are labels, and which column goes with which row."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from robinson._base.types import Array, Floats
from robinson.io._body import Body, are_distinct, is_counter, refuse_duplicates, refuse_ragged, trim
from robinson.io._cells import BLANK, WORD, folded
from robinson.io._grid import Grid, Row
from robinson.io._symmetry import symmetrized
from robinson.io._triangle import triangle_shape, unfold

_OTHER_KINDS = "if it is a data table, pass --table METRIC; if it lists edges, pass --edges"


def read_square(grid: Grid) -> tuple[Floats, list[str] | None]:
    """The symmetric values, with NaN where none is given, and their labels."""
    title = trim(grid)
    header, stub = grid.source.options.sides or _sides(grid)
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

    return symmetrized(grid.source, values, where), labels


def _sides(grid: Grid) -> tuple[bool, bool]:
    """Whether there is a header, and whether there is a column of row labels."""
    top, *rest = rows = grid.rows
    names, firsts = [top.texts[k] for k in range(1, top.width)], [row.first for row in rest]
    stub = _are_words(np.array([row.kinds[0] for row in rest]))
    header = _are_words(top.kinds[1 : top.width]) or (not stub and _are_words(top.kinds))
    if _same([top.first, *names], firsts) and all(row.fields > len(rest) for row in rest):
        return True, True  # R leaves out the corner
    if top.kinds[0] >= BLANK and _same(names, firsts):
        # Without labels, a blank diagonal looks just like this.
        hollow = all(not (row.kinds[k : k + 1] < BLANK).any() for k, row in enumerate(rest, 1))
        if not hollow or any(WORD in row.kinds[:1] for row in rows) or is_counter(names):
            return True, True
        if top.kinds[0] == BLANK and all(name.isdigit() for name in names):
            raise grid.error(
                "the first row could be labels or data; set --labels both or none", top
            )

    # Labels that are numbers show only in the shape.
    width = max(row.width for row in rows)
    for has_header, has_stub in ((header, stub), (header, True), (True, stub), (True, True)):
        body = rows[has_header:]
        guessed = (has_header, has_stub) != (header, stub) and not any(
            WORD in row.kinds for row in rows
        )
        if guessed and has_header and has_stub and top.kinds[0] < BLANK:
            break  # a number in the corner is data
        fits = len(body) == width - has_stub
        if fits and guessed and not is_counter([top.first, *(names if has_header else firsts)]):
            fits = _starts_symmetric(body, has_stub)  # or else it is a table, one row or column off
        fits = fits or bool(triangle_shape(body, has_stub))
        fits = fits and (has_header == header or (top.width >= width - 1 and are_distinct(names)))
        fits = fits and (has_stub == stub or are_distinct([row.first for row in body]))
        if fits and (has_header or has_stub or top.kinds[0] != WORD):
            return has_header, has_stub
    return header, stub


def _starts_symmetric(rows: list[Row], stub: bool) -> bool:
    if not rows:
        return False
    column = np.concatenate([row.values[stub : stub + 1] for row in rows])
    across = rows[0].values[stub : stub + len(rows)]
    return len(column) == len(across) and np.allclose(column, across, equal_nan=True)


def _are_words(kinds: Array) -> bool:
    # A single word among numbers is more likely a mistake than a label.
    words = int(np.count_nonzero(kinds == WORD))
    return words > 1 or words == len(kinds) > 0


def _same(names: list[str], others: list[str]) -> bool:
    same = sorted(map(folded, names)) == sorted(map(folded, others))
    return bool(names) and are_distinct(names) and same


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
        raise grid.source.error(f"{problem}; {_OTHER_KINDS}")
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
    problem = f"the row label {firsts[k]!r} matches no column label; correct it, or {_OTHER_KINDS}"
    raise grid.error(problem, grid.rows[1 + k])
