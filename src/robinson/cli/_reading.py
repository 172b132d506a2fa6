"""The flags that say how to read a file, and the reading itself."""

import csv
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

import robinson as rb
from robinson._base.errors import InputError
from robinson._base.types import NanPolicy, Order
from robinson.cli._command import Reading
from robinson.io import LABEL_CHOICES, Options, read_order, read_with
from robinson.matrix import check_matrix
from robinson.tables import METRICS

_MATRIX_KINDS, _TABLE_KINDS = ("similarity", "distance"), ("counts", "measurements")
# Flags that `read` takes as they are.
_READ_OPTIONS = (
    "edges",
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
    reading: Reading


def _delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


def add_reading_flags(command: ArgumentParser, takes_tables: bool) -> None:
    add = command.add_argument_group("what the file holds").add_argument
    if takes_tables:
        kinds = [*_MATRIX_KINDS, *_TABLE_KINDS]
        add("--kind", choices=kinds, help="what the entries are; the last two mean a data table")
    else:
        add("--kind", choices=_MATRIX_KINDS, help="what the entries are (default: similarity)")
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


def _options(args: Namespace, **settings: Any) -> Options:
    drop = [
        name.strip() for names in args.drop for name in next(csv.reader(names.splitlines()), [])
    ]
    flags = {name: getattr(args, name) for name in _READ_OPTIONS}
    return Options(drop=tuple(drop), **flags, **settings)


def read_matrix_or_table(args: Namespace, path: str) -> rb.LabelledMatrix | rb.Table:
    """For a command that takes tables: what ``--kind`` says, or else what the layout shows."""
    is_table = args.kind in _TABLE_KINDS
    options = _options(
        args,
        table=is_table if args.kind else None,
        kind=None if is_table else args.kind,
        keep_missing=args.omit_missing,
        blank_is_missing=args.kind == "measurements",
        keep_sparse=True,
        table_flag="--kind counts or --kind measurements",
    )
    return read_with(path, options)


def read_as(data: rb.LabelledMatrix | rb.Table, kind: str | None = None) -> str:
    """What the entries were taken for. ``kind`` says it where the data do not."""
    if isinstance(data, rb.LabelledMatrix):
        return "distances" if (kind or data.kind) == "distance" else "similarities"
    kind, width = kind or _table_kind(data.values), data.shape[1]
    return f"{kind} in {width:,} column{'s' * (width != 1)}"


def _table_kind(values: Any) -> str:
    entries = values if isinstance(values, np.ndarray) else values.data
    return "measurements" if (entries < 0).any() else "values" if (entries % 1).any() else "counts"


def load(args: Namespace, path: str, *, finds_order: bool = False) -> Loaded:
    """Read the file, compare its rows if it is a table, and read the order if there is one."""
    data = read_with(path, _options(args, table=bool(args.table), kind=args.kind))
    with about(path):
        A = rb.similarity(data, args.table) if isinstance(data, rb.Table) else data
    entries = read_as(data) + (f" ({args.table})" if args.table else "")
    if finds_order:
        return Loaded(data, A, None, Reading(entries))
    if not args.order:
        used = "order of first appearance" if args.edges else "the file's order"
        return Loaded(data, A, None, Reading(entries, used))
    with about(path):
        n = A.shape[0] if len(A.shape) == 2 else check_matrix(A, None, nan_policy(args)).n
    order = read_order(args.order, A.labels, n)
    return Loaded(data, A, order, Reading(entries, f"the order of {args.order}"))
