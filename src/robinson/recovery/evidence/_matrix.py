"""A matrix of similarities or distances. Only the ranks of its entries are ever used."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from robinson._base.kind_test import spread
from robinson._base.types import Array, Order
from robinson.matrix import Dense
from robinson.ordering import Plan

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

    def views(self) -> Iterator[Dense]:
        yield self.matrix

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
        upper, values = ~np.tri(self.n, dtype=bool), self.matrix.stored.copy()
        values[upper] = values.T[upper] = rng.permutation(values[upper])
        return Pairs(replace(self.matrix, values=values))

    def redrawing(self, order: Order, circular: bool) -> None:
        return None
