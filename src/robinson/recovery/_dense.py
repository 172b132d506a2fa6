"""Arrange a group that is small enough to compare every pair of its items."""

from dataclasses import replace
from functools import partial

import numpy as np

from robinson._base.memory import require_memory
from robinson._base.types import Array, Order
from robinson.fitting import fit_stack
from robinson.measures import linearity_of, measure
from robinson.ordering import Plan
from robinson.recovery._arrangement import Arrangement, Redo, allowed, at_random, steps_along
from robinson.recovery._kernel import as_matrix, calibration, rank_kernel, support
from robinson.recovery._line import (
    RESAMPLE_EFFORT,
    Objective,
    exact_line,
    find_line,
    pilot_line,
    searched,
)
from robinson.recovery._ring import (
    descended_ring,
    pilot_ring,
    ring_is_better,
    ring_linearity,
    ring_residuals,
)
from robinson.recovery.evidence import Evidence

# The kernel, the support, the objective, and the search's levels and tables, for each pair.
_BYTES_PER_PAIR = 34
# A resampled matrix is the objective plus this multiple of its residuals, with random signs. It is
# above 1 because the order and the fit have both absorbed some of the noise.
_RESIDUAL_MULTIPLE = 1.3
# Noise is looked for from this size, below which it can pass for anything, and under this
# linearity, which noise of that size never reaches. Above the largest size the linearity of noise
# hardly changes, and a shuffle would be slow.
_FEWEST_TESTED, _MOST_NOISE_LINEARITY, _MOST_TESTED = 30, 0.8, 1500
# The linearities of two shuffles of n items seldom differ by more than this / √n.
_NOISE_MARGIN = 0.35


def arrange_dense(evidence: Evidence, circular: bool, plan: Plan) -> Arrangement:
    """Order the calibrated rank kernel, or the data themselves if they are Robinson."""
    n = evidence.n
    require_memory(
        _BYTES_PER_PAIR * n**2, f"recovering the order of {n:,} items", "pass a sparse matrix"
    )
    kernel = rank_kernel(evidence.views())
    if not kernel.any():  # every item is as like one as another
        steps = np.ones(n if circular else n - 1)
        steps /= steps.sum()
        return Arrangement(allowed(np.arange(n), plan), steps, 0.0, at_random(n), is_noise=True)
    trust = support(kernel)
    if circular:
        pilot, matrix = pilot_ring(kernel, trust, plan.step(0, 0.7)), evidence.plain()
        missing = np.isnan(matrix.stored) if matrix.missing else None
        objective = Objective(calibration(kernel, pilot, True, missing))
        values = objective.of(kernel, None)
        order = descended_ring(values, pilot, plan)
        linearity = ring_linearity(kernel, order)
    elif (exact := exact_line(evidence, plan)) is not None:
        objective = Objective(calibration(kernel, exact, False, None))
        order, values, linearity = exact, objective.of(kernel, None), 1.0
    else:
        order, objective, values = find_line(evidence, kernel, trust, plan)
        linearity = _line_linearity(kernel, order)

    is_noise = _is_noise(evidence, kernel, linearity, circular, plan)
    resampler = partial(_resampler, evidence, order, objective, values, circular)
    return Arrangement(
        order,
        steps_along(evidence.profiles()[order], round(n**0.5), circular),
        linearity,
        at_random(n) if is_noise else resampler,
        is_noise,
        not (circular or is_noise or linearity == 1) and ring_is_better(kernel, trust, order),
    )


def _line_linearity(kernel: Array, order: Order) -> float:
    matrix = as_matrix(kernel)
    return linearity_of(matrix, measure(matrix, order))


def _is_noise(
    evidence: Evidence, kernel: Array, linearity: float, circular: bool, plan: Plan
) -> bool:
    """Whether the same values, shuffled, can be ordered about as well."""
    n, free = evidence.n, replace(plan.step(1, 1), precedence=None)
    if not _FEWEST_TESTED <= n <= _MOST_TESTED or linearity >= _MOST_NOISE_LINEARITY:
        return False

    def reachable(kernel: Array) -> float:
        if circular:
            return ring_linearity(kernel, pilot_ring(kernel, support(kernel), free))
        return _line_linearity(kernel, pilot_line(kernel, support(kernel), [], free))

    by_chance = reachable(rank_kernel(evidence.shuffled(plan.rng).views())) + _NOISE_MARGIN / n**0.5
    # The answer may be less linear than the kernel allows, by its calibration or the precedence.
    is_noise = linearity < by_chance and reachable(kernel) < by_chance
    return bool(is_noise) and not plan.clock.timed_out


def _resampler(
    evidence: Evidence, order: Order, objective: Objective, values: Array, circular: bool
) -> Redo:
    """Draw the table again, or disturb the matrix, and refine ``order`` on the result."""
    redraw = evidence.redrawing(order, circular)
    if redraw is None:
        residuals = ring_residuals(values, order) if circular else _line_residuals(values, order)
        upper = np.triu(_RESIDUAL_MULTIPLE * residuals, 1).astype(np.float32)

    def redo(plan: Plan) -> Order:
        if redraw is None:
            noise = upper * (2 * plan.rng.integers(2, size=upper.shape, dtype=np.int8) - 1)
            sample = values + (noise + noise.T)
        else:
            drawn = redraw(plan.rng)
            kernel = rank_kernel(drawn.views())
            axis = drawn.axis(plan) if objective.axis_weight else None
            sample = objective.of(kernel, axis)
        if circular:
            return descended_ring(sample, order, plan)
        return searched(sample, [order], plan.step(0, 1, RESAMPLE_EFFORT))

    return redo


def _line_residuals(values: Array, order: Order) -> Array:
    """What the closest Robinson matrix in least squares leaves, in the input's order."""
    matrix = as_matrix(values, missing=bool(np.isnan(values).any()))
    (fit,) = fit_stack(matrix, order, "l2", None)
    places = np.argsort(order)
    residuals: Array = np.nan_to_num(values - fit.matrix[np.ix_(places, places)])
    return residuals
