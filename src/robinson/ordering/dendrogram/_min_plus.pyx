"""The min-plus product of two matrices: out[i, j] = the least of a[i, k] + b[k, j].

In the leaf order's products, the rows of b differ by little more than a constant each. Bounds on
those constants rule out nearly every k for a whole row of the result.
"""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from robinson._base.simd cimport vectorised

cdef enum:
    LANES = 32  # running minima, which are whole vectors on every instruction set
    TILE = 16  # a square of this side is transposed within the cache
    WORK_PER_POLL = 1 << 24  # cells; about 10 ms


cdef inline double lesser(double a, double b) noexcept nogil:
    return a if a < b else b  # the form that compiles to a vector minimum


cdef vectorised _least_sum(
    const double* a, const double* b, double sign, Py_ssize_t count, double* least
) noexcept nogil:
    # Lowers `least` to the least of sign * (a + b).
    cdef double lowest[LANES]
    cdef double result = least[0]
    cdef Py_ssize_t whole = count - count % LANES, block, k
    if whole:
        for k in range(LANES):
            lowest[k] = result
        for block in range(whole // LANES):
            for k in range(LANES):
                lowest[k] = lesser(sign * (a[LANES * block + k] + b[LANES * block + k]), lowest[k])
        for k in range(LANES):
            result = lesser(lowest[k], result)
    for k in range(whole, count):
        result = lesser(sign * (a[k] + b[k]), result)
    least[0] = result


cdef double least_sum(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef double least = INFINITY
    _least_sum(a, b, 1, count, &least)
    return least


cdef double greatest_sum(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef double least = INFINITY
    _least_sum(a, b, -1, count, &least)
    return -least


cdef Block transposed(Block source, double* cells, Py_ssize_t stride) noexcept nogil:
    cdef Py_ssize_t tile, i, j
    for tile in range((source.rows + TILE - 1) // TILE):
        for j in range(source.columns):
            for i in range(TILE * tile, min(TILE * (tile + 1), source.rows)):
                cells[j * stride + i] = source.cells[i * source.stride + j]
    return Block(cells, source.columns, source.rows, stride)


cdef vectorised _combine(
    const double* a, Block b, const Py_ssize_t* kept, Py_ssize_t count, double* out
) noexcept nogil:
    # One row of the product, from the `kept` rows of b. They go four at a time to spare stores;
    # the last may be repeated, which changes no minimum.
    cdef const double* rows[4]
    cdef double weights[4]
    cdef double first, second
    cdef Py_ssize_t group, j, k
    for j in range(b.columns):
        out[j] = INFINITY
    for group in range((count + 3) // 4):
        for j in range(4):
            k = kept[min(4 * group + j, count - 1)]
            rows[j], weights[j] = b.cells + k * b.stride, a[k]
        for j in range(b.columns):
            first = lesser(weights[0] + rows[0][j], weights[1] + rows[1][j])
            second = lesser(weights[2] + rows[2][j], weights[3] + rows[3][j])
            out[j] = lesser(lesser(first, second), out[j])


cdef vectorised _negated_column_minima(Block b, double* out) noexcept nogil:
    cdef Py_ssize_t j, k
    for j in range(b.columns):
        out[j] = INFINITY
    for k in range(b.rows):
        for j in range(b.columns):
            out[j] = lesser(b.cells[k * b.stride + j], out[j])
    for j in range(b.columns):
        out[j] = -out[j]


@cython.final
cdef class Multiplier:
    """For matrices of up to n rows and columns. Once ``expired`` is true, it does no more."""

    def __init__(self, Py_ssize_t n, expired):
        self.floor, self.below, self.above = np.empty((3, n))
        self.kept, self.expired = np.empty(n + 2, np.intp), expired

    cdef int multiply(self, Block a, Block b, Block out) except -1 nogil:
        cdef double* below = &self.below[0]
        cdef double* above = &self.above[0]
        cdef Py_ssize_t* kept = &self.kept[0]
        cdef const double* row
        cdef Py_ssize_t i, k, count
        cdef double bound
        # Row k of b exceeds its columns' minima by between below[k] and above[k].
        _negated_column_minima(b, &self.floor[0])
        for k in range(b.rows):
            below[k] = least_sum(b.cells + k * b.stride, &self.floor[0], b.columns)
            above[k] = greatest_sum(b.cells + k * b.stride, &self.floor[0], b.columns)
        self.work += b.rows * b.columns
        for i in range(a.rows):
            if self.halted:
                break
            # Some k is within the bound in every column. Only those that may beat it can matter.
            row = a.cells + i * a.stride
            bound, k, count = least_sum(row, above, b.rows), 0, 1
            while row[k] + above[k] > bound:
                k += 1
            kept[0] = k
            for k in range(b.rows):
                kept[count] = k
                count += row[k] + below[k] < bound
            _combine(row, b, kept, count, out.cells + i * out.stride)
            self.work += 4 * b.rows + count * b.columns + LANES
            if self.work > WORK_PER_POLL:
                with gil:
                    self.halted, self.work = self.expired(), 0
        return 0
