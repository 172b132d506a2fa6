"""The best ℓ¹ and ℓ² Robinson fits, by cutting the upper triangle along staircases.

For any θ, the cells whose optimal value reaches θ form the staircase of greatest gain, where a
cell gains by how much it wants to be above θ. The two sides of that cut are independent problems,
with disjoint ranges of values, so the result is exactly Robinson whatever is rounded.

A part's cells are packed together, which keeps the loops over them contiguous. Parts wait on a
stack in the order of their cells, so the memory behind the current part is free to overrun.
"""

from libc.math cimport fabs, ldexp, nextafter
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

import numpy as np

from robinson._poll cimport tick
from robinson._simd cimport flip, inlined, key_of, value_of, vectorised

cdef enum:
    OVERRUN = 32  # cells that a vector loop may touch past the end of a part
    SAMPLE = 9

ctypedef fused gain_t:
    int64_t
    double


cdef inline double _clip(double value, const Part* part) noexcept nogil:
    return min(max(value, part.low), part.high)


cdef inlined _fill(Cutter self, Py_ssize_t row, Span span, double value) noexcept nogil:
    cdef double* target = self.target + self.offsets[row]
    cdef Py_ssize_t j
    value = value * self.factor + 0.0  # the sum turns -0.0 into 0.0
    for j in range(span.start, span.stop):
        target[j] = value


cdef inline bint _settle(Cutter self, const Part* part) noexcept nogil:
    # If the clipped values are Robinson already they are the fit. Noisy parts fail at once.
    cdef const double* cell = self.values[part.side] + part.first_cell
    cdef const double* above = cell
    cdef const Span* rows = self.rows
    cdef double* target
    cdef Py_ssize_t r, j
    for r in range(part.rows):
        cell -= rows[r].start
        for j in range(rows[r].start + 1, rows[r].stop):
            if _clip(cell[j], part) > _clip(cell[j - 1], part):
                return False
        for j in range(rows[r].start, rows[r - 1].stop if r else 0):
            if _clip(cell[j], part) < _clip(above[j], part):
                return False
        above, cell = cell, cell + rows[r].stop
    cell = self.values[part.side] + part.first_cell
    for r in range(part.rows):
        target = self.target + self.offsets[part.first_row + r]
        for j in range(rows[r].start, rows[r].stop):
            target[j] = _clip(cell[j - rows[r].start], part) * self.factor + 0.0
        cell += rows[r].stop - rows[r].start
    return True


cdef inline Py_ssize_t _best_cut(Cutter self, const Part* part, gain_t* gains) noexcept nogil:
    # Finds the smallest staircase of greatest gain and returns its size; `gains` is overwritten.
    # surplus[j] is how much the best total so far grows if the boundary may pass column j, and
    # `debt` is how far the total at this very column lies below that best.
    cdef gain_t* surplus = <gain_t*>self.surplus
    cdef const Span* rows = self.rows
    cdef gain_t debt, balance
    cdef Py_ssize_t r, j, size = 0
    for j in range(rows[0].start, rows[part.rows - 1].stop):
        surplus[j] = 0
    for r in range(part.rows):
        debt = 0
        gains -= rows[r].start
        for j in range(rows[r].start, rows[r].stop):
            balance = debt + (surplus[j] + gains[j])
            if gain_t is int64_t:
                debt = balance & (balance >> 63)
            else:
                debt = min(balance, 0)
            gains[j] = surplus[j] = balance - debt
        gains += rows[r].stop
    j = rows[part.rows - 1].stop
    for r in range(part.rows - 1, -1, -1):
        gains -= rows[r].stop
        j = min(j, rows[r].stop)
        while j > rows[r].start and gains[j - 1] == 0:
            j -= 1
        self.cut[r] = j
        size += j - rows[r].start
        gains += rows[r].start
    return size


cdef inline double _pivot(const double* values, const Part* part) noexcept nogil:
    # Any value in (low, high] is correct. One near the median halves the part.
    cdef double sample[SAMPLE]
    cdef double theta = 0.5 * part.low + 0.5 * part.high, median, smaller
    cdef int k, other
    if part.depth > 24 and part.depth % 2:
        # Halving the number of doubles in the range bounds the depth on any data.
        theta = value_of((key_of(part.low) >> 1) + (key_of(part.high) >> 1))
    elif part.size >= 256:
        for k in range(SAMPLE):
            sample[k] = values[<Py_ssize_t>(part.size * ((1 + 55 * k) % 89) / 89.0)]
            for other in range(k, 0, -1):
                smaller = min(sample[other - 1], sample[other])
                sample[other] = max(sample[other - 1], sample[other])
                sample[other - 1] = smaller
        median = sample[SAMPLE // 2]
        if part.low <= median <= part.high:
            theta = median
    return min(theta, part.high) if theta > part.low else nextafter(part.low, part.high)


cdef inlined _cut_absolute(Cutter self, Part* part, double* gap, Py_ssize_t* inside) noexcept nogil:
    # `gap` receives the data values next below the cut and next at or above it.
    cdef double* values = self.values[part.side] + part.first_cell
    cdef double* spare = self.values[1 - part.side] + part.first_cell
    cdef const double* weights
    cdef int64_t theta = key_of(_pivot(values, part) + 0.0), key, reaches, wanted = 0
    cdef int64_t low = key_of(part.low), high = key_of(part.high), below = low, above = high
    cdef Py_ssize_t k
    for k in range(8):
        values[part.size + k] = part.low
    for k in range((part.size + 7) & ~7):
        key = flip((<int64_t*>values)[k])
        reaches = -<int64_t>(key >= theta)
        below = max(below, (low & reaches) | (key & ~reaches))
        above = min(above, (key & reaches) | (high & ~reaches))
        (<int64_t*>spare)[k] = ~reaches | 1
        wanted -= reaches
    gap[0], gap[1] = value_of(below), value_of(above)
    if wanted == 0 or wanted == part.size:
        inside[0] = wanted
    elif self.weighted:
        weights = self.weights[part.side] + part.first_cell
        for k in range(part.size):
            spare[k] = weights[k] if values[k] >= gap[1] else -weights[k]
        inside[0] = _best_cut(self, part, spare)
    else:
        inside[0] = _best_cut(self, part, <int64_t*>spare)


cdef inlined _cut_squares(Cutter self, Part* part, double* gap, Py_ssize_t* inside) noexcept nogil:
    # Cuts at the mean, held as base + shift so that an offset costs no digits. The gains are
    # scaled to fill 62 bits, which is finer than sums of doubles and faster.
    cdef double* values = self.values[part.side] + part.first_cell
    cdef int64_t* gains = <int64_t*>self.values[1 - part.side] + part.first_cell
    cdef double base = values[part.size // 2], shift = 0, spread = 0, boost, scale
    cdef double sums[OVERRUN]
    cdef double sizes[OVERRUN]
    cdef Py_ssize_t k, lane
    for lane in range(OVERRUN):
        values[part.size + lane] = base
        sums[lane] = sizes[lane] = 0
    for k in range((part.size + OVERRUN - 1) // OVERRUN):
        for lane in range(OVERRUN):
            sums[lane] += values[OVERRUN * k + lane] - base
            sizes[lane] += fabs(values[OVERRUN * k + lane] - base)
    for lane in range(8):
        shift += (sums[lane] + sums[lane + 8]) + (sums[lane + 16] + sums[lane + 24])
        spread += (sizes[lane] + sizes[lane + 8]) + (sizes[lane + 16] + sizes[lane + 24])
    boost = ldexp(1, 500) if spread < ldexp(1, -500) else 1
    gap[0] = gap[1] = _clip(base + shift / part.size, part)
    shift, scale = shift * boost / part.size, ldexp(1, 61) / (spread * boost)
    for k in range((part.size + 7) & ~7):
        gains[k] = <int64_t>(((values[k] - base) * boost - shift) * scale)
    inside[0] = _best_cut(self, part, gains)


cdef inlined _cut_weighted_squares(
    Cutter self, Part* part, double* gap, Py_ssize_t* inside
) noexcept nogil:
    cdef const double* values = self.values[part.side] + part.first_cell
    cdef const double* weights = self.weights[part.side] + part.first_cell
    cdef double* gains = self.values[1 - part.side] + part.first_cell
    cdef double base = part.low, heaviest = 0, total = 0, shift = 0, spread = 0, weight, nudge = 0
    cdef Py_ssize_t k, _
    for k in range(part.size):
        if weights[k] > heaviest:
            heaviest, base = weights[k], values[k]
    inside[0] = 0
    gap[0] = gap[1] = part.low
    if heaviest == 0:
        return
    for k in range(part.size):
        weight = weights[k] / heaviest
        total += weight
        shift += weight * (values[k] - base)
        spread += weight * fabs(values[k] - base)
    shift /= total
    gap[0] = gap[1] = _clip(base + shift, part)
    # A heavy cell on the wrong side of the rounded mean can hide a cut among light ones, so a part
    # counts as level only if a cut just beyond the mean leaves it whole too.
    for _ in range(2):
        for k in range(part.size):
            gains[k] = weights[k] / heaviest * (values[k] - base - (shift + nudge))
        inside[0] = _best_cut(self, part, gains)
        if 0 < inside[0] < part.size:
            return
        nudge = (1e-13 if inside[0] else -1e-13) * spread / total


cdef inline void _copy(double* target, const double* source, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(0, count, 8):
        memcpy(target + k, source + k, 64)


cdef inlined _push(Cutter self, Part* whole, bint inner, Part* piece) noexcept nogil:
    # Stacks each connected piece of one side of the cut, or fills the side if its value is known.
    # `piece` brings the side's range and first cell, and leaves with the next free cell.
    cdef Py_ssize_t source = whole.first_cell, r, width, cell = piece.first_cell, reach = 0
    cdef const Span* rows = self.rows
    cdef Part* top = NULL
    cdef Span span
    for r in range(whole.rows):
        span.start = rows[r].start if inner else self.cut[r]
        span.stop = self.cut[r] if inner else rows[r].stop
        source -= rows[r].start
        width = span.stop - span.start
        if piece.low == piece.high:
            _fill(self, whole.first_row + r, span, piece.low)
        elif width:
            if span.start >= reach:
                top = self.parts + self.part_count
                self.part_count += 1
                top[0] = piece[0]
                top.first_row, top.first_span = whole.first_row + r, self.span_count
                top.first_cell = cell
            _copy(self.values[piece.side] + cell, self.values[whole.side] + source + span.start, width)
            if self.weighted:
                _copy(
                    self.weights[piece.side] + cell,
                    self.weights[whole.side] + source + span.start,
                    width,
                )
            self.spans[self.span_count] = span
            self.span_count += 1
            top.rows, top.size, cell = top.rows + 1, top.size + width, cell + width
        reach = span.stop if width else 0
        source += rows[r].stop
    piece.first_cell = cell


cdef vectorised _divide(Cutter self) noexcept nogil:
    # Takes the top part off the stack, and finishes it or stacks its pieces.
    self.part_count -= 1
    cdef Part part = self.parts[self.part_count], piece
    cdef Py_ssize_t inside = 0, r
    cdef double gap[2]
    self.span_count = part.first_span
    memcpy(self.rows, self.spans + part.first_span, part.rows * sizeof(Span))
    if _settle(self, &part):
        return
    if not self.squares:
        while part.low < part.high:
            _cut_absolute(self, &part, gap, &inside)
            part.depth += 1
            if inside == 0:
                part.high = gap[0]
            elif inside == part.size:
                part.low = gap[1]
            else:
                break
        gap[0] = max(gap[0], part.low)
    elif self.weighted:
        _cut_weighted_squares(self, &part, gap, &inside)
    else:
        _cut_squares(self, &part, gap, &inside)

    if inside == 0 or inside == part.size:
        for r in range(part.rows):
            _fill(self, part.first_row + r, self.rows[r], gap[0])
        return
    piece = part
    piece.side, piece.rows, piece.size, piece.low = 1 - part.side, 0, 0, gap[1]
    _push(self, &part, True, &piece)
    piece.low, piece.high = part.low, gap[0]
    _push(self, &part, False, &piece)


cdef int _reserve(void** block, Py_ssize_t* room, Py_ssize_t count, size_t size) except -1 nogil:
    cdef void* grown
    if count > room[0]:
        grown = realloc(block[0], 2 * count * size)
        if grown == NULL:
            with gil:
                raise MemoryError()
        block[0], room[0] = grown, 2 * count
    return 0


cdef class Cutter:
    """The scratch space for fitting, one after another, problems of n rows and ``size`` cells."""

    def __cinit__(self, Py_ssize_t n, Py_ssize_t size, bint squares, bint weighted):
        cdef double[:, ::1] cells = np.empty((4 if weighted else 2, size + OVERRUN))
        cdef int64_t[:, ::1] lines = np.empty((3, n + 1), np.int64)
        cdef int side
        self.memory, self.squares, self.weighted = (cells, lines), squares, weighted
        for side in range(2):
            self.values[side] = &cells[side, 0]
            self.weights[side] = &cells[2 + side, 0] if weighted else NULL
        self.surplus = &lines[0, 0]
        self.rows = <Span*>&lines[1, 0]
        self.cut = <int32_t*>&lines[2, 0]

    def __dealloc__(self):
        free(self.spans)
        free(self.parts)

    cdef int solve(
        self, const Py_ssize_t* ends, Py_ssize_t n, double low, double high
    ) except -1 nogil:
        # Fits the cells i < j < ends[i], writing factor * fit to target[offsets[i] + j].
        cdef Part whole = Part(0, n, 0, 0, 0, 0, 0, low + 0.0, high + 0.0), piece = whole
        cdef Py_ssize_t i, rows = n
        self.part_count = self.span_count = 0
        for i in range(n):
            self.rows[i].start, self.rows[i].stop = i + 1, ends[i]
            self.cut[i] = ends[i]
        piece.side, piece.rows = 1, 0
        while True:
            _reserve(<void**>&self.spans, &self.span_room, self.span_count + 2 * rows, sizeof(Span))
            _reserve(<void**>&self.parts, &self.part_room, self.part_count + 2 * rows, sizeof(Part))
            if self.part_count:
                tick(&self.work, 16 + 2 * self.parts[self.part_count - 1].size)
                _divide(self)
            else:
                _push(self, &whole, True, &piece)
            if self.part_count == 0:
                return 0
            rows = self.parts[self.part_count - 1].rows


def fit_staircase(
    const Py_ssize_t[::1] ends,
    const Py_ssize_t[::1] offsets,
    double[::1] cells,
    double low,
    double high,
):
    """Replace the cells i < j < ends[i], at offsets[i] + j, by their best ℓ¹ fit in [low, high]."""
    cdef Cutter cutter = Cutter(ends.shape[0], cells.shape[0], False, False)
    with nogil:
        memcpy(cutter.values[0], &cells[0], 8 * cells.shape[0])
        cutter.target, cutter.offsets, cutter.factor = &cells[0], &offsets[0], 1
        cutter.solve(&ends[0], ends.shape[0], low, high)
