"""The dendrogram above a heat map."""

from typing import Any

import numpy as np

from robinson._base.errors import InputError
from robinson._base.types import Array, Floats, MatrixLike
from robinson.ordering.dendrogram import check_linkage
from robinson.plot._axes import room

# As a share of the heat map's height.
TREE_HEIGHT = 0.2
# In points. Lines thin between these as leaves crowd, so that small clusters stay apart.
_THINNEST_LINE, _THICKEST_LINE = 0.25, 0.9


def branches(linkage: MatrixLike, places: Array) -> Floats:
    """The four corners of each merge, for leaves at these ``places`` and heights up to 1."""
    merges, n = check_linkage(linkage), len(places)
    if len(merges) != n - 1:
        raise InputError(f"the linkage has {len(merges) + 1} items, but the matrix has {n} rows")
    children, x = merges[:, :2].astype(np.intp), places.tolist()
    for left, right in children.tolist():
        x.append((x[left] + x[right]) / 2)
    y = np.concatenate([np.zeros(n), merges[:, 2] / (merges[:, 2].max() or 1)])
    heights = np.column_stack([y[children[:, 0]], y[n:], y[n:], y[children[:, 1]]])
    return np.stack([np.array(x)[children.repeat(2, axis=1)], heights], axis=-1)


def draw_above(ax: Any, corners: Floats) -> None:
    """Stand the `branches` on the top edge of the axes, which they follow when it is zoomed."""
    from matplotlib.collections import LineCollection
    from matplotlib.transforms import Bbox, TransformedBbox

    spacing = 72 * min(room(ax)) / len(corners)
    lines = LineCollection(
        list(corners * [1, TREE_HEIGHT] + [0, 1]),
        colors="0.15",
        linewidths=np.clip(spacing / 3, _THINNEST_LINE, _THICKEST_LINE),
        transform=ax.get_xaxis_transform(),
    )
    ax.add_collection(lines, autolim=False)
    top = 1 + 1.05 * TREE_HEIGHT
    lines.set_clip_path(None)
    lines.set_clip_box(TransformedBbox(Bbox.from_extents(0, 1, 1, top), ax.transAxes))
    # Even an empty title makes the layout leave room below it.
    ax.set_title(ax.get_title() or " ", y=top)
