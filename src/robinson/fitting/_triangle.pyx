"""Fits of stacks of dense matrices: each writes an upper triangle, which `complete` finishes.

The reordered matrix is never stored; its rows are gathered as they are needed.
"""

from libc.math cimport fabs, frexp, isnan, ldexp, sqrt
from libc.string cimport memcpy

import numpy as np

from robinson._base.poll cimport tick
from robinson._base.simd cimport headroom, inlined, prefetch, turn, vectorised
from robinson.fitting._cuts cimport Cutter


cdef class _Rows:
    # The rows of a stack's matrices, each matrix in its own order.
    cdef const double[:, :, ::1] values
    cdef const Py_ssize_t[:, ::1] orders
    cdef double[::1] gathered

    def __cinit__(self, values, orders):
        self.values, self.orders, self.gathered = values, orders, np.empty(values.shape[1])

    cdef inline const double* stored(self, Py_ssize_t k, Py_ssize_t i) noexcept nogil:
        return &self.values[k, i if self.orders is None else self.orders[k, i], 0]

    cdef const double* right_of(self, Py_ssize_t k, Py_ssize_t i) noexcept nogil:
        # Row i of matrix k, valid from column i on and until the next call.
        cdef const double* source = self.stored(k, i)
        cdef Py_ssize_t j
        if self.orders is None:
            return source
        for j in range(i, self.values.shape[1]):
            self.gathered[j] = source[self.orders[k, j]]
        return &self.gathered[0]


cdef vectorised _scaled(
    double* target, const double* source, Py_ssize_t count, double factor
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(count):
        target[j] = factor * source[j] + 0.0  # the sum turns -0.0 into 0.0


def packed(stack, orders):
    """The similarities above each matrix's diagonal, row after row."""
    cdef _Rows rows = _Rows(stack.values, orders)
    cdef Py_ssize_t n = rows.values.shape[1], k, i, cell
    result = np.empty((rows.values.shape[0], n * (n - 1) // 2))
    cdef double[:, ::1] cells = result
    cdef double sign = stack.sign
    with nogil:
        for k in range(cells.shape[0]):
            cell = 0
            for i in range(1, n):
                _scaled(&cells[k, cell], rows.right_of(k, i - 1) + i, n - i, sign)
                cell += n - i
    return result


def fit_by_cuts(stack, orders, weights, bint squares, double[:, :, ::1] result):
    """The best ℓ¹ or ℓ² fits. ``weights`` is None, or a stack with one matrix for each."""
    cdef _Rows rows = _Rows(stack.values, orders)
    cdef bint given = weights is not None
    cdef _Rows weight_rows = _Rows(weights, orders) if given else None
    cdef const double[::1] low = stack.low, high = stack.high
    cdef Py_ssize_t n = result.shape[1], k, i, j, cell, count
    cdef bint weighted = given or stack.missing.any()
    cdef Cutter cutter = Cutter(n, n * (n - 1) // 2, squares, weighted)
    cdef const unsigned char[::1] missing = stack.missing.view(np.uint8)
    cdef const Py_ssize_t[::1] ends = np.full(n, n, np.intp)
    cdef const Py_ssize_t[::1] offsets = n * np.arange(n, dtype=np.intp)
    cdef double sign = stack.sign, factor, least
    with nogil:
        for k in range(result.shape[0]):
            factor = sign * headroom(low[k], high[k]) if squares else sign
            least = min(factor * low[k], factor * high[k]) + 0.0
            cutter.weighted = given or missing[k]
            cell = 0
            for i in range(n - 1):
                count = n - 1 - i
                _scaled(cutter.values[0] + cell, rows.right_of(k, i) + i + 1, count, factor)
                if given:
                    memcpy(cutter.weights[0] + cell, weight_rows.right_of(k, i) + i + 1, 8 * count)
                for j in range(cell, cell + count if missing[k] else cell):
                    if isnan(cutter.values[0][j]):
                        cutter.values[0][j], cutter.weights[0][j] = least, 0
                    elif not given:
                        cutter.weights[0][j] = 1
                cell += count
                tick(&cutter.work, count)
            cutter.target, cutter.offsets, cutter.factor = &result[k, 0, 0], &offsets[0], 1 / factor
            cutter.solve(&ends[0], n, least, max(factor * low[k], factor * high[k]))


cdef struct Line:
    # The cells of one row that lie right of the diagonal, and the data's next row.
    const double* data
    const double* upcoming
    double* target
    double* envelope
    Py_ssize_t count


cdef inline Line _line(
    _Rows rows, Py_ssize_t k, Py_ssize_t i, Py_ssize_t next_row, double* target, double* envelope
) noexcept nogil:
    cdef Py_ssize_t skip = i + 1, count = rows.values.shape[1] - skip
    cdef const double* upcoming = rows.stored(k, next_row) + skip
    return Line(rows.right_of(k, i) + skip, upcoming, target + skip, envelope + skip, count)


cdef inlined _raise(Line line, double factor, Py_ssize_t step) noexcept nogil:
    # Raises a monotone envelope, which rises in direction `step`, to cover factor * data as well.
    # NaN raises nothing. Four cells advance together, to shorten the chain of dependent maxima.
    cdef Py_ssize_t j, count = line.count
    cdef double value, most, a, b, c
    cdef double* envelope = line.envelope
    for j in range(count):
        value = factor * line.data[j]
        envelope[j] = value if value > envelope[j] else envelope[j]
    if step < 0:
        envelope += count - 1
    most = envelope[0]
    for j in range(0, count - 3, 4):
        prefetch(line.target + j)
        prefetch(line.upcoming + j)
        a = envelope[step * j]
        b = max(a, envelope[step * (j + 1)])
        c = max(b, envelope[step * (j + 2)])
        value = max(c, envelope[step * (j + 3)])
        envelope[step * j] = max(most, a)
        envelope[step * (j + 1)] = max(most, b)
        envelope[step * (j + 2)] = max(most, c)
        envelope[step * (j + 3)] = most = max(most, value)
    for j in range(count & ~3, count):
        envelope[step * j] = most = max(most, envelope[step * j])


cdef vectorised _outer_row(Line line, double factor) noexcept nogil:
    _raise(line, factor, -1)
    memcpy(line.target, line.envelope, 8 * line.count)


cdef vectorised _inner_row(Line line, double factor) noexcept nogil:
    # The envelope of minima is kept negated.
    cdef Py_ssize_t j
    cdef double half = 0.5 / factor
    _raise(line, -factor, 1)
    for j in range(line.count):
        line.target[j] = (line.target[j] - line.envelope[j]) * half + 0.0


def fit_by_envelopes(stack, orders, double[:, :, ::1] result):
    """The best ℓ∞ fits: midway between the maximum outside each cell and the minimum inside it."""
    cdef _Rows rows = _Rows(stack.values, orders)
    cdef const double[::1] low = stack.low, high = stack.high
    cdef Py_ssize_t n = result.shape[1], k, i, work = 0
    cdef double[::1] envelope = np.empty(n)
    cdef double sign = stack.sign, factor
    with nogil:
        for k in range(result.shape[0]):
            factor = sign * headroom(low[k], high[k])
            envelope[:] = min(factor * low[k], factor * high[k])
            for i in range(n - 1):
                _outer_row(_line(rows, k, i, i + 1, &result[k, i, 0], &envelope[0]), factor)
                tick(&work, n - i)
            envelope[:] = -max(factor * low[k], factor * high[k])
            for i in range(n - 2, -1, -1):
                _inner_row(_line(rows, k, i, max(i - 1, 0), &result[k, i, 0], &envelope[0]), factor)
                tick(&work, n - i)


cdef vectorised _add_errors(
    const double* data, const double* fit, Py_ssize_t count, double scale, double* sums,
    Py_ssize_t n,
) noexcept nogil:
    # Each column has its own three totals, so every instruction set adds in the same order.
    cdef Py_ssize_t j
    cdef double error
    cdef double* squares = sums + n
    cdef double* worst = sums + 2 * n
    for j in range(count):
        error = fabs(scale * data[j] - scale * fit[j])
        error = error if error > 0 else 0  # a missing pair counts nothing
        sums[j] += error
        squares[j] += error * error
        worst[j] = max(worst[j], error)


cdef vectorised _mirror(double* a, Py_ssize_t n, Py_ssize_t top, Py_ssize_t bottom) noexcept nogil:
    # Copies up to 128 rows of the upper triangle into columns, in tiles that stay in the cache.
    cdef double turned[128 * 64]
    cdef Py_ssize_t left, i, j, group, groups = (bottom - top) // 8, count
    for left in range(top, n, 64):
        count = min(64, n - left)
        for group in range(min(groups, (left + count - top) // 8)):
            turn(a + (top + 8 * group) * n + left, n, count, 1, turned + 8 * 64 * group)
        for j in range(count):
            for group in range(min(groups, (left + j - top) // 8)):
                prefetch(a + min(left + j + 4, n - 1) * n + top + 8 * group)
                memcpy(a + (left + j) * n + top + 8 * group, turned + 8 * (64 * group + j), 64)
    for i in range(top, bottom):
        for j in range(i + 1, min((i | 7) + 1, n)):
            a[j * n + i] = a[i * n + j]


def complete(stack, orders, double[:, :, ::1] result):
    """Add the input's diagonal and the lower triangle; return (distance, rmse, max_error) rows."""
    cdef _Rows rows = _Rows(stack.values, orders)
    cdef const double[::1] low = stack.low, high = stack.high
    cdef Py_ssize_t n = result.shape[1], k, top, i, work = 0
    errors = np.zeros((result.shape[0], 3))
    cdef double[:, ::1] totals = errors
    cdef double[::1] sums = np.empty(3 * n + 1)
    cdef const double* row
    cdef const double* fitted
    cdef double scale
    cdef int exponent
    with nogil:
        for k in range(result.shape[0] if n else 0):
            # Values are scaled to about 1, where their squares neither overflow nor vanish.
            frexp(max(-low[k], high[k]), &exponent)
            scale = ldexp(1, -min(max(exponent, -1000), 1000))
            sums[:] = 0
            for top in range(0, n, 128):
                for i in range(top, min(top + 128, n)):
                    row = rows.right_of(k, i)
                    result[k, i, i] = row[i]
                    fitted = &result[k, i, i]
                    _add_errors(row + i + 1, fitted + 1, n - 1 - i, scale, &sums[i + 1], n)
                _mirror(&result[k, 0, 0], n, top, min(top + 128, n))
                tick(&work, 128 * n)
            for i in range(n):
                totals[k, 0] += sums[i]
                totals[k, 1] += sums[n + i]
                totals[k, 2] = max(totals[k, 2], sums[2 * n + i])
            totals[k, 0] = 2 * totals[k, 0] / (n * n) / scale
            totals[k, 1] = sqrt(2 * totals[k, 1]) / n / scale
            totals[k, 2] /= scale
    return errors
