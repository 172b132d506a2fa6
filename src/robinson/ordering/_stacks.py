"""`seriate` for a stack of small matrices, with the search of all of them in one kernel call."""

import numpy as np
from numpy.typing import NDArray

from robinson.matrix import Dense, Stack
from robinson.measures import measure_stack
from robinson.ordering._canonical import canonical_stack
from robinson.ordering._methods import Found, is_searched
from robinson.ordering._plan import Plan
from robinson.ordering._result import Seriation
from robinson.ordering._seriate import scored
from robinson.ordering.recognition._obstacles import refuted
from robinson.ordering.search import search_stack

# Beyond this size a call's own overhead is lost in its search.
_STACKED_ITEMS = 128


def suits_stacks(n: int, plan: Plan) -> bool:
    """Whether `seriate_stack` serves matrices of this size. A time limit is for each alone."""
    return 3 < n <= _STACKED_ITEMS and is_searched(plan.method, n) and plan.clock.deadline == np.inf


def seriate_stack(stack: Stack, faulty: NDArray[np.bool_], plan: Plan) -> list[Seriation | None]:
    """`find_order` of each matrix with a copy of the plan, or None if it is faulty or may have a
    Robinson order.
    """
    wanted = np.flatnonzero(refuted(stack) & (stack.low < stack.high) & ~faulty)
    orders = np.tile(np.arange(stack.n), (len(faulty), 1))
    orders[wanted] = search_stack(stack, wanted, plan)
    orders = canonical_stack(stack, orders)
    gammas = measure_stack(stack, orders).tolist()
    results: list[Seriation | None] = [None] * len(faulty)
    for k in wanted.tolist():
        low, high, missing = float(stack.low[k]), float(stack.high[k]), bool(stack.missing[k])
        matrix = Dense(stack.stored[k], None, stack.sign, low, high, missing)
        results[k] = scored(matrix, Found(orders[k].copy(), "search"), gammas[k], plan)
    return results
