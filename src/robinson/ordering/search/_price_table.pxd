from libc.stdint cimport int32_t, int64_t, uint8_t


cdef inline int32_t swap_term(int32_t xz, int32_t yz, int32_t xy, bint gaps) noexcept nogil:
    # How the violations among x, y and z change as "z x y" becomes "z y x". A missing pair is -1.
    if gaps:
        return (
            (xz - yz if (xz | yz) >= 0 else 0) + (max(xz, xy) - max(yz, xy) if xy >= 0 else 0)
        )
    return xz - yz + max(xz, xy) - max(yz, xy)


cdef class PriceTable:
    cdef const int32_t[:, ::1] levels
    cdef int32_t[:, ::1] passing, passing_before
    cdef Py_ssize_t[::1] order, position, order_before
    cdef uint8_t[::1] changed
    cdef Py_ssize_t n
    cdef bint gaps
    cdef readonly int64_t cost
    cdef int64_t cost_before, work

    cdef void move(self, Py_ssize_t source, Py_ssize_t target) noexcept nogil
    cdef void mark(self) noexcept nogil
    cdef void undo(self) noexcept nogil
