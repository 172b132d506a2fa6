"""The table of metrics. Each turns a finite table of two or more rows into their similarities."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from robinson._base.errors import InputError
from robinson._base.threads import checkpoint, spans
from robinson._base.types import Array, Floats
from robinson.tables import _cosines, _differences, _overlaps

# Multiplications in one call of BLAS or terms in one of SciPy, between which Ctrl-C is noticed.
_BLAS_WORK, _SCIPY_WORK = 1 << 31, 1 << 24
# Blocks of this many rows keep BLAS at full speed, and waste little below the diagonal.
_BLOCK_ROWS = 256
# Standardised columns are dependent if some combination of them is this much smaller than another.
_DEPENDENT = 1e-8


@dataclass(frozen=True)
class Metric:
    """How a metric is computed, how it reads a row, and what leaves it undefined."""

    compute: Callable[[Floats], Floats]
    reads: Literal["counts", "presences", "measurements"] = "measurements"
    refuses: Literal["empty row", "constant row", "constant column"] | None = None


def cityblock_distances(rows: Array) -> Floats:
    """The n x n sums of absolute differences between the rows of a finite 2-D array."""
    return _differences.pairwise(np.require(rows, np.float64, ["C", "A"]), "absolute")


def _scaled(values: Floats, axis: int | None = None) -> Floats:
    """The table, or each row or column, brought near 1 by a power of two, far from overflow."""
    size = np.maximum(values.max(axis, keepdims=True), -values.min(axis, keepdims=True))
    return np.asarray(np.ldexp(values, -np.frexp(size)[1]))


def _shares(values: Floats) -> Floats:
    rows = _scaled(values, 1)
    rows /= rows.sum(axis=1, keepdims=True)
    return rows


def _centred(values: Floats, axis: int) -> Floats:
    centred = _scaled(values, axis)
    centred -= centred.mean(axis, keepdims=True)
    return centred


def _distinct(rows: Floats) -> tuple[Floats, Array | None]:
    """The different rows, and which of them each row is; None if all differ.

    BLAS rounds a row according to its place, so equal rows stay equal only if it sees them once.
    """
    seen: dict[bytes, int] = {}
    # Adding 0 turns -0 into 0.
    firsts = [seen.setdefault(row.tobytes(), k) for k, row in enumerate(rows + 0.0)]
    if len(seen) == len(rows):
        return rows, None
    kept, which = np.unique(firsts, return_inverse=True)
    return rows[kept], which


def _one_minus(distances: Floats, bound: float) -> Floats:
    distances /= bound
    return np.subtract(1, distances, out=distances)


def _relative(distances: Floats) -> Floats:
    """1 - d / max(d), for a distance that no fixed amount bounds."""
    return _one_minus(distances, distances.max() or 1)


def _brainerd_robinson(values: Floats) -> Floats:
    return _differences.pairwise(_shares(values), "lesser", np.ones(len(values)))


def _braycurtis(values: Floats) -> Floats:
    rows = _scaled(values)
    totals = rows.sum(axis=1)
    if not totals.all():
        raise InputError("the rows differ too much in size for the braycurtis metric")
    return _differences.pairwise(rows, "lesser", totals)


def _jensenshannon(values: Floats) -> Floats:
    divergences = _differences.pairwise(_shares(values), "divergence")
    divergences /= 2
    return _one_minus(np.sqrt(divergences, out=divergences), 1)


def _presences(weights: tuple[int, int, int, int] | None, values: Floats) -> Floats:
    n, width = values.shape
    present = np.zeros((n, -(-width // 64) * 64), bool)
    np.not_equal(values, 0, out=present[:, :width])
    bits = np.packbits(present, axis=1).view(np.uint64)
    return _overlaps.pairwise(
        bits, present.sum(axis=1, dtype=np.int32).astype(float), width, weights
    )


def _cosine(values: Floats) -> Floats:
    return _cosines_of(_scaled(values, 1))


def _correlation(values: Floats) -> Floats:
    return _cosines_of(_centred(values, 1))


def _cosines_of(all_rows: Floats) -> Floats:
    rows, which = _distinct(all_rows)
    n, total = len(rows), len(all_rows)
    result = np.zeros((total, total))
    cosines = result.reshape(-1)[: n * n].reshape(n, n)
    for start, stop in spans(n, min(max(_BLAS_WORK // rows.size, 16), _BLOCK_ROWS)):
        np.matmul(rows[start:stop], rows[start:].T, out=cosines[start:stop, start:])
        checkpoint()
    _cosines.finish(cosines, rows, np.sqrt(cosines.diagonal()))
    if which is not None:
        # From the last row up, so that no row is overwritten before its last use.
        for i in reversed(range(total)):
            result[i] = cosines[which[i]].take(which)
    return result


def _euclidean(values: Floats) -> Floats:
    squares = _differences.pairwise(_scaled(values), "square")
    return _relative(np.sqrt(squares, out=squares))


def _seuclidean(values: Floats) -> Floats:
    centred = _centred(values, 0)
    return _euclidean(centred / centred.std(axis=0))


def _mahalanobis(values: Floats) -> Floats:
    """Euclidean distances along the principal axes, without the covariance's squared condition."""
    standard = _centred(values, 0)
    # A large offset leaves a rounded mean behind, which a second pass removes.
    standard -= standard.mean(axis=0)
    spreads = standard.std(axis=0)
    standard /= spreads
    dependent = len(values) <= values.shape[1]
    if not dependent:
        _, lengths, axes = np.linalg.svd(standard, full_matrices=False)
        # The entries were near 1, so this is what their own rounding amounts to on each axis.
        rounding = np.abs(axes) @ (np.finfo(float).eps / spreads) * len(values) ** 0.5
        dependent = (lengths <= np.maximum(_DEPENDENT * lengths[0], rounding)).any()
    if dependent:
        raise InputError("the columns are linearly dependent, so mahalanobis is undefined")
    rows, which = _distinct(standard)
    whitened = rows @ (axes.T / lengths)
    return _euclidean(whitened if which is None else whitened[which])


def _unbounded(term: Literal["absolute", "square", "largest"], values: Floats) -> Floats:
    return _relative(_differences.pairwise(_scaled(values), term))


def _hamming(values: Floats) -> Floats:
    return _one_minus(_differences.pairwise(values, "unequal"), values.shape[1])


def _canberra(values: Floats) -> Floats:
    from scipy.spatial.distance import cdist

    rows, n = _scaled(values, 0), len(values)
    result = np.zeros((n, n))
    for start, stop in spans(n, min(_SCIPY_WORK // rows.size, _BLOCK_ROWS)):
        result[start:stop, start:] = np.triu(cdist(rows[start:stop], rows[start:], "canberra"), 1)
        result[start:, start:stop] += result[start:stop, start:].T
        checkpoint()
    return _relative(result)


# The weights of a metric of presences are explained in `_overlaps.pairwise`.
METRICS = {
    "brainerd_robinson": Metric(_brainerd_robinson, "counts", "empty row"),
    "braycurtis": Metric(_braycurtis, "counts", "empty row"),
    "canberra": Metric(_canberra),
    "chebyshev": Metric(partial(_unbounded, "largest")),
    "cityblock": Metric(partial(_unbounded, "absolute")),
    "correlation": Metric(_correlation, refuses="constant row"),
    "cosine": Metric(_cosine, refuses="empty row"),
    "dice": Metric(partial(_presences, (2, 0, 1, 0)), "presences", "empty row"),
    "euclidean": Metric(_euclidean),
    "hamming": Metric(_hamming),
    "jaccard": Metric(partial(_presences, (1, 0, 1, 0)), "presences", "empty row"),
    "jensenshannon": Metric(_jensenshannon, "counts", "empty row"),
    "mahalanobis": Metric(_mahalanobis, refuses="constant column"),
    "minkowski": Metric(_euclidean),  # SciPy's default power is 2
    "rogerstanimoto": Metric(partial(_presences, (1, 1, 2, 1)), "presences"),
    "russellrao": Metric(partial(_presences, (1, 0, 1, 1)), "presences"),
    "seuclidean": Metric(_seuclidean, refuses="constant column"),
    "sokalsneath": Metric(partial(_presences, (1, 0, 2, 0)), "presences", "empty row"),
    "sqeuclidean": Metric(partial(_unbounded, "square")),
    "yule": Metric(partial(_presences, None), "presences"),
}
