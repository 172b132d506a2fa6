"""The order of least Γ₁, by dynamic programming over subsets."""

import numpy as np

from robinson._base.types import Array, Floats, Order
from robinson.ordering._plan import Plan
from robinson.ordering.exact._subset_relaxation import relax

# Each further item doubles the time and the memory, which are seconds and 150 MB here.
MOST_EXACT_ITEMS = 24
# Subsets are solved in blocks that share their high bits; the costs of one block fit in the cache.
_LOW_BITS = 11


def _members(subsets: Array, bits: int) -> Floats:
    member: Floats = ((subsets[:, None] >> np.arange(bits)) & 1).astype(np.float64)
    return member


def _cut(inside: Floats, between: Floats) -> Floats:
    """For each row of 0/1 flags, the sum of between[a, b] over a flagged and b not."""
    cut: Floats = ((1 - inside)[:, None] @ np.tensordot(inside, between, 1))[:, 0]
    return cut


def exact_order(similarities: Floats, plan: Plan) -> Order | None:
    """The best order of at most `MOST_EXACT_ITEMS` items, or None if the time runs out.

    The cost of an item depends only on which items stand before it. It is a sum of non-negative
    terms, over pairs within the low bits of that subset, within its high bits, and across them.
    """
    n, S = len(similarities), similarities
    # between[a, b, k]: the violations if k stands between a and b. fmax drops missing pairs.
    between = np.fmax(S[:, :, None] - S[:, None, :], 0) + np.fmax(S[:, :, None] - S[None, :, :], 0)
    item = np.arange(n)
    between[item, item] = between[item, :, item] = between[:, item, item] = 0

    bits = min(n, _LOW_BITS)
    low, high = (_members(np.arange(1 << width), width) for width in (bits, n - bits))
    low_cuts, high_cuts = _cut(low, between[:bits, :bits]), _cut(high, between[bits:, bits:])
    sides, across = np.hstack([low, 1 - low, np.ones((len(low), 1))]), between[bits:, :bits]
    least, last = np.empty(1 << n), np.empty(1 << n, np.uint8)
    halves = []
    low_sizes = low.sum(axis=1)
    for h, inside in enumerate(high):
        if plan.clock.expired():
            return None
        if h % 64 == 0:
            plan.report(h / len(high))
        terms = np.vstack([*np.tensordot([1 - inside, inside], across, 1), high_cuts[h]])
        relax(least, last, low_cuts + sides @ terms, h << bits)
        halves.append((h << bits) + np.flatnonzero(low_sizes == n // 2 - inside.sum()))

    # Reversal keeps Γ₁, so the second half of an order is a first half read backward.
    first, everything = np.concatenate(halves), (1 << n) - 1
    middle = int(first[np.argmin(least[first] + least[everything - first])])
    return np.array(_unwind(last, middle)[::-1] + _unwind(last, everything - middle), np.intp)


def _unwind(last: Array, subset: int) -> list[int]:
    items = []
    while subset:
        items.append(int(last[subset]))
        subset ^= 1 << items[-1]
    return items
