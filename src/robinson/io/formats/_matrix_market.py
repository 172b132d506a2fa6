"""Matrix Market files."""

import io
import json
from itertools import islice
from typing import IO, Any

import numpy as np

from robinson._base.memory import require_memory
from robinson.io._content import Stored
from robinson.io._source import Source

# Labels are kept in this comment, which other programs overlook.
_LABELS_COMMENT = "labels: "


def read_matrix_market(source: Source) -> Stored | None:
    if not "".join(islice(source.lines(), 1)).lower().startswith("%%matrixmarket"):
        return None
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
            return Stored(np.empty((rows, columns)))
        if (start := text.find("\n%" + _LABELS_COMMENT + "[")) >= 0:
            listed, _ = json.JSONDecoder().raw_decode(text, start + 2 + len(_LABELS_COMMENT))
            labels = [str(label) for label in listed]
        return Stored(mmread(io.BytesIO(text.encode())), labels)


def write_matrix_market(stream: IO[bytes], matrix: Any, labels: list[str]) -> None:
    from scipy.io import mmwrite

    comment = _LABELS_COMMENT + json.dumps(labels) if labels else ""
    mmwrite(stream, matrix, comment, precision=17, symmetry="general")
