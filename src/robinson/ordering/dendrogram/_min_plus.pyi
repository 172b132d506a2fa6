from collections.abc import Callable
from typing import final

__pyx_capi__: dict[str, object]  # the functions that other kernels import

@final
class Multiplier:
    def __init__(self, n: int, expired: Callable[[], bool]) -> None: ...
