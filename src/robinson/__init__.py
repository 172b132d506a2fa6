"""Seriation of noisy data: measure, order and fit Robinson matrices."""

from robinson import layered
from robinson._errors import InputError
from robinson._labelled import LabelledMatrix, Table
from robinson.fitting import Fit, fit
from robinson.measures import criteria, gamma1, is_robinson, linearity

__all__ = [
    "Fit",
    "InputError",
    "LabelledMatrix",
    "Table",
    "criteria",
    "fit",
    "gamma1",
    "is_robinson",
    "layered",
    "linearity",
]
