"""The iterated local search on a dense matrix."""

from robinson.ordering.search._tournament import exploring_work, search_among, search_order

__all__ = ["exploring_work", "search_among", "search_order"]
