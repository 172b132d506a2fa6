from typing_extensions import disjoint_base

from robinson._base.types import Order
from robinson.ordering.search._levels import Levels
from robinson.ordering.search._meter import Meter

MOST_INFORMED_STARTS: int

@disjoint_base
class Starts:
    def __init__(self, levels: Levels, random_count: int, meter: Meter) -> None: ...
    def find(self, seed: int) -> Order: ...
