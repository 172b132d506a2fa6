from robinson._base.types import Order
from robinson.ordering.search._levels import Levels
from robinson.ordering.search._meter import Meter
from robinson.ordering.search._price_table import PriceTable

def window_table(
    levels: Levels, order: Order, start: int, stop: int, meter: Meter
) -> PriceTable: ...
