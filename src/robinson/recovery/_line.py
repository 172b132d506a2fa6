"""The order along a line, from dense evidence."""

from dataclasses import dataclass, replace

import numpy as np

from robinson._base.types import Array, Floats, Order
from robinson.matrix import Dense, Matrix
from robinson.measures import linearity_of, measure
from robinson.ordering import Plan
from robinson.ordering.recognition import robinson_order
from robinson.ordering.search import search_among
from robinson.recovery._kernel import as_matrix, calibrated, calibration, gaps, support
from robinson.recovery._winding import winding_missed_by, within_reach
from robinson.recovery.evidence import Evidence

# Shares of `seriate`'s effort. The starts and the descent matter; more kicks only fit the noise.
_PILOT_EFFORT, _FINAL_EFFORT = 0.05, 0.1
# Up to this size the whole effort costs a few milliseconds, and finds the optimum.
_SMALL_ITEMS = 24
# A resample gets a descent and a few kicks, so that an end or a cluster that could flip does.
RESAMPLE_EFFORT = 0.005
# An axis that explains the kernel as well as the pilot does weighs this much against the kernel.
_AXIS_WEIGHT = 0.5
# An axis with more than four times the pilot's Γ₁ has missed the gradient, and weighs nothing.
_LEAST_AXIS_MERIT = 0.25
# Pairs further apart than this share of the observed pairs were never in reach of observation.
_OBSERVED_SHARE = 0.99
# The data's own ranks are tried for a perfect order only up to this size, as it takes cubic time.
_PERFECTED_ITEMS = 600


@dataclass(frozen=True)
class Objective:
    """What was learnt from the pilot order. It turns a kernel into the matrix to be ordered."""

    curve: Floats
    axis_weight: float = 0.0
    counted: Array | None = None  # on a winding curve, the only pairs that count

    def of(self, kernel: Array, axis: Floats | None = None) -> Array:
        values = calibrated(kernel, self.curve)
        values *= support(values) if self.counted is None else self.counted
        if axis is not None:
            self.add_axis(values, axis)
        return values

    def add_axis(self, values: Array, axis: Floats) -> None:
        """The axis sees the whole gradient at once, and tips what neighbours leave open."""
        ranks = np.argsort(np.argsort(axis, kind="stable")).astype(np.float32)
        nearness = len(ranks) - gaps(ranks, ranks, len(ranks), False)
        values += nearness * (self.axis_weight * values.std() / nearness.std())


def learnt_from(pilot: Order, kernel: Array, evidence: Evidence, circular: bool) -> Objective:
    matrix = evidence.plain()
    missing = np.isnan(matrix.stored) if matrix.missing else None
    return Objective(calibration(kernel, pilot, circular, missing))


def exact_line(matrix: Matrix, plan: Plan) -> Order | None:
    """A Robinson order of the data themselves that keeps the precedence, if one is recognised."""
    order = None if isinstance(matrix, Dense) and matrix.missing else robinson_order(matrix)
    if order is None or plan.precedence is None:
        return order
    order = plan.precedence.allowed(order)
    return None if measure(matrix, order) else order


def line_linearity(matrix: Matrix, order: Order | None, workers: int = 1) -> float:
    return linearity_of(matrix, measure(matrix, order, workers))


def searched(values: Array, starts: list[Order], plan: Plan, afresh: bool = False) -> Order:
    """The order of least Γ₁ that a search finds. NaN is a missing pair."""
    return search_among(as_matrix(values), starts, plan, afresh)


def pilot_line(kernel: Array, trust: Array, starts: list[Order], plan: Plan) -> Order:
    return searched(kernel * trust, starts, plan.step(0, 1, _PILOT_EFFORT), afresh=True)


def find_line(
    evidence: Evidence, kernel: Array, trust: Array, plan: Plan
) -> tuple[Order, Objective, Array]:
    """The order, its objective, and the matrix that the objective gave."""
    axis, matrix = evidence.axis(plan), evidence.plain()
    starts = [] if axis is None else [np.argsort(axis, kind="stable")]
    # The pilot only calibrates, which it does as well without the precedence.
    pilot = pilot_line(kernel, trust, starts, replace(plan.step(0, 0.4), precedence=None))
    objective = learnt_from(pilot, kernel, evidence, False)
    values = objective.of(kernel)
    if axis is not None:
        ours, theirs = (measure(as_matrix(values), order) for order in (pilot, *starts))
        merit = min(ours / theirs, 1) if theirs else 1
        weight = _AXIS_WEIGHT * max(merit - _LEAST_AXIS_MERIT, 0) / (1 - _LEAST_AXIS_MERIT)
        objective = replace(objective, axis_weight=weight)
        objective.add_axis(values, axis)
    if matrix.missing:
        values[_left_open(np.isnan(matrix.stored), pilot)] = np.nan
    effort = 1 if evidence.n <= _SMALL_ITEMS else _FINAL_EFFORT
    order = searched(values, [pilot, *starts], plan.step(0.4, 1, effort), afresh=True)
    if (winding := winding_missed_by(order, kernel)) is not None:
        objective = learnt_from(winding, kernel, evidence, False)
        objective = replace(objective, counted=within_reach(winding))
        values = objective.of(kernel)
        order = searched(values, [winding], plan.step(1, 1, RESAMPLE_EFFORT))
    if (matrix.missing or plan.precedence is not None) and evidence.n <= _PERFECTED_ITEMS:
        order = _perfected(matrix, order, plan.step(1, 1, RESAMPLE_EFFORT))
    return order, objective, values


def _left_open(missing: Array, pilot: Order) -> Array:
    """The missing pairs that could have any value. Where no pair is ever observed, they are far."""
    places = np.argsort(pilot).astype(np.int32)
    apart = gaps(places, places, len(places), False)
    reach = np.quantile(apart[~missing], _OBSERVED_SHARE) if not missing.all() else 0
    open_pairs: Array = missing & (apart > 0) & (apart <= reach)
    return open_pairs


def _perfected(matrix: Dense, order: Order, plan: Plan) -> Order:
    """A Robinson order near ``order``, if there is one that recognition could not look for."""
    ranks = np.unique(matrix.stored, return_inverse=True)[1].reshape(matrix.stored.shape)
    values = np.where(np.isnan(matrix.stored), np.nan, matrix.sign * ranks)
    np.fill_diagonal(values, np.nanmax(values))
    nearby = searched(values, [order], plan)
    return order if measure(matrix, nearby) else nearby
