"""The heat map of a data table."""

from typing import Any

import numpy as np

from robinson._base.types import Floats, OrderLike
from robinson.matrix import check_order, check_rows
from robinson.plot._axes import label_axis, panels, room
from robinson.recovery import Recovery, in_order, table_kind
from robinson.tables import binned_means, peak_order

# More rows or columns than this are shown as the means of blocks.
_PIXELS = 500
# Standard scores beyond this get the end colours, so that an outlier does not wash out the rest.
_WILDEST_SCORE = 3.0


def table(table: Any, order: OrderLike = None, *, ax: Any = None) -> Any:
    """Draw a table as a heat map, with its rows in ``order`` and its columns by where they peak.

    Counts are shown as shares of their row, and measurements as standard scores of their column.
    Gaps are grey. ``table`` is as in `robinson.recover`, and may be tall or sparse. Returns the
    figure.

    Examples
    --------
    >>> import robinson as rb
    >>> data = rb.Table([[0.5, 9], [5, 5], [9, -1]], ["x", "y", "z"], ["late", "early"])
    >>> [label.get_text() for label in rb.plot.table(data).axes[0].get_xticklabels()]
    ['early', 'late']
    """
    values, labels, names = check_rows(table, counts=False, omit=True)
    n, width = values.shape
    rows = check_order(order, n)
    rows = np.arange(n) if rows is None else rows
    if (
        isinstance(order, Recovery)
        and order.column_order is not None
        and len(order.column_order) == width
    ):
        counts, columns = order.kind == "counts", order.column_order
    else:
        counts = table_kind(values) == "counts"
        columns = peak_order(values, rows, counts)
    image = (
        binned_means(values, rows, min(n, _PIXELS), counts)[:, columns]
        if n
        else np.zeros((1, width))
    )
    image = _pooled_columns(image if counts else _standard_scores(image))

    size = float(np.clip(3 + 0.15 * width, 7, 13)), float(np.clip(2 + 0.15 * n, 4, 10))
    (ax,) = panels(ax, 1, size)
    from matplotlib.colors import CenteredNorm, PowerNorm

    reach = float(np.fmax.reduce(np.abs(image), None, initial=0)) or 1
    style: dict[str, Any]
    if counts:
        # On a linear scale the common types would hide all others.
        style, quantity = {"cmap": "YlGnBu", "norm": PowerNorm(0.5, 0, reach)}, "share of the row"
    else:
        norm = CenteredNorm(0, min(reach, _WILDEST_SCORE))
        style, quantity = {"cmap": "RdBu_r", "norm": norm}, "standard score in the column"
    ax.set_facecolor("0.8")
    extent = (-0.5, width - 0.5, max(n, 1) - 0.5, -0.5)
    drawn = ax.imshow(image, extent=extent, aspect="auto", interpolation="nearest", **style)
    across, down = room(ax)
    label_axis(ax.xaxis, in_order(names, columns), 0.85 * across)
    label_axis(ax.yaxis, in_order(labels, rows), down)
    ax.figure.colorbar(
        drawn, ax=ax, shrink=0.7, label="mean " * (max(n, width) > _PIXELS) + quantity
    )
    return ax.figure


def _standard_scores(image: Floats) -> Floats:
    masked = np.ma.masked_invalid(image / np.fmax.reduce(np.abs(image), 0, initial=1e-300))
    scores: Floats = ((masked - masked.mean(axis=0)) / masked.std(axis=0).clip(1e-12)).filled(
        np.nan
    )
    return scores


def _pooled_columns(image: Floats) -> Floats:
    width = image.shape[1]
    starts = np.arange(min(width, _PIXELS)) * width // min(width, _PIXELS)
    seen = np.add.reduceat(~np.isnan(image), starts, axis=1, dtype=float)
    means: Floats = np.add.reduceat(np.nan_to_num(image), starts, axis=1) / np.where(
        seen, seen, np.nan
    )
    return means
