from collections.abc import Callable

from typing_extensions import disjoint_base

from robinson.ordering._precedence import Precedence
from robinson.ordering.search._price_table import PriceTable

@disjoint_base
class Search:
    def __init__(
        self,
        table: PriceTable,
        seed: int,
        expired: Callable[[], bool],
        precedence: Precedence | None = None,
    ) -> None: ...
    def descend(self, work: int) -> None: ...
    def explore(self, work: int) -> None: ...
