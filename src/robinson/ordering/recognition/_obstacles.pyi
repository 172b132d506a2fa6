import numpy as np
from numpy.typing import NDArray

from robinson.matrix import Dense, Stack

def refuted(matrices: Dense | Stack) -> NDArray[np.bool_]: ...
