"""SciPy's linkage matrices: their checks, and where each cluster lies among the leaves."""

from dataclasses import dataclass

import numpy as np

from robinson._base.errors import InputError
from robinson._base.types import Array, Floats, MatrixLike, Order
from robinson.matrix import to_array


@dataclass(frozen=True, eq=False)
class Tree:
    """The n items are clusters 0 to n - 1, and row k of ``children`` makes cluster n + k."""

    children: Order
    leaves: Order  # from left to right
    starts: Order  # where each cluster's leaves begin
    sizes: Order


def tree_of(linkage: Floats) -> Tree:
    """The layout of a valid linkage."""
    children, n = linkage[:, :2].astype(np.intp, order="C"), len(linkage) + 1
    sizes = [1] * n + linkage[:, 3].astype(np.intp).tolist()
    starts = [0] * len(sizes)
    for parent, (left, right) in reversed(list(enumerate(children.tolist(), n))):
        starts[left], starts[right] = starts[parent], starts[parent] + sizes[left]
    return Tree(children, np.argsort(starts[:n]), np.array(starts), np.array(sizes))


def check_linkage(Z: MatrixLike) -> Floats:
    """A private float64 copy of a linkage matrix."""
    array = to_array(Z, "linkage")[0]
    if array.ndim != 2 or array.shape[1] != 4 or not len(array):
        raise InputError(
            "a linkage has a row of 4 numbers for each merge, and at least one row, but this has "
            f"shape {array.shape}"
        )
    linkage, n = array.astype(np.float64, order="C"), len(array) + 1
    merged, formed = linkage[:, :2], np.arange(n, 2 * n - 1)[:, None]

    def require(sound: Array, fault: str) -> None:
        if not sound.all():
            row = int(np.argwhere(~sound)[0, 0])
            raise InputError(f"row {row} of the linkage, {linkage[row].tolist()}, {fault}")

    require(
        (merged >= 0) & (merged == np.floor(merged)), "must name clusters by whole numbers >= 0"
    )
    require(merged < formed, "uses a cluster that is not yet formed")
    children, first_use = merged.astype(np.intp), np.zeros(merged.size, bool)
    first_use[np.unique(children, return_index=True)[1]] = True
    require(first_use.reshape(-1, 2), "uses a cluster for the second time")
    require(linkage[:, 2] >= 0, "must have a height >= 0")
    sizes = np.concatenate([np.ones(n), linkage[:, 3].clip(0, n)])
    require(linkage[:, 3] == sizes[children].sum(axis=1), "has the wrong count of items")
    return linkage
