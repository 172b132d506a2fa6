"""Follow a clean curve that bends back on itself, as a spiral or a wandering series does.

Its far pairs are no guide, and there are so many that the least Γ₁ folds the curve or cuts it up.
"""

from typing import Any

import numpy as np

from robinson._base.threads import checkpoint
from robinson._base.types import Array, Order
from robinson.measures import row_spans
from robinson.recovery._kernel import gaps

# Two items are linked if each is among so many nearest of the other: two on either side.
_LINKED = 4
# The spanning tree is drawn from so many nearest, which bridges any chance gap in the sampling.
_CANDIDATES = 24
# Links span 1.5 places on an evenly sampled curve. Where noise doubles that, the tree strays.
_CLEAN_SPAN = 3.0
# A fold interleaves two arms, so unfolding halves the span. Fitting noise takes off a fifth.
_UNFOLDED_SHARE = 2 / 3
# With fewer items, noise can pass for a curve.
_FEWEST_ITEMS = 20
# Along the curve, pairs up to so many places apart still tell the order.
_REACH = 3 * _LINKED
# Near pairs rule in this power of the kernel. An order along a curve leaves at most this share as
# much of it unexplained as a rival that merely suits the far pairs.
SHARP_POWER, CURVE_SHARE = 4, 0.4


def winding_missed_by(order: Order, kernel: Array) -> Order | None:
    """The order along a clean curve, if the items lie on one and ``order`` does not follow it."""
    from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

    if len(order) < _FEWEST_ITEMS:
        return None
    candidates, near = _nearest(kernel)
    # The kernel is about rank^-½, so these lengths are about ranks.
    tree = minimum_spanning_tree(candidates.power(-2.0))
    if tree.nnz < len(order) - 1:
        return None
    first, second = (near.multiply(near.T) + tree + tree.T).nonzero()

    def span(line: Order) -> float:
        places = np.argsort(line)
        squares = (places[first] - places[second]) ** 2
        return float(np.average(squares, weights=kernel[first, second]) ** 0.5)

    # The item furthest from any other is one end of the tree, and the furthest from that the other.
    from_start = dijkstra(tree, False, dijkstra(tree, False, 0).argmax())
    winding = np.argsort(from_start - dijkstra(tree, False, from_start.argmax()), kind="stable")
    return winding if span(winding) <= min(_CLEAN_SPAN, _UNFOLDED_SHARE * span(order)) else None


def _nearest(kernel: Array) -> tuple[Any, Any]:
    """Each row's greatest values, as CSR: the candidates, and the nearest with their ties."""
    from scipy.sparse import csr_array

    n, count = len(kernel), min(_CANDIDATES, len(kernel) - 1)
    columns = np.empty((n, count), np.int32)
    for start, stop in row_spans(n):
        columns[start:stop] = np.argpartition(kernel[start:stop], -count)[:, -count:]
        checkpoint()
    values = np.take_along_axis(kernel, columns, axis=1).astype(np.float64)

    def graph(kept: Array) -> Any:
        rows = np.nonzero(kept)[0].astype(np.int32)
        return csr_array((values[kept], (rows, columns[kept])), shape=(n, n))

    positive = values > 0
    return graph(positive), graph(positive & (values >= np.sort(values)[:, -_LINKED, None]))


def within_reach(winding: Order) -> Array:
    """The pairs that are near each other along the curve."""
    places = np.argsort(winding).astype(np.int32)
    return gaps(places, places, len(places), False) <= _REACH
