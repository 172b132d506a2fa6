"""Fits of dense matrices."""

import numpy as np

from robinson._base.types import Floats, Labels, Order
from robinson.fitting import _assembly, _bitwise_cuts, _triangle
from robinson.fitting._result import Fit
from robinson.layered._method import fit_layers
from robinson.matrix import Dense, Stack
from robinson.measures import measure, measure_stack

# With fewer matrices most vector lanes would idle, and cutting them one by one is quicker.
_FEWEST_LANES = 6


def fit_stack(
    stack: Dense | Stack,
    orders: Order | None,
    method: str,
    weights: Floats | None,
    labels: Labels | None = None,
    workers: int = 1,
) -> list[Fit]:
    """The optimal fit of each matrix. A `Dense` counts as a stack of one.

    ``weights`` has the shape of the values, and ``labels`` are in order.
    """
    plain = method == "l1" and weights is None
    gammas, fitted = measure_stack(stack, orders, workers), np.empty(stack.stored.shape)
    if method == "linf":
        _triangle.fit_by_envelopes(stack, orders, fitted)
    elif plain and isinstance(stack, Stack) and _suits_lanes(stack):
        cells = _triangle.packed(stack, orders)
        _bitwise_cuts.fit_lanes(cells, np.argsort(cells), stack.sign, fitted)
    else:
        _triangle.fit_by_cuts(stack, orders, weights, method == "l2", fitted)
    errors = _triangle.complete(stack, orders, fitted)
    return _assembly.as_fits(stack, orders, labels, method, fitted, gammas, errors, plain)


def _suits_lanes(stack: Stack) -> bool:
    many_small = len(stack.stored) >= _FEWEST_LANES and 2 <= stack.n <= _bitwise_cuts.LARGEST
    return many_small and not stack.missing.any()


def fit_layered(
    matrix: Dense, order: Order | None, method: str, levels: int | None, workers: int
) -> Fit:
    """The paper's fit, with or without the toggle pass."""
    positions = np.arange(matrix.n) if order is None else order
    if gamma := measure(matrix, order, workers):
        fitted, bound = fit_layers(matrix, order, method == "toggle", levels, workers)
    else:
        fitted, bound = matrix.stored[np.ix_(positions, positions)].astype(np.float64), 0.0
    distance, rmse, worst = _triangle.complete(matrix, order, fitted)[0].tolist()
    labels = matrix.labels_in(order)
    return Fit(fitted, positions, labels, method, gamma, distance, rmse, worst, gamma, bound)
