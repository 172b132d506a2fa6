"""Private. Files in and out."""

from robinson.io._order_file import read_order, write_order
from robinson.io._read import read
from robinson.io._source import LABEL_CHOICES
from robinson.io._write import MATRIX_SUFFIXES, replacing, write_matrix

__all__ = [
    "LABEL_CHOICES",
    "MATRIX_SUFFIXES",
    "read",
    "read_order",
    "replacing",
    "write_matrix",
    "write_order",
]
