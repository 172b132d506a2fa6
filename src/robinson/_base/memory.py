"""Refuse work that cannot fit in memory before starting it."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from robinson._base.errors import InputError

# Smaller requests are not worth the look-up.
_ALWAYS_FITS = 1 << 24
# For each version of cgroups, by its file system: the usual mount point, and the limit's file.
_CGROUPS = {
    "cgroup2": ("/sys/fs/cgroup", "memory.max"),
    "cgroup": ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
}


def machine_memory() -> float:
    """Bytes of physical memory, or the container's or job's limit if lower; infinite if unknown."""
    limit = cgroup_limit(Path("/"))
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limit = min(limit, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return limit


def cgroup_limit(root: Path) -> float:
    """The lowest memory limit of this process's cgroup and all above it, in the tree at ``root``.

    A cluster's scheduler limits a job's group, and runs the process some levels below it.
    """
    limits = [float("inf")]
    for system, (usual, name) in _CGROUPS.items():
        group = _own_group(root, system)
        for top, mount in [("/", usual), *_mounts(root, system)]:
            # A container mounts only its own part of the tree.
            below = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
            for level in (below, *below.parents):
                folder = root / mount.lstrip("/") / level
                found = re.findall(r"^\d+$", _text(folder / name), re.M)
                # Version 1 also reports the limits of groups above what is mounted.
                stat = _text(folder / "memory.stat") if system == "cgroup" else ""
                found += re.findall(r"^hierarchical_memory_limit (\d+)$", stat, re.M)
                limits += map(int, found)
    return min(limits)


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except (OSError, ValueError):
        return ""


def _own_group(root: Path, system: str) -> PurePosixPath:
    """Each line is "number:controllers:path", with no controllers in version 2."""
    wanted = "memory" if system == "cgroup" else ""
    for controllers, path in re.findall(
        r"^\d+:(.*?):(/.*)$", _text(root / "proc/self/cgroup"), re.M
    ):
        # A path through ".." lies outside what this process can see.
        if wanted in controllers.split(",") and ".." not in path.split("/"):
            return PurePosixPath(path)
    return PurePosixPath("/")


def _mounts(root: Path, system: str) -> Iterator[tuple[str, str]]:
    """The topmost group and the mount point of each mount that can hold memory limits."""
    line = rf"^\S+ \S+ \S+ (\S+) (\S+) .* - {system} \S+ (\S+)$"
    for top, mount, options in re.findall(line, _text(root / "proc/self/mountinfo"), re.M):
        if system == "cgroup2" or "memory" in options.split(","):
            yield _unescaped(top), _unescaped(mount)


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)


def require_memory(size: float, what: str, advice: str = "") -> None:
    """Raise `InputError` if ``what`` needs ``size`` bytes and the machine has fewer."""
    if size > _ALWAYS_FITS and size > (limit := machine_memory()):
        raise InputError(
            f"{what} needs about {size / 2**30:,.1f} GiB of memory, and this machine has "
            f"{limit / 2**30:,.1f} GiB" + (f"; {advice}" if advice else "")
        )
