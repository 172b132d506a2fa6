"""Small files that say something about a data set's items: two cells a line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from robinson._base.types import Labels
from robinson.io._cells import BLANK, WORD, classify, not_a_number, to_label
from robinson.io._content import Sheet
from robinson.io._notation import settle_notation
from robinson.io._options import Options
from robinson.io._order_file import item_finder, not_an_item
from robinson.io._source import opened
from robinson.io.formats import decode

_Line = tuple[str, str | float, str | float]  # where it is, and its two cells


def read_label_pairs(path: str, labels: Labels | None, n: int) -> list[tuple[int, int]]:
    """The positions of the two items on each line. A first line that names none is a header."""
    find = item_finder(labels, n)
    with _lines(path, "two labels") as (sheet, lines):
        if all(find(to_label(cell)) is None for cell in lines[0][1:]) and len(lines) > 1:
            del lines[0]
        position = _insisting(sheet, find, labels, n)
        return [(position(first, where), position(second, where)) for where, first, second in lines]


def read_label_values(path: str, labels: Labels | None, n: int) -> dict[int, float]:
    """The number beside each item, by its position. A header and gaps are passed over."""
    with _lines(path, "a label and a number") as (sheet, lines):
        source, position = sheet.source, _insisting(sheet, item_finder(labels, n), labels, n)
        if (
            classify(lines[0][2])[0] == WORD
            and item_finder(labels, n)(to_label(lines[0][1])) is None
        ):
            del lines[0]
        places: dict[int, str] = {}
        kinds, values = np.empty(len(lines), np.uint8), np.empty(len(lines))
        for k, (where, label, cell) in enumerate(lines):
            kinds[k], values[k] = classify(cell)
            if kinds[k] == WORD:
                raise source.error(not_a_number(to_label(cell), "correct it"), where)
            if (earlier := places.setdefault(position(label, where), where)) != where:
                raise source.error(f"{to_label(label)!r} is also at {earlier}", where)
        settle_notation(source, sheet.delimiter, values, kinds, lambda k: lines[k][0])
        return {item: float(values[k]) for k, item in enumerate(places) if kinds[k] < BLANK}


def _insisting(
    sheet: Sheet, find: Callable[[str], int | None], labels: Labels | None, n: int
) -> Callable[[str | float, str], int]:
    def position(cell: str | float, where: str) -> int:
        if (found := find(to_label(cell))) is None:
            raise sheet.source.error(not_an_item(to_label(cell), labels, n), where)
        return found

    return position


@contextmanager
def _lines(path: str, expected: str) -> Iterator[tuple[Sheet, list[_Line]]]:
    # As a table, so that the file is not tried as a matrix and 1,234 is not guessed at.
    with opened(path, Options(table=True)) as source:
        sheet, lines = decode(source), []
        if not isinstance(sheet, Sheet):
            raise source.error(f"this must be text or a workbook, with {expected} on each line")
        for number, cells in sheet.rows():
            filled = [k for k, cell in enumerate(cells) if to_label(cell)]
            if filled and (filled[-1] > 1 or len(cells) < 2):
                advice = "separate them with a comma or a tab, and quote a label that holds one"
                raise source.error(f"a line holds {expected}; {advice}", f"line {number}")
            if filled:
                lines.append((f"line {number}", cells[0], cells[1]))
        if not lines:
            raise source.error("the file is empty")
        yield sheet, lines
