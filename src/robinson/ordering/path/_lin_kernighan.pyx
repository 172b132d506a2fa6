"""Lin and Kernighan's search on a `Tour`, with kicks.

A chain takes out an edge, joins the loose end to a candidate, takes out one of that item's edges,
and so on while it has gained. The tour is touched only when closing the chain shortens it.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from robinson.ordering.path._tour cimport MOST_CUTS, Edge, Exchange, Tour

cdef enum:
    STRIDE = 2  # cuts tried in every way before a chain commits; 3 does no more with the same work
    LONGEST_CHAIN = 17  # in cuts, at most `MOST_CUTS`; longer chains seldom close
    KICK_CUTS = 4
    KICK_WALK = 6  # steps from one cut of a kick to the next: few, so that it is soon repaired


@cython.final
cdef class Search:
    """Chains and kicks start at the ``sites``. Work is counted as `Tour` does.

    ``candidates`` has a row of items for each item, in which repeats and the item itself count for
    nothing. ``routes`` has a row for each site, with the positions in ``sites`` of those near it.
    """

    cdef Tour tour
    cdef Edge[:, ::1] candidates  # cheapest first
    cdef double[::1] cheapest
    cdef const int32_t[::1] sites
    cdef const int32_t[:, ::1] routes
    cdef Exchange chain, bridge
    cdef int32_t best_ends[2 * MOST_CUTS]  # the most promising way to go on with the chain
    cdef double best_promise, best_gain
    cdef double saved  # since the tour was last kept
    cdef int32_t[::1] queue  # a ring of the items at which a chain may now succeed
    cdef unsigned char[::1] queued
    cdef Py_ssize_t head, waiting
    cdef uint64_t state

    def __init__(self, Tour tour, const int32_t[:, ::1] candidates, sites, routes, uint64_t seed):
        cdef Py_ssize_t n = tour.n, k
        self.tour, self.sites, self.routes, self.state = tour, sites, routes, seed
        self.candidates = np.empty((n, candidates.shape[1]), "f8,i4,i4")
        self.cheapest = np.empty(n)
        self.queue, self.queued = np.empty(n, np.int32), np.zeros(n, np.uint8)
        for k in range(n):
            self.enlist(k, &candidates[k, 0])
        for k in range(self.sites.shape[0]):
            self.wake(self.sites[k])
        for k in range(1, 2 * MOST_CUTS - 1, 2):
            self.chain.mate[k], self.chain.mate[k + 1] = k + 1, k
        # The double bridge, which no chain can make or undo: it crosses cuts 0 and 2, and 1 and 3.
        self.bridge.size = KICK_CUTS
        for k in range(2 * KICK_CUTS):
            self.bridge.mate[k] = k ^ 5

    cdef void enlist(self, int32_t item, const int32_t* others) noexcept nogil:
        cdef Edge* listed = &self.candidates[item, 0]
        cdef Py_ssize_t k, at
        cdef bint useless
        cdef double cost
        for k in range(self.candidates.shape[1]):
            useless = others[k] == item
            for at in range(k):
                useless |= others[at] == others[k]
            cost, at = INFINITY if useless else self.tour.cost(item, others[k]), k
            while at and cost < listed[at - 1].cost:
                listed[at] = listed[at - 1]
                at -= 1
            listed[at] = Edge(cost, others[k], False)
        self.cheapest[item] = listed[0].cost

    cdef Py_ssize_t below(self, Py_ssize_t bound) noexcept nogil:
        # A random number from a 64-bit linear congruential generator's high bits.
        self.state = self.state * 6364136223846793005ULL + 1442695040888963407ULL
        return ((self.state >> 32) * bound) >> 32

    cdef void wake(self, int32_t item) noexcept nogil:
        if not self.queued[item]:
            self.queue[(self.head + self.waiting) % self.tour.n], self.queued[item] = item, True
            self.waiting += 1

    cdef void make(self, const Exchange* exchange, double saving) noexcept nogil:
        cdef int k
        self.tour.apply(exchange)
        self.saved += saving
        for k in range(2 * exchange.size):
            self.wake(exchange.ends[k])

    cdef void mark(self, int k, bint cut) noexcept nogil:
        cdef int32_t a = self.chain.ends[2 * k], b = self.chain.ends[2 * k + 1]
        self.tour.edge(a, b).cut = self.tour.edge(b, a).cut = cut

    cdef bint closes(self, int size, bint if_shorter) noexcept nogil:
        # Whether closing the chain after `size` cuts leaves one tour. `if_shorter`, it must also
        # be shorter, and then the exchange is made.
        cdef int last = 2 * size - 1
        cdef double saving
        self.chain.size, self.chain.mate[0], self.chain.mate[last] = size, last, 0
        cdef bint closed = self.tour.trace(&self.chain)
        if closed and if_shorter:
            saving = self.tour.saving(&self.chain)
            closed = saving > 0
            if closed:
                self.make(&self.chain, saving)
        self.chain.mate[last] = last + 1
        return closed

    cdef bint extend(self, int size, int stop, double gain) noexcept nogil:
        # Tries every way to go on from `size` cuts to `stop`, and tells whether one succeeded.
        cdef int32_t first = self.chain.ends[0], loose = self.chain.ends[2 * size - 1], item
        cdef const Edge* edges = self.tour.edges
        cdef const Edge* joined
        cdef const Edge* taken
        cdef double after, promise
        cdef Py_ssize_t k, side
        for k in range(self.candidates.shape[1]):
            joined = &self.candidates[loose, k]
            item = joined.item
            if joined.cost >= gain:
                break
            if (item == edges[2 * loose].item) | (item == edges[2 * loose + 1].item):
                continue
            self.tour.work += 2
            for side in range(2):
                taken = &edges[2 * item + side]
                after = gain - joined.cost + taken.cost
                promise = after - self.cheapest[taken.item]
                if taken.cut or promise <= 0:
                    continue
                self.chain.ends[2 * size], self.chain.ends[2 * size + 1] = item, taken.item
                if taken.item != first and after > self.tour.cost(first, taken.item):
                    if self.closes(size + 1, True):
                        return True
                if size + 1 < stop:
                    self.mark(size, True)
                    if self.extend(size + 1, stop, after):
                        return True
                    self.mark(size, False)
                elif promise > self.best_promise and self.closes(stop, False):
                    self.best_promise, self.best_gain = promise, after
                    memcpy(self.best_ends, self.chain.ends, 8 * stop)
        return False

    cdef bint improve(self, int32_t item, Edge edge) noexcept nogil:
        # Follows a chain from one of the item's edges, and tells whether it shortened the tour.
        cdef int size = 1, stop = 1 + STRIDE, k
        self.chain.ends[0], self.chain.ends[1], self.best_gain = item, edge.item, edge.cost
        self.mark(0, True)
        while stop <= LONGEST_CHAIN:
            self.best_promise = 0
            if self.extend(size, stop, self.best_gain):
                return True  # the marks went with the edges
            if self.best_promise == 0:
                break
            memcpy(self.chain.ends, self.best_ends, 8 * stop)
            for k in range(size, stop):
                self.mark(k, True)
            size, stop = stop, stop + STRIDE
        for k in range(size):
            self.mark(k, False)
        return False

    cdef void settle(self, int64_t limit) noexcept nogil:
        cdef int32_t item
        while self.waiting and self.tour.work < limit:
            item, self.head = self.queue[self.head], (self.head + 1) % self.tour.n
            self.waiting, self.queued[item] = self.waiting - 1, False
            self.tour.work += 4
            if not self.improve(item, self.tour.edges[2 * item]):
                self.improve(item, self.tour.edges[2 * item + 1])

    cdef Py_ssize_t cut_at(self, int32_t item) noexcept nogil:
        # The place before the longer of the item's edges.
        cdef Py_ssize_t n = self.tour.n, at = self.tour.place[item], before = (at + n - 1) % n
        cdef const double* row = &self.tour.distances[item, 0]
        return before if row[self.tour.order[before]] > row[self.tour.order[(at + 1) % n]] else at

    cdef void kick(self) noexcept nogil:
        cdef Py_ssize_t places[KICK_CUTS]  # of the cuts, all different and rising
        cdef Py_ssize_t n = self.tour.n, site = self.below(self.sites.shape[0]), count, k, at
        for count in range(KICK_CUTS):
            for _ in range(KICK_WALK):
                site = self.routes[site, self.below(self.routes.shape[1])]
            at, k = self.cut_at(self.sites[site]), 0
            while k < count:
                k += 1
                if places[k - 1] == at:
                    at, k = (at + 1) % n, 0
            while k and places[k - 1] > at:
                places[k] = places[k - 1]
                k -= 1
            places[k] = at
        for k in range(2 * KICK_CUTS):
            self.bridge.ends[k] = self.tour.order[(places[k >> 1] + (k & 1)) % n]
        self.tour.trace(&self.bridge)
        self.make(&self.bridge, self.tour.saving(&self.bridge))

    def descend(self, int64_t work):
        """Follow chains until the work is spent, and tell whether any are left to try."""
        with nogil:
            self.settle(self.tour.work + work)
        return self.waiting > 0

    def explore(self, int64_t work):
        """Kick and descend until the work is spent, keeping each result that is no longer."""
        cdef int64_t limit = self.tour.work + work
        with nogil:
            self.tour.keep()
            while self.tour.work < limit:
                self.saved = 0
                self.kick()
                self.settle(limit + work)  # the last kick may run over
                if self.saved < 0:
                    self.tour.restore()
                else:
                    self.tour.keep()
