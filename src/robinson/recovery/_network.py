"""Arrange a large sparse matrix, which never becomes dense."""

from dataclasses import replace
from functools import partial

import numpy as np

from robinson._base.types import Array, Floats, Order
from robinson.matrix import Sparse
from robinson.ordering import Plan
from robinson.ordering.network import coarsened, descended, search_sparse
from robinson.recovery._arrangement import Arrangement, Redo, allowed, at_random, steps_along
from robinson.recovery._kernel import as_matrix, rank_kernel, support
from robinson.recovery._line import exact_line, line_linearity
from robinson.recovery._ring import pilot_ring, refined_ring, shape_is_doubtful

# A ring is found on a coarse copy of at most so many nodes, which is ordered in a moment.
_COARSE_NODES = 400
# Unfolding it, each node moves so many times toward the mean direction of its neighbours.
_SMOOTHING_STEPS = 8
# An edge pulls only if it is at most so many times the typical length, so that false ones do not.
_LONGEST_PULL = 8
# Rows are projected on so many random directions to measure steps.
_SKETCH_LENGTH = 16
# The search gets a random graph to a linearity of 0.3 to 0.5, the more the sparser it is.
_NOISE_LINEARITY = 0.5
# A resample starts from the answer, and settles within this share of a descent's work.
_RESAMPLE_SHARE = 0.2


def _rows(matrix: Sparse) -> Array:
    return np.repeat(np.arange(matrix.n, dtype=np.int32), np.diff(matrix.indptr))


def _with_weights(matrix: Sparse, weights: Floats) -> Sparse:
    return replace(matrix, data=weights, least=weights.min(), low=0.0, high=weights.max())


def _symmetrised(matrix: Sparse, weights: Floats) -> Sparse:
    """The matrix with the mean of ``weights`` at each entry and at its mirror image."""
    mirrored = _with_weights(matrix, weights).csr().T.tocsr()
    return _with_weights(matrix, (weights + mirrored.data) / 2)


def sparse_rank_kernel(matrix: Sparse) -> Sparse:
    """`rank_kernel` of the stored entries. A graph without weights has no ranks, and stays."""
    if matrix.least == matrix.high:
        return _with_weights(matrix, np.ones(len(matrix.data)))
    rows = _rows(matrix)
    falling = np.lexsort((-matrix.data, rows))
    fresh = np.append(True, (np.diff(rows) != 0) | (np.diff(matrix.data[falling]) != 0))
    bounds = np.append(np.flatnonzero(fresh), len(rows))
    middles = np.repeat((bounds[:-1] + bounds[1:] + 1) / 2, np.diff(bounds))
    weights = np.empty(len(rows))
    weights[falling] = (middles - matrix.indptr[rows]) ** -0.5
    return _symmetrised(matrix, weights)


def arrange_network(matrix: Sparse, circular: bool, plan: Plan) -> Arrangement:
    """Order the rank kernel of the stored entries, or the matrix itself if it is Robinson."""
    kernel = sparse_rank_kernel(matrix)
    if circular:
        order = _ring(kernel, plan)
        linearity = reachable = _ring_linearity(kernel, order)
    elif (exact := exact_line(matrix, plan)) is not None:
        order, linearity, reachable = exact, 1.0, 1.0
    else:
        order = search_sparse(kernel, None, replace(plan.step(0, 0.9), precedence=None))
        linearity = reachable = line_linearity(kernel, order, plan.workers)
        if plan.precedence is not None:
            order = descended(kernel, allowed(order, plan), plan)
            linearity = line_linearity(kernel, order, plan.workers)

    is_noise = max(linearity, reachable) < _NOISE_LINEARITY
    directions = plan.rng.standard_normal((matrix.n, _SKETCH_LENGTH))
    profiles = (kernel.csr() @ directions + kernel.high * directions)[order]
    reach = max(len(matrix.data) // (4 * matrix.n), 1)  # half the width of the band
    return Arrangement(
        order,
        steps_along(profiles, reach, circular),
        linearity,
        at_random(matrix.n) if is_noise else partial(_resampler, kernel, order, circular),
        is_noise,
        not (is_noise or linearity == 1) and _coarse_shape_is_doubtful(kernel, order, circular),
    )


def _coarse_kernel(kernel: Sparse) -> tuple[Order, Array]:
    """Each item's node in a coarse copy, and that copy's rank kernel."""
    group, weights = coarsened(kernel, _COARSE_NODES)
    return group, rank_kernel([as_matrix(weights)])


def _coarse_shape_is_doubtful(kernel: Sparse, order: Order, circular: bool) -> bool:
    group, coarse = _coarse_kernel(kernel)
    places = np.argsort(order)
    if circular:
        turns = 2 * np.pi * places / kernel.n
        middles = np.arctan2(np.bincount(group, np.sin(turns)), np.bincount(group, np.cos(turns)))
    else:
        middles = np.bincount(group, places) / np.bincount(group)
    return shape_is_doubtful(coarse, support(coarse), np.argsort(middles), circular)


def _ring(kernel: Sparse, plan: Plan) -> Order:
    group, coarse = _coarse_kernel(kernel)
    ring = pilot_ring(coarse, support(coarse), plan.step(0, 0.3))
    order, graph = np.argsort(np.argsort(ring)[group], kind="stable"), kernel.csr()
    turns = 2 * np.pi * np.argsort(order) / kernel.n
    rows, columns = _rows(kernel), kernel.indices
    for _ in range(_SMOOTHING_STEPS):
        if plan.clock.expired():
            break
        pulls = (turns[columns] - turns[rows] + np.pi) % (2 * np.pi) - np.pi
        weights = graph.data * (np.abs(pulls) <= _LONGEST_PULL * np.median(np.abs(pulls)))
        totals = np.maximum(np.bincount(rows, weights, kernel.n), 1e-300)
        turns += np.bincount(rows, weights * pulls, kernel.n) / totals
        order = np.argsort(turns % (2 * np.pi), kind="stable")
        turns = 2 * np.pi * np.argsort(order) / kernel.n
    return _descended_ring(kernel, order, plan, 1)


def _opened(kernel: Sparse, line: Order) -> Sparse:
    """The kernel with next to no weight on the pairs that meet across the ends of ``line``."""
    places = np.argsort(line)
    across = 2 * np.abs(places[_rows(kernel)] - places[kernel.indices]) > kernel.n
    return _with_weights(kernel, np.where(across, 1e-100, kernel.data))


def _descended_ring(kernel: Sparse, order: Order, plan: Plan, share: float) -> Order:
    return refined_ring(order, lambda line: descended(_opened(kernel, line), line, plan, share))


def _ring_linearity(kernel: Sparse, order: Order) -> float:
    """The linearity of the ring cut open, on the scale of a ring's shorter half-rows."""
    opened = _opened(kernel, order)
    return 1 - (1 - line_linearity(opened, order)) * 2


def _resampler(kernel: Sparse, order: Order, circular: bool) -> Redo:
    """A Bayesian bootstrap of the edges."""

    def redo(plan: Plan) -> Order:
        # The mean of these at an entry and at its mirror image is exponential.
        drawn = _symmetrised(
            kernel, kernel.data * plan.rng.gamma(0.5, 2, len(kernel.data)) + 1e-100
        )
        if circular:
            return _descended_ring(drawn, order, plan, _RESAMPLE_SHARE)
        return descended(drawn, order, plan, _RESAMPLE_SHARE)

    return redo
