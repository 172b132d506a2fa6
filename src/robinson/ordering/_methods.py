"""The methods of `seriate`. A new one is a function here and an entry in `METHODS`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from robinson._base.errors import InputError
from robinson._base.types import Floats, Order
from robinson.matrix import Matrix, Sparse
from robinson.measures import measure
from robinson.ordering._canonical import canonical, neighbour_similarities
from robinson.ordering._plan import Plan
from robinson.ordering._rescaling import complete, sharpened
from robinson.ordering.dendrogram import average_dendrogram
from robinson.ordering.exact import MOST_EXACT_ITEMS, exact_order
from robinson.ordering.network import as_network, search_sparse, spectral_sparse
from robinson.ordering.path import shortest_path
from robinson.ordering.recognition import robinson_order
from robinson.ordering.recognition._obstacles import refuted
from robinson.ordering.search import search_order
from robinson.ordering.spectral import spectral_order

SeriateMethod: TypeAlias = Literal["auto", "search", "exact", "spectral", "dendrogram", "path"]

# Up to this size the exact order costs about as much as the search.
_CHEAP_EXACT_ITEMS = 18


@dataclass(frozen=True)
class Found:
    """An order, the name of what found it, and any tree that has it as its leaves."""

    order: Order
    method: str
    linkage: Floats | None = None


@dataclass(frozen=True)
class Method:
    """A function of the matrix, the start and the plan, and which optional arguments it uses.

    ``cost`` is what it lowers, from the matrix, an order and the workers. No result has a higher
    cost than its start. ``tidy`` picks one of the orders that are as good as the one found.
    """

    find: Callable[[Matrix, Order | None, Plan], Found]
    options: tuple[str, ...] = ()
    cost: Callable[[Matrix, Order, int], float] = measure
    tidy: Callable[[Matrix, Order], Order] = canonical


def _recognised(matrix: Matrix, method: str) -> Found | None:
    """A Robinson order, if there is one and no pair is missing."""
    possible = isinstance(matrix, Sparse) or not refuted(matrix)[0]
    order = robinson_order(matrix) if possible else None
    return None if order is None else Found(order, method)


def _all_orders_tie(matrix: Matrix) -> bool:
    return matrix.n < 3 or matrix.low == matrix.high


def _searched(matrix: Matrix, start: Order | None, plan: Plan) -> Found:
    if _all_orders_tie(matrix):
        order = np.arange(matrix.n)
    elif isinstance(matrix, Sparse):
        order = search_sparse(matrix, start, plan)
    elif start is None and (network := as_network(matrix)) is not None:
        order = search_sparse(network, None, plan)
    else:
        order = search_order(matrix, start, plan)
    return Found(order, "search")


def _proven(matrix: Matrix, plan: Plan) -> Found:
    if _all_orders_tie(matrix):
        return Found(np.arange(matrix.n), "exact")
    dense = matrix.dense('method="exact"') if isinstance(matrix, Sparse) else matrix
    order = exact_order(sharpened(dense, plan.power), plan)
    return _spectral(matrix, None, plan) if order is None else Found(order, "exact")


def is_searched(method: str, n: int) -> bool:
    """Whether this method gives n items that have no Robinson order to the search."""
    return method == "search" or (method == "auto" and n > _CHEAP_EXACT_ITEMS)


def _auto(matrix: Matrix, start: Order | None, plan: Plan) -> Found:
    if found := _recognised(matrix, "recognize"):
        return found
    searched = is_searched("auto", matrix.n)
    return _searched(matrix, start, plan) if searched else _proven(matrix, plan)


def _search(matrix: Matrix, start: Order | None, plan: Plan) -> Found:
    return _recognised(matrix, "search") or _searched(matrix, start, plan)


def _exact(matrix: Matrix, _: Order | None, plan: Plan) -> Found:
    if matrix.n > MOST_EXACT_ITEMS:
        raise InputError(
            f'method="exact" takes at most {MOST_EXACT_ITEMS} items, as each one doubles its time '
            f'and memory, and this matrix has {matrix.n}; use method="search"'
        )
    return _recognised(matrix, "exact") or _proven(matrix, plan)


def _spectral(matrix: Matrix, _: Order | None, plan: Plan) -> Found:
    if _all_orders_tie(matrix):
        order = np.arange(matrix.n)
    elif isinstance(matrix, Sparse):
        order = spectral_sparse(matrix, plan)
    else:
        order = spectral_order(matrix, plan)
    return Found(order, "spectral")


def _dendrogram(matrix: Matrix, _: Order | None, plan: Plan) -> Found:
    order, linkage = average_dendrogram(complete(matrix, "dendrogram"), plan)
    return Found(order, "dendrogram", linkage)


def _as_found(_: Matrix, order: Order) -> Order:
    """Sorting twins could take an item out of its cluster."""
    return order


def _path(matrix: Matrix, start: Order | None, plan: Plan) -> Found:
    dense = complete(matrix, "path")
    order = np.arange(dense.n) if _all_orders_tie(dense) else shortest_path(dense, start, plan)
    return Found(order, "path")


def _path_cost(matrix: Matrix, order: Order, _: int) -> float:
    """The path's length, but for a constant. The sum is exact, so that equal lengths tie."""
    return -math.fsum(matrix.unit * neighbour_similarities(matrix, order)) if matrix.n > 1 else 0


METHODS = {
    "auto": Method(_auto, ("start", "effort")),
    "search": Method(_search, ("start", "effort")),
    "exact": Method(_exact),
    "spectral": Method(_spectral),
    "dendrogram": Method(_dendrogram, tidy=_as_found),
    "path": Method(_path, ("start", "effort"), _path_cost),
}
