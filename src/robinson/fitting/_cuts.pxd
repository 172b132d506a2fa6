from libc.stdint cimport int32_t, int64_t

from robinson._base.simd cimport prefetch


cdef enum:
    OVERRUN = 32  # cells that a vector loop may touch past the end of a part


cdef struct Span:
    int32_t start, stop


cdef struct Part:
    # Connected cells, one span in each of `rows` consecutive rows, whose fit lies in [low, high].
    Py_ssize_t first_row, rows, first_span, first_cell, size
    int side, depth
    double low, high


cdef struct Start:
    Py_ssize_t row, span, cell


cdef class Cutter:
    cdef bint squares, weighted
    # The caller packs a problem, row by row, into side 0. Parts then alternate between the sides.
    cdef double* values[2]
    cdef double* weights[2]
    cdef double* target
    cdef const Py_ssize_t* offsets
    cdef double factor

    cdef object memory
    cdef int64_t* surplus
    cdef Span* rows
    cdef int32_t* cut
    cdef Start* starts
    cdef Span* spans
    cdef Part* parts
    cdef Py_ssize_t span_count, span_room, part_count, part_room, work

    cdef int solve(
        self, const Py_ssize_t* ends, Py_ssize_t n, double low, double high
    ) except -1 nogil


cdef inline void spread(const double* marks, double* fit, Py_ssize_t count) noexcept nogil:
    # Gives each unmarked cell, whose bits are all ones, the mark before it. Every row starts with
    # a mark. `fit` may overlap `marks` if it starts no later.
    cdef int64_t bits = 0, cell
    cdef Py_ssize_t j
    for j in range(count):
        prefetch(marks + j + 256)
        prefetch(fit + j + 256)
        cell = (<const int64_t*>marks)[j]
        bits = bits if cell == -1 else cell
        (<int64_t*>fit)[j] = bits
