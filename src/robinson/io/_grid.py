"""A sheet of cells from text or a workbook, before it is known which of them are labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robinson._errors import InputError
from robinson._memory import require_memory
from robinson._types import Array, Floats
from robinson.io._cells import BLANK, COMMA, PLAIN, POINT, WORD, classify, to_label
from robinson.io._delimited import SPACE, find_delimiter, records, split, split_first
from robinson.io._source import Source

# A header and what stands above it must lie within so many rows.
HEAD_ROWS = 16
# Row labels must lie within so many columns.
KEPT_COLUMNS = 4
# Bytes for each cell at the peak of reading: two copies of its value and kind.
CELL_BYTES = 18
_MARKS = {POINT: ".", COMMA: ","}


@dataclass
class Row:
    line: int
    values: Floats
    kinds: Array
    texts: dict[int, str]  # as labels: the words, and all cells of the first rows and columns

    @property
    def first(self) -> str:
        return self.texts[0]

    @property
    def fields(self) -> int:
        return len(self.kinds)

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not blank."""
        filled = self.kinds[::-1] != BLANK
        return self.fields - int(filled.argmax()) if filled.any() else 0

    def drop_first(self) -> None:
        self.values, self.kinds = self.values[1:], self.kinds[1:]
        self.texts = {k - 1: text for k, text in self.texts.items()}


class Grid:
    """The rows that are not blank. ``delimiter`` is None for a workbook."""

    def __init__(self, source: Source, delimiter: str | None) -> None:
        self.source, self.delimiter = source, delimiter
        self.rows: list[Row] = []
        self.margin = 0  # blank columns that were cut from the left
        self._widest = 0

    def add(self, line: int, cells: Sequence[str | float]) -> None:
        self._reserve(len(cells))
        kinds, values = zip(*map(classify, cells), strict=True) if cells else ((), ())
        head = len(self.rows) < HEAD_ROWS
        texts = {
            k: to_label(cell)
            for k, cell in enumerate(cells)
            if head or k < KEPT_COLUMNS or kinds[k] == WORD
        }
        row = Row(line, np.array(values), np.array(kinds, np.uint8), texts)
        if row.width:
            self.rows.append(row)

    def _reserve(self, fields: int) -> None:
        if fields > self._widest or len(self.rows) % 1024 == 0:
            self._widest = max(fields, self._widest)
            square = not self.source.options.table
            height = self._widest if square else len(self.rows) + 1024
            noun = "matrix" if square else "table"
            what = f"{self.source.name}: a {noun} of {self._widest:,} columns"
            advice = "use --table for a data table, or --edges for a network" if square else ""
            require_memory(CELL_BYTES * self._widest * max(height, len(self.rows)), what, advice)

    def add_numbers(self, line: int, first: str, numbers: Floats, mark: int) -> None:
        """Add a row whose cells after the first are known to be numbers."""
        self._reserve(len(numbers) + 1)
        kind, value = classify(first)
        kinds = np.empty(len(numbers) + 1, np.uint8)
        kinds[0], kinds[1:] = kind, np.where(numbers == np.rint(numbers), PLAIN, mark)
        self.rows.append(Row(line, np.concatenate([[value], numbers]), kinds, {0: to_label(first)}))

    def where(self, row: Row, column: int | None = None) -> str:
        """Name a row or a cell as its owner sees it."""
        if column is None:
            return f"line {row.line}" if self.delimiter else f"row {row.line}"
        column += self.margin
        if self.delimiter:
            return f"line {row.line}, column {column + 1}"
        letters = ""
        while column >= 0:
            letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
        return f"cell {letters}{row.line}"

    def error(self, problem: str, row: Row, column: int | None = None) -> InputError:
        return self.source.error(problem, self.where(row, column))


def text_grid(source: Source) -> Grid:
    """Read delimited text. Lines of plain numbers go through NumPy's parser."""
    delimiter = find_delimiter(source)
    grid, mark = Grid(source, delimiter), PLAIN
    for number, record in records(source, delimiter):
        parts = split_first(record, delimiter) if len(grid.rows) >= HEAD_ROWS else None
        if (
            parts
            and parts[0].strip()
            and (numbers := _numbers(parts[1], delimiter, mark)) is not None
        ):
            grid.add_numbers(number, parts[0], numbers, mark)
            continue
        grid.add(number, split(source, number, record, delimiter))
        if mark == PLAIN and len(grid.rows) > 2:
            mark = next((kind for kind in _MARKS if kind in grid.rows[-1].kinds[1:]), PLAIN)
    return grid


def _numbers(text: str, delimiter: str, mark: int) -> Floats | None:
    """The fields of ``text`` if all are numbers, with no other mark than the established one."""
    if any(sign in text for kind, sign in _MARKS.items() if kind != mark and sign != delimiter):
        return None
    if mark == COMMA and delimiter != ",":
        text = text.replace(",", ".")
    try:
        between = None if delimiter == SPACE else delimiter
        numbers: Floats = np.loadtxt([text], delimiter=between, comments=None, ndmin=1)
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None
