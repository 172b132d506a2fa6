"""The rescaled copies of a dense matrix that the ordering methods work on."""

import numpy as np

from robinson._memory import require_memory
from robinson._types import Array
from robinson.matrix import Dense
from robinson.measures import row_spans, similarity_rows
from robinson.ordering._table import DIGIT_LIMIT, aligned_rows

# Entries further than this many central ranges from the bulk would flatten it when rounded.
_OUTLIER = 256
# Above this size the levels have 15 bits, which lets a table be priced in O(n²).
FINE_LEVELS = 600


def sharpened(matrix: Dense, power: float) -> Array:
    """The similarities rescaled to [0, 1] and raised to ``power``, with a zero diagonal."""
    low, high = (matrix.unit * end for end in matrix.similarity_range)
    return _rescaled(matrix, low, high, power, np.empty((matrix.n,) * 2))


def _rescaled(matrix: Dense, low: float, high: float, power: float, out: Array) -> Array:
    require_memory(12 * matrix.n**2, f"ordering {matrix.n:,} items", "pass a sparse matrix")
    for first, rows in similarity_rows(matrix, None):
        np.fill_diagonal(rows[:, first:], low)
        rows -= low
        rows /= high - low or 1
        np.clip(rows if power == 1 else rows**power, 0, 1, out=out[first:, : matrix.n][: len(rows)])
    return out


def search_levels(matrix: Dense, power: float) -> Array:
    """`sharpened` as the integers that a `Table` takes, with -1 for a missing pair."""
    n = matrix.n
    low, high = (matrix.unit * end for end in matrix.similarity_range)
    step = n // 128 + 1
    sample = matrix.values[::step, ::step] * (matrix.sign * matrix.unit)
    sample = np.sort(sample[~np.isnan(sample) & ~np.tri(len(sample), dtype=bool)])
    if power == 1 and len(sample):
        lower, upper = sample[len(sample) // 20], sample[-1 - len(sample) // 20]
        # A bulk near 0 under a long tail is signal, so only a few lone entries are ever clipped.
        few = len(sample) // n
        if reach := _OUTLIER * max(upper - lower, sample[-1 - few] - sample[few]):
            low, high = max(low, lower - reach), min(high, upper + reach)
    scaled = _rescaled(matrix, low, high, power, aligned_rows(n, np.float32))
    # A top level with many divisors keeps small counts and ratings in exact proportion.
    most = min(2**28 // n, DIGIT_LIMIT if n > FINE_LEVELS else 2**24) - 1
    top = most - most % next(m for m in (720720, 5040, 1) if m <= most)
    levels = scaled.view(np.int32)
    for start, stop in row_spans(n, 1 << 16):
        levels[start:stop] = np.fmax(np.rint(scaled[start:stop] * top), -1)
    return levels
