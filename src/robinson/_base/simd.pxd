# What every kernel shares: the vector-path markers and exact tricks on doubles.

from libc.math cimport fabs, ldexp
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy


cdef extern from "_base/simd.h" nogil:
    # Both are `void`. A function that returns `vectorised` is compiled once per instruction set;
    # one that returns `inlined` is copied into its callers and so shares their instruction set.
    ctypedef void vectorised "ROBINSON_CLONES void"
    ctypedef void inlined "ROBINSON_INLINE void"
    int isa "robinson_isa"()
    const char* isa_name "robinson_isa_name"()
    void prefetch "robinson_prefetch"(const void* address)
    void prefetch_far "robinson_prefetch_far"(const void* address)  # to the second-level cache
    void turn "robinson_turn"(
        const double* rows, Py_ssize_t stride, Py_ssize_t count, double factor, double* turned
    )
    void turn_floats "robinson_turn_floats"(
        const float* rows, Py_ssize_t stride, Py_ssize_t count, float factor, float* turned
    )


cdef inline int64_t flip(int64_t bits) noexcept nogil:
    # Between a double's bits and an integer key that sorts as the double does; its own inverse.
    # Minima and maxima of keys vectorise, which those of doubles do not without -ffast-math.
    return bits ^ ((bits >> 63) & INT64_MAX)


cdef inline int64_t key_of(double value) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &value, 8)
    return flip(bits)


cdef inline double value_of(int64_t key) noexcept nogil:
    cdef int64_t bits = flip(key)
    cdef double value
    memcpy(&value, &bits, 8)
    return value


cdef inline double headroom(double low, double high) noexcept nogil:
    # A power of two that scales values in [low, high] so that no sum over them overflows.
    return ldexp(1, -128) if max(fabs(low), fabs(high)) > ldexp(1, 880) else 1
