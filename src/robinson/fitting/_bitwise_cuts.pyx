"""The best ℓ¹ fits of many small matrices at once, one matrix in each vector lane.

This finds the same fits as `_cuts`, whose parts are too small and irregular here to keep a
processor busy. Each cell learns the rank of its fitted value one bit at a time. Cells that agree so
far form a part, and one sweep down and one up cut all parts of all matrices, with no branch.
"""

from libc.stdint cimport int16_t

import numpy as np

from robinson._base.simd cimport inlined, vectorised

cdef enum:
    LANES = 32

# Ranks and surpluses must fit in 15 bits, and the lanes' cells in the cache.
LARGEST = 128


cdef inlined _down(
    const int16_t* rank, const int16_t* level, const int16_t* above, int16_t bit,
    const int16_t* surplus_above, int16_t* surplus, int16_t* debt,
) noexcept nogil:
    # One cell of the recurrence in `_cuts`. Nothing passes between different parts.
    cdef int16_t balance[LANES]
    cdef int16_t carried, passed
    cdef int lane
    for lane in range(LANES):
        carried, passed = debt[lane], surplus_above[lane]
        balance[lane] = (
            (carried if level[lane - LANES] == level[lane] else 0)
            + (passed if above[lane] == level[lane] else 0)
            + (1 if rank[lane] >= (level[lane] | bit) else -1)
        )
    for lane in range(LANES):
        debt[lane] = min(balance[lane], 0)
    for lane in range(LANES):
        surplus[lane] = max(balance[lane], 0)


cdef inlined _up(
    int16_t* level, const int16_t* below, const int16_t* surplus, int16_t bit
) noexcept nogil:
    # A cell is inside the cut if the one below it is, and it or one further right has a surplus.
    cdef int16_t raised[LANES]
    cdef int16_t goal, wanted
    cdef int lane
    for lane in range(LANES):
        goal = level[lane] | bit
        wanted = (surplus[lane] > 0) | (level[lane + LANES] == goal)
        raised[lane] = bit if (below[lane] >= goal) & wanted else 0
    for lane in range(LANES):
        level[lane] |= raised[lane]


cdef vectorised _fit_ranks(
    const int16_t* rank, int16_t* level, int16_t* surplus, Py_ssize_t n
) noexcept nogil:
    # The arrays have a border. Its levels are 32767 on the diagonal and -1 everywhere else.
    cdef Py_ssize_t row = LANES * (n + 1), i, j, at, up
    cdef int16_t debt[LANES]
    cdef int16_t bit = 1
    for j in range(LANES):
        debt[j] = 0
    while 2 * bit < n * (n - 1) // 2:
        bit *= 2
    while bit:
        for i in range(n - 1):
            for j in range(i + 1, n):
                at = (i + 1) * row + LANES * j
                up = at - row
                _down(rank + at, level + at, level + up, bit, surplus + up, surplus + at, debt)
        for i in range(n - 2, -1, -1):
            for j in range(n - 1, i, -1):
                at = (i + 1) * row + LANES * j
                _up(level + at, level + at + row, surplus + at, bit)
        bit >>= 1


def fit_lanes(
    const double[:, ::1] cells, const Py_ssize_t[:, ::1] rising, double sign,
    double[:, :, ::1] result,
):
    """Write the upper triangles of the fits, from packed similarities and their argsorts."""
    cdef Py_ssize_t count = result.shape[0], n = result.shape[1], first, k, i, j, cell, lane
    cdef int16_t[:, :, :, ::1] state = np.zeros((3, n + 1, n + 1, LANES), np.int16)
    cdef int16_t[:, :, ::1] rank = state[0], level = state[1], surplus = state[2]
    cdef int16_t[::1] ranks = np.empty(cells.shape[1], np.int16)
    with nogil:
        for first in range(0, count, 32):
            for i in range(n + 1):
                for j in range(n + 1):
                    for lane in range(LANES):
                        level[i, j, lane] = -1 if i == 0 or j == n else 32767 if j < i else 0
            for k in range(first, min(first + LANES, count)):
                for cell in range(cells.shape[1]):
                    ranks[rising[k, cell]] = cell
                cell = 0
                for i in range(1, n):
                    for j in range(i, n):
                        rank[i, j, k - first] = ranks[cell]
                        cell += 1
            _fit_ranks(&rank[0, 0, 0], &level[0, 0, 0], &surplus[0, 0, 0], n)
            for k in range(first, min(first + LANES, count)):
                for i in range(1, n):
                    for j in range(i, n):
                        cell = rising[k, level[i, j, k - first]]
                        result[k, i - 1, j] = sign * cells[k, cell] + 0.0
