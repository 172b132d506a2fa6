"""Clustering by average linkage, along chains of nearest neighbours.

It gives what SciPy's `linkage` does, ties included, but reads whole rows and notices Ctrl-C.
"""

from libc.math cimport INFINITY

import numpy as np

from robinson._base.poll cimport tick
from robinson._base.simd cimport vectorised
from robinson.ordering.dendrogram._min_plus cimport least_sum


cdef vectorised _blend(
    const double* row, double size, double* other, double other_size, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        other[j] = (size * row[j] + other_size * other[j]) / (size + other_size)


def average_linkage(double[:, ::1] distances):
    """The linkage of two items or more. The ``distances`` are overwritten."""
    cdef Py_ssize_t n = distances.shape[0], length = 0, first = 0, work = 0, merge, x, y, j
    # A cluster has the row of its last item. The other rows and columns are barred by infinity.
    cdef double[::1] sizes = np.ones(n), barred = np.zeros(n), heights = np.empty(n - 1)
    cdef Py_ssize_t[::1] chain = np.empty(n, np.intp)
    cdef Py_ssize_t[:, ::1] pairs = np.empty((n - 1, 2), np.intp)
    cdef double least
    with nogil:
        for merge in range(n - 1):
            if not length:
                while barred[first]:
                    first += 1
                chain[0], length = first, 1
            while True:
                x = chain[length - 1]
                distances[x, x] = INFINITY
                least = least_sum(&distances[x, 0], &barred[0], n)
                if length > 1 and distances[x, chain[length - 2]] == least:
                    break
                y = 0
                while distances[x, y] + barred[y] > least:
                    y += 1
                for j in range(length):
                    if chain[j] == y:  # only if a mean was rounded below both its parts
                        chain[0], length = x, 1
                        break
                chain[length], length = y, length + 1
                tick(&work, n)
            length -= 2
            x, y = min(x, chain[length]), max(x, chain[length])
            pairs[merge, 0], pairs[merge, 1], heights[merge] = x, y, least
            _blend(&distances[x, 0], sizes[x], &distances[y, 0], sizes[y], n)
            sizes[y], barred[x] = sizes[x] + sizes[y], INFINITY
            for j in range(first, n):
                if not barred[j]:
                    distances[j, y] = distances[y, j]
            tick(&work, 4 * n)
    rising = np.argsort(heights, kind="stable")
    return _numbered(np.asarray(pairs)[rising], np.asarray(heights)[rising])


cdef Py_ssize_t _root(Py_ssize_t* parents, Py_ssize_t node) noexcept nogil:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


cdef _numbered(const Py_ssize_t[:, ::1] pairs, const double[::1] heights):
    # The linkage in which each row merges the clusters that hold a pair of items.
    cdef Py_ssize_t n = pairs.shape[0] + 1, merge, a, b
    cdef Py_ssize_t[::1] parents = np.arange(2 * n - 1), sizes = np.ones(2 * n - 1, np.intp)
    cdef double[:, ::1] linkage = np.empty((n - 1, 4))
    for merge in range(n - 1):
        a, b = _root(&parents[0], pairs[merge, 0]), _root(&parents[0], pairs[merge, 1])
        parents[a] = parents[b] = n + merge
        sizes[n + merge] = sizes[a] + sizes[b]
        linkage[merge, 0], linkage[merge, 1] = min(a, b), max(a, b)
        linkage[merge, 2], linkage[merge, 3] = heights[merge], sizes[n + merge]
    return np.asarray(linkage)
