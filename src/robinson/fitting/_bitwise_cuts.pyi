from robinson._base.types import Floats, Order

LARGEST: int

def fit_lanes(cells: Floats, rising: Order, sign: float, result: Floats) -> None: ...
