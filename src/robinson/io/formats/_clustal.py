"""Clustal's percent identity matrix: a number, a colon, a name and its identities on each line."""

import re

import numpy as np

from robinson._base.memory import require_memory
from robinson._base.types import Floats
from robinson.io._content import Stored
from robinson.io._source import Source
from robinson.io.formats._entries import distinct_names, numbers_at

_ROW = re.compile(r"\s*([0-9]+): +(\S+) +((?:[-0-9]|nan).*)\s*")
_TITLE = re.compile(r"\s*(#|Percent Identity|$)")
# Clustal writes five lines above the first row.
_TITLE_LINES = 8


def read_clustal(source: Source) -> Stored | None:
    if source.options.given("edges", "long", "labels", "delimiter") or source.options.table:
        return None
    head = (line for line in source.first_lines(_TITLE_LINES) if not _TITLE.match(line))
    if not (first := _ROW.fullmatch(next(head, ""))) or first[1] != "1":
        return None
    n = len(first[3].split())
    require_memory(16 * n * n, f"{source.name}: a matrix of {n:,} columns")
    rows: list[Floats] = []
    names, number = [], 0
    for number, line in enumerate(source.lines(), 1):
        if _TITLE.match(line):
            continue
        if not (row := _ROW.fullmatch(line)) or len(row[3].split()) != n or len(rows) == n:
            problem = f"this Clustal matrix needs {n} rows, each a name and {n} numbers; mend this"
            raise source.error(problem, f"line {number}")
        rows.append(numbers_at(source, row[3].split(), number))
        names.append((row[2], number))
    if len(rows) < n:
        problem = f"this Clustal matrix has {n} columns, but ends after {len(rows)} rows"
        raise source.error(problem, f"line {number}")
    return Stored(
        np.array(rows),
        distinct_names(source, names),
        "similarity",
        lambda i, j: f"line {names[i][1]}, identity {j + 1}",
    )
