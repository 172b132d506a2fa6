# A symmetric result is computed in tiles on and above the diagonal, and each is stored twice.

from robinson._base.simd cimport inlined

cdef enum:
    # A tile's sums, 16 KB, stay in the first cache.
    HEIGHT = 32
    WIDTH = 64


cdef inline Py_ssize_t pieces(Py_ssize_t count, Py_ssize_t size) noexcept nogil:
    return (count + size - 1) // size


cdef inline inlined store_twice(
    const double* tile, Py_ssize_t top, Py_ssize_t left, Py_ssize_t n, double* result
) noexcept nogil:
    # A tile that crosses the diagonal must be symmetric where it meets its mirror image.
    cdef Py_ssize_t height = min(n - top, HEIGHT), width = min(n - left, WIDTH), i, j
    for i in range(height):
        for j in range(width):
            result[(top + i) * n + left + j] = tile[i * WIDTH + j]
    for j in range(width):
        for i in range(height):
            result[(left + j) * n + top + i] = tile[i * WIDTH + j]
