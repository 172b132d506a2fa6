"""Private. Similarities of the rows of a data table."""

from robinson.tables._similarity import METRICS, similarity
from robinson.tables._stray_columns import notice_stray_columns

__all__ = ["METRICS", "notice_stray_columns", "similarity"]
