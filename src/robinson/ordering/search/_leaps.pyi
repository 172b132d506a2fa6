from robinson.ordering.search._price_table import PriceTable

__pyx_capi__: dict[str, object]

def cheapest_leap(
    table: PriceTable, start: int, stop: int, least_shift: int
) -> tuple[int, bool, float]: ...
