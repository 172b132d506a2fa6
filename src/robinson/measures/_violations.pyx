"""The violations in the rows of dense matrices, whose sum is n³Γ₁.

A half-row a, read outward from the diagonal, and the same values b sorted downward give
Σ p (a_p - b_p). Subtracting first makes a sorted half-row exactly 0 and cancels any offset.
"""

from libc.math cimport isnan
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy

import numpy as np

from robinson._base.simd cimport headroom, inlined, prefetch, turn, vectorised


cdef extern from "_bitonic_sort.h" nogil:
    Py_ssize_t offset "LANE_OFFSET"(Py_ssize_t position)
    void sort_lanes(const double* source, double* target, Py_ssize_t length)


cdef struct Block:
    # Eight consecutive rows, whose diagonal cells are in columns first, first + 1, ...
    const double* rows
    Py_ssize_t n, first
    double* given
    double* ranked


cdef inlined _half_rows(
    const Block* block, bint right, double factor, double low, double high, double* sums
) noexcept nogil:
    # Adds the violations on one side of the diagonal. Columns are read left to right, so the
    # factor is negated on the left, where values should rise. The lanes are made equally long with
    # the greatest value in front and the least behind, which violate nothing.
    cdef Py_ssize_t begin = block.first if right else 0, stride = block.n, p, q, lane
    cdef Py_ssize_t count = (block.n if right else min(block.first + 8, block.n)) - begin
    cdef Py_ssize_t length = (count + 15) & ~15
    cdef const double* rows = block.rows + begin
    cdef double* given = block.given
    cdef double* group
    cdef double least = min(factor * low, factor * high), most = max(factor * low, factor * high)
    cdef double total[32]
    cdef double weight[32]

    for p in range(count // 16):
        for lane in range(8):
            prefetch(rows + lane * stride + 16 * p + 64)
            prefetch(rows + lane * stride + 16 * p + 72)
        turn(rows + 16 * p, stride, 16, factor, given + offset(16 * p))
    for p in range(count & ~15, length):
        for lane in range(8):
            given[offset(p) + lane] = factor * rows[lane * stride + p] if p < count else least
    for lane in range(8):
        if right:
            for p in range(lane + 1):
                given[offset(p) + lane] = most
        else:
            for p in range(block.first + lane, count):
                given[offset(p) + lane] = least

    sort_lanes(given, block.ranked, length)

    for q in range(32):
        total[q], weight[q] = 0, <int>q >> 3
    for p in range(length // 4):
        group = block.ranked + offset(4 * p)
        given = block.given + offset(4 * p)
        for q in range(32):
            total[q] += weight[q] * (given[q] - group[q])
            weight[q] += 4
    for lane in range(8):
        sums[lane] += (total[lane] + total[8 + lane]) + (total[16 + lane] + total[24 + lane])


cdef vectorised _block_sum(
    const Block* block, double factor, double low, double high, double* result
) noexcept nogil:
    cdef double sums[8]
    cdef Py_ssize_t lane
    for lane in range(8):
        sums[lane] = 0
    _half_rows(block, False, -factor, low, high, sums)
    _half_rows(block, True, factor, low, high, sums)
    for lane in range(min(8, block.n - block.first)):
        result[0] += sums[lane]


cdef void _close_gaps(double* row, Py_ssize_t n, Py_ssize_t i, double least) noexcept nogil:
    # Moves the observed values up to the diagonal and fills the far ends with the least value.
    cdef Py_ssize_t j, kept = i + 1
    for j in range(i + 1, n):
        row[kept] = row[j]
        kept += not isnan(row[j])
    for j in range(kept, n):
        row[j] = least
    kept = i - 1
    for j in range(i - 1, -1, -1):
        row[kept] = row[j]
        kept -= not isnan(row[j])
    for j in range(kept + 1):
        row[j] = least


def add_float(stack, const Py_ssize_t[:, ::1] orders, Py_ssize_t start, Py_ssize_t stop):
    """Each matrix's share of Γ₁ from rows start to stop, with ``start`` a multiple of 8.

    The shares come as (sums, units), with n³Γ₁ = sums / units, since that may overflow.
    """
    cdef const double[:, :, ::1] values = stack.values
    cdef const double[::1] low = stack.low, high = stack.high
    cdef const uint8_t[::1] missing = stack.missing.view(np.uint8)
    cdef double sign = stack.sign
    cdef Py_ssize_t n = values.shape[1], room = offset(n + 16), k, i, j, lane
    result = np.zeros((2, values.shape[0]))
    cdef double[:, ::1] sums = result
    cdef double[::1] scratch = np.empty(2 * room + 8 * n + 8)
    cdef const double* source
    cdef double* copies
    cdef Block block
    with nogil:
        block.given = &scratch[(-<size_t>&scratch[0] & 63) // 8]
        block.ranked = block.given + room
        block.n = n
        copies = block.ranked + room
        for k in range(values.shape[0]):
            sums[1, k] = headroom(low[k], high[k])
            for block.first in range(start, stop, 8):
                block.rows = &values[k, block.first, 0]
                if orders is not None or missing[k] or block.first + 8 > n:
                    block.rows = copies
                    for lane in range(8):
                        i = min(block.first + lane, n - 1)
                        if orders is None:
                            memcpy(copies + lane * n, &values[k, i, 0], 8 * n)
                        else:
                            source = &values[k, orders[k, i], 0]
                            for j in range(n):
                                copies[lane * n + j] = source[orders[k, j]]
                        if missing[k]:
                            _close_gaps(copies + lane * n, n, i, low[k] if sign > 0 else high[k])
                _block_sum(&block, sign * sums[1, k], low[k], high[k], &sums[0, k])
    return result


cdef inlined _ones(const uint8_t* cells, Py_ssize_t count, int64_t* found) noexcept nogil:
    # found[0] = how many cells are 1, found[1] = the sum of their positions. Each of 64 lanes keeps
    # a count and the running sum of that count, in 16 bits, which hold 255 steps.
    cdef uint16_t ones[64]
    cdef uint16_t aged[64]
    cdef uint32_t total, moment
    cdef Py_ssize_t done = 0, steps, step, lane
    found[0] = found[1] = 0
    while count - done >= 64:
        steps = min((count - done) // 64, 255)
        for lane in range(64):
            ones[lane] = aged[lane] = 0
        for step in range(steps):
            for lane in range(64):
                ones[lane] += cells[done + 64 * step + lane]
                aged[lane] += ones[lane]
        total = moment = 0
        for lane in range(64):
            total += ones[lane]
            moment += 64 * <uint32_t>aged[lane] - <uint32_t>lane * ones[lane]
        done += 64 * steps
        found[0] += total
        found[1] += <int64_t>total * done - moment
    total = moment = 0
    for lane in range(count - done):
        total += cells[done + lane]
        moment += <uint32_t>lane * cells[done + lane]
    found[0] += total
    found[1] += <int64_t>total * done + moment


cdef vectorised _binary_row(
    const uint8_t* row, Py_ssize_t n, Py_ssize_t i, bint similar, int64_t* total
) noexcept nogil:
    # Counts the pairs in a half-row whose 0 stands left of their 1; the other mixed pairs are the
    # rest. Similarities should fall on the right and rise on the left, distances the reverse.
    cdef int64_t found[2]
    cdef int64_t rising
    cdef Py_ssize_t right, count
    for right in range(2):
        count = n - 1 - i if right else i
        _ones(row + i + 1 if right else row, count, found)
        rising = found[1] - found[0] * (found[0] - 1) // 2
        total[0] += rising if right == similar else found[0] * (count - found[0]) - rising


def add_binary(
    const uint8_t[:, ::1] values,
    const Py_ssize_t[::1] order,
    bint similar,
    Py_ssize_t start,
    Py_ssize_t stop,
):
    """The exact number of violations in rows start to stop of a 0/1 matrix, with no sorting."""
    cdef Py_ssize_t n = values.shape[0], i, j
    cdef uint8_t[::1] copy = np.empty(n, np.uint8)
    cdef const uint8_t* row
    cdef int64_t total = 0
    with nogil:
        for i in range(start, stop):
            row = &values[i, 0]
            if order is not None:
                row = &values[order[i], 0]
                for j in range(n):
                    copy[j] = row[order[j]]
                row = &copy[0]
            _binary_row(row, n, i, similar, &total)
    return total
