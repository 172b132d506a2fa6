"""The error that bad input raises, and warnings that point at the caller's line."""

import sys
import warnings
from types import FrameType


class InputError(ValueError):
    """Input that cannot be used. The message names the cell, row or option at fault."""

    __module__ = "robinson"


def warn(message: str) -> None:
    """Issue a ``UserWarning`` from the first frame outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "robinson":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)
