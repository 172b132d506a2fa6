# A kernel's view of a `Stack`, or of a `Dense` as a stack of one, each matrix in its own order.
# It takes a tenth of the time of memoryviews, and reads the values in the type they are stored in.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer
from cython cimport floating
from libc.stdint cimport uint8_t
from libc.string cimport strlen

from robinson._base.simd cimport inlined


cdef struct View:
    # It borrows the arrays' memory, and must not be copied, since it may point into itself.
    char* cells  # float64, float32 or uint8, which `itemsize` tells apart
    Py_ssize_t count, n, itemsize
    bint stacked
    const Py_ssize_t* orders  # NULL for the matrices' own
    double sign
    const double* low
    const double* high
    const uint8_t* missing
    double own_low, own_high
    uint8_t own_missing


cdef inline void* address(array, Py_ssize_t size) except NULL:
    # The memory of a C-contiguous array that has `size` bytes.
    cdef Py_buffer buffer
    PyObject_GetBuffer(array, &buffer, PyBUF_C_CONTIGUOUS)
    cdef void* first = buffer.buf
    cdef Py_ssize_t found = buffer.len
    PyBuffer_Release(&buffer)
    if found != size:
        raise ValueError(f"a kernel expected {size} bytes, and was given {found}")
    return first


cdef inline int open_array(View* view, array, orders) except -1:
    # Views one C-contiguous square array, or a stack of them, that has no sign or range.
    cdef Py_buffer buffer
    PyObject_GetBuffer(array, &buffer, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    cdef char code = buffer.format[strlen(buffer.format) - 1]
    view.cells, view.itemsize, view.stacked = <char*>buffer.buf, buffer.itemsize, buffer.ndim == 3
    view.count, view.n = buffer.shape[0] if view.stacked else 1, buffer.shape[1]
    PyBuffer_Release(&buffer)
    if code not in b"dfB":
        raise TypeError(f"a kernel cannot read {array.dtype}")
    view.orders = NULL
    if orders is not None:
        view.orders = <Py_ssize_t*>address(orders, view.count * view.n * sizeof(Py_ssize_t))
    return 0


cdef inline int open_view(View* view, matrices, orders) except -1:
    open_array(view, matrices.stored, orders)
    view.sign, low, high, missing = matrices.sign, matrices.low, matrices.high, matrices.missing
    if view.stacked:
        view.low = doubles(low, view.count)
        view.high = doubles(high, view.count)
        view.missing = <uint8_t*>address(missing, view.count)
    else:
        view.own_low, view.own_high, view.own_missing = low, high, <bint>missing
        view.low, view.high, view.missing = &view.own_low, &view.own_high, &view.own_missing
    return 0


cdef inline double* doubles(array, Py_ssize_t count) except NULL:
    return <double*>address(array, 8 * count)


cdef inline const void* stored_row(const View* view, Py_ssize_t k, Py_ssize_t i) noexcept nogil:
    # The row that comes i-th in the order of matrix k, with its columns as they are stored.
    cdef Py_ssize_t n = view.n, row = view.orders[k * n + i] if view.orders else i
    return view.cells + (k * n + row) * n * view.itemsize


ctypedef fused stored_t:
    double
    float
    uint8_t


cdef inline inlined _gather(
    const stored_t* row, const Py_ssize_t* order, Py_ssize_t start, Py_ssize_t n, floating* target
) noexcept nogil:
    cdef Py_ssize_t j
    if order:
        for j in range(start, n):
            target[j] = <floating>row[order[j]]
    else:
        for j in range(start, n):
            target[j] = <floating>row[j]


cdef inline inlined copy_row(
    const View* view, Py_ssize_t k, Py_ssize_t i, Py_ssize_t start, floating* target
) noexcept nogil:
    # Sets target[j] to cell (i, j) of the reordered matrix k, for each j from `start` on.
    cdef Py_ssize_t n = view.n
    cdef const Py_ssize_t* order = view.orders + k * n if view.orders else NULL
    cdef const void* row = stored_row(view, k, i)
    if view.itemsize == 8:
        _gather(<const double*>row, order, start, n, target)
    elif view.itemsize == 4:
        _gather(<const float*>row, order, start, n, target)
    else:
        _gather(<const uint8_t*>row, order, start, n, target)
