"""The algorithms of Ghandehari and Janssen's paper, step by step.

Each function returns exactly what the paper's definition or pseudocode does, with indices from 0.
`robinson.fit` with ``method="toggle"`` or ``"threshold"`` runs the whole method.
"""

from robinson.layered._binary import approximate_binary, count_lower_left, count_upper_right, toggle
from robinson.layered._layers import approximate, decompose, recombine

__all__ = [
    "approximate",
    "approximate_binary",
    "count_lower_left",
    "count_upper_right",
    "decompose",
    "recombine",
    "toggle",
]
