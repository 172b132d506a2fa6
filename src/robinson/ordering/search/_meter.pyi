from collections.abc import Callable

from typing_extensions import disjoint_base

@disjoint_base
class Meter:
    def __init__(self, expired: Callable[[], bool]) -> None: ...
    @property
    def work(self) -> int: ...
