"""One representative of each family of equally good orders."""

import numpy as np
from numpy.typing import NDArray

from robinson._base.threads import spans
from robinson._base.types import Array, Order
from robinson.matrix import Matrix, Sparse


def neighbour_similarities(matrix: Matrix, order: Order) -> Array:
    """The similarity of each item in ``order`` to the next."""
    if isinstance(matrix, Sparse):
        return np.asarray(matrix.csr()[order[:-1], order[1:]]).ravel()
    similarities: Array = matrix.sign * matrix.values[order[:-1], order[1:]]
    return similarities


def _twins(matrix: Matrix, order: Order) -> NDArray[np.bool_]:
    """Whether each item in ``order`` and the next look the same to every other item."""
    left, right = order[:-1], order[1:]
    if isinstance(matrix, Sparse):
        rows, degree = matrix.csr(), np.diff(matrix.indptr)
        same: NDArray[np.bool_] = degree[left] == degree[right]
        differences = np.diff((rows[left[same]] != rows[right[same]]).indptr)
        same[same] = differences == 2 * (neighbour_similarities(matrix, order)[same] > 0)
        return same
    same = np.ones(len(left), bool)
    # The first few columns tell most items apart.
    for width in (min(32, matrix.n), matrix.n):
        candidates = np.flatnonzero(same)
        for start, stop in spans(len(candidates), 2**20 // width):
            pairs, columns = candidates[start:stop], np.arange(width)
            a, b = matrix.values[left[pairs], :width], matrix.values[right[pairs], :width]
            own = (columns == left[pairs, None]) | (columns == right[pairs, None])
            same[pairs] = ((a == b) | (np.isnan(a) & np.isnan(b)) | own).all(axis=1)
    return same


def canonical(matrix: Matrix, order: Order, block: Array | None = None) -> Order:
    """Break the ties that leave Γ₁ unchanged by input position.

    Neighbouring twins are sorted, and of the order and its reverse the one that starts with the
    earlier item is kept. If ``block`` numbers independent runs of the order from left to right,
    each run is directed on its own, and the runs are sorted by their earliest item.
    """
    n = len(order)
    if n < 2:
        return order
    block = np.zeros(n, np.intp) if block is None else block
    new_block = np.diff(block, prepend=-1) != 0
    new_run = new_block | np.concatenate([[True], ~_twins(matrix, order)])
    run = np.cumsum(new_run) - 1
    earliest = np.minimum.reduceat(order, np.flatnonzero(new_run))[run]
    starts = np.flatnonzero(new_block)
    backward = earliest[starts] > earliest[np.append(starts[1:], n) - 1]
    rank = np.minimum.reduceat(order, starts)[block]
    result: Order = order[np.lexsort((order, np.where(backward[block], -run, run), rank))]
    return result
