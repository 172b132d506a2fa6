"""Private. `fit` and the optimal fits."""

from robinson.fitting._dense import fit_stack
from robinson.fitting._fit import DEFAULT_LEVELS, METHODS, FitMethod, check_fit_options, fit
from robinson.fitting._result import Fit
from robinson.fitting._sparse import best_staircase, staircase_cells, upper_triangle

__all__ = [
    "DEFAULT_LEVELS",
    "METHODS",
    "Fit",
    "FitMethod",
    "best_staircase",
    "check_fit_options",
    "fit",
    "fit_stack",
    "staircase_cells",
    "upper_triangle",
]
