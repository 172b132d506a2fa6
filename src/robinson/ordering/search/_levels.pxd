from libc.stdint cimport int32_t

from robinson.matrix._view cimport View

cdef enum:
    DIGIT_LIMIT = 32768  # levels below this let a table be priced in O(n²)


cdef class Levels:
    cdef readonly int32_t[:, ::1] cells
    cdef readonly Py_ssize_t n
    cdef readonly bint gaps
    cdef Py_ssize_t width
    cdef readonly int32_t top
    cdef int32_t typical
    cdef double[::1] scratch

    cdef int fill(
        self, const View* view, Py_ssize_t k, const double* sample, Py_ssize_t size, double power
    ) except -1 nogil
