"""The few edges at each item that a short tour is likely to use.

Nearness alone is a poor guide: in many dimensions a few hubs are near everything, yet a tour visits
each only once. So each item has a toll, which is added to the cost of all its edges. That adds the
same to every tour, and tolls are set so that each item is wanted by about two others.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np

from robinson._base.poll cimport tick
from robinson._base.simd cimport vectorised

cdef enum:
    LANES = 32  # running minima kept while a row is read; no list is longer than this


cdef vectorised _add(const double* a, const double* b, Py_ssize_t n, double* out) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        out[j] = a[j] + b[j]


cdef inline void _insert(
    double key, int32_t item, Py_ssize_t count, double* keys, int32_t* items
) noexcept nogil:
    # Into a rising list, whose last entry drops out.
    cdef Py_ssize_t k = count - 1
    while k and key < keys[k - 1]:
        keys[k], items[k] = keys[k - 1], items[k - 1]
        k -= 1
    keys[k], items[k] = key, item


cdef vectorised _least(
    const double* row, Py_ssize_t n, Py_ssize_t first, Py_ssize_t count, int32_t* items
) noexcept nogil:
    # Where the `count` least of n values are, from the least up. Ties go to those just after
    # `first`, so that rows do not all choose the same. Infinity pads the row to whole lanes.
    cdef double lowest[LANES]
    cdef double keys[LANES]
    cdef int32_t lanes[LANES]
    cdef Py_ssize_t blocks = (n + LANES - 1) // LANES, block, lane, rank, j, k
    cdef double value
    for lane in range(LANES):
        lowest[lane] = INFINITY
    for block in range(blocks):
        for lane in range(LANES):
            value = row[LANES * block + lane]
            lowest[lane] = value if value < lowest[lane] else lowest[lane]
    # Only the lanes with the `count` least minima can hold an answer.
    for k in range(count):
        keys[k], lanes[k] = INFINITY, 0
    for k in range(LANES):
        lane = (first + k) % LANES
        if lowest[lane] < keys[count - 1]:
            _insert(lowest[lane], lane, count, keys, lanes)
    value = keys[count - 1]
    for k in range(count):
        keys[k] = INFINITY
    for rank in range(count):
        block = first // LANES
        for _ in range(blocks):
            j = LANES * block + lanes[rank]
            if row[j] <= value and row[j] < keys[count - 1]:
                _insert(row[j], j, count, keys, items)
            block = block + 1 if block + 1 < blocks else 0


cdef double[::1] _padded_row(Py_ssize_t n):
    return np.full(n + LANES, INFINITY)


def balance_tolls(
    const double[:, ::1] distances, double[::1] tolls, Py_ssize_t count, Py_ssize_t sweeps
):
    """Move each toll to where just two of the item's ``count`` cheapest edges cost less than 0.

    That is coordinate ascent on the dual of the linear programme for a 2-matching.
    """
    cdef Py_ssize_t n = distances.shape[0], work = 0, i, k
    cdef int32_t[:, ::1] near = np.empty((n, count), np.int32)
    cdef double[:, ::1] lengths = np.empty((n, count))
    cdef double[::1] row = _padded_row(n)
    cdef double first, second, third, cost
    with nogil:
        for i in range(n):
            _add(&distances[i, 0], &tolls[0], n, &row[0])
            row[i] = INFINITY
            _least(&row[0], n, i, count, &near[i, 0])
            for k in range(count):
                lengths[i, k] = distances[i, near[i, k]]
            tick(&work, n)
        for _ in range(sweeps):
            for i in range(n):
                first = second = third = INFINITY
                for k in range(count):
                    cost = lengths[i, k] + tolls[near[i, k]]
                    third = min(third, max(second, cost))
                    second = min(second, max(first, cost))
                    first = min(first, cost)
                tolls[i] = -(second + third) / 2


cdef vectorised _relax(
    const double* row, const double* tolls, double toll, Py_ssize_t n, double* reach
) noexcept nogil:
    cdef Py_ssize_t j
    cdef double cost
    for j in range(n):
        cost = row[j] + tolls[j] + toll
        reach[j] = cost if cost < reach[j] else reach[j]


def grow(const double[:, ::1] distances, const double[::1] tolls, int32_t item, bint tree):
    """The items as they join ``item``, cheapest first, and the costs of the edges that join them.

    In a ``tree`` an item may join any other (Prim), and otherwise only the latest one.
    """
    cdef Py_ssize_t n = distances.shape[0], work = 0, k
    cdef double[::1] reach = _padded_row(n), unjoined = np.array(tolls), costs = np.zeros(n)
    cdef Py_ssize_t[::1] order = np.full(n, item, np.intp)
    with nogil:
        for k in range(1, n):
            unjoined[item] = reach[item] = INFINITY
            if tree:
                _relax(&distances[item, 0], &unjoined[0], tolls[item], n, &reach[0])
            else:
                _add(&distances[item, 0], &unjoined[0], n, &reach[0])
            _least(&reach[0], n, item, 1, &item)
            order[k], costs[k] = item, reach[item]
            tick(&work, n)
    return np.asarray(order), np.asarray(costs)


def alpha_nearest(const double[:, ::1] distances, const double[::1] tolls, Py_ssize_t count):
    """For each item, the edges that would lengthen the minimum spanning tree least (Helsgaun).

    Unlike the nearest, they include the ways out of a cluster.
    """
    cdef Py_ssize_t n = distances.shape[0], work = 0, i, k, other, step
    cdef const Py_ssize_t[::1] order
    cdef const double[::1] costs
    order, costs = grow(distances, tolls, 0, True)
    cdef int32_t[:, ::1] near = np.empty((n, count), np.int32)
    cdef double[::1] row = _padded_row(n)
    cdef double longest
    with nogil:
        for k in range(n):
            i = order[k]
            _add(&distances[i, 0], &tolls[0], n, &row[0])
            row[i] = INFINITY
            # An edge would replace the longest on the tree's path between its ends, which is also
            # the longest to join between them in Prim's order.
            for step in range(-1, 2, 2):
                other, longest = k + step, -INFINITY
                while 0 <= other < n:
                    longest = max(longest, costs[other + (step < 0)])
                    row[order[other]] -= longest
                    other += step
            _least(&row[0], n, i, count, &near[i, 0])
            tick(&work, n)
    return np.asarray(near)
