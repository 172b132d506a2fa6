# The staircase of greatest gain in one part: a sweep down its rows, and a walk back up.

from libc.stdint cimport int32_t, int64_t, uint8_t

from robinson._base.simd cimport flip, inlined, key_of, value_of
from robinson.fitting._cuts cimport Cutter, Part, Span

ctypedef fused gain_t:
    int64_t
    double


cdef extern from "_cut_sweep.h" nogil:
    # In ℓ¹ a cell gains 1 if it reaches `base`, and loses 1 if not. In ℓ² it gains
    # (value - base) * boost - shift. `scale` multiplies integer gains and divides weights.
    ctypedef struct Gain:
        double base, boost, shift, scale

    bint has_vector_sweep(Py_ssize_t cells)
    void sweep_in_vectors(
        const double* values, const int32_t* spans, Py_ssize_t rows, bint squares, Gain gain,
        void* totals, uint8_t* gaining, double* gap,
    )
    Py_ssize_t after_last_flag(const uint8_t* flags, Py_ssize_t start, Py_ssize_t stop)


cdef inline uint8_t* _gaining(Cutter self, const Part* part) noexcept nogil:
    # A flag for each cell, in the part's place on the other side, with room to read before them.
    return <uint8_t*>(self.values[1 - part.side] + part.first_cell + 1)


cdef inline inlined _sweep(
    Cutter self, const Part* part, bint squares, Gain gain, gain_t* surplus
) noexcept nogil:
    # Flags the cells at which a boundary gains by passing. Gains are integers unless there are
    # weights. surplus[j] is how much the best total so far grows if the boundary may pass column
    # j, and `debt` is how far the total at this very column lies below that best.
    cdef const double* values = self.values[part.side]
    cdef const double* weights = self.weights[part.side]
    cdef uint8_t* gaining = _gaining(self, part)
    cdef const Span* rows = self.rows
    cdef gain_t debt, balance
    cdef Py_ssize_t r, j, at = part.first_cell
    cdef double pull
    cdef int side
    for j in range(rows[0].start, rows[part.rows - 1].stop):
        surplus[j] = 0
    for r in range(part.rows):
        debt, at, gaining = 0, at - rows[r].start, gaining - rows[r].start
        for j in range(rows[r].start, rows[r].stop):
            pull = (values[at + j] - gain.base) * gain.boost - gain.shift
            side = 2 * (values[at + j] >= gain.base) - 1
            if gain_t is int64_t:
                balance = debt + (surplus[j] + (<int64_t>(pull * gain.scale) if squares else side))
                debt = balance & (balance >> 63)
            else:
                pull = pull if squares else side
                balance = debt + (surplus[j] + weights[at + j] / gain.scale * pull)
                debt = min(balance, 0)
            surplus[j], gaining[j] = balance - debt, balance > 0
        at, gaining = at + rows[r].stop, gaining + rows[r].stop


cdef inline bint in_vectors(Cutter self, const Part* part) noexcept nogil:
    return not self.weighted and has_vector_sweep(part.size)


cdef inline inlined best_cut(
    Cutter self, const Part* part, bint squares, Gain gain, double* gap, Py_ssize_t* inside
) noexcept nogil:
    # Finds the smallest staircase of greatest gain. `gap` is as for `sweep_in_vectors`.
    cdef const double* values = self.values[part.side] + part.first_cell
    cdef uint8_t* gaining = _gaining(self, part)
    cdef const Span* rows = self.rows
    cdef Py_ssize_t r, j = rows[part.rows - 1].stop, size = 0
    if in_vectors(self, part):
        sweep_in_vectors(
            values, <int32_t*>rows, part.rows, squares, gain, self.surplus, gaining, gap
        )
    elif self.weighted:
        _sweep(self, part, squares, gain, <double*>self.surplus)
    else:
        _sweep(self, part, squares, gain, self.surplus)
    gaining += part.size
    for r in range(part.rows - 1, -1, -1):
        gaining -= rows[r].stop
        j = after_last_flag(gaining, rows[r].start, min(j, rows[r].stop))
        self.cut[r] = j
        size += j - rows[r].start
        gaining += rows[r].start
    inside[0] = size


cdef inline inlined narrow_gap(
    const double* values, Py_ssize_t count, double theta, double* gap, Py_ssize_t* reaching
) noexcept nogil:
    cdef int64_t level = key_of(theta), low = key_of(gap[0]), high = key_of(gap[1])
    cdef int64_t below = low, above = high, key, reaches, wanted = 0
    cdef Py_ssize_t k
    for k in range((count + 7) & ~7):
        key = flip((<int64_t*>values)[k])
        reaches = -<int64_t>(key >= level)
        below = max(below, (low & reaches) | (key & ~reaches))
        above = min(above, (key & reaches) | (high & ~reaches))
        wanted -= reaches
    gap[0], gap[1], reaching[0] = value_of(below), value_of(above), wanted
