"""Delimited text as numbered rows of fields."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from robinson.io import _numbers
from robinson.io._cells import WORD, is_number
from robinson.io._content import NumberedRows, Sheet
from robinson.io._grid import HEAD_ROWS, Grid, Preview
from robinson.io._source import SPACE, Source

_QUOTED = r'"(?:[^"]|"")*+"'
_TOKEN = re.compile(rf"{_QUOTED}(?!\S)|\S+")
_DECLARED = re.compile(r'"?sep=(.)"?\n')
# Enough to see past any title into the data, and little enough to take no time.
_SAMPLED_LINES, _SAMPLED_CHARACTERS = 30, 2000
# Comments are looked past for so many lines.
_MOST_COMMENTS = 1000
# NetworkX ends a line with a Python dictionary.
_ATTRIBUTES = re.compile(r"\{('.*)?\}$")


@dataclass
class Text(Sheet):
    delimiter: str

    def rows(self) -> NumberedRows:
        for number, record in records(self.source, self.delimiter):
            if not is_comment(record):
                yield number, split(self.source, number, record, self.delimiter)

    def opening_comments(self) -> list[list[str]]:
        lines = takewhile(is_comment, self.source.first_lines(_MOST_COMMENTS))
        mark = None if self.delimiter == SPACE else self.delimiter
        return [line.lstrip("#% ").rstrip().split(mark) for line in lines]

    def grid(self, preview: Preview = None) -> Grid:
        grid = _TextGrid(self.source, self.delimiter, preview)
        for number, record in records(self.source, self.delimiter):
            grid.add_record(number, record, self.delimiter)
        return grid


def read_text(source: Source) -> Text:
    source.refuse_options("a text file", "sheet")
    return Text(source, find_delimiter(source))


def find_delimiter(source: Source) -> str:
    """The option, else a declaration such as ``sep=;``, else whatever splits most lines best."""
    if source.options.delimiter:
        return source.options.delimiter
    first = source.first_lines(_SAMPLED_LINES)
    if first and (declared := _DECLARED.fullmatch(first[0])):
        return declared[1]
    is_list = source.options.edges or source.options.long
    data = (
        line
        for line in islice(source.lines(), _MOST_COMMENTS)
        if line.strip() and not (line[0] in "#%" if is_list else is_comment(line))
    )
    lines = [
        _ATTRIBUTES.sub("0", re.sub(_QUOTED, "0", line)[:_SAMPLED_CHARACTERS].rstrip("\n"))
        for line in list(islice(data, _SAMPLED_LINES)) or first
    ]
    numbers = {
        mark: sum(is_number(field) for line in lines for field in line.split(mark))
        for mark in "\t;,|"
        if 2 * sum(_splits(line, mark) for line in lines) >= max(len(lines), 1)
    }
    spaced = sum(is_number(field) for line in lines for field in line.split())
    best = max(numbers, key=numbers.__getitem__, default=SPACE)
    # A mark that is merely part of every label separates no numbers.
    return SPACE if best != "\t" and not numbers.get(best) and spaced > len(lines) else best


def _splits(line: str, mark: str) -> bool:
    if mark == "\t":
        return mark in line.strip(" ") and not any(
            map(_holds_several_numbers, line.split(mark)[1:])
        )
    words = line.split()
    return any(mark in word and (len(words) == 1 or not is_number(word)) for word in words)


def _holds_several_numbers(field: str) -> bool:
    words = field.split()
    return len(words) > 1 and not is_number(field) and all(map(is_number, words))


def is_comment(line: str) -> bool:
    return line[:2].rstrip() in ("#", "%", "##", "%%") and line[1:2] != "\t"


def records(source: Source, delimiter: str) -> Iterator[tuple[int, str]]:
    """Each record that is not blank, with its first line's number. Quotes may span lines."""
    edge = r"\s" if delimiter == SPACE else re.escape(delimiter)
    pad = "" if delimiter == SPACE else " *+"
    field = rf'{pad}{_QUOTED}[^{edge}]*+|(?!{pad}")[^{edge}]*+'
    complete = re.compile(rf"(?:(?:{field})(?:{edge}|\Z))*+")
    lines = enumerate(source.lines(), 1)
    for number, line in lines:
        if '"' in line and not complete.fullmatch(line) and not is_comment(line):
            for _, more in lines:
                line += more
                if '"' in more and complete.fullmatch(line):
                    break
            else:
                raise source.error("a quotation mark is never closed", f"line {number}")
        if not line.isspace() and line and not (number == 1 and _DECLARED.fullmatch(line)):
            yield number, line.rstrip("\n")


def split(source: Source, number: int, record: str, delimiter: str) -> list[str]:
    """The fields of a record, without their quotes."""
    if '"' not in record:
        return record.split(None if delimiter == SPACE else delimiter)
    if delimiter == SPACE:
        return [
            word[1:-1].replace('""', '"') if word[0] == word[-1] == '"' else word
            for word in _TOKEN.findall(record)
        ]
    try:
        return next(csv.reader([record], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise source.error(f"the fields cannot be told apart ({error})", f"line {number}") from None


def _without_quoted_label(record: str, delimiter: str) -> tuple[str | None, str]:
    """Take out the first field if it alone has quotes, and leave a placeholder for it."""
    if record.startswith('"') and record.count('"') == 2:
        label, found, rest = record[1:].partition('"' + delimiter)
        if found:
            return label, "?" + delimiter + rest
    return None, record


class _TextGrid(Grid):
    def __init__(self, source: Source, delimiter: str, preview: Preview) -> None:
        super().__init__(source, delimiter, preview)
        self._values, self._kinds = np.empty(0), np.empty(0, np.uint8)  # the kernel's scratch

    def add_record(self, line: int, record: str, delimiter: str) -> None:
        """Add a line of text. A kernel takes the cells that are plain numbers."""
        quoted = record[0] == '"', record[-1] == '"'
        label, text = _without_quoted_label(record, delimiter)
        text = text.replace("\t", " ") if delimiter == SPACE else text
        odd_spaces = delimiter == SPACE and not text.isprintable()
        if '"' in text or odd_spaces or not delimiter.isascii():
            self.add(line, split(self.source, line, record, delimiter), quoted)
            return
        encoded = text.encode(errors="replace")
        if len(self._values) <= len(encoded):
            self._values, self._kinds = (
                np.empty(2 * len(encoded)),
                np.empty(2 * len(encoded), np.uint8),
            )
        count = _numbers.parse(encoded, ord(delimiter), self._values, self._kinds)
        self.reserve(count)
        values, kinds = self._values[:count].copy(), self._kinds[:count].copy()
        texts = kinds > WORD
        texts[: count * (len(self.rows) < HEAD_ROWS)] = True
        texts[[k for k in self.kept if k < count]] = True
        others = np.flatnonzero(texts).tolist()
        cells = text.split(None if delimiter == SPACE else delimiter, others[-1] + 1)
        cells[0] = cells[0] if label is None else label
        self.append(line, values, kinds, ((k, cells[k]) for k in others), quoted)
