cimport cython
from libc.stdint cimport int32_t, int64_t

cdef enum:
    MOST_CUTS = 32  # edges that one exchange may replace


cdef struct Edge:
    double cost  # with the tolls of both ends
    int32_t item  # the far end
    int32_t cut  # whether the exchange that is being built takes it out


cdef struct Exchange:
    # Takes out the edge from ends[2k] to ends[2k + 1] for each k < size, and joins ends[j] to
    # ends[mate[j]] instead.
    int size
    int32_t ends[2 * MOST_CUTS]
    int32_t mate[2 * MOST_CUTS]


@cython.final
cdef class Tour:
    cdef const double[:, ::1] distances
    cdef const double[::1] tolls
    cdef Py_ssize_t n
    cdef int64_t work
    cdef unsigned char[::1] state, kept
    cdef Edge* edges  # two for each item, in no particular order
    cdef int32_t* order
    cdef int32_t* place
    cdef int32_t[::1] spare
    # The pieces of the last exchange that was traced, in their new order.
    cdef int32_t piece_from[MOST_CUTS]
    cdef int32_t piece_to[MOST_CUTS]
    cdef int32_t piece_step[MOST_CUTS]

    cdef inline double cost(self, int32_t a, int32_t b) noexcept nogil:
        return self.distances[a, b] + (self.tolls[a] + self.tolls[b])

    cdef inline Edge* edge(self, int32_t a, int32_t b) noexcept nogil:
        return &self.edges[2 * a + (self.edges[2 * a].item != b)]

    cdef bint trace(self, const Exchange* exchange) noexcept nogil
    cdef double saving(self, const Exchange* exchange) noexcept nogil
    cdef void apply(self, const Exchange* exchange) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void restore(self) noexcept nogil
