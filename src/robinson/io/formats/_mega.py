"""MEGA's distance files: commands, a list of names, and one triangle without its diagonal."""

import re
from collections.abc import Iterator

import numpy as np

from robinson._base.memory import require_memory
from robinson.io._content import Stored
from robinson.io._source import Source
from robinson.io.formats._entries import distinct_names, numbers_at

_GROUP = re.compile(r"_?\{[^{}]*\}$")
_OPENING = re.compile(r"\[|^\s*!")
_SEQUENCES = (
    "this MEGA file holds sequences; in MEGA, compute their pairwise distances and export those"
)


def read_mega(source: Source) -> Stored | None:
    if "".join(source.first_lines(1)).lower().split()[:1] != ["#mega"]:
        return None
    commands: list[str] = []
    names, rows, count, number = [], [np.empty(0)], 0, 1
    for number, text in _content(source, commands):
        if re.search(r"datatype\s*=\s*(nuc|dna|rna|prot|amino)", " ".join(commands), re.I):
            raise source.error(_SEQUENCES)
        if text.startswith("#") and not count:
            names.append((_GROUP.sub("", text[1:].strip()), number))
            require_memory(16 * len(names) ** 2, f"{source.name}: a matrix of {len(names):,} rows")
            continue
        if len(names) == 1 and text[0].isalpha():
            raise source.error(_SEQUENCES)
        rows.append(numbers_at(source, text.split(), number))
        count += len(rows[-1])
    n = len(names)
    if not n or count != n * (n - 1) // 2:
        problem = f"this MEGA file has {count} distances, but {n} names need {n * (n - 1) // 2}"
        raise source.error(f"{problem}; export it again", f"line {number}")
    upper = re.search(r"dataformat\s*=\s*upper", " ".join(commands), re.I)
    below, values = np.tri(n, k=-1, dtype=bool), np.full((n, n), np.nan)
    values[below.T if upper else below] = np.concatenate(rows)
    return Stored(values, distinct_names(source, names), "distance")


def _content(source: Source, commands: list[str]) -> Iterator[tuple[int, str]]:
    """The lines without [comments] and !commands;. The latter are added to ``commands``."""
    closing = ""
    for number, rest in enumerate(source.lines(), 1):
        text = ""
        while rest:
            if closing:
                inside, closed, rest = rest.partition(closing)
                commands += [inside] * (closing == ";" and "=" in inside)
                closing = "" if closed else closing
            elif opening := _OPENING.search(rest):
                text += rest[: opening.start()] + " "
                closing, rest = "]" if opening[0] == "[" else ";", rest[opening.end() :]
            else:
                text, rest = text + rest, ""
        # Old versions write the title with no marks around it.
        if text.strip() and not re.match(r"\s*(#mega(\s|$)|title\b)", text, re.I):
            yield number, text.strip()
