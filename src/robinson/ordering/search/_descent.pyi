from typing_extensions import disjoint_base

from robinson.ordering._precedence import Precedence
from robinson.ordering.search._price_table import PriceTable

@disjoint_base
class Descent:
    def __init__(
        self, table: PriceTable, seed: int, precedence: Precedence | None = None
    ) -> None: ...
    @property
    def table(self) -> PriceTable: ...
    def descend(self, work: int) -> None: ...
