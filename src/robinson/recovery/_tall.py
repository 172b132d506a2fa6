"""Arrange a table with too many rows to compare in pairs.

The rows are pooled into clusters, whose centres have little noise left and are ordered as a dense
group. Each row then takes its place on the smooth curve through those centres.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from robinson._base.kind_test import spread
from robinson._base.memory import require_memory
from robinson._base.threads import checkpoint, spans
from robinson._base.types import Array, Floats, Order
from robinson.matrix import dense_floats, is_sparse
from robinson.ordering import Plan
from robinson.recovery._arrangement import Arrangement, Redo, evened
from robinson.recovery._dense import arrange_dense
from robinson.recovery.evidence import Counts, Points, root_shares, standardiser

# Clusters are to hold so many rows on average, up to a number that is ordered in under a second.
_ROWS_PER_CLUSTER, _MOST_CLUSTERS = 16, 600
# They are found from so many rows for each, in so many rounds of k-means. More moves them little.
_SAMPLED_PER_CLUSTER, _ROUNDS = 50, 5
# A smaller cluster is mostly the noise of its own rows, and is dissolved.
_FEWEST_MEMBERS = 3
# Standard scores are clipped here, so that a wild cell cannot carry its row away.
_WILDEST_SCORE = 6.0
# Widths of the smoothing along the curve, in clusters. Cross-validation picks one.
_SMOOTHINGS = 0.5 * 2 ** (np.arange(12) / 2)
# A residual is smaller than the noise, since the row has chosen its own nearest point of the curve.
_ERROR_MULTIPLE = 1.25
# Rows are handled in blocks of about so many cells: large enough for BLAS, small for memory.
_BLOCK_CELLS = 1 << 21


def arrange_tall(table: Any, counts: bool, circular: bool, plan: Plan) -> Arrangement:
    """``table`` is dense or CSR, with no gaps."""
    points = _points(table, counts)
    centres, sizes = _clusters(points, plan.step(0, 0.4))
    evidence = Counts(centres**2, None) if counts else Points(centres)
    coarse = arrange_dense(evidence, circular, replace(plan.step(0.4, 0.8), precedence=None))
    curve = _Curve.through(centres[coarse.order], sizes[coarse.order], circular)
    places, errors = curve.place(points)
    if plan.precedence is not None:
        if plan.precedence.breach(-places) < plan.precedence.breach(places):
            places = -places
        order, kept = plan.precedence.sorted_by(places), plan.precedence.nearest_places(places)
    else:
        order, kept = np.argsort(places, kind="stable"), places
    ends = [kept[order[0]] + curve.length] if circular else []
    steps = evened(np.diff(np.append(kept[order], ends)))
    spreads = np.full(len(places), curve.length) if coarse.is_noise else _ERROR_MULTIPLE * errors
    resampler = partial(_resampler, places, spreads, curve.length if circular else None)
    return replace(coarse, order=order, steps=steps, resampler=resampler)


def _resampler(places: Floats, errors: Floats, period: float | None) -> Redo:
    def redo(plan: Plan) -> Order:
        drawn = places + errors * plan.rng.standard_normal(len(places))
        if plan.precedence is not None:
            return plan.precedence.sorted_by(drawn)
        return np.argsort(drawn if period is None else drawn % period)

    return redo


def _blocks(points: Any, results_per_row: int) -> Iterator[tuple[slice, Any]]:
    n, width = points.shape
    stored = points.nnz // n if is_sparse(points) else width
    for start, stop in spans(n, _BLOCK_CELLS // max(stored, results_per_row)):
        checkpoint()
        yield slice(start, stop), points[start:stop]


def _points(table: Any, counts: bool) -> Any:
    """Rows as float32 points, between which the Euclidean distance makes sense."""
    if is_sparse(table):
        used = table[:, np.unique(table.indices)]
        if counts:
            return root_shares(used)
        # Centring would fill the table, and moves no distance.
        used = used.astype(np.float64)
        used.data /= abs(used).max(axis=0).toarray().ravel()[used.indices]
        variances = used.power(2).mean(axis=0) - used.mean(axis=0) ** 2
        used.data /= np.sqrt(np.where(variances > 1e-12, variances, np.inf))[used.indices]
        return used.astype(np.float32)
    points = np.empty(table.shape, np.float32)
    sample = table[spread(len(table), _MOST_CLUSTERS * _SAMPLED_PER_CLUSTER // 4)]
    standardised = standardiser(sample)
    for rows, block in _blocks(table, 1):
        points[rows] = (
            root_shares(block)
            if counts
            else standardised(block).clip(-_WILDEST_SCORE, _WILDEST_SCORE)
        )
    return points


def _nearest(points: Any, centres: Floats) -> Order:
    """The centre that is nearest to each point."""
    nearest = np.empty(points.shape[0], np.intp)
    turned = np.ascontiguousarray(centres.T, np.float32)
    halves = (np.einsum("ij,ij->i", centres, centres) / 2).astype(np.float32)
    for rows, block in _blocks(points, len(centres)):
        scores = block @ turned
        scores -= halves
        nearest[rows] = scores.argmax(axis=1)
    return nearest


def _clusters(points: Any, plan: Plan) -> tuple[Floats, Array]:
    """The centres and sizes of clusters of a sample of the points."""
    from scipy.sparse import csr_array

    n, width = points.shape
    count = min(n // _ROWS_PER_CLUSTER, _MOST_CLUSTERS)
    require_memory(
        64 * count * width, f"ordering a table of {width:,} columns", "leave out the rarest"
    )
    sample = points[plan.rng.permutation(n)[: count * _SAMPLED_PER_CLUSTER]]
    size, centres = sample.shape[0], dense_floats(sample[:count])
    for done in range(1, _ROUNDS + 1):
        entries = np.ones(size, np.float32), (_nearest(sample, centres), np.arange(size))
        members = csr_array(entries, shape=(len(centres), size))
        sizes = np.diff(members.indptr)
        # Where nearly all rows are alike, the few that differ are all there is to order.
        enough = np.count_nonzero(sizes >= _FEWEST_MEMBERS) > _FEWEST_MEMBERS
        kept = np.flatnonzero(sizes >= (_FEWEST_MEMBERS if enough else 1))
        centres, sizes = dense_floats(members[kept] @ sample) / sizes[kept, None], sizes[kept]
        plan.report(done / _ROUNDS)
        if plan.clock.expired():
            break
    return centres, sizes


@dataclass(frozen=True)
class _Curve:
    nodes: Floats
    tangents: Floats  # of length 1
    distances: Floats  # of each node from the first, along the curve
    length: float
    circular: bool

    @classmethod
    def through(cls, centres: Floats, sizes: Array, circular: bool) -> "_Curve":
        nodes = _smoothed(centres, sizes, circular)
        padded = np.pad(nodes, [(1, 1), (0, 0)], "wrap" if circular else "edge")
        tangents = padded[2:] - padded[:-2]
        tangents /= np.maximum(np.linalg.norm(tangents, axis=1, keepdims=True), 1e-300)
        ends = np.cumsum(np.linalg.norm(padded[2:] - nodes, axis=1))
        return cls(nodes, tangents, np.append(0, ends[:-1]), float(ends[-1]) or 1.0, circular)

    def place(self, points: Any) -> tuple[Floats, Floats]:
        """How far along the curve each point lies, and the standard error of that.

        The error is what random signs on the cells of the point's residual would cause.
        """
        nearest = _nearest(points, self.nodes)
        shifts, variances = np.empty((2, len(nearest)))
        squared = self.tangents**2
        for rows, block in _blocks(points, 1):
            at = nearest[rows]
            shifts[rows] = _row_products(block, self.tangents, at)
            variances[rows] = _row_products(block * block, squared, at)
            variances[rows] -= 2 * _row_products(block, squared * self.nodes, at)
        shifts -= np.sum(self.nodes * self.tangents, axis=1)[nearest]
        variances += np.sum(squared * self.nodes**2, axis=1)[nearest]
        places = self.distances[nearest] + shifts
        return places % self.length if self.circular else places, np.sqrt(variances.clip(0))


def _row_products(block: Any, vectors: Floats, chosen: Order) -> Floats:
    """The inner product of each row with the vector chosen for it."""
    if not is_sparse(block):
        return np.asarray(np.einsum("ij,ij->i", block, vectors[chosen]))
    row = np.repeat(np.arange(len(chosen)), np.diff(block.indptr))
    return np.asarray(
        np.bincount(row, block.data * vectors[chosen[row], block.indices], len(chosen))
    )


def _smoothed(centres: Floats, sizes: Array, circular: bool) -> Floats:
    """Local linear means along the order, at the width that best predicts each centre left out."""
    m = len(centres)
    if m < 4:
        return centres
    offsets = np.arange(m) - np.arange(m)[:, None]
    if circular:
        offsets = (offsets + m // 2) % m - m // 2

    def smoother(width: float, left_out: bool) -> Floats:
        weights = sizes * np.exp(-0.5 * (offsets / width) ** 2) * ~(left_out & (offsets == 0))
        first, second = ((weights * offsets**k).sum(axis=1, keepdims=True) for k in (1, 2))
        weights *= second - first * offsets
        result: Floats = weights / weights.sum(axis=1, keepdims=True)
        return result

    products = centres @ centres.T

    def error(width: float) -> float:
        misfit = np.eye(m) - smoother(width, True)
        return float(sizes @ np.sum((misfit @ products) * misfit, axis=1))

    return smoother(min(_SMOOTHINGS, key=error), False) @ centres
