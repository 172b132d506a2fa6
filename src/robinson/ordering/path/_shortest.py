"""The shortest tour that rounds of local search find, and the open path as a tour."""

import itertools
import math

import numpy as np

from robinson._base.memory import require_memory
from robinson._base.types import Array, Floats, Order
from robinson.matrix import Dense
from robinson.ordering._plan import Plan
from robinson.ordering._rescaling import negated
from robinson.ordering.path._candidates import alpha_nearest, balance_tolls, grow
from robinson.ordering.path._held_karp import exact_tour
from robinson.ordering.path._lin_kernighan import Search
from robinson.ordering.path._tour import Tour

# Up to this size the exact tour takes about a millisecond, which is less than the search.
_EXACT_ITEMS = 13
# Tolls settle in so many sweeps over each item's cheapest edges. The first tolls change which edges
# those are, hence a second pass; a third gains nothing.
_TOLL_EDGES, _TOLL_SWEEPS, _TOLL_PASSES = 12, 20, 2
# More candidates slow every chain. Junctions are few, so they can afford extra ones.
_CANDIDATES, _JUNCTION_CANDIDATES = 6, 8
# Junctions are the ends of the longest edges: of an eighth of all edges, then of half as many, and
# so on, because the number of clusters is not known. Fewer edges than this leave a kick no choice.
_JUNCTION_SHARE, _FEWEST_JUNCTION_EDGES = 8, 10
# At effort 1 there is about one kick for each item, and twice as many gain under 0.1% on most data.
# Small problems are cheap, and get the work of this many items.
_ROUNDS, _ROUND_WORK_PER_ITEM, _LEAST_ITEMS = 16, 150, 150
# Rows enough to tell a typical distance.
_SAMPLED_ROWS = 8
# About 10 ms of a descent, after which the clock is read.
_WORK_PER_POLL = 2**20


def shortest_path(matrix: Dense, start: Order | None, plan: Plan) -> Order:
    """A short open path. It is a tour through one more item, which is equally far from all."""
    n = matrix.n
    require_memory(8 * n**2, f"a path through {n:,} items")
    distances = np.zeros((n + 1, n + 1))
    sample = negated(matrix, plan.power, distances[:n, :n])[:: 1 + n // _SAMPLED_ROWS]
    # A typical distance is long for a tour, which makes junctions of the path's ends. The greatest
    # could be so large as to round the others away.
    distances[n, :n] = distances[:n, n] = np.median(sample)
    tour = shortest_tour(distances, plan, None if start is None else np.append(start, n))
    return np.roll(tour, -int(tour.argmax()))[1:]


def shortest_tour(distances: Floats, plan: Plan, start: Order | None = None) -> Order:
    """A short closed tour, from any item and in either direction.

    ``distances`` is symmetric. Its entries may be negative, and are below 2⁹⁰⁰ in size.
    """
    n, distances = len(distances), np.ascontiguousarray(distances)
    if n <= _EXACT_ITEMS:
        return exact_tour(distances) if n > 3 else np.arange(n)
    tolls = np.zeros(n)
    for _ in range(_TOLL_PASSES):
        if not plan.clock.expired():
            balance_tolls(distances, tolls, _TOLL_EDGES, _TOLL_SWEEPS)
    if start is None:
        start = grow(distances, tolls, int(plan.rng.integers(n)), False)[0]
    if plan.clock.expired():
        return start
    tour = Tour(distances, tolls, start)
    _improve(tour, distances, alpha_nearest(distances, tolls, _CANDIDATES), plan)
    return tour.current()


def _improve(tour: Tour, distances: Floats, candidates: Array, plan: Plan) -> None:
    """Search everywhere and at the junctions by turns."""
    n, rounds = len(distances), _ROUNDS * plan.effort
    everywhere = candidates, np.arange(n, dtype=np.int32), candidates
    most = max(n // _JUNCTION_SHARE, _FEWEST_JUNCTION_EDGES)
    scales = itertools.cycle(
        most >> k for k in range((most // _FEWEST_JUNCTION_EDGES).bit_length())
    )
    for done in itertools.takewhile(lambda done: done < rounds, itertools.count()):
        edges, sites, routes = (
            _junctions(tour, distances, candidates, next(scales)) if done % 2 else everywhere
        )
        search = Search(tour, edges, sites, routes, int(plan.rng.integers(2**63)))
        while search.descend(_WORK_PER_POLL) and not plan.clock.expired():
            pass
        if plan.clock.expired():
            return
        share = min(rounds - done, 1)
        search.explore(math.ceil(share * _ROUND_WORK_PER_ITEM * max(n, _LEAST_ITEMS)))
        plan.report((done + share) / rounds)


def _junctions(
    tour: Tour, distances: Floats, candidates: Array, count: int
) -> tuple[Array, Array, Array]:
    """The candidates, sites and routes of a `Search` at the ends of the ``count`` longest edges.

    In clustered data nearly all candidates lie within clusters. These let whole clusters move.
    """
    order = tour.current()
    following = np.roll(order, -1)
    longest = np.argsort(distances[order, following], kind="stable")[-count:]
    sites = np.union1d(order[longest], following[longest]).astype(np.int32)
    among = distances[np.ix_(sites, sites)]
    routes = alpha_nearest(among, np.zeros(len(sites)), _JUNCTION_CANDIDATES)
    extra = np.repeat(candidates[:, :1], _JUNCTION_CANDIDATES, axis=1)
    extra[sites] = sites[routes]
    return np.hstack([candidates, extra]), sites, routes
