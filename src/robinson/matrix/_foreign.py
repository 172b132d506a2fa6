"""The types of other libraries, recognised and unpacked without importing any of them."""

import copy
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from robinson._base.tolerance import EXACT_INTEGERS
from robinson._base.types import Array, Kind, Labels

# Values, and the labels of the rows and of the columns.
Unpacked = tuple[Any, Labels | None, Labels | None]


@dataclass(frozen=True)
class Foreign:
    """One library's labelled array."""

    name: str
    matches: Callable[[Any], bool]
    unpack: Callable[[Any], Unpacked]
    # A copy that shares no values with the original.
    copy: Callable[[Any], Any]
    # The same type and row labels around a new square array, whose columns follow its rows.
    refill: Callable[[Any, Array], Any]
    # The same type with the rows and the columns of its values at these positions, labels included.
    take: Callable[[Any, Array, Array], Any]


def is_instance(value: object, module: str, name: str) -> bool:
    # An instance can exist only if its library has been imported already.
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_graph(value: object) -> bool:
    return is_instance(value, "networkx", "Graph")


def is_frame(value: object) -> bool:
    return is_instance(value, "pandas", "DataFrame")


def is_sparse(value: object) -> bool:
    return any(is_instance(value, "scipy.sparse", name) for name in ("sparray", "spmatrix"))


def foreign_type(value: object) -> Foreign | None:
    """The entry of `FOREIGN` that ``value`` belongs to, if any."""
    if isinstance(value, np.ndarray):
        return None
    return next((entry for entry in FOREIGN if entry.matches(value)), None)


def stated_kind(value: object) -> Kind | None:
    """The kind that a foreign matrix has by its type."""
    if not hasattr(value, "ids"):
        return None
    names = {base.__name__ for base in type(value).__mro__}
    return "distance" if names & {"DistanceMatrix", "DissimilarityMatrix"} else None


def may_be_rounded(array: Array) -> bool:
    """Whether making this array of mixed numbers could have rounded an integer."""
    return array.dtype == np.float64 and bool((np.abs(array) >= EXACT_INTEGERS).any())


def _unpack_pandas(frame: Any) -> Unpacked:
    own = set(frame.dtypes)
    # A nullable or Arrow column names the NumPy type that it stands for.
    dtypes = [getattr(dtype, "numpy_dtype", dtype) for dtype in own]
    numeric = all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes)
    if numeric and not all(isinstance(dtype, np.dtype) for dtype in own):
        common = np.result_type(*dtypes)
        values = frame.to_numpy(common if common.kind == "f" else np.float64, na_value=np.nan)
    else:
        values = frame.to_numpy()
    if any(dtype.kind != "f" for dtype in dtypes) and may_be_rounded(values):
        values = frame.astype(object).to_numpy()
    return values, frame.index.tolist(), frame.columns.tolist()


def _unpack_columns(
    names: list[str], columns: list[Any], to_list: Callable[[Any], Any]
) -> Unpacked:
    """A frame with no index. If its first column is text, that labels the rows."""
    rows = None
    if len(columns) > 1 and len(columns[0]) and isinstance(to_list(columns[0][:1])[0], str):
        rows, names, columns = to_list(columns[0]), names[1:], columns[1:]
    arrays = [np.asarray(column) for column in columns]
    numeric = arrays and all(array.dtype.kind in "biuf" and array.ndim == 1 for array in arrays)
    if not numeric or may_be_rounded(values := np.array(arrays).T):
        values = np.array([to_list(column) for column in columns], object).T
    unnamed = names == [f"column_{k}" for k in range(len(names))]
    return values, rows, None if unnamed else list(names)


def _unpack_polars(frame: Any) -> Unpacked:
    return _unpack_columns(frame.columns, frame.get_columns(), lambda column: column.to_list())


def _unpack_arrow(table: Any) -> Unpacked:
    return _unpack_columns(table.column_names, table.columns, lambda column: column.to_pylist())


def _refilled_columns(
    source: Any, names: list[str], old: Unpacked, values: Array
) -> dict[str, Any]:
    """The columns of a frame with no index, by name."""
    stub = {name: source[name] for name in names[: len(names) - len(values)]}
    _, rows, columns = old
    headings = rows if rows and columns else names[len(stub) :]
    return stub | dict(zip(map(str, headings), values.T, strict=True))


def _taken_names(names: list[str], columns: Array) -> list[str]:
    """The names of a frame's label column, if it has one, and then of these columns of values."""
    stub = len(names) - len(columns)
    return names[:stub] + [names[stub + k] for k in columns]


def _unpack_xarray(array: Any) -> Unpacked:
    if array.ndim != 2:
        return array.values, None, None
    rows, columns = (
        array.get_index(name).tolist() if name in array.coords else None for name in array.dims
    )
    return array.values, rows, columns


def _refill_xarray(array: Any, values: Array) -> Any:
    _, rows, columns = _unpack_xarray(array)
    if rows and columns and rows != columns:
        array = array.sel({array.dims[1]: rows})
    return array.copy(data=values)


def _is_skbio(value: Any) -> bool:
    # Its classes have been renamed between releases, but have kept these attributes.
    return hasattr(value, "ids") and hasattr(value, "data")


def _unpack_skbio(matrix: Any) -> Unpacked:
    values = matrix.redundant_form() if np.ndim(matrix.data) == 1 else matrix.data
    return values, list(matrix.ids), list(matrix.ids)


def _copy_buffers(value: Any) -> Any:
    # These frames count as immutable and share memory when copied, yet may wrap a NumPy array.
    return pickle.loads(pickle.dumps(value))


FOREIGN = [
    Foreign(
        "pandas",
        is_frame,
        _unpack_pandas,
        copy.deepcopy,
        lambda frame, values: type(frame)(values, frame.index, frame.index),
        lambda frame, rows, columns: frame.iloc[rows, columns],
    ),
    Foreign(
        "polars",
        lambda value: is_instance(value, "polars", "DataFrame"),
        _unpack_polars,
        _copy_buffers,
        lambda frame, values: type(frame)(
            _refilled_columns(frame, frame.columns, _unpack_polars(frame), values)
        ),
        lambda frame, rows, columns: frame[rows][_taken_names(frame.columns, columns)],
    ),
    Foreign(
        "pyarrow",
        lambda value: is_instance(value, "pyarrow", "Table"),
        _unpack_arrow,
        _copy_buffers,
        lambda table, values: table.from_pydict(
            _refilled_columns(table, table.column_names, _unpack_arrow(table), values)
        ),
        lambda table, rows, columns: table.take(rows).select(
            _taken_names(table.column_names, columns)
        ),
    ),
    Foreign(
        "xarray",
        lambda value: is_instance(value, "xarray", "DataArray"),
        _unpack_xarray,
        lambda array: array.copy(),
        _refill_xarray,
        lambda array, rows, columns: array[rows, columns],
    ),
    Foreign(
        "skbio",
        _is_skbio,
        _unpack_skbio,
        copy.deepcopy,
        lambda matrix, values: type(matrix)(values, matrix.ids),
        lambda matrix, rows, columns: type(matrix)(
            _unpack_skbio(matrix)[0][np.ix_(rows, columns)], [matrix.ids[k] for k in rows]
        ),
    ),
]
