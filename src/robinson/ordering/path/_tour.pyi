from typing import final

from robinson._base.types import Floats, Order

@final
class Tour:
    def __init__(self, distances: Floats, tolls: Floats, order: Order) -> None: ...
    def current(self) -> Order: ...
