cpdef double theorem_span(double low, double high) noexcept nogil
cpdef double main_bound(double gamma, double low, double high) noexcept nogil
