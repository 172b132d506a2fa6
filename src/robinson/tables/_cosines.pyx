"""Turn the inner products of rows into cosines that are exact where it shows."""

from libc.float cimport DBL_EPSILON

from robinson._base.poll cimport tick
from robinson._base.simd cimport vectorised
from robinson.tables._tiles cimport HEIGHT, WIDTH, pieces, store_twice


def finish(double[:, ::1] products, const double[:, ::1] rows, const double[::1] norms):
    """Make a symmetric matrix of cosines out of the inner products above the diagonal."""
    cdef Py_ssize_t n = rows.shape[0], depth = rows.shape[1], work = 0
    cdef Py_ssize_t down, across, left, top, width, i, j, near
    # Rounding can keep the cosine of parallel rows this far from 1.
    cdef double near_one = 1 - (2 * depth + 8) * DBL_EPSILON
    cdef double tile[HEIGHT * WIDTH]
    cdef double* cells
    with nogil:
        for down in range(pieces(n, HEIGHT)):
            top = down * HEIGHT
            for across in range(pieces(n - top, WIDTH)):
                left = top + across * WIDTH
                width = min(n - left, WIDTH)
                for i in range(top, min(top + HEIGHT, n)):
                    cells = &tile[(i - top) * WIDTH]
                    _divide(
                        &products[i, left], norms[i], &norms[left], width, near_one, cells, &near
                    )
                    for j in range(max(left, i + 1), left + width if near else 0):
                        if cells[j - left] > near_one:
                            cells[j - left] = _by_chord(
                                &rows[i, 0], 1 / norms[i], &rows[j, 0], 1 / norms[j], depth
                            )
                            tick(&work, depth)
                if left == top:
                    for i in range(min(n - top, HEIGHT)):
                        tile[i * WIDTH + i] = 1
                        for j in range(i):
                            tile[i * WIDTH + j] = tile[j * WIDTH + i]
                store_twice(tile, top, left, n, &products[0, 0])
                tick(&work, HEIGHT * WIDTH)


cdef vectorised _divide(
    const double* products,
    double norm,
    const double* norms,
    Py_ssize_t count,
    double near_one,
    double* cosines,
    Py_ssize_t* near,
) noexcept nogil:
    cdef Py_ssize_t j, found = 0
    cdef double cosine
    for j in range(count):
        cosine = products[j] / (norm * norms[j])
        cosines[j] = -1 if cosine < -1 else cosine
        found += cosine > near_one
    near[0] = found


cdef double _by_chord(
    const double* a, double scale_a, const double* b, double scale_b, Py_ssize_t depth
) noexcept nogil:
    # The cosine, from the distance between the unit vectors.
    cdef double squares = 0, gap
    cdef Py_ssize_t k
    for k in range(depth):
        gap = a[k] * scale_a - b[k] * scale_b
        squares += gap * gap
    return 1 - squares / 2
