from robinson._base.types import Order
from robinson.matrix import Matrix

def candidate(matrix: Matrix, tol: float) -> Order: ...
