from libc.stdint cimport uint64_t

from robinson.ordering.search._cluster_order cimport Clusters
from robinson.ordering.search._lanczos cimport Graph, Lanczos
from robinson.ordering.search._levels cimport Levels
from robinson.ordering.search._like_rows cimport LikeRows
from robinson.ordering.search._meter cimport Meter


cdef class Starts:
    cdef Levels levels
    cdef Meter meter
    cdef Lanczos lanczos
    cdef Clusters clusters
    cdef LikeRows like_rows
    cdef Graph whole, linked
    cdef Py_ssize_t[:, ::1] orders
    cdef Py_ssize_t random_count

    cdef Py_ssize_t fill(self, uint64_t seed) except -1 nogil
