"""Similarity matrices from the rows of a data table."""

from typing import Any

import numpy as np

from robinson._base.errors import InputError
from robinson._base.memory import require_memory
from robinson._base.types import Floats, Labels
from robinson._labelled import LabelledMatrix
from robinson.matrix import check_table, list_names
from robinson.tables._metrics import METRICS
from robinson.tables._stray_columns import notice_stray_columns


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
    entry = METRICS[metric]
    values, labels, columns = check_table(table, counts=metric if entry.reads == "counts" else None)
    n = len(values)
    require_memory(8 * n**2, f"the similarity matrix of {n:,} rows")
    _check_defined(values, labels, columns, metric)
    notice_stray_columns(values, columns, counts=entry.reads != "measurements")
    result = entry.compute(values) if n > 1 else np.ones((n, n))
    return LabelledMatrix(result, labels, "similarity")


def _check_defined(
    values: Floats, labels: Labels | None, columns: Labels | None, metric: str
) -> None:
    refuses = METRICS[metric].refuses
    if refuses == "empty row":
        bad, names = ~values.any(axis=1), labels
    elif refuses == "constant row":
        bad, names = (values == values[:, :1]).all(axis=1), labels
    elif refuses == "constant column" and len(values) > 1:
        bad, names = (values == values[:1]).all(axis=0), columns
    else:
        return
    if not (at := np.flatnonzero(bad).tolist()):
        return
    fault, what = refuses.split()
    listed = list_names(at, names)
    subject, it = (
        (f"{what} {listed} is", "it") if len(at) == 1 else (f"{what}s {listed} are", "them")
    )
    raise InputError(
        f"{subject} {fault}, so the {metric} metric is undefined; leave {it} out (--drop on the "
        "command line)"
    )
