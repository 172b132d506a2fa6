from libc.stdint cimport int64_t

cdef enum:
    WORK_PER_POLL = 1 << 24  # some milliseconds between two looks at the clock


cdef class Meter:
    cdef readonly int64_t work
    cdef bint halted
    cdef int64_t next_poll
    cdef object expired


cdef inline int in_time(Meter meter) except -1 nogil:
    if meter.work >= meter.next_poll:
        meter.next_poll = meter.work + WORK_PER_POLL
        with gil:
            meter.halted = meter.expired()
    return not meter.halted
