"""A matrix of similarities or distances. Only the ranks of its entries are ever used."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robinson._base.kind_test import spread
from robinson._base.types import Array, Order
from robinson.matrix import Dense
from robinson.ordering import Plan
from robinson.recovery._kernel import rank_kernel

# An item's profile is its similarity to so many others, which is plenty to measure a step.
_PROFILE_ITEMS = 300
# Profiles are ranks among so many of their own entries.
_QUANTILES = 2048


@dataclass(frozen=True)
class Pairs:
    """`Evidence` from a validated matrix."""

    matrix: Dense

    @property
    def n(self) -> int:
        return self.matrix.n

    def plain(self) -> Dense:
        return self.matrix

    def kernel(self) -> Array:
        # With two values a rank tells only the row's degree, so ranking ranks would add noise.
        matrix = self.matrix
        graded = any(
            np.delete((row > matrix.low) & (row < matrix.high), i).any()
            for i, row in enumerate(matrix.stored)
        )
        return rank_kernel([matrix], has_hubs=graded)

    def profiles(self) -> Array:
        others = spread(self.n, _PROFILE_ITEMS)
        rows = self.matrix.sign * self.matrix.stored[:, others].astype(np.float64)
        rows[others, np.arange(len(others))] = np.nan
        rows[others, np.arange(len(others))] = np.fmax.reduce(rows[others], axis=1)
        missing = np.isnan(rows)
        observed = rows[~missing]
        sample = np.sort(observed[spread(len(observed), _QUANTILES)])
        ranks = np.searchsorted(sample, rows)
        # Less its own mean, a hub's profile is like that of its neighbours.
        ranks[missing] = 0
        means = ranks.sum(axis=1) / np.maximum(len(others) - missing.sum(axis=1), 1)
        return np.where(missing, 0, ranks - means[:, None])

    def axis(self, plan: Plan) -> None:
        return None

    def shuffled(self, rng: np.random.Generator) -> Pairs:
        return Pairs(self.matrix.shuffled(rng))

    def redrawing(self, order: Order, circular: bool) -> None:
        return None
