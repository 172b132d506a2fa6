from robinson.ordering.search._levels cimport Levels
from robinson.ordering.search._meter cimport Meter


cdef class Clusters:
    cdef float[:, ::1] links
    cdef Py_ssize_t[:, ::1] lists

    cdef int order(self, Levels levels, Meter meter, Py_ssize_t* order) except -1 nogil
