"""One pass over a dense matrix that finds its range and anything wrong with it.

Each function looks at the pairs (i, j) with start <= i < stop and i <= j. Its findings, one column
per matrix, are: minus the least off-diagonal value, the greatest, the widest gap between mirrored
cells, and whether a pair is missing. Findings for several row ranges merge by taking maxima.
"""

from libc.math cimport INFINITY, fabs, isfinite, isnan
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint8_t, uint64_t

from robinson._base.simd cimport flip, inlined, isa, prefetch, value_of, vectorised

cdef enum:
    SIDE = 256  # a tile of this side stays in the second-level cache while its mirror streams by

TILE = SIDE


cdef struct Bits:
    int64_t least, most  # keys
    int64_t differing


def instruction_set():
    """The vector path that the kernels take on this processor."""
    return ("baseline", "avx2", "avx512")[isa()]


cdef inlined _extend(const int64_t* cells, Py_ssize_t count, Bits* seen) noexcept nogil:
    cdef int64_t least = seen.least, most = seen.most, key
    cdef Py_ssize_t j
    for j in range(count):
        key = flip(cells[j])
        least = min(least, key)
        most = max(most, key)
    seen.least, seen.most = least, most


cdef inlined _compare_strip(
    const int64_t* rows, const int64_t* columns, Py_ssize_t n, Py_ssize_t count, Bits* seen
) noexcept nogil:
    # Compares `count` cells of eight rows with eight columns of `count` rows.
    cdef int64_t turned[8 * SIDE]
    cdef int64_t differing[8]
    cdef Py_ssize_t j, lane
    for j in range(count):
        for lane in range(8):
            turned[8 * j + lane] = rows[lane * n + j]
    for lane in range(8):
        differing[lane] = 0
    for j in range(count):
        for lane in range(8):
            differing[lane] |= turned[8 * j + lane] ^ columns[j * n + lane]
    for lane in range(8):
        seen.differing |= differing[lane]


cdef vectorised _survey_rows(
    const int64_t* a, Py_ssize_t n, Py_ssize_t start, Py_ssize_t stop, Bits* seen
) noexcept nogil:
    cdef Py_ssize_t top = start, bottom, left, right, first, i, j
    while top < stop:
        bottom = min(top + SIDE, stop)
        left = top
        while left < n:
            right = min(left + SIDE, n)
            for i in range(top, bottom):
                first = max(left, i + 1)
                for j in range(left, right if i + 2 < bottom else left, 8):
                    prefetch(a + (i + 2) * n + j)
                _extend(a + i * n + first, right - first, seen)
            j = left
            while j + 8 <= right:
                _compare_strip(a + j * n + top, a + top * n + j, n, min(bottom, j + 8) - top, seen)
                j += 8
            for j in range(j, right):
                for i in range(top, min(bottom, j)):
                    seen.differing |= a[i * n + j] ^ a[j * n + i]
            left = right
        top = bottom


def survey(
    const double[:, :, ::1] stack, Py_ssize_t start, Py_ssize_t stop, double[:, ::1] findings
):
    """The fast pass. The gap is infinite unless all is finite and symmetric to the bit."""
    cdef Py_ssize_t n = stack.shape[1], k, i
    cdef Bits seen
    cdef bint clean
    with nogil:
        for k in range(stack.shape[0]):
            seen.least, seen.most, seen.differing = INT64_MAX, INT64_MIN, 0
            if n:
                _survey_rows(<const int64_t*>&stack[k, 0, 0], n, start, stop, &seen)
            clean = seen.differing == 0
            for i in range(start, stop):
                clean &= isfinite(stack[k, i, i]) != 0
            findings[0, k] = findings[1, k] = -INFINITY
            if seen.least <= seen.most:
                findings[0, k], findings[1, k] = -value_of(seen.least), value_of(seen.most)
                clean &= isfinite(findings[0, k]) and isfinite(findings[1, k])
            findings[2, k] = 0 if clean else INFINITY
            findings[3, k] = 0


def reconcile(
    double[:, :, ::1] stack,
    const uint8_t[::1] suspect,
    bint omit,
    Py_ssize_t start,
    Py_ssize_t stop,
    double[:, ::1] findings,
):
    """The careful pass over the suspect matrices. It averages mirrored cells in place."""
    cdef Py_ssize_t n = stack.shape[1], k, i, j, left
    cdef double upper, lower, low, high, gap, missing
    with nogil:
        for k in range(stack.shape[0]):
            low, high, gap, missing = INFINITY, -INFINITY, 0, 0
            left = start if suspect[k] else n
            while left < n:
                for i in range(start, stop):
                    for j in range(max(left, i), min(left + 32, n)):
                        upper, lower = stack[k, i, j], stack[k, j, i]
                        if omit and isnan(upper) and isnan(lower):
                            missing = missing if i == j else 1
                        elif not (isfinite(upper) and isfinite(lower)):
                            gap = INFINITY
                        elif i != j:
                            if upper != lower:
                                gap = max(gap, fabs(upper - lower))
                                upper = 0.5 * upper + 0.5 * lower
                            upper += 0.0  # turns -0.0 into 0.0
                            stack[k, i, j] = stack[k, j, i] = upper
                            low, high = min(low, upper), max(high, upper)
                left += 32
            findings[0, k], findings[1, k] = -low, high
            findings[2, k], findings[3, k] = gap, missing


cdef vectorised _pack_row(
    const uint8_t* row, Py_ssize_t n, uint8_t bit, uint8_t* packed, uint8_t* every
) noexcept nogil:
    cdef uint8_t seen = 0
    cdef Py_ssize_t j
    for j in range(n):
        seen |= row[j]
        packed[j] |= bit if row[j] else 0
    every[0] |= seen


def pack_bits(const uint8_t[:, ::1] a, uint8_t[:, ::1] packed, Py_ssize_t start, Py_ssize_t stop):
    """Set bit i % 8 of packed[i // 8, j] to a[i, j]; return whether the rows hold only 0 and 1."""
    cdef uint8_t every = 0
    cdef Py_ssize_t i
    with nogil:
        for i in range(start, stop):
            _pack_row(&a[i, 0], a.shape[1], 1 << (i % 8), &packed[i // 8, 0], &every)
    return every <= 1


cdef inline uint64_t _transposed(uint64_t bits) noexcept nogil:
    # Swaps the off-diagonal quarters of every 2 x 2, then 4 x 4, then the 8 x 8 block.
    cdef uint64_t moved = (bits ^ (bits >> 7)) & 0x00AA00AA00AA00AAULL
    bits ^= moved ^ (moved << 7)
    moved = (bits ^ (bits >> 14)) & 0x0000CCCC0000CCCCULL
    bits ^= moved ^ (moved << 14)
    moved = (bits ^ (bits >> 28)) & 0x00000000F0F0F0F0ULL
    return bits ^ moved ^ (moved << 28)


cdef inline uint64_t _word(const uint8_t* block) noexcept nogil:
    cdef uint64_t word = 0
    cdef int c
    for c in range(8):
        word |= <uint64_t>block[c] << (8 * c)
    return word


def survey_bits(const uint8_t[:, ::1] packed):
    """Return (symmetric, whether an off-diagonal cell is 1) for the result of `pack_bits`."""
    cdef Py_ssize_t blocks = packed.shape[0], top, i, j
    cdef uint64_t differing = 0, ones = 0, word
    with nogil:
        for top in range(0, blocks, 32):
            for j in range(top, blocks):
                for i in range(top, min(top + 32, j + 1)):
                    word = _word(&packed[i, 8 * j])
                    differing |= word ^ _transposed(_word(&packed[j, 8 * i]))
                    ones |= word & ~0x8040201008040201ULL if i == j else word
    return differing == 0, ones != 0
