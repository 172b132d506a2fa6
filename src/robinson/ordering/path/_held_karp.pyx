"""The shortest tour of a few items, by Bellman's, Held's and Karp's programme over subsets."""

from libc.math cimport INFINITY

import numpy as np


def exact_tour(const double[:, ::1] distances):
    """The shortest tour of three items or more, in O(2ⁿ n²)."""
    cdef Py_ssize_t home = distances.shape[0] - 1, visited, rest, end, before, k
    # The shortest path from `home` through the subset `visited` to `end`, and its last step.
    cdef double[:, ::1] length = np.full((1 << home, home), INFINITY)
    cdef Py_ssize_t[:, ::1] previous = np.zeros((1 << home, home), np.intp)
    cdef double least, through
    tour = np.full(home + 1, home, np.intp)
    with nogil:
        for visited in range(1, 1 << home):
            for end in range(home):
                rest = visited ^ (1 << end)
                if rest > visited:
                    continue
                least = INFINITY if rest else distances[home, end]
                for before in range(home):
                    through = length[rest, before] + distances[end, before]
                    if through < least:
                        least, previous[visited, end] = through, before
                length[visited, end] = least
    visited = (1 << home) - 1
    end = np.argmin(np.add(length[visited], distances[home, :home]))
    for k in range(home):
        tour[k], visited, end = end, visited ^ (1 << end), previous[visited, end]
    return tour
