from robinson.ordering.search._price_table cimport PriceTable


cdef struct Leap:
    # The items in places start to stop move by `shift` places, and are perhaps turned round.
    Py_ssize_t start, stop, shift
    bint turned
    double price  # for each pair of items that change sides


cdef void price_moves(
    PriceTable table, Py_ssize_t gap, double* scratch, double* prices
) noexcept nogil

cdef int find_leap(
    PriceTable table, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t least_shift, bint in_place,
    double* scratch, Leap* best,
) except -1 nogil
