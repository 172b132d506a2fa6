"""NumPy's .npy, SciPy's .npz and Matrix Market files. Nothing is ever unpickled."""

import io
import json
import math
import zipfile
from typing import IO, Any

import numpy as np

from robinson._base.memory import require_memory
from robinson._base.types import Array, Labels
from robinson.io._source import Source

# Labels are kept in this comment of a Matrix Market file, and in one more array of an .npz.
_LABELS_COMMENT = "labels: "


def _check_header(source: Source, stream: IO[bytes], stored: int) -> None:
    """Refuse an array that holds objects, that is too large, or that the file is too short for."""
    old = np.lib.format.read_magic(stream) == (1, 0)
    header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    shape, _, dtype = header(stream)
    if dtype.hasobject:
        raise source.error("this holds pickled objects, which are never loaded; save plain numbers")
    count = math.prod(shape)
    require_memory(count * (dtype.itemsize + 8), f"{source.name}: an array of shape {shape}")
    if count * dtype.itemsize > stored:
        raise source.error(f"the file is too short for an array of shape {shape}")


def read_npy(source: Source) -> Array:
    with source.decoding(".npy file"):
        _check_header(source, source.rewound(), source.size)
        array: Array = np.load(source.rewound(), allow_pickle=False)
    return array


def is_npz(source: Source) -> bool:
    with source.decoding("zip archive"), zipfile.ZipFile(source.rewound()) as archive:
        return any(name.endswith(".npy") for name in archive.namelist())


def read_npz(source: Source) -> tuple[Any, list[str] | None]:
    """A sparse matrix as ``scipy.sparse.save_npz`` writes it, or a lone dense array."""
    from scipy.sparse import load_npz

    with source.decoding(".npz file"):
        with zipfile.ZipFile(source.rewound()) as archive:
            for member in archive.infolist():
                with archive.open(member) as stream:
                    _check_header(source, stream, member.file_size)
        with np.load(source.rewound(), allow_pickle=False) as arrays:
            if len(arrays.files) == 1:
                return arrays[arrays.files[0]], None
            shape = tuple(arrays["shape"].tolist())
            labels = [str(label) for label in arrays["labels"]] if "labels" in arrays else None
        require_memory(64 * max(shape), f"{source.name}: a sparse matrix of shape {shape}")
        matrix = load_npz(source.rewound())
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    return matrix, labels


def read_matrix_market(source: Source) -> tuple[Any, list[str] | None]:
    from scipy.io import mminfo, mmread

    require_memory(4 * source.size, f"{source.name}: a file of {source.size:,} bytes")
    # Going through `lines` settles the encoding and line endings, and ends the last line.
    text = "".join(source.lines()).rstrip() + "\n"
    labels = None
    with source.decoding("Matrix Market file"):
        rows, columns, entries, layout, _, symmetry = mminfo(io.BytesIO(text.encode()))
        what = f"{source.name}: a {rows:,} x {columns:,} matrix with {entries:,} entries"
        require_memory(64 * max(rows, columns, entries), what)
        if symmetry != "general" and rows != columns:
            raise source.error(f"a {symmetry} matrix must be square, not {rows} x {columns}")
        if layout == "array" and not rows * columns:
            return np.empty((rows, columns)), None
        if (start := text.find("\n%" + _LABELS_COMMENT + "[")) >= 0:
            listed, _ = json.JSONDecoder().raw_decode(text, start + 2 + len(_LABELS_COMMENT))
            labels = [str(label) for label in listed]
        return mmread(io.BytesIO(text.encode())), labels


def write_sparse(stream: IO[bytes], suffix: str, values: Any, labels: Labels | None) -> None:
    """Write Matrix Market or .npz, with the labels where other programs overlook them."""
    from scipy.io import mmwrite
    from scipy.sparse import csr_array

    matrix, names = csr_array(values, dtype=np.float64), [str(label) for label in labels or ()]
    if suffix == ".mtx":
        comment = _LABELS_COMMENT + json.dumps(names) if names else ""
        mmwrite(stream, matrix, comment, precision=17, symmetry="general")
        return
    parts = {name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")}
    if names:
        parts["labels"] = names
    np.savez_compressed(stream, format=b"csr", _is_array=True, **parts)
