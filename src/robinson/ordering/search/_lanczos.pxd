cdef class Graph:
    cdef Py_ssize_t n

    cdef int multiply(self, const double* vector, double* product) except -1 nogil


cdef class Lanczos:
    cdef double[:, ::1] vectors, tridiagonal
    cdef double[::1] entries

    cdef int order(self, Graph graph, Py_ssize_t steps, Py_ssize_t* order) except -1 nogil
