"""The rescaled copies of a dense matrix that the ordering methods work on."""

import numpy as np

from robinson._base.memory import require_memory
from robinson._base.types import Array
from robinson.matrix import Dense
from robinson.measures import similarity_rows


def sharpened(matrix: Dense, power: float) -> Array:
    """The similarities rescaled to [0, 1] and raised to ``power``, with a zero diagonal."""
    low, high = (matrix.unit * end for end in matrix.similarity_range)
    return rescaled(matrix, low, high, power, np.empty((matrix.n,) * 2))


def rescaled(matrix: Dense, low: float, high: float, power: float, out: Array) -> Array:
    """`sharpened` into ``out``, with ``low`` and ``high`` as the ends of the scale."""
    require_memory(12 * matrix.n**2, f"ordering {matrix.n:,} items", "pass a sparse matrix")
    for first, rows in similarity_rows(matrix, None):
        np.fill_diagonal(rows[:, first:], low)
        rows -= low
        rows /= high - low or 1
        np.clip(rows if power == 1 else rows**power, 0, 1, out=out[first:, : matrix.n][: len(rows)])
    return out
