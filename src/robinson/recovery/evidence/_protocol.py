"""What the dense recovery asks of any kind of data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from robinson._base.types import Array, Floats, Order
from robinson.matrix import Dense
from robinson.ordering import Plan


class Evidence(Protocol):
    @property
    def n(self) -> int:
        """The number of items."""

    def plain(self) -> Dense:
        """The matrix that is Robinson in the true order if the data have no noise."""

    def kernel(self) -> Array:
        """The `rank_kernel` of all the ways to compare the items."""

    def profiles(self) -> Array:
        """A point for each item, such that distances between them measure change."""

    def axis(self, plan: Plan) -> Floats | None:
        """The items' scores on the main gradient, where a model of the data gives one."""

    def shuffled(self, rng: np.random.Generator) -> Evidence:
        """Data with the same values and no structure."""

    def redrawing(
        self, order: Order, circular: bool
    ) -> Callable[[np.random.Generator], Evidence] | None:
        """A way to draw the data again, or None if the noise belongs to the pairs."""


def from_neighbours(rows: Array, order: Order, reach: int, circular: bool) -> Floats:
    """For each row, the mean of the up to ``reach`` rows on either side of it in ``order``."""
    from scipy.ndimage import convolve1d

    window = np.ones(2 * min(reach, (len(order) - 1) // 2) + 1)
    window[len(window) // 2] = 0
    mode = "wrap" if circular else "constant"
    means = np.empty(rows.shape)
    means[order] = convolve1d(rows[order], window, axis=0, mode=mode, output=np.float64)
    means[order] /= convolve1d(np.ones(len(order)), window, mode=mode)[:, None]
    return means
