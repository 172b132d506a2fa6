# Lets a long kernel that holds no GIL notice Ctrl-C.

cdef inline int _checkpoint() except -1 with gil:
    from robinson._base.threads import checkpoint
    checkpoint()
    return 0


cdef inline int tick(Py_ssize_t* work, Py_ssize_t cells) except -1 nogil:
    # `work` counts the cells visited since the last check, which comes every few tens of ms.
    work[0] += cells
    if work[0] < 1 << 23:
        return 0
    work[0] = 0
    return _checkpoint()
