"""Pictures of matrices, fits and count tables. They need matplotlib, from the ``plot`` extra.

Each function draws on ``ax`` or on a new pyplot figure, returns the figure, and never shows it.
"""

from robinson.plot._battleship import battleship
from robinson.plot._heatmaps import fit, matrix

__all__ = ["battleship", "fit", "matrix"]
