"""Seriation of noisy data: measure, order and fit Robinson matrices.

The public interface is the names below. Every other module is private.
"""

from robinson import graphs, layered, plot
from robinson._errors import InputError
from robinson._labelled import LabelledMatrix, Table
from robinson.batch import LinearityTest, fit_many, gamma1_many, linearity_test, seriate_many
from robinson.fitting import Fit, fit
from robinson.graphs import GraphFit
from robinson.io import read
from robinson.matrix import similarity
from robinson.measures import criteria, gamma1, is_robinson, linearity
from robinson.ordering import Seriation, recognize, seriate

__version__ = "0.1.0"

__all__ = [
    "Fit",
    "GraphFit",
    "InputError",
    "LabelledMatrix",
    "LinearityTest",
    "Seriation",
    "Table",
    "criteria",
    "fit",
    "fit_many",
    "gamma1",
    "gamma1_many",
    "graphs",
    "is_robinson",
    "layered",
    "linearity",
    "linearity_test",
    "plot",
    "read",
    "recognize",
    "seriate",
    "seriate_many",
    "similarity",
]
