"""Iterated local search on a `PriceTable`: descend by insertions, disturb a segment, descend again.

Budgets are in units of work, each about one cell of the table, so results do not depend on time.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

import numpy as np

from robinson._base.simd cimport vectorised
from robinson.ordering._barriers cimport Barriers, barriers_of, furthest_place
from robinson.ordering.search._price_table cimport PriceTable

cdef enum:
    WORK_PER_POLL = 1 << 24  # about 10 ms between two looks at the clock
    CACHED_ITEMS = 1000  # beyond this size, walking a column of the table misses the cache
    SHORT_PATIENCE = 64  # places past its last gain that an item then looks, until the last sweep


cdef vectorised _screen(PriceTable table, float* sums, float* gain) noexcept nogil:
    # gain[x] < 0 if some insertion of x seems to help, for every x at once. Going along the order,
    # `left` is the best price of a move that would end here and `right` that of one from x's place.
    cdef Py_ssize_t width = table.passing.shape[1], k, x, y
    cdef float* left = sums
    cdef float* right = sums + width
    cdef float* best = sums + 2 * width
    cdef const int32_t* passing
    cdef float price, to_left, to_right
    for x in range(3 * width):
        sums[x] = 0
    for k in range(table.n):
        y = table.order[k]
        passing = &table.passing[y, 0]
        gain[y], right[y], best[y] = left[y], 0, 0
        for x in range(width & ~15):
            price = passing[x]
            to_left, to_right = left[x] - price, right[x] + price
            left[x], right[x] = to_left if to_left < 0 else 0, to_right
            best[x] = to_right if to_right < best[x] else best[x]
    for x in range(table.n):
        gain[x] += best[x]
    table.work += table.n * (width + 64)


cdef class Search:
    """``expired`` is called now and then; once it returns true, every method returns soon.

    With a ``precedence``, which the table's order must keep, no move carries an item past one that
    must follow or precede it.
    """

    cdef PriceTable table
    cdef object expired
    cdef float[::1] sums, gain
    cdef uint64_t state
    cdef int64_t next_poll
    cdef bint halted
    cdef tuple neighbours
    cdef Barriers barriers

    def __init__(self, PriceTable table, uint64_t seed, expired, precedence=None):
        self.table, self.state, self.expired = table, seed, expired
        self.neighbours = None if precedence is None else precedence.neighbours()
        self.barriers = barriers_of(self.neighbours)
        self.sums = np.empty(3 * table.passing.shape[1] + 16, np.float32)
        self.gain = np.empty(table.n, np.float32)

    cdef int running(self, int64_t limit) except -1 nogil:
        if self.table.work >= self.next_poll:
            self.next_poll = self.table.work + WORK_PER_POLL
            with gil:
                self.halted = self.expired()
        return not self.halted and self.table.work < limit

    cdef Py_ssize_t below(self, Py_ssize_t bound) noexcept nogil:
        # A random number from a 64-bit linear congruential generator's high bits.
        self.state = self.state * 6364136223846793005ULL + 1442695040888963407ULL
        return ((self.state >> 32) * bound) >> 32

    cdef Py_ssize_t length(self, Py_ssize_t most) noexcept nogil:
        # From 1 to `most`, with each doubling about equally likely.
        cdef Py_ssize_t octaves = 1
        while most >> (octaves + 1):
            octaves += 1
        return 1 + self.below(most >> self.below(octaves))

    cdef inline Py_ssize_t reach(self, Py_ssize_t x, int step, Py_ssize_t goal) noexcept nogil:
        return furthest_place(&self.barriers, &self.table.position[0], x, step, goal)

    cdef bint insert(self, Py_ssize_t x, Py_ssize_t patience) noexcept nogil:
        # Moves x to its best place, looking so far past the last gain, and tells whether it moved.
        cdef Py_ssize_t source = self.table.position[x], target = source, k, found, step, last
        cdef Py_ssize_t width = self.table.passing.shape[1], n = self.table.n
        cdef const int32_t* column = &self.table.passing[0, x]
        cdef const Py_ssize_t* order = &self.table.order[0]
        cdef int64_t price, least, best = 0
        for step in range(-1, 2, 2):
            k, found, price, least = source + step, source, 0, 0
            last = self.reach(x, step, n - 1 if step > 0 else 0)
            while step * (last - k) >= 0 and step * (k - found) <= patience:
                price += step * column[order[k] * width]
                found, least = k if price < least else found, min(least, price)
                k += step
            self.table.work += 6 * step * (k - source)
            if least < best:
                target, best = found, least
        if best < 0:
            self.table.move(source, target)
        return best < 0

    cdef int settle(self, int64_t limit, bint after_kick) except -1 nogil:
        # Long columns miss the cache, so they are read to the end only in a last sweep, which
        # comes when a sweep adds next to nothing to the gains so far.
        cdef Py_ssize_t x, k, first, n = self.table.n
        cdef Py_ssize_t patience = SHORT_PATIENCE if n > CACHED_ITEMS else n
        cdef bint moved = True
        cdef int64_t origin = self.table.cost, before
        while moved and self.running(limit):
            _screen(self.table, &self.sums[(-<size_t>&self.sums[0] & 63) // 4], &self.gain[0])
            moved, first, before = False, self.below(n), self.table.cost
            for k in range(n):
                x = first + k if first + k < n else first + k - n
                if self.gain[x] < 0 and self.running(limit):
                    moved |= self.insert(x, patience)
            if after_kick and self.table.cost == self.table.cost_before:
                break  # most likely back where the kick began
            if n > CACHED_ITEMS and before - self.table.cost <= (origin - before) >> 8:
                moved, patience = patience < n, n
        return 0

    cdef bint push(self, Py_ssize_t source, Py_ssize_t goal) noexcept nogil:
        # Moves an item rightward as far toward the goal as it may go, and tells whether it arrived.
        cdef Py_ssize_t target = self.reach(self.table.order[source], 1, goal)
        self.table.move(source, target)
        return target == goal

    cdef int flip(self, Py_ssize_t start, Py_ssize_t stop, int64_t limit) except -1 nogil:
        cdef Py_ssize_t source = stop - 1
        while source > start and self.running(limit):
            source -= 1
            self.push(source, stop - 1)
        return 0

    cdef int exchange(
        self, Py_ssize_t start, Py_ssize_t middle, Py_ssize_t stop, int64_t limit
    ) except -1 nogil:
        while middle > start and self.running(limit):
            middle -= 1
            stop -= self.push(middle, stop - 1)
        return 0

    cdef Py_ssize_t seam(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        # The gap from start to stop, inclusive, that the least similarity crosses nearby.
        cdef Py_ssize_t gap, weakest = start, i, j, n = self.table.n
        cdef int64_t link, least = INT64_MAX
        for gap in range(start, stop + 1):
            link = 0
            for i in range(max(gap - 2, 0), gap):
                for j in range(gap, min(gap + 2, n)):
                    link += self.table.levels[self.table.order[i], self.table.order[j]]
            if link < least:
                weakest, least = gap, link
        self.table.work += 32 * (stop - start)
        return weakest

    cdef int kick(self, int64_t limit) except -1 nogil:
        # Reverses a segment, or exchanges two neighbouring ones and perhaps reverses one of them.
        # Most kicks cut at seams, which keeps clusters whole.
        cdef Py_ssize_t n = self.table.n, style = self.below(4)
        cdef Py_ssize_t size = 1 + self.length(n - 2) if self.below(2) else 2 + self.below(n - 2)
        cdef Py_ssize_t start = min(max(self.below(n + 1) - size // 2, 0), n - size)
        cdef Py_ssize_t stop = start + size, middle = self.length(size - 1)
        cdef Py_ssize_t slack = self.below(size // 3 + 1) if self.below(4) else 0
        middle = start + middle if self.below(2) else stop - middle
        start = self.seam(max(start - slack, 0), min(start + slack, middle - 1))
        stop = self.seam(max(stop - slack, middle + 1), min(stop + slack, n))
        middle = self.seam(max(middle - slack, start + 1), min(middle + slack, stop - 1))
        if style == 0:
            return self.flip(start, stop, limit)
        if style == 1 and 2 * middle < start + stop:
            self.flip(start, middle, limit)
        elif style == 1:
            self.flip(middle, stop, limit)
        return self.exchange(start, middle, stop, limit)

    def descend(self, int64_t work):
        """Insert items at their best places until none moves, or the work is spent."""
        with nogil:
            self.settle(self.table.work + work, False)

    def explore(self, int64_t work):
        """Kick and descend until the work is spent, keeping each result that is no worse."""
        cdef int64_t limit = self.table.work + work
        with nogil:
            while self.running(limit):
                self.table.mark()
                self.kick(limit)
                self.settle(limit, True)
                if self.table.cost > self.table.cost_before:
                    self.table.undo()
