from libc.stdint cimport int64_t, uint64_t

from robinson.ordering._barriers cimport Barriers, furthest_place
from robinson.ordering.search._meter cimport Meter, in_time
from robinson.ordering.search._price_table cimport PriceTable


cdef class Descent:
    cdef readonly PriceTable table
    cdef Meter meter
    cdef uint64_t state
    cdef Py_ssize_t held  # an item that the next sweep leaves alone, or -1
    cdef double[::1] memory
    cdef double* sums  # two rows
    cdef double* gain
    cdef tuple neighbours
    cdef Barriers barriers

    cdef int settle(self, int64_t limit, bint after_kick) except -1 nogil


cdef inline int running(Descent descent, int64_t limit) except -1 nogil:
    return in_time(descent.meter) and descent.meter.work < limit


cdef inline Py_ssize_t reach(
    Descent descent, Py_ssize_t x, int step, Py_ssize_t goal
) noexcept nogil:
    return furthest_place(&descent.barriers, descent.table.position, x, step, goal)
