"""What is put down to rounding, by the readers and the validator alike."""

import numpy as np

# From here up, float64 no longer holds every integer.
EXACT_INTEGERS = 2**53


def rounding_level(dtype: np.dtype[np.generic]) -> float:
    """The asymmetry, relative to the largest off-diagonal magnitude, that rounding explains."""
    if dtype.kind != "f":
        return 0.0
    return {2: 2.0**-9, 4: 2.0**-18}.get(dtype.itemsize, 2.0**-46)
