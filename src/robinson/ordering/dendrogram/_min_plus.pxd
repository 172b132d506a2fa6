cimport cython


cdef struct Block:
    double* cells
    Py_ssize_t rows, columns, stride


cdef double least_sum(const double* a, const double* b, Py_ssize_t count) noexcept nogil
cdef Block transposed(Block source, double* cells, Py_ssize_t stride) noexcept nogil


@cython.final
cdef class Multiplier:
    cdef double[::1] floor, below, above
    cdef Py_ssize_t[::1] kept
    cdef object expired
    cdef Py_ssize_t work
    cdef bint halted

    cdef int multiply(self, Block a, Block b, Block out) except -1 nogil
