"""Builds the `Fit` of each matrix in a stack.

A batch's other threads wait for the GIL meanwhile, and a frozen class is slow to initialise.
"""

from cpython.object cimport PyObject_GenericSetAttr, PyTypeObject
from cpython.sequence cimport PySequence_GetItem

import numpy as np

from robinson._core cimport main_bound
from robinson.matrix._view cimport View, address, doubles, open_view

from robinson.fitting._result import Fit


cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject* kind, Py_ssize_t items)
    void PyObject_GC_UnTrack(void* instance)


cdef inline object _own(const View* view, array, Py_ssize_t k):
    # The part of an array that belongs to matrix k.
    return PySequence_GetItem(array, k) if view.stacked else array


cdef object _own_orders(const View* view):
    orders = np.empty([view.count, view.n] if view.stacked else [view.n], np.intp)
    cdef Py_ssize_t size = view.count * view.n, k, i
    cdef Py_ssize_t* positions = <Py_ssize_t*>address(orders, size * sizeof(Py_ssize_t))
    for k in range(view.count):
        for i in range(view.n):
            positions[k * view.n + i] = i
    return orders


def as_fits(stack, orders, labels, method, fitted, gammas, errors, bint bounded):
    """The fits, from the results of `measure_stack` and `complete`.

    If ``bounded``, the main theorem holds for each matrix that has no missing pair.
    """
    cdef View view
    open_view(&view, stack, None)
    cdef const double* gamma = doubles(gammas, view.count)
    cdef const double* error = doubles(errors, 3 * view.count)
    cdef double low, high
    cdef Py_ssize_t k
    cdef object lower
    orders, fits = _own_orders(&view) if orders is None else orders, []
    for k in range(view.count):
        low, high = view.sign * view.low[k], view.sign * view.high[k]
        fit, lower, upper = PyType_GenericAlloc(<PyTypeObject*>Fit, 0), gamma[k], None
        if bounded and not view.missing[k]:
            upper = main_bound(gamma[k], min(low, high), max(low, high))
        PyObject_GenericSetAttr(fit, "matrix", _own(&view, fitted, k))
        PyObject_GenericSetAttr(fit, "order", _own(&view, orders, k))
        PyObject_GenericSetAttr(fit, "labels", labels)
        PyObject_GenericSetAttr(fit, "method", method)
        PyObject_GenericSetAttr(fit, "gamma1", lower)
        PyObject_GenericSetAttr(fit, "distance", error[3 * k])
        PyObject_GenericSetAttr(fit, "rmse", error[3 * k + 1])
        PyObject_GenericSetAttr(fit, "max_error", error[3 * k + 2])
        PyObject_GenericSetAttr(fit, "lower_bound", lower)
        PyObject_GenericSetAttr(fit, "upper_bound", upper)
        if labels is None:
            # Arrays and numbers close no cycle, so the garbage collector need not visit the fit.
            PyObject_GC_UnTrack(<void*>fit)
        fits.append(fit)
    return fits
