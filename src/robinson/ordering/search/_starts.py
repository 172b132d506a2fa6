"""Starting orders for the dense search. Each suits a different kind of data."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from robinson._base.threads import spans
from robinson._base.types import Array, Order
from robinson.ordering._plan import Plan
from robinson.ordering.spectral import DIRECT_ITEMS, fiedler_vector, sorted_by

# Rows longer than this are folded to this length before they are correlated.
_SKETCH_LENGTH = 512
# Few neighbours follow a thin band, and more hold a noisy one together.
_NEIGHBOUR_COUNTS = (8, 20)
# Neighbours are sought among at most so many items, which keeps that step linear in n.
_MOST_LANDMARKS = 2000
# Lanczos steps. A full matrix converges in few, and a neighbour graph's steps are cheap.
_DENSE_STEPS, _GRAPH_STEPS = 48, 256
# The weight of the path that holds a neighbour graph together: too faint to bend its order.
_THREAD_WEIGHT = 1e-4
# Beyond this size, SciPy's clustering is too long a call to interrupt.
_DENDROGRAM_ITEMS = 3000


def _filled(levels: Array) -> Array:
    """Similarities as float32, where a missing pair takes the mean of the others."""
    graph = np.multiply(levels[:, : len(levels)], 2.0**-24, dtype=np.float32)
    if graph.min() < 0:
        graph[graph < 0] = graph.mean(where=graph >= 0)
    return graph


def starting_orders(levels: Array, plan: Plan) -> Iterator[Order]:
    """The Fiedler order, a dendrogram's for clusters, and neighbour graphs' for thin bands."""
    n, graph = len(levels), _filled(levels)
    yield (plain := sorted_by(fiedler_vector(graph, plan.clock, _DENSE_STEPS)))
    if n <= _DENDROGRAM_ITEMS and not plan.clock.expired():
        yield _dendrogram_order(graph)
    counts = [count for count in _NEIGHBOUR_COUNTS if 2 * count < n]
    if not counts or (nearest := _nearest(graph, counts[-1], plan)) is None:
        return
    del graph
    for count in counts:
        yield sorted_by(
            fiedler_vector(_linked(nearest[:, :count], plain), plan.clock, _GRAPH_STEPS)
        )


def _dendrogram_order(graph: Array) -> Order:
    """Join clusters by average linkage, turning each so that its links to the other are short."""
    from scipy.cluster.hierarchy import linkage

    n = len(graph)
    runs = {item: np.array([item]) for item in range(n)}
    merges = linkage(1 - graph[~np.tri(n, dtype=bool)].astype(np.float64), "average")
    for joined, (a, b) in enumerate(merges[:, :2].astype(int).tolist(), n):
        left, right = runs.pop(a), runs.pop(b)
        links = graph[left[:, None], right]
        if links.sum(axis=1) @ np.linspace(-1, 1, len(left)) < 0:
            left = left[::-1]
        if links.sum(axis=0) @ np.linspace(-1, 1, len(right)) > 0:
            right = right[::-1]
        runs[joined] = np.concatenate([left, right])
    return runs[2 * n - 2]


def _nearest(graph: Array, count: int, plan: Plan) -> Array | None:
    """For each item, the landmarks whose rows correlate best with its own, best first."""
    n = len(graph)
    np.fill_diagonal(graph, graph.max(axis=1))
    means = graph.mean(axis=0)
    if n > _SKETCH_LENGTH:
        # Adding rows with random signs preserves the columns' inner products on average.
        signs = plan.rng.choice(np.array([-1, 1], np.float32), n)
        buckets = np.array_split(plan.rng.permutation(n), _SKETCH_LENGTH)
        profiles = np.array([signs[bucket] @ (graph[bucket] - means) for bucket in buckets])
    else:
        profiles = graph - means
    profiles /= np.maximum(np.linalg.norm(profiles, axis=0), 1e-30)
    landmarks = np.sort(plan.rng.permutation(n)[:_MOST_LANDMARKS])
    opposite, nearest = -profiles[:, landmarks], np.empty((n, count), np.intp)
    for start, stop in spans(n, 512):
        if plan.clock.expired():
            return None
        apart = profiles[:, start:stop].T @ opposite
        apart[np.arange(start, stop)[:, None] == landmarks] = np.inf
        near = np.argpartition(apart, count, axis=1)[:, :count]
        ranks = np.lexsort((near, np.take_along_axis(apart, near, axis=1)))
        nearest[start:stop] = landmarks[np.take_along_axis(near, ranks, axis=1)]
    return nearest


def _linked(nearest: Array, thread: Order) -> Any:
    """The graph of nearest neighbours, held together by a faint path along ``thread``."""
    n, count = nearest.shape
    rows = np.concatenate([np.repeat(np.arange(n), count), thread[:-1]])
    columns = np.concatenate([nearest.ravel(), thread[1:]])
    weights = np.concatenate([np.ones(n * count), np.full(n - 1, _THREAD_WEIGHT)])
    if n <= DIRECT_ITEMS:
        graph = np.bincount(rows * n + columns, weights, n * n).reshape(n, n)
    else:
        from scipy.sparse import csr_array

        graph = csr_array((weights, (rows, columns)), shape=(n, n))
    return graph + graph.T
