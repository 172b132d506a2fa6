"""Similarity matrices from the rows of a data table."""

from typing import Any

import numpy as np

from robinson._base.errors import InputError
from robinson._base.memory import require_memory
from robinson._base.threads import checkpoint, spans
from robinson._base.types import Array, Floats, Labels
from robinson._labelled import LabelledMatrix
from robinson.matrix import check_table
from robinson.tables._stray_columns import notice_stray_columns

# Metrics that read a row as counts, so that a negative entry is an error.
_COUNTS = {"brainerd_robinson", "braycurtis", "jensenshannon"}
# Metrics that read a row as presences.
_PRESENCES = {"jaccard", "dice", "rogerstanimoto", "russellrao", "sokalsneath", "yule"}
_NEED_CONTENT = _COUNTS | {"jaccard", "dice", "sokalsneath", "cosine"}
# Distances that a fixed amount bounds, so that 1 - distance has a meaning of its own.
_BOUNDED = _COUNTS | _PRESENCES | {"correlation", "cosine", "hamming"}
_UNBOUNDED = {"canberra", "chebyshev", "cityblock", "euclidean", "minkowski", "sqeuclidean"}
METRICS = sorted(_BOUNDED | _UNBOUNDED | {"mahalanobis", "seuclidean"})


def similarity(table: Any, metric: str = "brainerd_robinson") -> LabelledMatrix:
    """Compute the similarity of each pair of rows of a data table.

    Parameters
    ----------
    table : array_like, DataFrame or Table
        One item in each row.
    metric : str
        "brainerd_robinson" compares the rows' proportions, scaled to [0, 1] instead of [0, 200].
        "jaccard" compares which entries are not zero. "correlation" is Pearson's. Any other metric
        of ``scipy.spatial.distance.pdist`` gives 1 - d if it is bounded, as "braycurtis" is, and
        1 - d / max(d) if it is not, as "euclidean" is.

    Returns
    -------
    LabelledMatrix
        With the table's row labels and ones on the diagonal.

    Examples
    --------
    >>> import robinson as rb
    >>> rb.similarity([[8, 2], [3, 3], [0, 5]]).values.round(2).tolist()
    [[1.0, 0.7, 0.2], [0.7, 1.0, 0.5], [0.2, 0.5, 1.0]]
    """
    if not isinstance(metric, str) or metric not in METRICS:
        raise InputError(f"unknown metric {metric!r}; choose from {', '.join(METRICS)}")
    values, labels, columns = check_table(table, counts=metric if metric in _COUNTS else None)
    n = len(values)
    require_memory(8 * n**2, f"the similarity matrix of {n:,} rows")
    _check_defined(values, labels, columns, metric)
    notice_stray_columns(values, columns, counts=metric in _COUNTS | _PRESENCES)
    result = _distances(values, metric)
    if not np.isfinite(result).all():
        i, j = np.argwhere(~np.isfinite(result))[0]
        pair = " and ".join(repr(int(k) if labels is None else labels[k]) for k in (i, j))
        raise InputError(f"the {metric} metric is undefined for rows {pair}")
    if metric == "brainerd_robinson":
        np.minimum(result, 2, out=result)
        result /= 2
    elif metric not in _BOUNDED:
        result /= result.max(initial=0) or 1
    return LabelledMatrix(np.subtract(1, result, out=result), labels, "similarity")


def _check_defined(
    values: Floats, labels: Labels | None, columns: Labels | None, metric: str
) -> None:
    def refuse(bad: Any, what: str, names: Labels | None, fault: str) -> None:
        if bad.any():
            name = int(bad.argmax()) if names is None else names[bad.argmax()]
            raise InputError(f"{what} {name!r} is {fault}, so the {metric} metric is undefined")

    if metric in _NEED_CONTENT:
        refuse(~values.any(axis=1), "row", labels, "empty")
    if metric == "correlation":
        refuse((values == values[:, :1]).all(axis=1), "row", labels, "constant")
    if metric in ("seuclidean", "mahalanobis") and len(values) > 1:
        refuse((values == values[:1]).all(axis=0), "column", columns, "constant")


def _distances(values: Floats, metric: str) -> Floats:
    """All distances, in blocks of rows so that Ctrl-C is noticed."""
    from scipy.spatial.distance import cdist

    n, width = values.shape
    result, options = np.zeros((n, n)), {}
    if n < 2:
        return result
    # No similarity depends on the table's scale, so it is brought near 1, far from overflow.
    rows: Array = np.ldexp(values, -np.frexp(np.abs(values).max())[1])
    if metric in _PRESENCES:
        rows = values != 0
    elif metric == "brainerd_robinson":
        rows, metric = rows / rows.sum(axis=1, keepdims=True), "cityblock"
    elif metric == "seuclidean":
        options = {"V": rows.var(axis=0, ddof=1)}
    elif metric == "mahalanobis":
        covariance = np.atleast_2d(np.cov(rows.T))
        if np.linalg.matrix_rank(covariance) < width:
            raise InputError("the columns are linearly dependent, so mahalanobis is undefined")
        options = {"VI": np.linalg.inv(covariance)}
    for start, stop in spans(n, min(2**24 // (n * width), 256)):
        result[start:stop, start:] = np.triu(
            cdist(rows[start:stop], rows[start:], metric, **options), 1
        )
        result[start:, start:stop] += result[start:stop, start:].T
        checkpoint()
    return result
