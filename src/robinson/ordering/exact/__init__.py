"""The order of least Γ₁, proven."""

from robinson.ordering.exact._subset_programme import MOST_EXACT_ITEMS, exact_order

__all__ = ["MOST_EXACT_ITEMS", "exact_order"]
