"""The flags that say how to read a file, and the reading itself."""

import csv
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import robinson as rb
from robinson._base.errors import InputError
from robinson._base.types import NanPolicy, Order
from robinson.io import LABEL_CHOICES, read_order
from robinson.matrix import check_matrix
from robinson.tables import METRICS

# Flags that `read` takes as they are.
_READ_OPTIONS = (
    "edges",
    "kind",
    "sheet",
    "transpose",
    "symmetrize",
    "labels",
    "diagonal",
    "delimiter",
    "decimal",
    "encoding",
)


@dataclass(frozen=True)
class Loaded:
    """What a file holds, the matrix that a command works on, and the order from ``--order``."""

    data: Any
    matrix: rb.LabelledMatrix
    order: Order | None


def _delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


def add_reading_flags(command: ArgumentParser) -> None:
    add = command.add_argument_group("what the file holds").add_argument
    add(
        "--kind",
        choices=["similarity", "distance"],
        help="what the entries are (default: similarity)",
    )
    add(
        "--table",
        metavar="METRIC",
        choices=METRICS,
        help=f"the file is a data table; compare its rows by one of: {', '.join(METRICS)}",
    )
    add(
        "--edges",
        action="store_true",
        help="the file lists two labels and an optional weight a line",
    )
    add("--sheet", help="a workbook's sheet, by name or counting from 1")
    add(
        "--drop",
        action="append",
        default=[],
        metavar="NAMES",
        help="a table's columns to leave out, separated by commas; may be repeated",
    )
    add("--transpose", action="store_true", help="the table's items are its columns")
    add("--symmetrize", choices=["mean", "max"], help="settle pairs that have two different values")

    add = command.add_argument_group("if a message asks for it").add_argument
    add("--labels", choices=LABEL_CHOICES, help="which sides have labels")
    add("--diagonal", choices=["present", "absent"], help="whether a bare triangle includes it")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="a character, 'tab' or 'space'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")


def add_order_flag(command: ArgumentParser) -> None:
    command.add_argument("--order", metavar="FILE", help="use this order: labels, one a line")


def nan_policy(args: Namespace) -> NanPolicy:
    return "omit" if args.omit_missing else "raise"


@contextmanager
def about(path: str) -> Iterator[None]:
    """Name the file in errors from functions that see only its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{'standard input' if path == '-' else path}: {error}") from error


def read_file(args: Namespace, path: str, table: bool) -> Any:
    drop = [
        name.strip() for names in args.drop for name in next(csv.reader(names.splitlines()), [])
    ]
    options = {name: getattr(args, name) for name in _READ_OPTIONS}
    return rb.read(path, table=table, drop=drop, **options)


def load(args: Namespace, path: str) -> Loaded:
    """Read the file, compare its rows if it is a table, and read the order if there is one."""
    data = read_file(args, path, bool(args.table))
    with about(path):
        A = rb.similarity(data, args.table) if args.table else data
    if not args.order:
        return Loaded(data, A, None)
    with about(path):
        n = A.shape[0] if len(A.shape) == 2 else check_matrix(A, None, nan_policy(args)).n
    return Loaded(data, A, read_order(args.order, A.labels, n))
