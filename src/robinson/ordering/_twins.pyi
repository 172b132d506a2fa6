import numpy as np
from numpy.typing import NDArray

from robinson._base.types import Order
from robinson.matrix import Dense, Stack

def dense_twins(matrices: Dense | Stack, orders: Order) -> NDArray[np.bool_]: ...
