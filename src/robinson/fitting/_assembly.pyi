from robinson._base.types import Floats, Labels, Order
from robinson.fitting._result import Fit
from robinson.matrix import Dense, Stack

def as_fits(
    stack: Dense | Stack,
    orders: Order | None,
    labels: Labels | None,
    method: str,
    fitted: Floats,
    gammas: Floats,
    errors: Floats,
    bounded: bool,
) -> list[Fit]: ...
