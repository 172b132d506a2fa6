"""Type aliases shared by the whole package."""

from collections.abc import Hashable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Order: TypeAlias = NDArray[np.intp]
Labels: TypeAlias = list[Hashable]

Kind: TypeAlias = Literal["similarity", "distance"]
NanPolicy: TypeAlias = Literal["raise", "omit"]

# pandas, SciPy and NetworkX are accepted without being imported, so their types cannot be named.
MatrixLike: TypeAlias = Any
OrderLike: TypeAlias = Any
RngLike: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"
