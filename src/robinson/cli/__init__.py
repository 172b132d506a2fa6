"""Private. The ``robinson`` command."""

from robinson.cli._main import main

__all__ = ["main"]
