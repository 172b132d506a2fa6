"""Distances between rows that are made of the differences of their entries.

Each pair's terms are taken in the order of the columns, so every vector path gives the same bits,
identical rows are at distance 0, and nothing cancels.
"""

import numpy as np

from libc.math cimport fabs, log

from robinson._base.poll cimport tick
from robinson._base.simd cimport inlined, vectorised
from robinson.tables._tiles cimport HEIGHT, WIDTH, pieces, store_twice

cdef enum:
    DEPTH = 8  # columns that are added to a sum between loading and storing it

cdef enum Term:
    ABSOLUTE, SQUARE, LARGEST, UNEQUAL, DIVERGENCE, LESSER

_TERMS = {
    "absolute": ABSOLUTE,
    "square": SQUARE,
    "largest": LARGEST,
    "unequal": UNEQUAL,
    "divergence": DIVERGENCE,
    "lesser": LESSER,
}


def pairwise(const double[:, ::1] rows, str term, const double[::1] totals=None):
    """The n x n sums of a ``term`` over the columns; "largest" takes the maximum instead.

    "lesser" is for entries >= 0, and needs the rows' ``totals``. It gives the share that two rows
    have in common, which is 1 - (their absolute differences) / (their totals).
    """
    cdef Term kind = _TERMS[term]
    cdef Py_ssize_t n = rows.shape[0], depth = rows.shape[1], work = 0
    cdef Py_ssize_t across, down, left, top, width, height, j, k
    cdef Py_ssize_t cost = HEIGHT * WIDTH * (depth + DEPTH) // (1 if kind == DIVERGENCE else 8)
    if n == 0 or depth == 0:
        return np.zeros((n, n))
    answer = np.empty((n, n))
    cdef double[:, ::1] result = answer
    # Some rows, transposed. Zeros fill the last group of columns, and add nothing to any sum.
    # They start on a cache line, since loads that straddle two are the bottleneck otherwise.
    cdef double[::1] room = np.zeros((depth + DEPTH) * WIDTH + 8)
    cdef double* panel = &room[(64 - <size_t>&room[0] % 64) // 8]
    cdef double tile[HEIGHT * WIDTH]
    with nogil:
        for across in range(pieces(n, WIDTH)):
            left = across * WIDTH
            width = min(n - left, WIDTH)
            for k in range(depth):
                for j in range(width):
                    panel[k * WIDTH + j] = rows[left + j, k]
            for down in range(pieces(left + width, HEIGHT)):
                top = down * HEIGHT
                height = min(n - top, HEIGHT)
                _tile(kind, &rows[top, 0], height, depth, panel, tile)
                if kind == LESSER:
                    _common_shares(
                        &rows[top, 0], height, depth, panel, width,
                        &totals[top], &totals[left], tile
                    )
                store_twice(tile, top, left, n, &result[0, 0])
                tick(&work, cost)
    return answer


cdef vectorised _common_shares(
    const double* rows,
    Py_ssize_t height,
    Py_ssize_t depth,
    const double* panel,
    Py_ssize_t width,
    const double* row_totals,
    const double* panel_totals,
    double* tile,
) noexcept nogil:
    # Sums of minima take fewer steps than differences, and are exact near 0, where those cancel.
    # Close to 1 it is the other way round, so there the differences decide.
    cdef double close = 1 - 1e-6, share
    cdef double gaps[HEIGHT * WIDTH]
    cdef Py_ssize_t i, j, found = 0
    for i in range(height):
        for j in range(width):
            share = 2 * tile[i * WIDTH + j] / (row_totals[i] + panel_totals[j])
            tile[i * WIDTH + j] = share
            found += share > close
    if not found:
        return
    _sums(ABSOLUTE, rows, height, depth, panel, gaps)
    for i in range(height):
        for j in range(width):
            if tile[i * WIDTH + j] > close:
                tile[i * WIDTH + j] = 1 - gaps[i * WIDTH + j] / (row_totals[i] + panel_totals[j])


cdef vectorised _tile(
    Term term,
    const double* rows,
    Py_ssize_t height,
    Py_ssize_t depth,
    const double* panel,
    double* tile,
) noexcept nogil:
    # Each call has a constant term, so that the compiler builds a loop for that term alone.
    if term == ABSOLUTE:
        _sums(ABSOLUTE, rows, height, depth, panel, tile)
    elif term == SQUARE:
        _sums(SQUARE, rows, height, depth, panel, tile)
    elif term == LARGEST:
        _sums(LARGEST, rows, height, depth, panel, tile)
    elif term == LESSER:
        _sums(LESSER, rows, height, depth, panel, tile)
    elif term == UNEQUAL:
        _sums(UNEQUAL, rows, height, depth, panel, tile)
    else:
        _sums(DIVERGENCE, rows, height, depth, panel, tile)


cdef inline inlined _sums(
    Term term,
    const double* rows,
    Py_ssize_t height,
    Py_ssize_t depth,
    const double* panel,
    double* tile,
) noexcept nogil:
    cdef double sums[HEIGHT * WIDTH]  # local, so that the compiler knows that nothing overlaps it
    cdef double first[DEPTH]
    cdef double second[DEPTH]
    cdef double one, two, other
    cdef Py_ssize_t group, start, pair, i, j, k
    for j in range(HEIGHT * WIDTH):
        sums[j] = 0
    for group in range(pieces(depth, DEPTH)):
        start = group * DEPTH
        # Two rows share each load from the panel.
        for pair in range(pieces(height, 2)):
            i = 2 * pair
            _load(&rows[i * depth + start], depth - start, first)
            _load(&rows[min(i + 1, height - 1) * depth + start], depth - start, second)
            for j in range(WIDTH):
                one, two = sums[i * WIDTH + j], sums[(i + 1) * WIDTH + j]
                for k in range(DEPTH):
                    other = panel[(start + k) * WIDTH + j]
                    _add(term, first[k], other, &one)
                    _add(term, second[k], other, &two)
                sums[i * WIDTH + j], sums[(i + 1) * WIDTH + j] = one, two
    for j in range(height * WIDTH):
        tile[j] = sums[j]


cdef inline inlined _load(const double* entries, Py_ssize_t count, double* group) noexcept nogil:
    cdef Py_ssize_t k
    if count >= DEPTH:
        for k in range(DEPTH):
            group[k] = entries[k]
    else:
        for k in range(DEPTH):
            group[k] = entries[k] if k < count else 0


cdef inline inlined _add(Term term, double a, double b, double* total) noexcept nogil:
    cdef double gap = a - b
    if term == ABSOLUTE:
        total[0] += fabs(gap)
    elif term == SQUARE:
        total[0] += gap * gap
    elif term == LARGEST:
        total[0] = fabs(gap) if fabs(gap) > total[0] else total[0]
    elif term == LESSER:
        total[0] += b if b < a else a
    elif term == UNEQUAL:
        total[0] += 1.0 if a != b else 0.0
    elif a != b:
        total[0] += _divergence(min(a, b), max(a, b))


cdef double _divergence(double low, double high) noexcept nogil:
    # low log(low / m) + high log(high / m), where m is their mean.
    cdef double both = low + high, gap = (high - low) / both, series = 0
    cdef int k
    if low == 0:
        return high * log(2)
    if gap > 0.2:
        return low * log(2 * low / both) + high * log(2 * high / both)
    # Near the mean those terms cancel. Ten terms of the series in the gap are exact to rounding.
    for k in range(10, 0, -1):
        series = (series + 1.0 / (2 * k * (2 * k - 1))) * (gap * gap)
    return both * series
