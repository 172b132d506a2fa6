from robinson._types import Order
from robinson.matrix import Matrix

def candidate(matrix: Matrix, tol: float) -> Order: ...
