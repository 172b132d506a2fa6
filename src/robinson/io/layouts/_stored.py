"""An array that a file stores as one, as a matrix or a table."""

from dataclasses import replace

import numpy as np

from robinson._base.memory import require_memory
from robinson._labelled import LabelledMatrix, Table
from robinson.io._content import Stored
from robinson.io._source import Source
from robinson.io.layouts._data_table import transposed
from robinson.io.layouts._symmetry import symmetrized, symmetrized_sparse

_FOR_SHEETS = ("edges", "sheet", "drop", "labels", "diagonal", "delimiter")


def _check(source: Source, stored: Stored) -> None:
    source.refuse_options("a stored array", *_FOR_SHEETS)
    values, labels = stored.values, stored.labels
    if values.dtype.kind not in "biuf":
        raise source.error(f"the entries must be real numbers, not {values.dtype.name}")
    if labels is not None and (len(labels),) != values.shape[:1]:
        raise source.error(f"there are {len(labels)} labels for an array of shape {values.shape}")


def stored_matrix(source: Source, stored: Stored) -> LabelledMatrix:
    _check(source, stored)
    source.options = replace(source.options, kind=source.options.kind or stored.kind)
    values, shape = stored.values, stored.values.shape
    dense = isinstance(values, np.ndarray)
    if len(shape) == 1 and dense:
        return LabelledMatrix(values, None, source.options.kind)  # a condensed vector
    if len(shape) != 2 or shape[0] != shape[1]:
        advice = f"; if it is a data table, pass {source.options.table_flag}" * (len(shape) == 2)
        raise source.error(f"a matrix must be square, but this has shape {shape}{advice}")
    values = (
        symmetrized(source, values, stored.where) if dense else symmetrized_sparse(source, values)
    )
    return LabelledMatrix(values, stored.labels, source.options.kind)


def stored_table(source: Source, stored: Stored) -> Table:
    _check(source, stored)
    values, shape = stored.values, stored.values.shape
    if len(shape) != 2:
        raise source.error(f"a table has rows and columns, but this has shape {shape}")
    if not isinstance(values, np.ndarray):
        from scipy.sparse import csr_array

        values = csr_array(values)
        if not source.options.keep_sparse:
            require_memory(16 * shape[0] * shape[1], f"{source.name}: a table of shape {shape}")
            values = values.toarray()
    table = Table(values, stored.labels)
    return transposed(table) if source.options.transpose else table
