# A stable merge sort for kernels.

from libc.stdint cimport int64_t


cdef struct Entry:
    double key, value


cdef inline int64_t merge_sort(Entry* entries, Entry* spare, Py_ssize_t count) noexcept nogil:
    # Sorts by rising key, and returns how many pairs were strictly out of order.
    cdef Entry* source = entries
    cdef Py_ssize_t width = 1, begin, middle, end, i, j, k
    cdef int64_t inversions = 0, later
    while width < count:
        begin = 0
        while begin < count:
            middle, end = min(begin + width, count), min(begin + 2 * width, count)
            i, j, k = begin, middle, begin
            while i < middle and j < end:
                later = source[j].key < source[i].key
                spare[k] = source[i + ((j - i) & -later)]
                inversions += (middle - i) & -later
                i, j, k = i + 1 - later, j + later, k + 1
            for i in range(i, middle):
                spare[k] = source[i]
                k += 1
            for j in range(j, end):
                spare[j] = source[j]
            begin = end
        source, spare, width = spare, source, 2 * width
    if source != entries:
        for k in range(count):
            entries[k] = source[k]
    return inversions
