"""Refuse work that cannot fit in memory before starting it."""

import contextlib
import os
from pathlib import Path

from robinson._base.errors import InputError

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
# Smaller requests are not worth the look-up.
_ALWAYS_FITS = 1 << 24


def machine_memory() -> float:
    """Bytes of physical memory, or the container's limit if lower; infinite where unknown."""
    limits = [float("inf")]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _CGROUP_LIMITS:
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def require_memory(size: float, what: str, advice: str = "") -> None:
    """Raise `InputError` if ``what`` needs ``size`` bytes and the machine has fewer."""
    if size > _ALWAYS_FITS and size > (limit := machine_memory()):
        raise InputError(
            f"{what} needs about {size / 2**30:,.1f} GiB of memory, and this machine has "
            f"{limit / 2**30:,.1f} GiB" + (f"; {advice}" if advice else "")
        )
