from typing import final

from robinson._base.types import Array
from robinson.ordering.path._tour import Tour

@final
class Search:
    def __init__(
        self, tour: Tour, candidates: Array, sites: Array, routes: Array, seed: int
    ) -> None: ...
    def descend(self, work: int) -> bool: ...
    def explore(self, work: int) -> None: ...
