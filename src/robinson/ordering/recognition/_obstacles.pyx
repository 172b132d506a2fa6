"""A quick proof that no order makes a dense matrix Robinson: four items that no order suits."""

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t

import numpy as np

from robinson.matrix._view cimport View, copy_row, open_view

cdef enum:
    TRIES = 16  # noise shows within the first few, and a Robinson matrix should lose little time


cdef inline bint _between(double[4][4] A, int a, int middle, int b) noexcept nogil:
    return not (A[a][b] > A[a][middle] or A[a][b] > A[middle][b])


cdef bint _can_be_ordered(double[4][4] A) noexcept nogil:
    cdef int a, b, c, d
    for a in range(4):
        for b in range(4):
            for c in range(4):
                d = 6 - a - b - c
                if a != b and a != c and b != c and _between(A, a, b, c) and _between(A, b, c, d):
                    if _between(A, a, b, d) and _between(A, a, c, d):
                        return True
    return False


cdef bint _has_obstacle(const View* view, Py_ssize_t k, double* row) noexcept nogil:
    # Tries some items, each with its three nearest, among which small errors show best.
    cdef Py_ssize_t n = view.n, tries = min(n, TRIES), attempt, i, j
    cdef Py_ssize_t items[4]
    cdef double A[4][4]
    for attempt in range(tries):
        items[0] = attempt * n // tries
        copy_row(view, k, items[0], 0, row)
        for i in range(1, 4):
            row[items[i - 1]], items[i] = -view.sign * INFINITY, 0
            for j in range(n):
                if view.sign * row[j] > view.sign * row[items[i]]:
                    items[i] = j
        for i in range(4):
            copy_row(view, k, items[i], 0, row)
            for j in range(4):
                A[i][j] = view.sign * row[items[j]]
        if not _can_be_ordered(A):
            return True
    return False


def refuted(matrices):
    """An answer for a `Dense`, or for each matrix of a `Stack`.

    True means that a pair is missing or no order is Robinson. False proves nothing.
    """
    cdef View view
    open_view(&view, matrices, None)
    answers = np.empty(view.count, np.uint8)
    cdef uint8_t[::1] found = answers
    cdef double[::1] row = np.empty(view.n)
    cdef Py_ssize_t k
    with nogil:
        for k in range(view.count):
            found[k] = view.missing[k] or (view.n >= 4 and _has_obstacle(&view, k, &row[0]))
    return answers.view(bool)
