from libc.stdint cimport int64_t

from robinson.ordering.search._descent cimport Descent


cdef class Search(Descent):
    cdef int roam(self, int64_t work) except -1 nogil
    cdef int learn(self, const Py_ssize_t* model, int64_t work) except -1 nogil
