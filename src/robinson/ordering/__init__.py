"""Private. `seriate`, `recognize`, starting orders and the search kernels."""

from robinson.ordering._recognize import recognize
from robinson.ordering._result import Seriation
from robinson.ordering._seriate import METHODS, SeriateMethod, check_plan, find_order, seriate

__all__ = [
    "METHODS",
    "SeriateMethod",
    "Seriation",
    "check_plan",
    "find_order",
    "recognize",
    "seriate",
]
