"""Similarities of rows of presences, from the bits that each pair has in common."""

import numpy as np

from libc.stdint cimport int32_t, uint64_t

from robinson._base.poll cimport tick
from robinson._base.simd cimport vectorised
from robinson.tables._tiles cimport HEIGHT, WIDTH, pieces, store_twice

cdef enum:
    # Words whose counts, at most 8 in each byte, can be added up before a byte overflows.
    RUN = 31


cdef struct Formula:
    double columns, both, neither, unmatched, neither_below
    bint yule


def pairwise(const uint64_t[:, ::1] bits, const double[::1] sizes, Py_ssize_t columns, weights):
    """The n x n similarities of rows of packed ``bits``, of which ``sizes`` are set.

    Let a, d and u count the columns that are present in both rows, in neither, and in just one.
    ``weights`` (p, q, r, s) give (p a + q d) / (p a + r u + s d), and None gives Yule's Q.
    """
    cdef Py_ssize_t n = bits.shape[0], words = bits.shape[1], work = 0
    cdef Py_ssize_t across, down, left, top, width, i, j, k
    cdef Formula formula
    formula.columns, formula.yule = columns, weights is None
    formula.both, formula.neither, formula.unmatched, formula.neither_below = weights or (0,) * 4
    answer = np.empty((n, n))
    if n == 0:
        return answer
    cdef double[:, ::1] result = answer
    cdef uint64_t[:, ::1] panel = np.zeros((words, WIDTH), np.uint64)  # some rows, transposed
    cdef double tile[HEIGHT * WIDTH]
    with nogil:
        for across in range(pieces(n, WIDTH)):
            left = across * WIDTH
            width = min(n - left, WIDTH)
            for k in range(words):
                for j in range(width):
                    panel[k, j] = bits[left + j, k]
            for down in range(pieces(left + width, HEIGHT)):
                top = down * HEIGHT
                for i in range(min(n - top, HEIGHT)):
                    _count_shared(&bits[top + i, 0], words, &panel[0, 0], &tile[i * WIDTH])
                    _apply(formula, sizes[top + i], &sizes[left], width, &tile[i * WIDTH])
                store_twice(tile, top, left, n, &result[0, 0])
                tick(&work, HEIGHT * WIDTH * words)
        for i in range(n):
            result[i, i] = 1
    return answer


cdef vectorised _count_shared(
    const uint64_t* row, Py_ssize_t words, const uint64_t* panel, double* shared
) noexcept nogil:
    # Bits are counted by shifts and masks, since few processors can count them in vectors.
    cdef uint64_t in_bytes[WIDTH]
    cdef uint64_t x, word
    cdef Py_ssize_t run, j, k
    for j in range(WIDTH):
        shared[j] = 0
    for run in range(pieces(words, RUN)):
        for j in range(WIDTH):
            in_bytes[j] = 0
        for k in range(run * RUN, min((run + 1) * RUN, words)):
            word = row[k]
            for j in range(WIDTH):
                x = word & panel[k * WIDTH + j]
                x -= (x >> 1) & 0x5555555555555555ULL
                x = (x & 0x3333333333333333ULL) + ((x >> 2) & 0x3333333333333333ULL)
                in_bytes[j] += (x + (x >> 4)) & 0x0F0F0F0F0F0F0F0FULL
        for j in range(WIDTH):
            x = (in_bytes[j] & 0x00FF00FF00FF00FFULL) + ((in_bytes[j] >> 8) & 0x00FF00FF00FF00FFULL)
            x += x >> 16
            shared[j] += <int32_t>((x + (x >> 32)) & 0xFFFF)


cdef vectorised _apply(
    Formula formula, double size, const double* sizes, Py_ssize_t count, double* cells
) noexcept nogil:
    # Every term is a whole number, so each result is rounded just once.
    cdef Py_ssize_t j
    cdef double both, unmatched, neither, agree, disagree, above, below
    for j in range(count):
        both = cells[j]
        unmatched = size + sizes[j] - 2 * both
        neither = formula.columns - both - unmatched
        if formula.yule:
            agree, disagree = both * neither, (size - both) * (sizes[j] - both)
            cells[j] = (agree - disagree) / (agree + disagree) if disagree else 1
        else:
            above = formula.both * both + formula.neither * neither
            below = formula.both * both + formula.neither_below * neither
            cells[j] = above / (below + formula.unmatched * unmatched)
