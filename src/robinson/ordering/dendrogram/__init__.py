"""Dendrograms, and the order of their leaves that keeps neighbours closest."""

from robinson.ordering.dendrogram._leaf_order import average_dendrogram, optimal_leaf_ordering
from robinson.ordering.dendrogram._linkage import check_linkage

__all__ = ["average_dendrogram", "check_linkage", "optimal_leaf_ordering"]
