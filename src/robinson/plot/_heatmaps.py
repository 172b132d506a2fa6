"""Heat maps of a matrix and of its fit."""

from typing import Any

import numpy as np

from robinson._base.errors import InputError
from robinson._base.types import Floats, Kind, Labels, MatrixLike, Order, OrderLike
from robinson.fitting import Fit
from robinson.matrix import Matrix, Sparse, check_matrix, check_order
from robinson.measures import positions, row_spans
from robinson.plot._axes import label_axis, panels, require_matplotlib, room
from robinson.plot._dendrogram import TREE_HEIGHT, branches, draw_above

# Larger matrices are shown as the means of square blocks.
_PIXELS = 500


def matrix(
    A: MatrixLike, order: OrderLike = None, *, kind: Kind | None = None, ax: Any = None
) -> Any:
    """Draw a matrix as a heat map; with an ``order``, before and after ordering.

    The diagonal and missing pairs are grey. ``ax`` is two Axes for both views, or one for the
    ordered view alone. If ``order`` is a result with a ``linkage``, the dendrogram stands above
    the ordered view. The other arguments are as in `robinson.gamma1`. Returns the figure.

    Examples
    --------
    >>> import numpy as np, robinson as rb
    >>> [ax.get_title() for ax in rb.plot.matrix(np.eye(3), [2, 0, 1]).axes[:2]]
    ['As given', 'Ordered']
    """
    checked = check_matrix(A, kind, "omit")
    views = {"As given": None, "Ordered": check_order(order, checked.n)}
    if order is None or (ax is not None and np.size(ax) == 1):
        views = {"": views["Ordered"]}
    linkage = getattr(order, "linkage", None) if checked.n > 1 else None
    tree = None if linkage is None else branches(linkage, positions(order.order, checked.n))
    height = 5.8 if tree is None else 5.8 + 5 * TREE_HEIGHT
    axes = panels(ax, len(views), (5.6 * len(views) + 1, height))
    images = [_binned(checked, view) for view in views.values()]
    style = _sequential(checked, images)
    for axis, image, (title, view) in zip(axes, images, views.items(), strict=True):
        drawn = _draw(axis, image, checked.n, checked.labels_in(view), title, style)
    axes[0].figure.colorbar(drawn, ax=axes, shrink=0.7, label=_quantity(checked))
    if tree is not None:
        draw_above(axes[-1], tree)
        for axis in axes:
            axis.set_anchor("S")  # what a square picture leaves spare goes to the tree
    return axes[0].figure


def fit(A: MatrixLike, result: Fit, *, kind: Kind | None = None, ax: Any = None) -> Any:
    """Draw the data, its fit and the residual side by side, in the fit's order.

    The first two share a colour scale; the residual's diverges from 0. ``A`` is the matrix that
    `robinson.fit` was given, and ``ax`` is three Axes. Returns the figure.

    Examples
    --------
    >>> import numpy as np, robinson as rb
    >>> [ax.get_title() for ax in rb.plot.fit(np.eye(3), rb.fit(np.eye(3))).axes[:3]]
    ['Data', 'Robinson fit', 'Data − fit']
    """
    if not isinstance(result, Fit):
        raise InputError(f"result must be what robinson.fit returns, not {type(result).__name__}")
    checked = check_matrix(A, kind, "omit")
    order = check_order(result.order, checked.n, "the fit's order")
    data, fitted = (
        _binned(checked, order),
        _binned(check_matrix(result.matrix, "similarity", "omit"), None),
    )
    residual = data - fitted
    reach = np.fmax.reduce(abs(residual), None, initial=0) or 1
    shared, diverging = (
        _sequential(checked, [data, fitted]),
        {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach},
    )
    axes, n, labels = panels(ax, 3, (16, 5.6)), checked.n, checked.labels_in(order)
    _draw(axes[0], data, n, labels, "Data", shared)
    scale = _draw(axes[1], fitted, n, labels, "Robinson fit", shared)
    difference = _draw(axes[2], residual, n, labels, "Data − fit", diverging)
    for axis in axes[1:]:
        axis.tick_params(labelleft=False)
    figure = axes[0].figure
    figure.colorbar(scale, ax=axes[:2], shrink=0.7, pad=0.02, label=_quantity(checked))
    figure.colorbar(difference, ax=axes[2], shrink=0.7, pad=0.04)
    return figure


def _is_distance(matrix: Matrix) -> bool:
    return not isinstance(matrix, Sparse) and matrix.sign < 0


def _quantity(matrix: Matrix) -> str:
    return ("mean " if matrix.n > _PIXELS else "") + (
        "distance" if _is_distance(matrix) else "similarity"
    )


def _sequential(matrix: Matrix, images: list[Floats]) -> dict[str, Any]:
    """One colour-blind-safe scale for several images, on which dark means alike."""
    require_matplotlib()
    from matplotlib.colors import PowerNorm

    low = min(np.fmin.reduce(image, None, initial=matrix.high) for image in images)
    high = max(np.fmax.reduce(image, None, initial=matrix.low) for image in images)
    colours = "YlGnBu_r" if _is_distance(matrix) else "YlGnBu"
    # A block with a few edges has a tiny mean, which a linear scale would show as empty.
    curve = 0.25 if isinstance(matrix, Sparse) and matrix.n > _PIXELS else 1
    return {"cmap": colours, "norm": PowerNorm(curve, low, high if high > low else low + 1)}


def _binned(matrix: Matrix, order: Order | None) -> Floats:
    """The means of the observed off-diagonal cells in at most `_PIXELS`² blocks."""
    n, side = matrix.n, min(matrix.n, _PIXELS)
    block = positions(order, n).astype(np.int64) * side // (n or 1)
    sizes = np.bincount(block, minlength=side)
    counts, sums = (np.outer(sizes, sizes) - np.diag(sizes)).ravel(), np.zeros(side * side)
    if isinstance(matrix, Sparse):
        cells = side * np.repeat(block, np.diff(matrix.indptr)) + block[matrix.indices]
        sums += np.bincount(cells, matrix.unit * matrix.data, side * side)
    else:
        for start, stop in row_spans(n):
            rows, cells = (
                matrix.unit * matrix.values[start:stop],
                side * block[start:stop, None] + block,
            )
            np.fill_diagonal(rows[:, start:], 0)
            counts -= np.bincount(cells[np.isnan(rows)], minlength=side * side)
            sums += np.bincount(cells.ravel(), np.nan_to_num(rows).ravel(), side * side)
    means: Floats = np.where(counts > 0, sums / np.maximum(counts, 1) / matrix.unit, np.nan)
    return means.reshape(side, side)


def _draw(
    ax: Any, image: Floats, n: int, labels: Labels | None, title: str, style: dict[str, Any]
) -> Any:
    edge = max(n, 1) - 0.5
    ax.set_facecolor("0.8")
    ax.set_title(title)
    drawn = ax.imshow(image, extent=(-0.5, edge, edge, -0.5), interpolation="nearest", **style)
    for axis in (ax.xaxis, ax.yaxis):
        label_axis(axis, labels, 0.85 * min(room(ax)))
    return drawn
