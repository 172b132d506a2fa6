"""An order, with the exact price of moving any item to any place.

passing[y, x] is the change in n³Γ₁ as x moves rightward past y. It depends only on which items
stand before y, so the price of an insertion is a sum along column x, and swapping two neighbours
changes just their two rows, in O(n). All of it is in integers, so nothing drifts.
"""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

import numpy as np

from robinson._base.simd cimport inlined, prefetch, vectorised

cdef enum:
    COUNT_BITS = 24  # a slot of the tree packs a count below a sum
    TREE = 32 + 1024 + 32768

DIGIT_LIMIT = 32768


def aligned_rows(Py_ssize_t n, dtype):
    """Zeroed rows of 4-byte cells that each fill an odd number of cache lines.

    Vector loops then need no tail, and a column is spread over all the cache's sets.
    """
    cdef Py_ssize_t width = 16 * ((n + 15) // 16 | 1)
    cells = np.zeros(n * width + 16, dtype)
    return cells[-cells.ctypes.data % 64 // 4:][:n * width].reshape(n, width)


cdef inlined _swap_rows(
    const int32_t* x_row, const int32_t* y_row, int32_t xy, int32_t step,
    int32_t* x_passing, int32_t* y_passing, Py_ssize_t width, bint gaps,
) noexcept nogil:
    cdef Py_ssize_t w
    cdef int32_t xw, yw, backward = -(step < 0)
    for w in range(width & ~15):
        xw, yw = x_row[w], y_row[w]
        y_passing[w] -= ((2 * swap_term(xw, xy, yw, gaps)) ^ backward) - backward
        x_passing[w] += ((2 * swap_term(yw, xy, xw, gaps)) ^ backward) - backward


cdef vectorised _move(PriceTable self, Py_ssize_t source, Py_ssize_t target) noexcept nogil:
    cdef Py_ssize_t x = self.order[source], y, width = self.levels.shape[1]
    cdef int32_t step = 1 if target > source else -1, yx, xy
    cdef const int32_t* x_row = &self.levels[x, 0]
    cdef int32_t* x_passing = &self.passing[x, 0]
    cdef const int32_t* y_row
    cdef int32_t* y_passing
    _keep_row(self, x)
    while source != target:
        y = self.order[source + step]
        _keep_row(self, y)
        y_row, y_passing = &self.levels[y, 0], &self.passing[y, 0]
        yx, xy = y_passing[x], x_passing[y]
        if self.gaps:
            _swap_rows(x_row, y_row, x_row[y], step, x_passing, y_passing, width, True)
        else:
            _swap_rows(x_row, y_row, x_row[y], step, x_passing, y_passing, width, False)
        # An item is no third party to its own move.
        y_passing[x], x_passing[y], y_passing[y], x_passing[x] = yx, xy, 0, 0
        self.cost += step * <int64_t>yx
        self.order[source], self.position[y] = y, source
        source += step
        self.work += width + 64
    self.order[target], self.position[x] = x, target


cdef inline void _keep_row(PriceTable self, Py_ssize_t y) noexcept nogil:
    if not self.changed[y]:
        self.changed[y] = True
        memcpy(&self.passing_before[y, 0], &self.passing[y, 0], 4 * self.passing.shape[1])
        self.work += self.passing.shape[1]


cdef inlined _add_third(
    int32_t* passing, const int32_t* y_row, const int32_t* z_row, int32_t yz, bint before,
    Py_ssize_t width, bint gaps,
) noexcept nogil:
    cdef Py_ssize_t x
    cdef int32_t after = before - 1
    for x in range(width & ~15):
        passing[x] += (swap_term(z_row[x], yz, y_row[x], gaps) ^ after) - after


cdef vectorised _price_row(PriceTable self, Py_ssize_t y) noexcept nogil:
    cdef Py_ssize_t z, width = self.levels.shape[1]
    cdef const int32_t* y_row = &self.levels[y, 0]
    cdef int32_t* passing = &self.passing[y, 0]
    cdef int32_t own
    cdef bint before
    for z in range(self.n):
        if z != y:
            own, before = passing[z], self.position[z] < self.position[y]
            if self.gaps:
                _add_third(passing, y_row, &self.levels[z, 0], y_row[z], before, width, True)
            else:
                _add_third(passing, y_row, &self.levels[z, 0], y_row[z], before, width, False)
            passing[z] = own
    passing[y] = 0


cdef inline int64_t _excess(const int64_t* tree, int64_t value) noexcept nogil:
    # By how much the entries in the tree exceed the value, in total.
    cdef int64_t packed = tree[value >> 10] + tree[32 + (value >> 5)] + tree[32 + 1024 + value]
    return (packed >> COUNT_BITS) - (packed & ((1 << COUNT_BITS) - 1)) * value


cdef inlined _add_below(int64_t* node, int64_t digit, int64_t packed) noexcept nogil:
    cdef int64_t lane
    for lane in range(32):
        node[lane] += packed if lane < digit else 0


cdef vectorised _price_terms(
    PriceTable self, Py_ssize_t r, int64_t* tree, int64_t* scratch, int32_t* column
) noexcept nogil:
    # The terms that read row r of the matrix: those where r is passed go into row r of the table,
    # and those where it moves into `column`. The tree has a level for each five bits of a value,
    # and a slot counts and sums the entries so far that are greater in that digit.
    cdef Py_ssize_t n = self.n, k, y
    cdef const int32_t* row = &self.levels[r, 0]
    cdef const Py_ssize_t* order = &self.order[0]
    cdef int64_t* before_own = scratch
    cdef int64_t* before_r = scratch + n
    cdef const Py_ssize_t* position = &self.position[0]
    cdef int32_t* passing = &self.passing[r, 0]
    cdef int64_t value, packed, total = 0, everything, side
    for k in range(0, n, 16):
        prefetch(row + k)
        prefetch(passing + k)
    for k in range(TREE):
        tree[k] = 0
    for k in range(n):
        if order[k] == r:
            for y in range(n):
                before_r[y] = total + _excess(tree, row[y])
        value = row[order[min(k + 6, n - 1)]] >> 5 << 5
        for y in range(0, 32, 8):
            prefetch(tree + 32 + 1024 + value + y)
        value = row[order[k]]
        before_own[order[k]] = total + _excess(tree, value)
        total, packed = total + value, (value << COUNT_BITS) + 1
        _add_below(tree, value >> 10, packed)
        _add_below(tree + 32 + (value >> 10 << 5), value >> 5 & 31, packed)
        _add_below(tree + 32 + 1024 + (value >> 5 << 5), value & 31, packed)
    for y in range(n):
        everything = total + _excess(tree, row[y])
        column[y] = <int32_t>(2 * before_own[y] + row[y] - everything)
        side = 2 * (position[y] < position[r]) - 1
        passing[y] -= <int32_t>(2 * before_r[y] - side * row[y] - everything)


cdef class PriceTable:
    """``levels`` comes from `aligned_rows`, with a zero diagonal and entries below 2**28 / n.

    The table is valid once every row has gone through `price` or `price_by_digits`. ``cost`` is the
    change in n³Γ₁ since the first order.
    """

    def __init__(self, levels, order, bint gaps):
        self.levels, self.n, self.gaps = levels, len(order), gaps
        self.passing = aligned_rows(self.n, np.int32)
        self.passing_before = aligned_rows(self.n, np.int32)
        self.order, self.order_before = np.array([order, order], np.intp)
        self.position = np.argsort(order)
        self.changed = np.ones(self.n, np.uint8)  # nothing is kept before the first `mark`

    def current(self):
        """A copy of the order."""
        return np.array(self.order)

    def price(self, Py_ssize_t start, Py_ssize_t stop):
        """Fill these rows by the definition, in O(n²) each."""
        cdef Py_ssize_t y
        with nogil:
            for y in range(start, stop):
                _price_row(self, y)

    def price_by_digits(self, Py_ssize_t start, Py_ssize_t stop):
        """As `price`, in O(n) a row. Levels must be below `DIGIT_LIMIT`, and no pair missing."""
        cdef int64_t[::1] tree = np.empty(TREE + 8, np.int64)
        cdef int64_t* aligned = &tree[(-<size_t>&tree[0] & 63) // 8]
        cdef int64_t[::1] scratch = np.empty(2 * self.n, np.int64)
        cdef int32_t[:, ::1] columns = np.empty((16, self.n), np.int32)
        cdef Py_ssize_t first, r, y
        with nogil:
            for first in range(start, stop, 16):
                for r in range(first, min(first + 16, stop)):
                    _price_terms(self, r, aligned, &scratch[0], &columns[r - first, 0])
                for y in range(self.n):
                    prefetch(&self.passing[min(y + 16, self.n - 1), first])
                    for r in range(first, min(first + 16, stop)):
                        self.passing[y, r] += columns[r - first, y]
            for r in range(start, stop):
                self.passing[r, r] = 0

    cdef void move(self, Py_ssize_t source, Py_ssize_t target) noexcept nogil:
        _move(self, source, target)

    cdef void mark(self) noexcept nogil:
        # Makes this the state that `undo` returns to.
        self.changed[:] = 0
        memcpy(&self.order_before[0], &self.order[0], self.n * sizeof(Py_ssize_t))
        self.cost_before = self.cost

    cdef void undo(self) noexcept nogil:
        cdef Py_ssize_t k, y
        for k in range(self.n):
            y = self.order[k] = self.order_before[k]
            self.position[y] = k
            if self.changed[y]:
                memcpy(&self.passing[y, 0], &self.passing_before[y, 0], 4 * self.passing.shape[1])
        self.cost = self.cost_before
