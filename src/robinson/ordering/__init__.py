"""Private. `seriate`, its table of methods, and a folder for each method."""

from robinson.ordering._methods import METHODS, SeriateMethod
from robinson.ordering._plan import Plan
from robinson.ordering._precedence import Precedence
from robinson.ordering._result import Seriation
from robinson.ordering._seriate import check_plan, find_order, seriate
from robinson.ordering._stacks import seriate_stack, suits_stacks
from robinson.ordering.dendrogram import optimal_leaf_ordering
from robinson.ordering.recognition import recognize

__all__ = [
    "METHODS",
    "Plan",
    "Precedence",
    "SeriateMethod",
    "Seriation",
    "check_plan",
    "find_order",
    "optimal_leaf_ordering",
    "recognize",
    "seriate",
    "seriate_stack",
    "suits_stacks",
]
