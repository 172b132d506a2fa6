"""A tour, and exchanges of some of its edges for others."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t
from libc.string cimport memcpy

import numpy as np

from robinson._base.simd cimport vectorised

# A saving below this share of the lengths involved may be rounding, and counts as none.
cdef double ROUNDING = 2.0**-46


cdef vectorised _rank(const int32_t* cuts, int size, int32_t* ranks) noexcept nogil:
    cdef int k, other
    for other in range(MOST_CUTS):
        ranks[other] = 0
    for k in range(size):
        for other in range(MOST_CUTS):
            ranks[other] += cuts[k] < cuts[other]


cdef vectorised _copy(const int32_t* items, int count, int step, int32_t* out) noexcept nogil:
    cdef Py_ssize_t k
    if step > 0:
        memcpy(out, items, 4 * count)
    else:
        for k in range(count):
            out[k] = items[-k]


@cython.final
cdef class Tour:
    """``work`` counts what is done to it, in units of about one edge looked at."""

    def __init__(self, distances, tolls, const Py_ssize_t[::1] order):
        cdef Py_ssize_t n = len(order), k, side
        cdef int32_t other
        self.distances, self.tolls, self.n = distances, tolls, n
        # One block, so that keeping and restoring are one copy.
        self.state = np.empty(n * (2 * sizeof(Edge) + 2 * sizeof(int32_t)), np.uint8)
        self.kept, self.spare = np.empty_like(self.state), np.empty(n, np.int32)
        self.edges = <Edge*>&self.state[0]
        self.order = <int32_t*>(self.edges + 2 * n)
        self.place = self.order + n
        for k in range(n):
            self.order[k], self.place[order[k]] = order[k], k
            for side in range(2):
                other = order[(k + n - 1 + 2 * side) % n]
                self.edges[2 * order[k] + side] = Edge(self.cost(order[k], other), other, False)

    def current(self):
        """The items in their order around the tour."""
        return np.array(<int32_t[:self.n]>self.order, np.intp)

    cdef bint trace(self, const Exchange* exchange) noexcept nogil:
        # Whether the exchange leaves one tour and not several. If so, its pieces are recorded.
        cdef int32_t cuts[MOST_CUTS]  # the place before each
        cdef int32_t ranks[MOST_CUTS]
        cdef int32_t before[MOST_CUTS]  # the end before each cut
        cdef int32_t by_rank[MOST_CUTS]
        cdef int size = exchange.size, k, a, b, end, backward, rank
        for k in range(MOST_CUTS):
            cuts[k] = 0
        for k in range(size):
            a, b = self.place[exchange.ends[2 * k]], self.place[exchange.ends[2 * k + 1]]
            backward = (a - b == 1) | (b - a == self.n - 1)
            cuts[k], before[k] = b if backward else a, 2 * k + backward
        _rank(cuts, size, ranks)
        for k in range(size):
            by_rank[ranks[k]] = k
        self.work += 2 * size
        end = 0
        for k in range(size):
            backward = end == before[end >> 1]
            self.piece_from[k], self.piece_step[k] = exchange.ends[end], 1 - 2 * backward
            rank = ranks[end >> 1] + 1 - 2 * backward
            rank += size * ((rank < 0) - (rank == size))
            end = before[by_rank[rank]] ^ backward
            self.piece_to[k], end = exchange.ends[end], exchange.mate[end]
            if end == 0:
                break
        return k == size - 1

    cdef double saving(self, const Exchange* exchange) noexcept nogil:
        # How much shorter the tour would be. It is read from the distances alone, so that the
        # tolls' rounding can never lead in a circle.
        cdef double total = 0, scale = 0, old, new
        cdef int end
        for end in range(2 * exchange.size):
            if end & 1:
                old = self.distances[exchange.ends[end - 1], exchange.ends[end]]
                total, scale = total + old, scale + fabs(old)
            if exchange.mate[end] < end:
                new = self.distances[exchange.ends[exchange.mate[end]], exchange.ends[end]]
                total, scale = total - new, scale + fabs(new)
        return total if fabs(total) > ROUNDING * scale else 0

    cdef void apply(self, const Exchange* exchange) noexcept nogil:
        # The exchange must be the last one traced. Its longest piece stays where it is.
        cdef int size = exchange.size, n = self.n, longest = 0, moved = 0
        cdef int k, piece, at, step, turn, count, run
        cdef int32_t counts[MOST_CUTS]
        cdef Edge* replaced[2 * MOST_CUTS]
        cdef int32_t other
        for k in range(size):
            count = self.place[self.piece_to[k]] - self.place[self.piece_from[k]]
            counts[k] = (self.piece_step[k] * count + n) % n + 1
            longest = k if counts[k] > counts[longest] else longest
        turn = self.piece_step[longest]
        for k in range(1, size):
            piece = (longest + turn * k + size) % size
            at = self.place[self.piece_from[piece] if turn > 0 else self.piece_to[piece]]
            step, count = turn * self.piece_step[piece], counts[piece]
            run = min(count, n - at if step > 0 else at + 1)
            _copy(self.order + at, run, step, &self.spare[moved])
            _copy(self.order + (0 if step > 0 else n - 1), count - run, step,
                  &self.spare[moved + run])
            moved += count
        at = self.place[self.piece_to[longest] if turn > 0 else self.piece_from[longest]]
        for k in range(moved):
            at = at + 1 if at + 1 < n else 0
            other = self.spare[k]
            self.order[at], self.place[other] = other, at
        for k in range(2 * size):
            replaced[k] = self.edge(exchange.ends[k], exchange.ends[k ^ 1])
        for k in range(2 * size):
            other = exchange.ends[exchange.mate[k]]
            replaced[k][0] = Edge(self.cost(exchange.ends[k], other), other, False)
        self.work += moved // 8 + 8 * size

    cdef void keep(self) noexcept nogil:
        memcpy(&self.kept[0], &self.state[0], self.state.shape[0])
        self.work += self.n // 8

    cdef void restore(self) noexcept nogil:
        memcpy(&self.state[0], &self.kept[0], self.state.shape[0])
        self.work += self.n // 8
