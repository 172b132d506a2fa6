"""Axes to draw on, and their labels."""

import importlib.util
from typing import Any

import numpy as np

from robinson._base.errors import InputError
from robinson._base.printable import printable
from robinson._base.types import Labels

_LONGEST_LABEL = 26
_SMALLEST_FONT, _LARGEST_FONT = 6.0, 9.0


def require_matplotlib() -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("pictures need the plot extra: pip install matplotlib")


def panels(ax: Any, count: int, size: tuple[float, float]) -> list[Any]:
    """The given axes, or as many new ones side by side in a figure of this size in inches."""
    if ax is None:
        require_matplotlib()
        from matplotlib import pyplot

        ax = pyplot.subplots(1, count, figsize=size, layout="constrained")[1]
    axes = list(np.ravel(ax))
    if len(axes) != count or not all(hasattr(axis, "imshow") for axis in axes):
        raise InputError(f"ax must be {count} matplotlib Axes, not {ax!r}")
    return axes


def label_axis(axis: Any, labels: Labels | None, inches: float, places: Any = None) -> None:
    """Write as many of the labels as are legible along so many inches, as plain text."""
    from matplotlib.ticker import MaxNLocator

    if not labels:
        axis.set_major_locator(MaxNLocator(5, integer=True))
        axis.set_tick_params(labelsize=_LARGEST_FONT - 1)
        return
    places = np.arange(len(labels), dtype=float) if places is None else places
    points = 72 * inches / 1.15 / (np.ptp(places) or 1)  # the font size that fills one unit
    shown = [0]
    for k in range(1, len(labels)):
        if (places[k] - places[shown[-1]]) * points >= _SMALLEST_FONT:
            shown.append(k)
    texts = [printable(labels[k]) for k in shown]
    axis.set_ticks(
        places[shown],
        [
            text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
            for text in texts
        ],
        fontsize=min(np.diff(places[shown]).min(initial=np.inf) * points, _LARGEST_FONT),
        rotation=90 if axis.axis_name == "x" else 0,
        parse_math=False,
        usetex=False,
    )
    axis.set_tick_params(length=0)


def room(ax: Any) -> tuple[float, float]:
    """The width and height of the axes in inches."""
    box = ax.get_window_extent()
    return box.width / ax.figure.dpi, box.height / ax.figure.dpi
