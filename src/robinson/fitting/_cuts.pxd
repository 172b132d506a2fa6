from libc.stdint cimport int32_t, int64_t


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
