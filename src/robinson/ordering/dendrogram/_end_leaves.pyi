from collections.abc import Callable
from typing import final

from robinson._base.types import Array, Floats
from robinson.ordering.dendrogram._linkage import Tree

@final
class EndLeaves:
    def __init__(self, tree: Tree, expired: Callable[[], bool]) -> None: ...
    def fill(self, condensed: Floats, largest: float) -> None: ...
    def solve(self) -> Array | None: ...
