from collections.abc import Callable

from typing_extensions import disjoint_base

from robinson._base.types import Order
from robinson.matrix import Sparse
from robinson.ordering._precedence import Precedence

@disjoint_base
class Descent:
    def __init__(
        self, matrix: Sparse, order: Order, precedence: Precedence | None = None
    ) -> None: ...
    @property
    def cost(self) -> float: ...
    def run(self, work: int, expired: Callable[[], bool]) -> None: ...
