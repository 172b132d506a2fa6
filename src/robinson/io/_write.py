"""Write matrices and tables so that they read back exactly, and never leave half a file."""

import contextlib
import os
import stat
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from robinson._base.errors import InputError, warn
from robinson._base.memory import require_memory
from robinson._base.tolerance import EXACT_INTEGERS
from robinson._base.types import Kind, Labels
from robinson._labelled import Table
from robinson.io._cells import guarded
from robinson.io._content import Stored
from robinson.io._options import Options
from robinson.io._read import read_with
from robinson.io.formats._matrix_market import write_matrix_market
from robinson.io.formats._numpy import write_npy, write_npz

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
_SPARSE_WRITERS = {".mtx": write_matrix_market, ".npz": write_npz}
MATRIX_SUFFIXES = (*_DELIMITERS, ".npy", *_SPARSE_WRITERS)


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


def write_matrix(
    path: str, values: Any, rows: Labels | None, columns: Labels | None, kind: Kind | None = None
) -> None:
    """Write a dense or sparse matrix in the format that the suffix names."""
    _write(path, Stored(values, rows, kind, columns=columns))
    if kind == "distance" and rows is None and Path(path).suffix.lower() in _DELIMITERS:
        warn(f"{path} has no header to say that it holds distances; read it with --kind distance")


def write_table(path: str, table: Table) -> None:
    _write(path, Stored(table.values, table.labels, columns=table.columns, is_table=True))
    # With labels on both sides there is no doubt. Elsewhere, numbers may look like labels.
    if table.labels is None and Path(path).suffix.lower() in _DELIMITERS and os.path.isfile(path):
        sides = "none" if table.columns is None else "columns"
        if not _reads_back(path, table):
            warn(f"{path} has numbers that look like labels; read it with --labels {sides}")


def _reads_back(path: str, table: Table) -> bool:
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        return read_with(path, Options(table=True, keep_missing=True)).shape == table.shape
    return False


def _write(path: str, stored: Stored) -> None:
    suffix, values = Path(path).suffix.lower(), stored.values
    dense = isinstance(values, np.ndarray)
    if suffix in _SPARSE_WRITERS:
        from scipy.sparse import csr_array

        stored = replace(stored, values=csr_array(values, dtype=np.float64), dense=dense)
    elif not dense:
        size = 8 * values.shape[0] * values.shape[1]
        require_memory(size, f"{path}: the dense form of this result", "write .mtx or .npz instead")
        stored = replace(stored, values=values.toarray())
    with replacing(path) as stream:
        if suffix in _DELIMITERS:
            for line in _lines(stored, _DELIMITERS[suffix]):
                stream.write(line.encode(errors="replace") + b"\n")
        else:
            _SPARSE_WRITERS.get(suffix, write_npy)(stream, stored)


def _lines(stored: Stored, mark: str) -> Iterator[str]:
    values, rows, columns = stored.values, stored.labels, stored.columns
    # Excel needs the byte-order mark to recognise UTF-8.
    is_ascii = all(str(label).isascii() for label in [*(rows or ()), *(columns or ())])
    start = "" if is_ascii else "\ufeff"
    if columns is not None:
        corner = [] if rows is None else ["distance" if stored.kind == "distance" else ""]
        yield start + mark.join(corner + [quoted(label) for label in columns])
        start = ""
    whole = values.dtype.kind != "f" or bool(
        ((values == np.rint(values)) & (abs(values) < EXACT_INTEGERS)).all()
    )
    for k, row in enumerate(values):
        numbers = map(repr, row.astype(np.int64 if whole else np.float64).tolist())
        yield start + mark.join([*([] if rows is None else [quoted(rows[k])]), *numbers])
        start = ""
