"""`seriate`: check the options, run a method, and score its order."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from robinson._base.errors import InputError
from robinson._base.types import Kind, MatrixLike, NanPolicy, Order, OrderLike, RngLike
from robinson.matrix import (
    Matrix,
    check_choice,
    check_matrix,
    check_number,
    check_order,
    check_rng,
    check_workers,
    reject_ignored,
)
from robinson.measures import linearity_of, measure
from robinson.ordering._methods import METHODS, Found, SeriateMethod
from robinson.ordering._plan import Clock, Plan
from robinson.ordering._result import Seriation


def seriate(
    A: MatrixLike,
    *,
    method: SeriateMethod = "auto",
    kind: Kind | None = None,
    start: OrderLike = None,
    power: float = 1.0,
    effort: float = 1.0,
    time_limit: float | None = None,
    nan_policy: NanPolicy = "raise",
    rng: RngLike = 0,
    workers: int = 1,
    progress: Callable[[float], object] | None = None,
) -> Seriation:
    """Find an order of the items that makes Γ₁ small, or that suits a heat map.

    The least Γ₁ is not always the true order; see `recover`. Of an order and its reverse, the one
    that starts with the earlier item is returned. ``A``, ``kind``, ``nan_policy`` and ``workers``
    are as in `gamma1`.

    Parameters
    ----------
    method : {"auto", "search", "exact", "spectral", "dendrogram", "path"}
        "search" is an iterated local search from several starts. "exact" proves the minimum, in
        O(2ⁿ n) for n up to 24. "spectral" sorts by the Fiedler vector. "auto" returns a Robinson
        order if there is one, else the exact one up to n = 18, else the search's.
        The last two put like items side by side, and need every pair. "dendrogram" clusters by
        average linkage and applies `optimal_leaf_ordering`. "path" is the shortest open path
        through all items that a local search finds.
    start : array_like of int or Seriation, optional
        Refine this order instead of trying several. The result's Γ₁ is no higher; with
        "path", its path is no longer.
    power : float
        Order the similarities rescaled to [0, 1] and raised to this power. Above 1, near pairs
        count for more than distant ones. The result is still scored on ``A`` itself.
    effort : float
        Scales the work of the search, or of "path".
    time_limit : float, optional
        Seconds after which the best order so far is scored and returned, with ``timed_out`` set.
    rng : int, Generator or None
        The seed. The same seed gives the same order, unless the time runs out.
    progress : callable, optional
        Called on this thread with the fraction of the work done, from 0 to 1.

    Returns
    -------
    Seriation

    Examples
    --------
    >>> import robinson as rb
    >>> result = rb.seriate([[1, 0.1, 0.8], [0.1, 1, 0.6], [0.8, 0.6, 1]])
    >>> result.order.tolist(), result.gamma1, result.optimal
    ([0, 2, 1], 0.0, True)
    """
    plan = check_plan(method, start, power, effort, time_limit, rng, workers, progress)
    matrix = check_matrix(A, kind, nan_policy, plan.workers)
    return find_order(matrix, check_order(start, matrix.n, "start"), plan)


def check_plan(
    method: str = "auto",
    start: object = None,
    power: float = 1.0,
    effort: float = 1.0,
    time_limit: float | None = None,
    rng: RngLike = 0,
    workers: int = 1,
    progress: Callable[[float], object] | None = None,
) -> Plan:
    """Check the options of `seriate`, and start the clock."""
    check_choice("method", method, METHODS)
    power, effort = check_number("power", power), check_number("effort", effort)
    given = {"start": start is not None, "effort": effort != 1}
    reject_ignored(method, METHODS[method].options, given)
    seconds = (
        math.inf if time_limit is None else check_number("time_limit", time_limit, allow_zero=True)
    )
    clock = Clock(time.monotonic() + seconds)
    plan = Plan(method, power, effort, check_rng(rng), check_workers(workers), clock)
    if progress is not None:
        if not callable(progress):
            raise InputError(f"progress must be a function of the fraction done, not {progress!r}")
        plan = replace(plan, report=progress)
    return plan


def find_order(matrix: Matrix, start: Order | None, plan: Plan) -> Seriation:
    """`seriate` for a validated matrix."""
    method = METHODS[plan.method]
    found = method.find(matrix, start, plan)
    order = method.tidy(matrix, found.order)
    if start is not None:
        rivals = method.tidy(matrix, start), order
        order = min(rivals, key=lambda rival: method.cost(matrix, rival, plan.workers))
    return scored(matrix, replace(found, order=order), measure(matrix, order, plan.workers), plan)


def scored(matrix: Matrix, found: Found, gamma: float, plan: Plan) -> Seriation:
    """The result for a final order, whose Γ₁ is ``gamma``."""
    optimal = gamma == 0 or (found.method == "exact" and plan.power == 1)
    score = linearity_of(matrix, gamma)
    plan.report(1.0)
    order, timed_out = found.order, plan.clock.timed_out
    labels = matrix.labels_in(order)
    return Seriation(order, labels, gamma, score, found.method, optimal, timed_out, found.linkage)
