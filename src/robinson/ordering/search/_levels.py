"""Similarities rounded to the integers that the search works on."""

import numpy as np

from robinson._base.types import Array
from robinson.matrix import Dense
from robinson.measures import row_spans
from robinson.ordering._rescaling import rescaled
from robinson.ordering.search._price_table import DIGIT_LIMIT, aligned_rows

# Above this size the levels have 15 bits, which lets a table be priced in O(n²).
FINE_LEVEL_ITEMS = 600
# Entries further than this many central ranges from the bulk would flatten it when rounded.
_OUTLIER_RANGES = 256
# The bulk is judged from the pairs of about so many items, which is plenty for its quantiles.
_SAMPLED_ITEMS = 128
# A price sums a few levels for each item, and must fit in 32 bits.
_ROW_SUM_LIMIT = 2**28
# Levels pass through float32, which holds whole numbers up to here.
_FLOAT32_INTEGERS = 2**24


def search_levels(matrix: Dense, power: float) -> Array:
    """`sharpened` as the integers that a `PriceTable` takes, with -1 for a missing pair."""
    n = matrix.n
    low, high = (matrix.unit * end for end in matrix.similarity_range)
    step = n // _SAMPLED_ITEMS + 1
    sample = matrix.values[::step, ::step] * (matrix.sign * matrix.unit)
    sample = np.sort(sample[~np.isnan(sample) & ~np.tri(len(sample), dtype=bool)])
    if power == 1 and len(sample):
        lower, upper = sample[len(sample) // 20], sample[-1 - len(sample) // 20]
        # A bulk near 0 under a long tail is signal, so only a few lone entries are ever clipped.
        few = len(sample) // n
        if reach := _OUTLIER_RANGES * max(upper - lower, sample[-1 - few] - sample[few]):
            low, high = max(low, lower - reach), min(high, upper + reach)
    scaled = rescaled(matrix, low, high, power, aligned_rows(n, np.float32))
    # A top level with many divisors keeps small counts and ratings in exact proportion.
    most = min(_ROW_SUM_LIMIT // n, DIGIT_LIMIT if n > FINE_LEVEL_ITEMS else _FLOAT32_INTEGERS) - 1
    top = most - most % next(m for m in (720720, 5040, 1) if m <= most)
    levels = scaled.view(np.int32)
    for start, stop in row_spans(n, 1 << 16):
        levels[start:stop] = np.fmax(np.rint(scaled[start:stop] * top), -1)
    return levels
