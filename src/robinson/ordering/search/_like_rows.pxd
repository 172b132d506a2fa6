from libc.stdint cimport int16_t, int32_t, uint64_t

from robinson.ordering.search._levels cimport Levels
from robinson.ordering.search._meter cimport Meter

cdef enum:
    MOST_NEIGHBOURS = 20


cdef class LikeRows:
    cdef int16_t[:, ::1] profiles, landmark_profiles
    cdef int32_t[:, ::1] nearest
    cdef float[:, ::1] scratch
    cdef Py_ssize_t[::1] landmarks

    cdef int find(self, Levels levels, Meter meter, uint64_t seed) except -1 nogil
