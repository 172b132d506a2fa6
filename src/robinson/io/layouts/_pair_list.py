"""Edge lists: two labels and an optional weight on each line."""

import re
from array import array
from typing import Any

import numpy as np

from robinson._base.types import Array, Floats
from robinson._labelled import LabelledMatrix
from robinson.io._cells import BLANK, PLAIN, WORD, classify, to_label
from robinson.io._content import Sheet
from robinson.io._notation import settle_notation
from robinson.io._source import Source
from robinson.io.layouts._symmetry import asymmetry

_HEADER = re.compile(
    r"#? ?(source\ttarget|from\tto|src\tdst|(node|id|vertex|item|gene)[ _]?[1a]\t\2[ _]?[2b])", re.I
)


def read_pairs(sheet: Sheet) -> LabelledMatrix:
    """A symmetric CSR array, with the labels in the order of their first appearance."""
    source, delimiter = sheet.source, sheet.delimiter
    position: dict[str, int] = {}
    ends, lines, weights, kinds = array("q"), array("q"), array("d"), array("B")
    widths: dict[int, int] = {}
    lone = 0  # the line of a single cell, which only a header below makes a title
    for number, cells in sheet.rows():
        fields = [to_label(cell) for cell in cells]
        while fields and not fields[-1]:
            fields.pop()
        kind, weight = classify(cells[2]) if len(fields) > 2 else (PLAIN, 1.0)
        if not fields:
            continue
        if not lines and len(fields) == 1:
            lone = number
            continue
        if not lines and lone >= 0 and (kind == WORD or _HEADER.fullmatch("\t".join(fields[:2]))):
            lone = -1
            continue
        if lone > 0 or not 2 <= len(fields) <= 3 or not all(fields):
            problem = "an edge is two labels and an optional weight; mend this, or set --delimiter"
            raise source.error(problem, f"line {lone if lone > 0 else number}")
        if kind >= BLANK or weight < 0:
            raise source.error(
                f"the weight {fields[2][:40]!r} is not a number >= 0", f"line {number}"
            )
        widths.setdefault(len(fields), number)
        ends.extend(position.setdefault(label, len(position)) for label in fields[:2])
        lines.append(number)
        weights.append(weight)
        kinds.append(kind)
    if not lines:
        raise source.error("the file lists no edges")
    if len(widths) > 1:
        source.notice(f"reading edges that have no weight, as at line {widths[2]}, as weight 1")
    values = np.array(weights)
    settle_notation(source, delimiter, values, np.array(kinds), lambda k: f"line {lines[k]}")
    pairs = np.sort(np.array(ends).reshape(-1, 2), axis=1)
    matrix = _merged(source, pairs, values, np.array(lines), len(position))
    return LabelledMatrix(matrix, [*position], source.options.kind)


def _merged(source: Source, pairs: Array, weights: Floats, lines: Array, n: int) -> Any:
    """A pair may be listed a second time, which does not add to its weight."""
    from scipy.sparse import coo_array

    keys = pairs[:, 0] * n + pairs[:, 1]
    by_pair = np.argsort(keys, kind="stable")
    keys, weights, lines = keys[by_pair], weights[by_pair], lines[by_pair]
    for k in np.flatnonzero(keys[2:] == keys[:-2])[:1]:
        problem = f"this pair is also at lines {lines[k]} and {lines[k + 1]}; list it once or twice"
        raise source.error(problem, f"line {lines[k + 2]}")
    again = np.flatnonzero(keys[1:] == keys[:-1])
    differing = again[weights[again] != weights[again + 1]]
    first, second = weights[differing], weights[differing + 1]
    if source.options.symmetrize is None:
        for k in differing[:1]:
            raise asymmetry(
                source, f"line {lines[k + 1]}", weights[k + 1], f"line {lines[k]}", weights[k]
            )
    mean = source.options.symmetrize == "mean"
    weights[differing] = first / 2 + second / 2 if mean else np.maximum(first, second)
    keys, weights = np.delete(keys, again + 1), np.delete(weights, again + 1)
    upper = coo_array((weights, np.divmod(keys, n)), shape=(n, n)).tocsr()
    return upper.maximum(upper.T)
