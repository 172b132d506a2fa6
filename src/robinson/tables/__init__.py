"""Private. Similarities of the rows of a data table."""

from robinson.tables._metrics import METRICS, cityblock_distances
from robinson.tables._similarity import similarity
from robinson.tables._stray_columns import notice_stray_columns

__all__ = ["METRICS", "cityblock_distances", "notice_stray_columns", "similarity"]
