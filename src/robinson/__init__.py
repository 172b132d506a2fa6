"""Seriation of noisy data: measure, order and fit Robinson matrices."""

from robinson._errors import InputError
from robinson._labelled import LabelledMatrix, Table
from robinson.measures import criteria, gamma1, is_robinson, linearity

__all__ = [
    "InputError",
    "LabelledMatrix",
    "Table",
    "criteria",
    "gamma1",
    "is_robinson",
    "linearity",
]
