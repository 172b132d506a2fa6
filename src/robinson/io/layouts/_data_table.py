"""A grid as a data table: labels, descriptive columns and totals are told from the counts."""

import re
from collections import Counter

import numpy as np

from robinson._base.types import Array, Floats
from robinson._labelled import Table
from robinson.io._cells import BLANK, DASH, MISSING, WORD
from robinson.io._content import Sheet
from robinson.io._grid import Grid, Row
from robinson.io._source import Source
from robinson.io.layouts._body import (
    Body,
    are_distinct,
    is_counter,
    refuse_duplicates,
    refuse_ragged,
    trim,
)

_IDENTIFIER = re.compile(
    r"(.*[ _.])?(id|no|nr|name|label|index|site|sample|unit|context)s?\.?", re.IGNORECASE
)
_TOTAL = re.compile(
    r"((grand|row|column|col)[ _])?(totals?|sums?|summe|gesamt|σ|∑):?", re.IGNORECASE
)


class _Side:
    """The rows or the columns of a table, and which of them are still in."""

    def __init__(self, source: Source, what: str, names: list[str]) -> None:
        self._source, self._what, self.names = source, what, names
        self.kept = np.ones(len(names), bool)

    def indices(self) -> list[int]:
        return [int(k) for k in np.flatnonzero(self.kept)]

    def leave_out(self, mask: Array, why: str) -> None:
        if (gone := self.kept & mask).any():
            listed = ", ".join(repr(self.names[k]) for k in np.flatnonzero(gone))
            self._source.notice(f"left out {self._what}{'s' * int(gone.sum() > 1)} {listed}: {why}")
            self.kept &= ~gone

    def without_totals(self, values: Floats) -> Floats:
        """Leave out the last of these if it is the sum of the others too often for chance."""
        parts = values[:-1]
        telling = len(parts) >= 3 and np.count_nonzero(np.count_nonzero(parts, axis=0) > 1) >= 3
        with np.errstate(over="ignore", invalid="ignore"):
            if not (telling and np.allclose(parts.sum(axis=0), values[-1], rtol=1e-9, atol=0)):
                return values
        self.leave_out(np.arange(len(self.names)) == self.indices()[-1], "the sum of the others")
        return parts


def read_table(sheet: Sheet) -> Table:
    grid = sheet.grid()
    trim(grid)
    return table_of(grid)


def table_of(grid: Grid) -> Table:
    """The table in a trimmed grid."""
    header, stub, corner = _sides(grid)
    top, source = grid.rows[0], grid.source
    if len(grid.rows) == header:
        raise grid.error("there are no rows of numbers", top)
    body = Body.of(grid, grid.rows[header:], stub, _column_count(grid, header, stub, corner))
    names = [top.texts[corner + k] if header else str(k + 1) for k in range(len(body.columns))]
    firsts = [row.first if stub else str(k) for k, row in enumerate(body.rows, 1)]
    rows, columns = _Side(source, "row", firsts), _Side(source, "column", names)
    _drop(source, rows, columns)
    label_column = 0 if stub else _later_labels(body, rows, columns)
    _leave_out_text(body, rows, columns)
    if not (rows.kept.any() and columns.kept.any()):
        raise source.error("the table has no numbers; set --delimiter if the wrong one was found")
    values = _counts(body.keeping(rows.kept, columns.kept))
    values = rows.without_totals(columns.without_totals(values.T).T)

    if source.options.transpose and header:
        refuse_duplicates(grid, ((top, corner + k) for k in columns.indices()))
    elif not source.options.transpose and label_column is not None:
        refuse_duplicates(grid, ((body.rows[k], label_column) for k in rows.indices()))
    table = Table(
        np.ascontiguousarray(values),
        None if label_column is None else [rows.names[k] for k in rows.indices()],
        [names[k] for k in columns.indices()] if header else None,
    )
    return transposed(table) if source.options.transpose else table


def transposed(table: Table) -> Table:
    swapped = table.values.T
    values = np.ascontiguousarray(swapped) if isinstance(swapped, np.ndarray) else swapped.tocsr()
    return Table(values, table.columns, table.labels)


def _are_codes(labels: list[str]) -> bool:
    """Whether numbers look like names: they count up, or one has a leading zero."""
    counting = len(labels) > 2 and is_counter(labels)
    return counting or any(re.fullmatch(r"0\d[\d.]*", label) for label in labels)


def _is_text(rows: list[Row], column: int) -> bool:
    return 2 * sum(WORD in row.kinds[column : column + 1] for row in rows) > len(rows)


def _usual_fields(rows: list[Row]) -> int:
    return Counter(row.fields for row in rows).most_common(1)[0][0] if rows else 0


def _sides(grid: Grid) -> tuple[bool, bool, bool]:
    """Whether there is a header, a column of row labels, and a header cell above that column."""
    top, *rest = grid.rows
    widest = max((row.width for row in rest), default=0)
    short = top.width + 1 == widest and top.fields < _usual_fields(rest)
    if sides := grid.source.options.sides:
        return *sides, sides[1] and not short
    firsts, names = [row.first for row in rest], [top.texts[k] for k in range(top.width)]
    if short or (top.kinds[0] == BLANK and are_distinct(names[1:]) and are_distinct(firsts[:-1])):
        return True, True, not short
    worded, named = _is_text(rest, 0), bool(_IDENTIFIER.fullmatch(top.first))
    # A header has a word above a column that holds no text.
    header = any(not _is_text(rest[:8], int(k)) for k in np.flatnonzero(top.kinds == WORD))
    header = header or named or _are_codes(names[worded:])
    if worded or not header:
        stub = worded or _are_codes([top.first, *firsts])
        return header, stub, stub
    distinct = are_distinct(firsts) and len(firsts) > 2
    presences = not any((row.values[1:] > 1).any() for row in rest)
    stub = named or _are_codes(firsts) or (distinct and (presences or _is_text(rest, 1)))
    if distinct and not stub and not any(WORD in row.kinds for row in rest):
        grid.source.notice(
            f"reading column {top.first!r} as data; if it holds labels, pass --labels both"
        )
    return header, stub, stub


def _column_count(grid: Grid, header: bool, stub: bool, corner: bool) -> int:
    top, rows = grid.rows[0], grid.rows[header:]
    fields = _usual_fields(rows)
    count = top.width - corner if header else min(max(row.width for row in rows), fields) - stub
    if top.fields >= fields and all(row.width == count + stub + 1 for row in rows):
        count += 1  # a column of totals may have no heading
    refuse_ragged(grid, rows, count + stub)
    return count


def _drop(source: Source, rows: _Side, columns: _Side) -> None:
    for name in source.options.drop:
        side = columns if name in columns.names else rows
        if name not in side.names:
            raise source.error(f"--drop names {name!r}, which is neither a column nor a row")
        side.kept &= [other != name for other in side.names]


def _later_labels(body: Body, rows: _Side, columns: _Side) -> int | None:
    """Where the first column is data, take the labels from a column of distinct words."""
    if body.grid.source.options.labels:
        return None
    for k in np.flatnonzero(columns.kept & (body.kinds == WORD).all(axis=0)).tolist():
        if are_distinct(labels := [row.texts[k] for row in body.rows]):
            body.grid.source.notice(f"taking the labels from column {columns.names[k]!r}")
            rows.names, columns.kept[k] = labels, False
            return int(k)
    return None


def _leave_out_text(body: Body, rows: _Side, columns: _Side) -> None:
    lean = (body.kinds == WORD).astype(np.int8) - (body.kinds < BLANK)
    why = "text, not numbers (--drop removes others, such as dates)"
    columns.leave_out(lean[rows.kept].sum(axis=0) > 0, why)
    if body.grid.source.options.transpose:
        rows.leave_out(lean[:, columns.kept].sum(axis=1) > 0, why)
    for side in (columns, rows):
        side.leave_out(
            np.array([bool(_TOTAL.fullmatch(name)) for name in side.names], bool), "totals"
        )


def _counts(body: Body) -> Floats:
    body.refuse_words("correct it, or leave its column out with --drop")
    source, values = body.grid.source, body.values
    if MISSING in body.kinds and not source.options.keep_missing:
        raise body.error_at(MISSING, "a table cannot have a missing value; write 0, or use --drop")
    body.settle_notation()
    blank = (body.kinds == BLANK) | (body.kinds == DASH)
    if blank.any() and not source.options.blank_is_missing:
        values[blank] = 0
        if ((values < 0) | (values % 1 > 0)).any():
            source.notice("reading blank cells as 0, although the others are not counts")
    return values
