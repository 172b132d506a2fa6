"""What the search does first for a matrix whose table is far larger than the cache."""

import numpy as np

from robinson._base.threads import spans, thread_map
from robinson._base.types import Array, Order
from robinson.matrix import Dense
from robinson.measures import measure
from robinson.ordering._plan import Plan
from robinson.ordering._precedence import Precedence
from robinson.ordering.search._budget import Budget
from robinson.ordering.search._descent import Descent
from robinson.ordering.search._levels import Levels
from robinson.ordering.search._meter import Meter
from robinson.ordering.search._windows import window_table

# Above this size only the start with the least Γ₁ is followed, and no rows are kept to undo a kick.
ONE_CHAIN_ITEMS = 1500
# The table of so many items fits in the second cache.
_WINDOW_ITEMS = 400
# Passes end when one adds this share to their gain, and leave the rest to the whole table.
_SETTLED_SHARE, _MOST_PASSES = 0.01, 8


def best_start(levels: Levels, orders: Array, plan: Plan) -> Order:
    """The order that has the least Γ₁ on a sample of the items."""
    step, best = -(-levels.n // ONE_CHAIN_ITEMS), 0
    if len(orders) > 1:
        values = np.asarray(levels.cells)[::step, : levels.n : step].astype(np.float64, order="C")
        values[values < 0] = np.nan
        sample = Dense(values, None, 1.0, 0.0, float(levels.top), levels.gaps)
        costs = [
            measure(sample, order[order % step == 0] // step, plan.workers) for order in orders
        ]
        best = int(np.argmin(costs))
    start: Order = orders[best]
    return start


def _among(precedence: Precedence, items: Order) -> Precedence:
    """The pairs within these items, which are numbered as they are listed."""
    number = np.full(len(precedence.rank), -1, np.intp)
    number[items] = np.arange(len(items))
    earlier, later = number[precedence.earlier], number[precedence.later]
    kept = (earlier >= 0) & (later >= 0)
    return Precedence(earlier[kept], later[kept], precedence.rank[items])


def descend_in_windows(
    levels: Levels, order: Order, budget: Budget, seed: int, plan: Plan
) -> Order:
    """``order`` after descents within runs of neighbouring places.

    Most moves of a descent are short, and within a window each costs only the window's width.
    """
    n, gained = len(order), 0

    def descended(span: tuple[int, int]) -> tuple[Order, int]:
        items = order[span[0] : span[1]]
        if plan.clock.expired():
            return items, 0
        table = window_table(levels, order, *span, Meter(plan.clock.expired))
        precedence = None if plan.precedence is None else _among(plan.precedence, items)
        before = table.cost
        Descent(table, seed, precedence).descend(int(budget.descent * len(items) / n))
        return items[table.current()], before - table.cost

    # A missing pair ties the two rows of a price together, which `window_table` cannot follow.
    for done in range(0 if levels.gaps else _MOST_PASSES):
        # Each pass has its borders in the middle of the last one's windows.
        shift = done % 2 * _WINDOW_ITEMS // 2
        windows = [(max(a - shift, 0), b - shift) for a, b in spans(n + shift, _WINDOW_ITEMS)]
        pieces, gains = zip(*thread_map(descended, windows, plan.workers), strict=True)
        order, gained = np.concatenate(pieces), gained + sum(gains)
        if sum(gains) <= _SETTLED_SHARE * gained:
            break
    return order
