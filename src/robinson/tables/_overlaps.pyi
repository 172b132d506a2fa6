import numpy as np
from numpy.typing import NDArray

from robinson._base.types import Floats

def pairwise(
    bits: NDArray[np.uint64], sizes: Floats, columns: int, weights: tuple[int, int, int, int] | None
) -> Floats: ...
