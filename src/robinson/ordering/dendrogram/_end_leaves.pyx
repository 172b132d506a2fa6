"""Bar-Joseph, Gifford and Jaakkola's programme over the two leaves that end each subtree.

Leaves are numbered along the tree, so a subtree is a range of them, and each pair of leaves can be
the ends of just one subtree, the least that holds both. One square array has their distance below
its diagonal, and above it the length of that subtree's shortest path from one to the other.
"""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from robinson._base.poll cimport tick
from robinson._base.simd cimport headroom
from robinson.ordering.dendrogram._min_plus cimport Block, Multiplier, least_sum, transposed

cdef enum:
    PAGE_CELLS = 1 << 18  # the first write to a row may cost a whole huge page
    TILE = 32  # a square of this side and its mirror image stay in the cache


cdef struct Span:
    Py_ssize_t start, stop


cdef inline Py_ssize_t size(Span span) noexcept nogil:
    return span.stop - span.start


cdef inline Span within(Span span, Span outer) noexcept nogil:
    return Span(span.start - outer.start, span.stop - outer.start)


cdef inline Block part(Block whole, Span rows, Span columns) noexcept nogil:
    cdef double* corner = whole.cells + rows.start * whole.stride + columns.start
    return Block(corner, size(rows), size(columns), whole.stride)


@cython.final
cdef class EndLeaves:
    """The programme for a `Tree`. Once ``expired`` returns true, `solve` soon gives up."""

    cdef const Py_ssize_t[:, ::1] children
    cdef const Py_ssize_t[::1] leaves, starts, sizes
    cdef double[:, ::1] storage, scratch
    cdef Block table
    cdef Multiplier multiplier
    cdef Py_ssize_t n, work

    def __init__(self, tree, expired):
        self.children, self.leaves = tree.children, tree.leaves
        self.starts, self.sizes, self.n = tree.starts, tree.sizes, len(tree.leaves)
        self.storage, self.multiplier = np.empty((self.n, self.n)), Multiplier(self.n, expired)
        self.table = Block(&self.storage[0, 0], self.n, self.n, self.n)
        self.scratch = np.empty((3, tree.sizes[tree.children].prod(axis=1).max() + 1))

    def fill(self, const double[::1] condensed, double largest):
        """Take the distances from a condensed vector. ``largest`` tells whether to scale them."""
        cdef double unit = headroom(0, largest)
        cdef const Py_ssize_t[::1] leaves = self.leaves, places = self.starts
        cdef double[:, ::1] table = self.storage
        cdef Py_ssize_t n = self.n, at = 0, tile, i, j
        with nogil:
            # Each distance goes to the row of its earlier item, and from there below the diagonal.
            for i in range(n):
                for j in range(i + 1, n):
                    table[places[i], places[j]] = unit * condensed[at + j - i - 1]
                at += n - i - 1
                table[i, i] = 0
                tick(&self.work, n + PAGE_CELLS)
            for tile in range((n + TILE - 1) // TILE):
                for i in range(TILE * tile, n):
                    for j in range(TILE * tile, min(TILE * (tile + 1), i)):
                        table[i, j] = table[j, i] if leaves[j] < leaves[i] else table[i, j]
                tick(&self.work, TILE * n)

    cdef Span span(self, Py_ssize_t node) noexcept nogil:
        return Span(self.starts[node], self.starts[node] + self.sizes[node])

    cdef Span half(self, Py_ssize_t node, int side) noexcept nogil:
        # A leaf is both of its own halves.
        return self.span(node if node < self.n else self.children[node - self.n, side])

    cdef Span far_half(self, Py_ssize_t node, Py_ssize_t end) noexcept nogil:
        # Where a path through the node may stop if it starts at `end`.
        return self.half(node, end < self.half(node, 0).stop)

    cdef Block lengths(self, Span first, Span last, double* spare) noexcept nogil:
        # Of the paths between two halves, with a row for each leaf of the `first`.
        if first.start <= last.start:
            return part(self.table, first, last)
        return transposed(part(self.table, last, first), spare, size(last))

    cdef int merge(self, Py_ssize_t left, Py_ssize_t right) except -1 nogil:
        cdef Span lefts = self.span(left), rights = self.span(right), entry, end
        cdef Block across = part(self.table, rights, lefts), out, turned
        cdef double* spare = &self.scratch[1, 0]
        cdef int side
        # across[k, i] is the shortest way from i through all of the left subtree, and on to k.
        if left >= self.n:
            across = Block(&self.scratch[0, 0], size(rights), size(lefts), size(lefts))
            for side in range(2):
                entry, end = self.half(left, side), self.half(left, 1 - side)
                out = part(across, Span(0, size(rights)), within(end, lefts))
                self.multiplier.multiply(
                    part(self.table, rights, entry), self.lengths(entry, end, spare), out
                )
        if right < self.n:
            transposed(across, part(self.table, lefts, rights).cells, self.n)
            return 0
        turned = transposed(across, &self.scratch[2, 0], size(rights))
        for side in range(2):
            entry, end = self.half(right, side), self.half(right, 1 - side)
            self.multiplier.multiply(
                part(turned, Span(0, size(lefts)), within(entry, rights)),
                self.lengths(entry, end, spare),
                part(self.table, lefts, end),
            )
        return 0

    cdef (Py_ssize_t, Py_ssize_t) seam(
        self, Py_ssize_t left, Py_ssize_t right, Py_ssize_t i, Py_ssize_t j
    ) noexcept nogil:
        # The leaves at which the shortest path from i to j goes from one subtree to the other.
        cdef Span exits = self.far_half(left, i), entries = self.far_half(right, j)
        cdef const double* to_exit = self.lengths(Span(i, i + 1), exits, &self.scratch[0, 0]).cells
        cdef const double* steps
        cdef Py_ssize_t k, h = 0, entry = entries.start
        cdef double least = INFINITY, to_entry = 0, reached, whole
        for k in range(entries.start, entries.stop):
            reached = least_sum(to_exit, &self.storage[k, exits.start], size(exits))
            whole = reached + self.storage[min(k, j), max(k, j)]
            if whole < least:
                least, entry, to_entry = whole, k, reached
        steps = &self.storage[entry, exits.start]
        while to_exit[h] + steps[h] > to_entry:
            h += 1
        return exits.start + h, entry

    def solve(self):
        """For each merge, whether its children change places; None if the time ran out."""
        cdef Py_ssize_t n = self.n, merge, left, right, first, last, leaving, entering
        with nogil:
            for merge in range(n - 1):
                if not self.multiplier.halted:
                    self.merge(self.children[merge, 0], self.children[merge, 1])
        if self.multiplier.halted:
            return None
        cdef Py_ssize_t[:, ::1] ends = np.empty((2 * n - 1, 2), np.intp)
        cdef unsigned char[::1] swapped = np.empty(n - 1, np.uint8)
        middle = self.sizes[self.children[n - 2, 0]]
        whole = np.asarray(self.storage)[:middle, middle:]
        ends[2 * n - 2, 0] = first = whole.min(axis=1).argmin()
        ends[2 * n - 2, 1] = middle + whole[first].argmin()
        with nogil:
            for merge in range(n - 2, -1, -1):
                left, right = self.children[merge, 0], self.children[merge, 1]
                first, last = ends[n + merge, 0], ends[n + merge, 1]
                swapped[merge] = last < first
                first, last = min(first, last), max(first, last)
                leaving, entering = self.seam(left, right, first, last)
                ends[left, swapped[merge]], ends[left, 1 - swapped[merge]] = first, leaving
                ends[right, swapped[merge]], ends[right, 1 - swapped[merge]] = entering, last
                tick(&self.work, self.sizes[left] * self.sizes[right])
        return np.asarray(swapped).view(bool)
