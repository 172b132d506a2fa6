from libc.stdint cimport int32_t, int64_t, uint8_t

from robinson.ordering.search._levels cimport Levels
from robinson.ordering.search._meter cimport Meter


cdef extern from *:
    ctypedef int32_t* unshared "int32_t* __restrict"  # nothing else points to these cells


cdef inline int32_t swap_term(int32_t xz, int32_t yz, int32_t xy, bint gaps) noexcept nogil:
    # How the violations among x, y and z change as "z x y" becomes "z y x". A missing pair is -1.
    # An item is no third party to its own move. Vector loops still take it for one, and then
    # take back what this gives for z = x, which is -max(xy, 0).
    if gaps:
        return (
            (xz - yz if (xz | yz) >= 0 else 0) + (max(xz, xy) - max(yz, xy) if xy >= 0 else 0)
        )
    return xz - yz + max(xz, xy) - max(yz, xy)


cdef class PriceTable:
    cdef Levels levels
    cdef readonly Meter meter
    cdef int32_t[:, ::1] passing, passing_before
    cdef int32_t* scratch[2]  # two rows
    cdef Py_ssize_t[:, ::1] lists
    cdef Py_ssize_t* order
    cdef Py_ssize_t* position
    cdef Py_ssize_t* order_before
    cdef Py_ssize_t* thirds
    cdef uint8_t[::1] changed
    cdef Py_ssize_t n, width
    cdef bint keeps_rows
    cdef readonly bint valid
    cdef readonly int64_t cost
    cdef int64_t cost_before

    cdef int arrange(self, const Py_ssize_t* order) except -1 nogil
    cdef void move(self, Py_ssize_t source, Py_ssize_t target) noexcept nogil
    cdef void mark(self) noexcept nogil
    cdef int undo(self) except -1 nogil
