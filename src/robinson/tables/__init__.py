"""Private. A table's similarities and neighbours among rows, and the order of its columns."""

from robinson.tables._metrics import METRICS, cityblock_distances
from robinson.tables._neighbours import mean_overlaps, nearest_rows
from robinson.tables._peaks import binned_means, peak_order
from robinson.tables._similarity import similarity
from robinson.tables._stray_columns import notice_stray_columns

__all__ = [
    "METRICS",
    "binned_means",
    "cityblock_distances",
    "mean_overlaps",
    "nearest_rows",
    "notice_stray_columns",
    "peak_order",
    "similarity",
]
