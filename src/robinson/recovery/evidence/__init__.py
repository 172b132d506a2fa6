"""What each kind of data says about which items are alike, and how it varies by chance."""

from robinson.recovery.evidence._counts import Counts, are_whole, root_shares
from robinson.recovery.evidence._matrix import Pairs
from robinson.recovery.evidence._measurements import Measurements, Points, standardiser
from robinson.recovery.evidence._protocol import Evidence

__all__ = [
    "Counts",
    "Evidence",
    "Measurements",
    "Pairs",
    "Points",
    "are_whole",
    "root_shares",
    "standardiser",
]
