"""Mirror a triangle, settle or refuse asymmetry, and fill a blank diagonal."""

from typing import Any

import numpy as np

from robinson._base.errors import InputError
from robinson._base.threads import spans
from robinson._base.tolerance import rounding_level
from robinson._base.types import Array
from robinson.io._content import Where, by_position
from robinson.io._source import Source

# So many rows, and as many columns, stay in the cache while they are compared.
_ROWS_PER_BLOCK = 64


def asymmetry(source: Source, here: str, value: float, there: str, other: float) -> InputError:
    shown = ["missing" if np.isnan(number) else repr(float(number)) for number in (value, other)]
    return source.error(
        f"the matrix is not symmetric: this is {shown[0]}, but {there} is {shown[1]}; "
        "correct it, or pass --symmetrize mean or --symmetrize max",
        here,
    )


def symmetrized(source: Source, values: Array, where: Where = by_position) -> Array:
    """A symmetric dense matrix, made in place if ``values`` is float.

    Rounding-level asymmetry is left to the validator.
    """
    n, rule = len(values), source.options.symmetrize
    if all(
        np.array_equal(values[a:b, a:], values[a:, a:b].T) for a, b in spans(n, _ROWS_PER_BLOCK)
    ):
        return values
    level = rounding_level(values.dtype)
    values = values if values.dtype.kind == "f" else values.astype(np.float64)
    if np.isinf(values).any():
        raise source.error("this is infinite", where(*np.argwhere(np.isinf(values))[0]))
    diagonal = values.diagonal().copy()
    np.fill_diagonal(values, np.nan)
    size = max(np.fmax.reduce(values, None, initial=0), -np.fmin.reduce(values, None, initial=0))
    # A pair that is given once counts as symmetric only if every pair is.
    triangle = (np.isnan(values) | np.isnan(values).T).all()
    worst = (level * float(size), -1, -1)
    for a, b in spans(n, _ROWS_PER_BLOCK):
        upper, lower = values[a:b, a:], values[a:, a:b].T
        if rule or triangle:
            both = np.fmax(upper, lower)
            if rule == "mean":
                both = np.where(abs(upper / 2 - lower / 2) > 0, upper / 2 + lower / 2, both)
            upper[:] = lower[:] = both
            continue
        gaps = np.nan_to_num(abs(upper / 2 - lower / 2))
        gaps[np.isnan(upper) != np.isnan(lower)] = np.inf
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        if 2 * float(gaps[i, j]) > worst[0]:
            worst = (2 * float(gaps[i, j]), a + int(i), a + int(j))
    if worst[1] >= 0:
        _, row, column = worst
        raise asymmetry(
            source, where(row, column), values[row, column], where(column, row), values[column, row]
        )
    np.fill_diagonal(values, diagonal)
    _fill_diagonal(values, source)
    return values


def _fill_diagonal(values: Array, source: Source) -> None:
    """A blank is 0 among distances, and otherwise the greatest entry or 1."""
    blank = np.flatnonzero(np.isnan(values.diagonal()))
    distances = source.options.kind == "distance"
    values[blank, blank] = 0 if distances else np.fmax.reduce(values, None, initial=1)


def symmetrized_sparse(source: Source, entries: Any) -> Any:
    """A symmetric CSR array. One triangle alone is mirrored."""
    from scipy.sparse import csr_array

    level = rounding_level(entries.dtype)
    values = csr_array(entries.astype(np.float64))
    cells = values.tocoo()
    rows, columns = (side[cells.data != 0] for side in (cells.row, cells.col))
    if not np.isfinite(cells.data).all() or (cells.data < 0).any():
        k = int((~np.isfinite(cells.data) | (cells.data < 0)).argmax())
        problem = f"a sparse matrix holds finite similarities >= 0, not {float(cells.data[k])!r}"
        raise source.error(problem, by_position(cells.row[k], cells.col[k]))
    gaps = abs(values - values.T).tocoo()
    if not gaps.nnz:
        return values
    rule = source.options.symmetrize
    if rule == "max" or (rows <= columns).all() or (rows >= columns).all():
        return values.maximum(values.T)
    k = gaps.data.argmax()
    if rule is None and gaps.data[k] > level * cells.data[cells.row != cells.col].max():
        i, j = gaps.row[k], gaps.col[k]
        raise asymmetry(source, by_position(i, j), values[i, j], by_position(j, i), values[j, i])
    return values / 2 + values.T / 2
