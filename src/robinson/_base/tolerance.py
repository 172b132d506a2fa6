"""How much asymmetry is put down to rounding, by the readers and the validator alike."""

import numpy as np


def rounding_level(dtype: np.dtype[np.generic]) -> float:
    """The asymmetry, relative to the largest off-diagonal magnitude, that rounding explains."""
    if dtype.kind != "f":
        return 0.0
    return {2: 2.0**-9, 4: 2.0**-18}.get(dtype.itemsize, 2.0**-46)
