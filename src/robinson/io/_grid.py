"""A sheet of cells from text or a workbook, before it is known which of them are labels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from robinson._base.errors import InputError
from robinson._base.memory import require_memory
from robinson._base.types import Array, Floats
from robinson.io._cells import BLANK, WORD, classify, to_label
from robinson.io._source import Source

# A header and what stands above it must lie within so many rows.
HEAD_ROWS = 16
# Row labels must lie within so many columns.
KEPT_COLUMNS = 4
# Bytes for each cell at the peak of reading: two copies of its value and kind.
CELL_BYTES = 18
# Looking up the machine's memory costs about as much as reading a short row.
_ROWS_PER_CHECK = 1024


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

    def add(self, line: int, cells: Sequence[str | float]) -> None:
        """Add a row of cells of any kind."""
        self.reserve(len(cells))
        values, kinds = np.empty(len(cells)), np.full(len(cells), WORD + 1, np.uint8)
        self.append(line, values, kinds, enumerate(cells))

    def append(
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

    def reserve(self, fields: int) -> None:
        """Refuse a row of so many cells if the sheet that it implies would not fit in memory."""
        if fields > self._widest or len(self.rows) % _ROWS_PER_CHECK == 0:
            self._widest = max(fields, self._widest)
            square = self.source.options.table is False
            height = self._widest if square else len(self.rows) + _ROWS_PER_CHECK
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
