"""A sheet of cells from text or a workbook, before it is known which of them are labels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from robinson._base.errors import InputError
from robinson._base.memory import require_memory
from robinson._base.types import Array, Floats
from robinson.io import _numbers
from robinson.io._cells import BLANK, WORD, classify, to_label
from robinson.io._delimited import SPACE, find_delimiter, records, split, without_quoted_label
from robinson.io._source import Source

# A header and what stands above it must lie within so many rows.
HEAD_ROWS = 16
# Row labels must lie within so many columns.
KEPT_COLUMNS = 4
# Bytes for each cell at the peak of reading: two copies of its value and kind.
CELL_BYTES = 18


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

    def __post_init__(self) -> None:
        self.width = len(self.kinds.tobytes().rstrip(bytes([BLANK])))  # up to the last filled cell

    def drop_first(self) -> None:
        self.values, self.kinds, self.width = self.values[1:], self.kinds[1:], self.width - 1
        self.texts = {k - 1: text for k, text in self.texts.items()}


class Grid:
    """The rows that are not blank. ``delimiter`` is None for a workbook."""

    def __init__(self, source: Source, delimiter: str | None) -> None:
        self.source, self.delimiter = source, delimiter
        self.rows: list[Row] = []
        self.margin = 0  # blank columns that were cut from the left
        self._widest = 0
        self._values, self._kinds = np.empty(0), np.empty(0, np.uint8)  # the kernel's scratch

    def add(self, line: int, cells: Sequence[str | float]) -> None:
        """Add a row of cells of any kind."""
        self._reserve(len(cells))
        values, kinds = np.empty(len(cells)), np.full(len(cells), WORD + 1, np.uint8)
        self._append(line, values, kinds, enumerate(cells))

    def add_record(self, line: int, record: str, delimiter: str) -> None:
        """Add a line of text. A kernel takes the cells that are plain numbers."""
        label, text = without_quoted_label(record, delimiter)
        text = text.replace("\t", " ") if delimiter == SPACE else text
        odd_spaces = delimiter == SPACE and not text.isprintable()
        if '"' in text or odd_spaces or not delimiter.isascii():
            self.add(line, split(self.source, line, record, delimiter))
            return
        encoded = text.encode(errors="replace")
        if len(self._values) <= len(encoded):
            self._values, self._kinds = (
                np.empty(2 * len(encoded)),
                np.empty(2 * len(encoded), np.uint8),
            )
        count = _numbers.parse(encoded, ord(delimiter), self._values, self._kinds)
        self._reserve(count)
        values, kinds = self._values[:count].copy(), self._kinds[:count].copy()
        texts = kinds > WORD
        texts[: count if len(self.rows) < HEAD_ROWS else KEPT_COLUMNS] = True
        others = np.flatnonzero(texts).tolist()
        cells = text.split(None if delimiter == SPACE else delimiter, others[-1] + 1)
        cells[0] = cells[0] if label is None else label
        self._append(line, values, kinds, ((k, cells[k]) for k in others))

    def _append(
        self, line: int, values: Floats, kinds: Array, cells: Iterable[tuple[int, str | float]]
    ) -> None:
        """Classify those of the cells whose kind is above `WORD`, and keep the texts of labels."""
        texts, head = {}, len(self.rows) < HEAD_ROWS
        for k, cell in cells:
            if kinds[k] > WORD:
                kinds[k], values[k] = classify(cell)
            if head or k < KEPT_COLUMNS or kinds[k] == WORD:
                texts[k] = to_label(cell)
        if (row := Row(line, values, kinds, texts)).width:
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
    delimiter = find_delimiter(source)
    grid = Grid(source, delimiter)
    for number, record in records(source, delimiter):
        grid.add_record(number, record, delimiter)
    return grid
