"""PHYLIP distance files: a count, then each name with its distances, perhaps over several lines."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from robinson._base.errors import InputError
from robinson._base.memory import require_memory
from robinson.io._cells import is_number
from robinson.io._content import Stored
from robinson.io._source import Source

_COUNT = re.compile(r"\s*([0-9]{1,18})\s*")
_NAME_WIDTH = 10
# The columns that row i of n holds: all, a lower triangle, or an upper one.
_LAYOUTS: list[Callable[[int, int], range]] = [
    lambda i, n: range(n),
    lambda i, n: range(i),
    lambda i, n: range(i + 1),
    lambda i, n: range(i + 1, n),
    lambda i, n: range(i, n),
]


class _Mismatch(Exception):
    """The layout stops fitting at the line given as the argument."""


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(source.lines(), 1) if line.strip())


def read_phylip(source: Source) -> Stored | None:
    options = source.options
    if options.table or options.edges or options.labels or options.diagonal or options.delimiter:
        return None
    head = [line for _, line in islice(_lines(source), 2)]
    if len(head) < 2 or not (count := _COUNT.fullmatch(head[0])):
        return None
    n, first = int(count[1]), head[1].split()[0]
    # A triangle without labels can start with a lone whole number too, and a table with a year.
    certain = not is_number(first) and not set(first) & set(",;")
    if n == 0 or (n > source.size and not certain):
        return None
    require_memory(16 * n * n, f"{source.name}: the {n:,} x {n:,} matrix that line 1 announces")
    furthest = 0
    for fixed_width in (False, True):
        for layout in _LAYOUTS:
            try:
                return _parse(source, n, layout, fixed_width)
            except _Mismatch as mismatch:
                furthest = max(furthest, mismatch.args[0])
    if not certain:
        return None
    problem = f"the first line announces a PHYLIP matrix of {n} rows, which breaks off here"
    raise source.error(problem, f"line {furthest}")


def _parse(
    source: Source, n: int, layout: Callable[[int, int], range], fixed_width: bool
) -> Stored:
    lines, rows, number = islice(_lines(source), 1, None), [], 1
    names: dict[str, int] = {}
    for i in range(n):
        number, line = next(lines, (number, ""))
        cut = (
            _NAME_WIDTH
            if fixed_width
            else len(line) - len(line.lstrip()) + len([*line.split(), ""][0])
        )
        name, words, start = line[:cut].strip(), line[cut:].split(), number
        while line and len(words) < len(layout(i, n)):
            number, line = next(lines, (number, ""))
            words += line.split()
        try:
            rows.append(np.array(words, np.float64))
        except ValueError:
            raise _Mismatch(number) from None
        if not name or len(words) != len(layout(i, n)) or "_" in "".join(words):
            raise _Mismatch(number)
        if name in names and not is_number(name):
            raise _duplicate(source, name, names[name], start)
        names[name] = start
    if len(names) < n or (number := next(lines, (0, ""))[0]):
        raise _Mismatch(number)
    values = np.full((n, n), np.nan)
    for i, row in enumerate(rows):
        values[i, layout(i, n).start : layout(i, n).stop] = row
    starts = list(names.values())
    return Stored(
        values, list(names), "distance", lambda i, j: f"line {starts[i]}, distance {j + 1}"
    )


def _duplicate(source: Source, name: str, first: int, second: int) -> InputError:
    return source.error(f"the label {name!r} is also at line {first}; rename one", f"line {second}")
