"""A table of measurements, whose columns may have any units."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from robinson._base.types import Array, Floats, Order
from robinson.matrix import Dense
from robinson.ordering import Plan
from robinson.recovery._kernel import as_matrix, rank_kernel
from robinson.recovery.evidence._protocol import from_neighbours

# Standard scores are rounded to this grid. A change of units then gives the very same numbers, and
# their products add up with no rounding.
_GRID = 2.0**-20
# A row's residual is taken from the mean of so many rows on either side of it.
_REACH = 2


def standardiser(sample: Array) -> Callable[[Array], Floats]:
    """What turns rows like those of ``sample`` into standard scores. A level column gives 0."""
    # A power of two brings each column near 1, far from overflow.
    exponents = -np.frexp(np.abs(sample.astype(np.float64)).max(axis=0))[1]
    scaled = np.ldexp(sample, exponents, dtype=np.float64)
    means, varies = scaled.mean(axis=0), np.ptp(scaled, axis=0) > 0
    factors = varies / np.where(varies, scaled.std(axis=0), 1) / _GRID

    def standardised(rows: Array) -> Floats:
        scores: Floats = (np.ldexp(rows, exponents, dtype=np.float64) - means) * factors
        return np.rint(scores, out=scores) * _GRID

    return standardised


def _squared_distances(points: Floats) -> Dense:
    squares = points @ points.T
    lengths = squares.diagonal().copy()
    squares *= -2
    squares += lengths + lengths[:, None]
    return as_matrix(squares, sign=-1.0)


def _column_ranks(values: Floats) -> Floats:
    """Twice each entry's rank in its column, with ties averaged."""
    ranks = np.empty(values.shape[::-1])
    for out, column, rising in zip(ranks, values.T, np.sort(values, axis=0).T, strict=True):
        out[:] = np.searchsorted(rising, column) + np.searchsorted(rising, column, "right")
    return ranks.T


@dataclass(frozen=True)
class Points:
    """`Evidence` from coordinates that are on one scale already."""

    values: Floats

    @property
    def n(self) -> int:
        return len(self.values)

    def profiles(self) -> Floats:
        return self.values

    @cached_property
    def _distances(self) -> Dense:
        return _squared_distances(self.profiles())

    def plain(self) -> Dense:
        return self._distances

    def kernel(self) -> Array:
        return rank_kernel(self.views())

    def views(self) -> Iterator[Dense]:
        yield self._distances

    def axis(self, plan: Plan) -> None:
        # The first principal component folds any gradient that bends.
        return None

    def shuffled(self, rng: np.random.Generator) -> Self:
        return replace(self, values=rng.permuted(self.values, axis=0))

    def redrawing(self, order: Order, circular: bool) -> Callable[[np.random.Generator], Self]:
        """Each cell's residual from its neighbours in the order is added with a random sign."""
        points = self.profiles()
        residuals = points - from_neighbours(points, order, _REACH, circular)
        return lambda rng: replace(
            self, values=points + residuals * rng.choice((-1, 1), points.shape)
        )


@dataclass(frozen=True)
class Measurements(Points):
    """`Evidence` from a dense table in any units."""

    @cached_property
    def _scores(self) -> Floats:
        return standardiser(self.values)(self.values)

    def profiles(self) -> Floats:
        return self._scores

    def views(self) -> Iterator[Dense]:
        """Distances between standard scores, and between ranks, which skew and outliers spare."""
        yield self._distances
        ranks = _column_ranks(self.values)
        yield _squared_distances(standardiser(ranks)(ranks))
