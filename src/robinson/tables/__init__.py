"""Private. Similarities of the rows of a data table."""

from robinson.tables._similarity import METRICS, similarity

__all__ = ["METRICS", "similarity"]
