"""Order files: one label a line, or one 0-based position a line where there are no labels."""

import re
from pathlib import Path

import numpy as np

from robinson._base.types import Array, Labels, Order
from robinson.io._cells import folded, guarded, to_label
from robinson.io._source import Options, Source, opened
from robinson.io._write import quoted, replacing
from robinson.io.formats._delimited import records
from robinson.io.formats._numpy import read_npy


def write_order(path: str, order: Order, labels: Labels | None) -> None:
    """Write labels that are already in order. An .npy file gets the positions."""
    suffix = Path(path).suffix.lower()
    # A delimiter inside a label could start a formula in a cell of its own.
    special = re.compile(r'["\r\n\t,;]' if suffix == ".csv" else r'["\r\n\t]|[,;]\s*[=+\-@]')
    with replacing(path) as stream:
        if suffix == ".npy":
            np.save(stream, order)
            return
        for label in map(str, order if labels is None else labels):
            line = quoted(label) if special.search(label) else guarded(label)
            stream.write(line.encode(errors="replace") + b"\n")


def read_order(path: str, labels: Labels | None, n: int) -> Array:
    """The positions of the items that the file lists. It must list each of them once."""
    with opened(path, Options()) as source:
        if stored := read_npy(source):
            return np.asarray(stored.values)
        return _positions(source, [str(label) for label in labels or range(n)], labels is None)


def _positions(source: Source, names: list[str], numbered: bool) -> Order:
    position = {folded(name): k for k, name in enumerate(names)}
    if len(position) < len(names):
        position = {}
    position |= {name: k for k, name in enumerate(names)}
    lines: dict[int, int] = {}
    for number, record in records(source, "\n"):
        text = record.strip()
        if len(text) > 1 and text[0] == text[-1] == '"':
            text = text[1:-1].replace('""', '"')
        spellings = (to_label(text), folded(to_label(text)), record.strip())
        if (k := next((position[name] for name in spellings if name in position), None)) is None:
            what = f"a position from 0 to {len(names) - 1}" if numbered else "a label of the matrix"
            raise source.error(f"{text[:60]!r} is not {what}", f"line {number}")
        if k in lines:
            raise source.error(f"{text!r} is also at line {lines[k]}", f"line {number}")
        lines[k] = number
    for k, name in enumerate(names):
        if k not in lines:
            raise source.error(
                f"the order lists {len(lines)} of {len(names)} items, and omits {name!r}"
            )
    return np.array(list(lines), np.intp)
