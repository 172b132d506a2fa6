"""The dense search: descend from several starts, then give ever more work to ever fewer."""

from operator import methodcaller

import numpy as np

from robinson._base.threads import spans, thread_map
from robinson._base.types import Array, Order
from robinson.matrix import Dense
from robinson.measures import measure
from robinson.ordering._plan import Plan
from robinson.ordering.search._levels import FINE_LEVEL_ITEMS, search_levels
from robinson.ordering.search._local_search import Search
from robinson.ordering.search._price_table import PriceTable
from robinson.ordering.search._starts import starting_orders

# Above this size, only the start with the least Γ₁ is followed, so one table is held at a time.
_ONE_CHAIN_ITEMS = 1500
# With the three or four informed starts this makes about 16, which four halvings reduce to one.
_MOST_RANDOM_STARTS = 13
# Random starts may take this share of the work, and their tables this many cells (128 MB).
_RANDOM_SHARE, _RANDOM_TABLE_CELLS = 0.25, 2**24
# What it costs to set up a chain, however small.
_CHAIN_OVERHEAD = 1e5

# Work is counted in cells of the price table, and a kick with its descent costs some n³.
# Small matrices get hundreds of kicks, which nearly always find the optimum, up to a flat limit.
_SMALL_KICKS, _SMALL_WORK_LIMIT = 300.0, 3e8
# Every matrix gets a few more, up to about a second's work.
_LARGE_KICKS, _WORK_LIMIT = 6.0, 2e9
# From n = 1,000 a single kick would use most of the budget, so the budget fades as 1 / n².
_FADING_WORK = 2e15
# The first descent may add this much for each cell, and low effort cuts it only so far, because
# it gains far more than kicks do.
_DESCENT_WORK_PER_CELL, _LEAST_DESCENT_EFFORT = 400, 0.25
# The kernels count work in 64 bits.
_MOST_WORK = 2**61
# Rows are priced in calls of some tens of milliseconds, between which the clock is read.
_DIRECT_CELLS_PER_CALL, _DIGIT_ROWS_PER_CALL = 2**26, 128


def exploring_work(n: int) -> float:
    """The default budget for kicks, in the units of `_local_search`."""
    wanted = min(_SMALL_KICKS * n**3, _SMALL_WORK_LIMIT) + _LARGE_KICKS * n**3
    return min(wanted, _WORK_LIMIT, _FADING_WORK / n**2)


def priced_table(levels: Array, order: Order, gaps: bool, plan: Plan) -> PriceTable | None:
    """The table of ``order``, or None if the time runs out."""
    n, table = len(order), PriceTable(levels, order, gaps)
    direct = gaps or n <= FINE_LEVEL_ITEMS
    for start, stop in spans(n, _DIRECT_CELLS_PER_CALL // n**2 if direct else _DIGIT_ROWS_PER_CALL):
        if plan.clock.expired():
            return None
        if direct:
            table.price(start, stop)
        else:
            table.price_by_digits(start, stop)
    return table


class _Chain:
    """One line of search. ``score`` is n³Γ₁ in the units of the levels."""

    def __init__(self, order: Order, score: float, seed: int) -> None:
        self.order, self.score, self._first_score, self._seed = order, score, score, seed
        self._state: tuple[PriceTable, Search] | None = None

    def advance(self, levels: Array, gaps: bool, work: float, plan: Plan) -> None:
        """Descend, the first time, and then explore for ``work``."""
        if self._state is None:
            if (table := priced_table(levels, self.order, gaps, plan)) is None:
                return
            self._state = table, Search(table, self._seed, plan.clock.expired, plan.precedence)
            descent = _WORK_LIMIT + _DESCENT_WORK_PER_CELL * len(levels) ** 2
            descent *= max(plan.effort, _LEAST_DESCENT_EFFORT)
            self._state[1].descend(int(min(descent, _MOST_WORK)))
        table, search = self._state
        search.explore(int(min(work, _MOST_WORK)))
        self.order, self.score = table.current(), self._first_score + table.cost


def _scores(levels: Array, gaps: bool, orders: list[Order], plan: Plan) -> list[float]:
    """n³Γ₁ of each order in the units of the levels; of a large matrix, on a sample of items."""
    step = -(-len(levels) // _ONE_CHAIN_ITEMS)
    values = levels[::step, : len(levels) : step].astype(np.float64, order="C")
    if gaps:
        values[values < 0] = np.nan
    rounded = Dense(values, None, 1.0, 0.0, float(np.nanmax(values)), gaps)
    samples = (order[order % step == 0] // step for order in orders)
    return [round(measure(rounded, order, plan.workers) * rounded.n**3) for order in samples]


def _allowed(orders: list[Order], plan: Plan) -> list[Order]:
    return orders if plan.precedence is None else list(map(plan.precedence.allowed, orders))


def search_order(matrix: Dense, start: Order | None, plan: Plan) -> Order:
    """An order of low Γ₁ for the sharpened matrix, from ``start`` alone if there is one."""
    return search_among(matrix, [] if start is None else [start], plan, afresh=start is None)


def search_among(matrix: Dense, starts: list[Order], plan: Plan, afresh: bool) -> Order:
    """The best order found from ``starts`` and, if ``afresh``, from the search's own starts."""
    n, levels, gaps = matrix.n, search_levels(matrix, plan.power), matrix.missing
    orders = _allowed([*starts, *(starting_orders(levels, plan) if afresh else ())], plan)
    plan.report(0.1)
    scores = _scores(levels, gaps, orders, plan) if len(orders) > 1 else [0.0]
    work = plan.effort * exploring_work(n)
    if n > _ONE_CHAIN_ITEMS:
        orders, scores = [orders[int(np.argmin(scores))]], [0.0]
    elif afresh:
        descent = n**3 / 2  # about what it costs from a random order
        affordable = _RANDOM_SHARE * work / (descent + _CHAIN_OVERHEAD)
        count = int(min(affordable, _MOST_RANDOM_STARTS, _RANDOM_TABLE_CELLS / n**2))
        random = _allowed([plan.rng.permutation(n) for _ in range(count)], plan)
        orders, scores = orders + random, scores + _scores(levels, gaps, random, plan)
        work -= count * descent

    seeds = plan.rng.integers(2**63, size=len(orders)).tolist()
    chains = [_Chain(*fields) for fields in zip(orders, scores, seeds, strict=True)]
    rounds = max((len(chains) - 1).bit_length() + 1, 1)
    for done in range(1, rounds + 1):
        advance = methodcaller("advance", levels, gaps, work / rounds / len(chains), plan)
        list(thread_map(advance, chains, plan.workers))
        chains = sorted(chains, key=lambda chain: chain.score)[: (len(chains) + 1) // 2]
        plan.report(0.1 + 0.9 * done / rounds)
    return chains[0].order
