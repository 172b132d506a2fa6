from libc.stdint cimport int32_t

from robinson.ordering.search._levels cimport Levels
from robinson.ordering.search._meter cimport Meter

cdef enum:
    DIGIT_WORK = 100  # what a cell costs


cdef int price_by_digits(
    Levels levels, const Py_ssize_t* order, const Py_ssize_t* position, int32_t* passing,
    Meter meter,
) except -1
