"""Orders by the Fiedler vector."""

from robinson.ordering.spectral._dense import EXACT_FIEDLER_ITEMS, spectral_order
from robinson.ordering.spectral._fiedler import fiedler_vector, sorted_by

__all__ = ["EXACT_FIEDLER_ITEMS", "fiedler_vector", "sorted_by", "spectral_order"]
