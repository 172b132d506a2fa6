"""Fits of dense matrices."""

from itertools import repeat

import numpy as np

from robinson._base.types import Floats, Labels, Order
from robinson.fitting import _bitwise_cuts, _triangle
from robinson.fitting._result import Fit, fits_from_columns
from robinson.layered._method import fit_layers, main_bounds
from robinson.matrix import Dense, Stack
from robinson.measures import measure, measure_stack

# With fewer matrices most vector lanes would idle, and cutting them one by one is quicker.
_FEWEST_LANES = 6


def fit_stack(
    stack: Stack,
    orders: Order | None,
    method: str,
    weights: Floats | None,
    labels: Labels | None = None,
    workers: int = 1,
) -> list[Fit]:
    """The optimal fit of each matrix. ``weights`` is a stack too, and ``labels`` are in order."""
    count, n, _ = stack.values.shape
    gammas = measure_stack(stack, orders, workers)
    fitted = _upper_triangles(stack, orders, method, weights)
    distances, rmses, worst = _triangle.complete(stack, orders, fitted).T.tolist()

    bounds: list[float | None] = [None] * count
    if method == "l1" and weights is None:
        bounds[:] = main_bounds(gammas, *stack.similarity_range)
        for k in np.flatnonzero(stack.missing):
            bounds[k] = None
    if orders is None:
        orders = np.tile(np.arange(n), (count, 1))
    lower = gammas.tolist()
    fields = fitted, orders, repeat(labels), repeat(method), lower, distances, rmses, worst
    return fits_from_columns(count, *fields, lower, bounds)


def _upper_triangles(
    stack: Stack, orders: Order | None, method: str, weights: Floats | None
) -> Floats:
    count, n, _ = stack.values.shape
    fitted = np.empty((count, n, n))
    plain = method == "l1" and weights is None and not stack.missing.any()
    if n < 2:
        return fitted
    if method == "linf":
        _triangle.fit_by_envelopes(stack, orders, fitted)
    elif plain and count >= _FEWEST_LANES and n <= _bitwise_cuts.LARGEST:
        cells = _triangle.packed(stack, orders)
        _bitwise_cuts.fit_lanes(cells, np.argsort(cells), stack.sign, fitted)
    else:
        _triangle.fit_by_cuts(stack, orders, weights, method == "l2", fitted)
    return fitted


def fit_optimal(
    matrix: Dense, order: Order | None, method: str, weights: Floats | None, workers: int
) -> Fit:
    """The best fit in the norm that ``method`` names."""
    orders = None if order is None else order[None]
    stacked = None if weights is None else weights[None]
    return fit_stack(matrix.stack(), orders, method, stacked, matrix.labels_in(order), workers)[0]


def fit_layered(
    matrix: Dense, order: Order | None, method: str, levels: int | None, workers: int
) -> Fit:
    """The paper's fit, with or without the toggle pass."""
    positions = np.arange(matrix.n) if order is None else order
    orders = None if order is None else order[None]
    if gamma := measure(matrix, order, workers):
        fitted, bound = fit_layers(matrix, order, method == "toggle", levels, workers)
    else:
        fitted, bound = matrix.values[np.ix_(positions, positions)].astype(np.float64), 0.0
    errors = _triangle.complete(matrix.stack(), orders, fitted[None])
    distance, rmse, worst = errors[0].tolist()
    labels = matrix.labels_in(order)
    return Fit(fitted, positions, labels, method, gamma, distance, rmse, worst, gamma, bound)
