"""The dense search: descend from several starts, then give ever more work to ever fewer."""

from operator import methodcaller

import numpy as np

from robinson._threads import spans, thread_map
from robinson._types import Array, Order
from robinson.matrix import Dense
from robinson.measures import measure
from robinson.ordering._moves import Search
from robinson.ordering._plan import Plan
from robinson.ordering._starts import starting_orders
from robinson.ordering._table import Table
from robinson.ordering._working import FINE_LEVELS, search_levels

# Above this size, only the start with the least Γ₁ is followed, so one table is held at a time.
_ONE_CHAIN = 1500
_RANDOM_STARTS = 13
_MOST_WORK = 2**61


def exploring_work(n: int) -> float:
    """The default budget for kicks, in the units of `_moves`.

    It is cubic at first, and fades where a single kick would use most of it.
    """
    return min(min(300.0 * n**3, 3e8) + 6.0 * n**3, 2e9, 2e15 / n**2)


def priced_table(levels: Array, order: Order, gaps: bool, plan: Plan) -> Table | None:
    """The table of ``order``, or None if the time runs out."""
    n, table = len(order), Table(levels, order, gaps)
    direct = gaps or n <= FINE_LEVELS
    for start, stop in spans(n, 2**26 // n**2 if direct else 128):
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
        self._state: tuple[Table, Search] | None = None

    def advance(self, levels: Array, gaps: bool, work: float, plan: Plan) -> None:
        """Descend, the first time, and then explore for ``work``."""
        if self._state is None:
            if (table := priced_table(levels, self.order, gaps, plan)) is None:
                return
            self._state = table, Search(table, self._seed, plan.clock.expired)
            descent = max(plan.effort, 0.25) * (2e9 + 400 * len(levels) ** 2)
            self._state[1].descend(int(min(descent, _MOST_WORK)))
        table, search = self._state
        search.explore(int(min(work, _MOST_WORK)))
        self.order, self.score = table.current(), self._first_score + table.cost


def _scores(levels: Array, gaps: bool, orders: list[Order], plan: Plan) -> list[float]:
    """n³Γ₁ of each order in the units of the levels; of a large matrix, on a sample of items."""
    step = -(-len(levels) // _ONE_CHAIN)
    values = levels[::step, : len(levels) : step].astype(np.float64, order="C")
    if gaps:
        values[values < 0] = np.nan
    rounded = Dense(values, None, 1.0, 0.0, float(np.nanmax(values)), gaps)
    samples = (order[order % step == 0] // step for order in orders)
    return [round(measure(rounded, order, plan.workers) * rounded.n**3) for order in samples]


def search_order(matrix: Dense, start: Order | None, plan: Plan) -> Order:
    """An order of low Γ₁ for the sharpened matrix, from ``start`` alone if there is one."""
    n, levels, gaps = matrix.n, search_levels(matrix, plan.power), matrix.missing
    orders = list(starting_orders(levels, plan)) if start is None else [start]
    plan.report(0.1)
    scores = _scores(levels, gaps, orders, plan) if len(orders) > 1 else [0.0]
    work = plan.effort * exploring_work(n)
    if n > _ONE_CHAIN:
        orders, scores = [orders[int(np.argmin(scores))]], [0.0]
    elif start is None:
        # A descent from a random order costs about n³/2. A quarter of the work goes to those.
        count = int(min(work / 4 / (n**3 / 2 + 1e5), _RANDOM_STARTS, 2**24 / n**2))
        random = [plan.rng.permutation(n) for _ in range(count)]
        orders, scores = orders + random, scores + _scores(levels, gaps, random, plan)
        work -= count * n**3 / 2

    seeds = plan.rng.integers(2**63, size=len(orders)).tolist()
    chains = [_Chain(*fields) for fields in zip(orders, scores, seeds, strict=True)]
    rounds = max((len(chains) - 1).bit_length() + 1, 1)
    for done in range(1, rounds + 1):
        advance = methodcaller("advance", levels, gaps, work / rounds / len(chains), plan)
        list(thread_map(advance, chains, plan.workers))
        chains = sorted(chains, key=lambda chain: chain.score)[: (len(chains) + 1) // 2]
        plan.report(0.1 + 0.9 * done / rounds)
    return chains[0].order
