"""The inner loop of the dynamic programme over subsets."""

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t


def relax(double[::1] least, uint8_t[::1] last, const double[:, ::1] costs, Py_ssize_t first):
    """Solve the subsets numbered from ``first`` on, one for each row of ``costs``.

    least[S] is the cheapest way to fill the first places with the items of S, and last[S] the item
    that then comes last. costs[S - first, k] is the cost of k between the rest of S and all other
    items. Subsets with more than half of the items are left out, as no order needs them.
    """
    cdef Py_ssize_t n = costs.shape[1], subset, size, k, m, choice
    cdef Py_ssize_t members[32]
    cdef double best, cost
    with nogil:
        for subset in range(first, first + costs.shape[0]):
            size = 0
            for k in range(n):
                members[size] = k
                size += (subset >> k) & 1
            if size > (n + 1) // 2:
                continue
            best, choice = INFINITY if subset else 0, 0
            for m in range(size):
                k = members[m]
                cost = least[subset ^ (1 << k)] + costs[subset - first, k]
                choice = k if cost <= best else choice
                best = min(best, cost)
            least[subset], last[subset] = best, choice
