from collections.abc import Callable

from typing_extensions import disjoint_base

from robinson.ordering._table import Table

@disjoint_base
class Search:
    def __init__(self, table: Table, seed: int, expired: Callable[[], bool]) -> None: ...
    def descend(self, work: int) -> None: ...
    def explore(self, work: int) -> None: ...
