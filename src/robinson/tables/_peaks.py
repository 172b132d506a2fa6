"""The order of a table's columns, by where each peaks along an order of the rows."""

from typing import Any

import numpy as np

from robinson._base.threads import spans
from robinson._base.types import Floats, Order
from robinson.matrix import is_sparse

# Rows are pooled into at most so many bins, which is finer than the smoothing below.
_BINS = 100
# A column is smoothed over this share of the order, so that one stray cell is not its peak.
_SMOOTHED_SHARE = 0.04
# Columns are handled in blocks of about so many cells, which bounds the memory.
_BLOCK_CELLS = 1 << 22


def binned_means(table: Any, order: Order, bins: int, shares: bool) -> Floats:
    """The mean of each column over even runs of ``order``; NaN where a run has no value.

    With ``shares``, each row is first divided by its total.
    """
    from scipy.sparse import csr_array

    n, width = table.shape
    weights = np.ones(n)
    if shares:
        totals = table.sum(axis=1) if is_sparse(table) else np.nansum(table, 1, np.float64)
        weights = 1 / np.where(totals > np.finfo(float).tiny, totals, 1)
    member = csr_array((np.ones(n), (np.arange(n) * bins // n, order)), shape=(bins, n))
    sizes = np.diff(member.indptr)[:, None]
    weighted = csr_array(member * weights / sizes)
    if is_sparse(table):
        return np.asarray((weighted @ table).toarray())
    means = np.empty((bins, width))
    for start, stop in spans(width, _BLOCK_CELLS // n):
        block = table[:, start:stop].astype(np.float64)
        gaps = np.isnan(block)
        block[gaps] = 0
        seen = 1 - (member @ gaps) / sizes if gaps.any() else 1
        means[:, start:stop] = (weighted @ block) / np.where(seen, seen, np.nan)
    return means


def peak_order(table: Any, order: Order, counts: bool, circular: bool = False) -> Order:
    """A dense or CSR table's columns by the middle of their highest part. Level ones go last."""
    from scipy.ndimage import gaussian_filter1d

    bins = min(len(order), _BINS)
    if bins < 2:
        return np.arange(table.shape[1])
    means = binned_means(table, order, bins, counts)
    lowest = np.fmin.reduce(means, axis=0)
    heights = np.nan_to_num(means / 2 - lowest / 2)
    heights /= np.maximum(heights.max(axis=0), np.finfo(float).tiny)
    mode = "wrap" if circular else "reflect"
    heights = gaussian_filter1d(heights, _SMOOTHED_SHARE * bins, axis=0, mode=mode)
    tops = np.maximum(heights - (heights.max(axis=0) + heights.min(axis=0)) / 2, 0)
    if circular:
        peaks = np.angle(np.exp(2j * np.pi * (np.arange(bins) + 0.5) / bins) @ tops) % (2 * np.pi)
    else:
        peaks = np.arange(bins) @ tops / np.maximum(tops.sum(axis=0), np.finfo(float).tiny)
    # Rounding keeps a change of units from breaking a tie.
    return np.argsort(np.where(tops.any(axis=0), peaks.round(6), np.inf), kind="stable")
