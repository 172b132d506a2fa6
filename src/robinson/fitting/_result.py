"""The result of a fit."""

from dataclasses import dataclass
from typing import Any

from robinson._base.types import Labels, Order


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Fit:
    """A Robinson matrix R fitted to a matrix A.

    Attributes
    ----------
    matrix : ndarray or scipy.sparse.csr_array
        R, with rows and columns in ``order``, in the units and kind of A, and with A's diagonal.
        It is sparse if A is sparse or a graph.
    order : ndarray of int
        The position in A of each row of ``matrix``.
    labels : list or None
        The label of each row of ``matrix``.
    method : str
    gamma1 : float
        Γ₁ of A in ``order``.
    distance, rmse, max_error : float
        The mean absolute, root mean square and largest entry of A - R, over all n² cells and
        without weights. A missing pair counts as 0.
    lower_bound : float
        No Robinson matrix in this order has a smaller ``distance``.
    upper_bound : float or None
        What the paper's theorems guarantee for ``distance``; None where they say nothing.
    """

    __module__ = "robinson"

    matrix: Any
    order: Order
    labels: Labels | None
    method: str
    gamma1: float
    distance: float
    rmse: float
    max_error: float
    lower_bound: float
    upper_bound: float | None

    def __repr__(self) -> str:
        return (
            f"Fit(n={len(self.order)}, method={self.method!r}, gamma1={self.gamma1:.4g}, "
            f"distance={self.distance:.4g})"
        )
