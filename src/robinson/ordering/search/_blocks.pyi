from robinson._base.types import Array, Order
from robinson.ordering.search._levels import Levels
from robinson.ordering.search._meter import Meter

def block_prices(levels: Levels, order: Order, size: int, meter: Meter) -> Array: ...
