"""Write matrices and tables so that they read back exactly, and never leave half a file."""

import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from robinson._base.errors import InputError
from robinson._base.memory import require_memory
from robinson._base.types import Labels
from robinson.io._cells import guarded
from robinson.io.formats._matrix_market import write_matrix_market
from robinson.io.formats._numpy import write_npz

MATRIX_SUFFIXES = (".csv", ".tsv", ".txt", ".npy", ".mtx", ".npz")


@contextlib.contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """A stream whose content replaces the file at ``path`` only once all of it is on the disk."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a device or a pipe cannot be replaced
                yield stream
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".robinson-{os.urandom(8).hex()}.tmp")
        try:
            with open(draft, "xb") as stream:
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def quoted(label: object) -> str:
    """A label as one cell, whichever delimiter a spreadsheet assumes."""
    return '"' + guarded(label).replace('"', '""') + '"'


def write_matrix(path: str, values: Any, rows: Labels | None, columns: Labels | None) -> None:
    """Write a dense or sparse array in the format that the suffix names."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".mtx", ".npz") and not isinstance(values, np.ndarray):
        size = 8 * values.shape[0] * values.shape[1]
        require_memory(size, f"{path}: the dense form of this result", "write .mtx or .npz instead")
        values = values.toarray()
    with replacing(path) as stream:
        if suffix == ".npy":
            np.save(stream, values, allow_pickle=False)
        elif suffix in (".mtx", ".npz"):
            from scipy.sparse import csr_array

            write = write_npz if suffix == ".npz" else write_matrix_market
            write(stream, csr_array(values, dtype=np.float64), [str(label) for label in rows or ()])
        else:
            for line in _lines(values, rows, columns, "," if suffix == ".csv" else "\t"):
                stream.write(line.encode(errors="replace") + b"\n")


def _lines(values: Any, rows: Labels | None, columns: Labels | None, mark: str) -> Iterator[str]:
    # Excel needs the byte-order mark to recognise UTF-8.
    start = (
        "" if all(str(label).isascii() for label in [*(rows or ()), *(columns or ())]) else "\ufeff"
    )
    if columns is not None:
        yield start + mark.join([""] * (rows is not None) + [quoted(label) for label in columns])
        start = ""
    whole = (
        bool(((values == np.rint(values)) & (abs(values) < 2**53)).all())
        if values.dtype.kind == "f"
        else True
    )
    for k, row in enumerate(values):
        numbers = map(repr, row.astype(np.int64 if whole else np.float64).tolist())
        yield start + mark.join([*([] if rows is None else [quoted(rows[k])]), *numbers])
        start = ""
