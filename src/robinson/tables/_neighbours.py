"""The nearest neighbours of the rows of a tall table in which few rows overlap."""

from typing import Any

import numpy as np

from robinson._base.kind_test import spread
from robinson._base.threads import checkpoint, spans

# So many rows are enough to tell how many others a row overlaps.
_SAMPLED_ROWS = 64
# Overlaps are computed in blocks of about so many, which bounds the memory.
_BLOCK_ENTRIES = 1 << 21


def mean_overlaps(rows: Any) -> float:
    """With how many rows, itself included, a row of a CSR table shares a column."""
    sample = rows[spread(rows.shape[0], _SAMPLED_ROWS)]
    return float((rows @ sample.T).nnz / sample.shape[0])


def nearest_rows(rows: Any, count: int) -> Any:
    """A symmetric CSR array of each row's ``count`` greatest inner products with the others."""
    from scipy.sparse import coo_array

    n, turned, found = rows.shape[0], rows.T.tocsr(), []
    for start, stop in spans(n, int(_BLOCK_ENTRIES / (mean_overlaps(rows) + 1))):
        products = rows[start:stop] @ turned
        row = start + np.repeat(np.arange(stop - start), np.diff(products.indptr))
        products.data[products.indices == row] = 0
        # Products of unit rows are at most 1, so this sorts by row and then by falling product.
        falling = np.argsort(2.0 * row - products.data)
        kept = falling[np.arange(len(row)) - products.indptr[row - start] < count]
        found.append((products.data[kept], row[kept], products.indices[kept]))
        checkpoint()
    values, row, column = map(np.concatenate, zip(*found, strict=True))
    nearest = coo_array((values, (row, column)), shape=(n, n)).tocsr()
    return nearest.maximum(nearest.T)
