"""The optimal order of a dendrogram's leaves, and the dendrogram of a matrix."""

import sys

import numpy as np

from robinson._base.memory import require_memory
from robinson._base.types import Floats, MatrixLike, Order
from robinson.matrix import Dense
from robinson.ordering._plan import Clock, Plan
from robinson.ordering._rescaling import negated
from robinson.ordering.dendrogram._average_linkage import average_linkage
from robinson.ordering.dendrogram._distances import (
    Metric,
    check_distances,
    condensed,
    largest_distance,
)
from robinson.ordering.dendrogram._end_leaves import EndLeaves
from robinson.ordering.dendrogram._linkage import check_linkage, tree_of

# At most, for each cell of an n x n matrix: the table, its scratch and the condensed distances.
_BYTES_PER_CELL = 8 + 6 + 4


def optimal_leaf_ordering(Z: MatrixLike, y: MatrixLike, metric: Metric = "euclidean") -> Floats:
    """Turn a dendrogram's branches so that the path along its leaves is the shortest possible.

    The arguments and the result are those of SciPy's function of this name. The result is exact, to
    within rounding. The time is O(n³) at worst, and usually little more than O(n²).

    Parameters
    ----------
    Z : array_like
        A linkage matrix, as `scipy.cluster.hierarchy.linkage` returns.
    y : array_like
        A condensed vector of distances, or a 2-D array with an observation in each row.
    metric : str or callable
        The distance between two observations, as in `scipy.spatial.distance.pdist`.

    Returns
    -------
    ndarray
        A copy of ``Z`` in which the first two entries of some rows have changed places. Of an order
        and its reverse, it has the one that starts with the earlier item.

    References
    ----------
    Z. Bar-Joseph, D. K. Gifford and T. S. Jaakkola, "Fast optimal leaf ordering for hierarchical
    clustering".

    Examples
    --------
    >>> import robinson as rb
    >>> from scipy.cluster.hierarchy import leaves_list, linkage
    >>> X = [[0], [9], [1], [7], [3]]
    >>> leaves_list(rb.optimal_leaf_ordering(linkage(X, "average"), X)).tolist()
    [0, 2, 4, 3, 1]
    """
    linkage = check_linkage(Z)
    n = len(linkage) + 1
    _require_room(n)
    distances = check_distances(y, metric, n)
    _turn(linkage, distances, Clock(), largest_distance(distances, n))
    return linkage


def average_dendrogram(matrix: Dense, plan: Plan) -> tuple[Order, Floats]:
    """The leaves and the linkage of average clustering, optimally ordered if there is time."""
    n = matrix.n
    if n < 2:
        return np.arange(n), np.empty((0, 4))
    _require_room(n)
    square = negated(matrix, plan.power, np.empty((n, n)))
    distances = condensed((row[i:] for i, row in enumerate(square, 1)), n)
    plan.report(0.2)
    linkage = average_linkage(square)
    del square
    plan.report(0.5)
    order = _turn(linkage, distances, plan.clock)
    linkage[:, 2] = _heights(linkage[:, 2], matrix, plan.power)
    return order, linkage


def _require_room(n: int) -> None:
    require_memory(_BYTES_PER_CELL * n**2, f"ordering the leaves of {n:,} items")


def _heights(levels: Floats, matrix: Dense, power: float) -> Floats:
    """From the units of `negated` to distances: as given, or else 1 - similarity.

    If some such distance is negative, all are raised until none is.
    """
    if power != 1:
        return np.maximum(levels + 1, 0)
    offset = max(matrix.similarity_range[1], 0 if matrix.sign < 0 else 1)
    unit = matrix.unit
    return np.clip(levels + unit * offset, 0, unit * sys.float_info.max) / unit


def _turn(linkage: Floats, distances: Floats, clock: Clock, largest: float = 0) -> Order:
    """Turn the branches of ``linkage`` in place, and return its leaves.

    ``largest`` is the size of the largest distance, if sums of them could overflow.
    """
    if not clock.expired():
        programme = EndLeaves(tree_of(linkage), clock.expired)
        programme.fill(distances, largest)
        if (swapped := programme.solve()) is not None:
            linkage[swapped, :2] = linkage[swapped, 1::-1]
    leaves = tree_of(linkage).leaves
    if leaves[0] < leaves[-1]:
        return leaves
    linkage[:, :2] = linkage[:, 1::-1].copy()
    return leaves[::-1].copy()
