"""Array-likes, DataFrames and condensed vectors as plain arrays with their labels."""

import math
import sys
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from robinson._base.errors import InputError
from robinson._base.types import Array, Floats, Labels
from robinson._labelled import LabelledMatrix, Table
from robinson.matrix._faults import cell

_EXACT_INTEGERS = 2**53


def _is_instance(value: object, module: str, name: str) -> bool:
    # An instance can exist only if its library has been imported already.
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_graph(value: object) -> bool:
    return _is_instance(value, "networkx", "Graph")


def is_frame(value: object) -> bool:
    return _is_instance(value, "pandas", "DataFrame")


def is_sparse(value: object) -> bool:
    return any(_is_instance(value, "scipy.sparse", name) for name in ("sparray", "spmatrix"))


def to_array(source: Any, name: str = "matrix") -> tuple[Array, Labels | None, Labels | None]:
    """A bool, integer or float array of any shape, with its row and column labels.

    Masked, ``None`` and ``pandas.NA`` entries become NaN.
    """
    rows = columns = None
    if is_frame(source):
        rows, columns, source = source.index.tolist(), source.columns.tolist(), source.to_numpy()
    elif isinstance(source, Table):
        rows, columns, source = source.labels, source.columns, source.values
    elif isinstance(source, LabelledMatrix):
        rows = columns = source.labels
    if isinstance(source, str | bytes) or hasattr(source, "__fspath__"):
        raise InputError(f"the {name} must be an array, not text; robinson.read opens a file")
    try:
        array = np.asarray(source)
    except ValueError:
        raise InputError(f"the rows of the {name} differ in length") from None
    if array.dtype.kind in "OUS":
        array = _from_objects(np.asarray(source, dtype=object), rows, columns, name)
    elif array.dtype.kind not in "biuf":
        raise InputError(f"the {name} must hold real numbers, not {array.dtype.name} entries")
    if _is_instance(source, "numpy.ma", "MaskedArray") and source.mask.any():
        array = np.where(source.mask, np.nan, array)
    return array, rows, columns


def _from_objects(array: Array, rows: Labels | None, columns: Labels | None, name: str) -> Floats:
    if array.ndim == 0:
        raise InputError(f"the {name} must be an array, not {type(array.item()).__name__}")
    absent = getattr(sys.modules.get("pandas"), "NA", None)
    numbers = np.empty(array.size)
    for k, entry in enumerate(array.flat):
        if entry is None or entry is absent:
            numbers[k] = np.nan
        elif isinstance(entry, int) and abs(entry) > _EXACT_INTEGERS and not _is_exact(entry):
            raise _inexact(entry, name)
        elif isinstance(entry, Real | Decimal | np.bool_):
            numbers[k] = float(entry)
        else:
            where = f"position {k}"
            if array.ndim == 2:
                where = cell(k // array.shape[1], k % array.shape[1], rows, columns)
            what = "text" if isinstance(entry, str | bytes) else type(entry).__name__
            raise InputError(
                f"the {name} must hold real numbers, but has {what} {entry!r} at {where}"
            )
    return numbers.reshape(array.shape)


def _is_exact(integer: int) -> bool:
    return integer.bit_length() < 1024 and int(float(integer)) == integer


def _inexact(integer: int, name: str) -> InputError:
    return InputError(
        f"the {name} holds an integer near {Decimal(integer):.3e}, which float64 would round; "
        "subtract a common offset, or convert to float if the rounding is harmless"
    )


def to_float64(array: Array, name: str) -> Floats:
    """``array`` as aligned C-contiguous float64, copied only if need be."""
    wide = array.dtype.kind in "iu" and array.dtype.itemsize == 8 and array.size > 0
    if wide and max(int(array.max()), -int(array.min())) > _EXACT_INTEGERS:
        for integer in array[(array > _EXACT_INTEGERS) | (array < -_EXACT_INTEGERS)].tolist():
            if not _is_exact(integer):
                raise _inexact(integer, name)
    if array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned:
        return array
    with np.errstate(over="ignore"):
        return array.astype(np.float64, order="C")


def from_condensed(vector: Array, diagonal: float | None, name: str) -> Array:
    """The square form of a ``pdist`` vector. Its largest entry is the default diagonal."""
    n = (1 + math.isqrt(1 + 8 * len(vector))) // 2
    if n * (n - 1) // 2 != len(vector):
        raise InputError(
            f"a condensed {name} has n(n-1)/2 entries, and no n gives {len(vector)}; "
            f"the nearest lengths are {n * (n - 1) // 2} and {n * (n + 1) // 2}"
        )
    square = np.zeros((n, n), vector.dtype)
    upper = ~np.tri(n, dtype=bool)
    square[upper] = square.T[upper] = vector
    if diagonal is None:
        finite = vector[np.isfinite(vector)]
        diagonal = finite.max() if finite.size else 1
    np.fill_diagonal(square, diagonal)
    return square


def positions_of(wanted: Labels, present: Labels, problem: str) -> list[int]:
    """Where each of ``wanted`` stands in ``present``, which must hold just the same labels."""
    where = {label: k for k, label in enumerate(present)}
    for labels, others in ((wanted, where), (present, set(wanted))):
        seen = set()
        for label in labels:
            if label not in others:
                raise InputError(f"{problem}: {label!r} is in only one of them")
            if label in seen:
                raise InputError(f"{problem}, and {label!r} occurs twice")
            seen.add(label)
    return [where[label] for label in wanted]
