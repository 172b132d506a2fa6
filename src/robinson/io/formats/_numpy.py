"""NumPy's .npy and SciPy's .npz. Nothing is ever unpickled."""

import math
import zipfile
from typing import IO, Any

import numpy as np

from robinson._base.memory import require_memory
from robinson.io._content import Stored
from robinson.io._source import ZIP, Source


def _check_header(source: Source, stream: IO[bytes], stored: int) -> None:
    """Refuse an array that holds objects, that is too large, or that the file is too short for."""
    source.refuse_options("a stored array", "decimal")
    old = np.lib.format.read_magic(stream) == (1, 0)
    header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    shape, _, dtype = header(stream)
    if dtype.hasobject:
        raise source.error("this holds pickled objects, which are never loaded; save plain numbers")
    count = math.prod(shape)
    require_memory(count * (dtype.itemsize + 8), f"{source.name}: an array of shape {shape}")
    if count * dtype.itemsize > stored:
        raise source.error(f"the file is too short for an array of shape {shape}")


def read_npy(source: Source) -> Stored | None:
    if not source.head.startswith(b"\x93NUMPY"):
        return None
    with source.decoding(".npy file"):
        _check_header(source, source.rewound(), source.size)
        return Stored(np.load(source.rewound(), allow_pickle=False))


def _holds_arrays(source: Source) -> bool:
    with source.decoding("zip archive"), zipfile.ZipFile(source.rewound()) as archive:
        return any(name.endswith(".npy") for name in archive.namelist())


def read_npz(source: Source) -> Stored | None:
    """A sparse matrix as ``scipy.sparse.save_npz`` writes it, or a lone dense array."""
    if not (source.head.startswith(ZIP) and _holds_arrays(source)):
        return None
    from scipy.sparse import load_npz

    with source.decoding(".npz file"):
        with zipfile.ZipFile(source.rewound()) as archive:
            for member in archive.infolist():
                with archive.open(member) as stream:
                    _check_header(source, stream, member.file_size)
        with np.load(source.rewound(), allow_pickle=False) as arrays:
            if len(arrays.files) == 1:
                return Stored(arrays[arrays.files[0]])
            shape = tuple(arrays["shape"].tolist())
            labels = [str(label) for label in arrays["labels"]] if "labels" in arrays else None
        require_memory(64 * max(shape), f"{source.name}: a sparse matrix of shape {shape}")
        matrix = load_npz(source.rewound())
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    return Stored(matrix, labels)


def write_npz(stream: IO[bytes], matrix: Any, labels: list[str]) -> None:
    """Write a CSR array, with the labels in one more array, which SciPy overlooks."""
    parts = {name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")}
    if labels:
        parts["labels"] = labels
    np.savez_compressed(stream, format=b"csr", _is_array=True, **parts)
