"""What each command does with one file."""

import csv
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import robinson as rb
from robinson._errors import InputError
from robinson._types import Kind, NanPolicy, Order
from robinson.io import MATRIX_SUFFIXES, read_order, replacing, write_matrix, write_order
from robinson.matrix import Sparse, check_matrix, check_order
from robinson.measures import linearity_of, measure
from robinson.plot._axes import require_matplotlib

_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
_READING = (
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
class Measurement:
    n: int
    gamma1: float
    linearity: float
    is_robinson: bool


def check_outputs(args: Namespace) -> None:
    """Find what is wrong with the files to write before any work is done."""
    outputs = [
        ("-o", args.output, MATRIX_SUFFIXES if args.command == "fit" else None),
        ("--reordered", args.reordered, MATRIX_SUFFIXES),
        ("--plot", args.plot, _PICTURE_SUFFIXES),
    ]
    taken = {os.path.realpath(path) for path in [*args.files, args.order] if path}
    for flag, path, suffixes in outputs:
        if path is None:
            continue
        suffix = Path(path).suffix.lower()
        if len(args.files) > 1:
            raise InputError(
                f"{flag} writes one file, so it takes one input, not {len(args.files)}"
            )
        if suffixes and suffix not in suffixes:
            raise InputError(f"{flag} {path}: the name must end in one of {', '.join(suffixes)}")
        if path == "-" or (not suffixes and suffix in (".xlsx", ".xls", ".ods", ".npz", ".mtx")):
            raise InputError(f"{flag} {path}: name a text or .npy file for the order")
        if os.path.realpath(path) in taken:
            raise InputError(f"{flag} {path} would overwrite a file that this command uses")
        if not Path(path).parent.is_dir():
            raise InputError(f"{flag} {path}: there is no folder {Path(path).parent}")
        taken.add(os.path.realpath(path))
    if args.plot:
        require_matplotlib()


@contextmanager
def _about(path: str) -> Iterator[None]:
    """Name the file in errors from functions that see only its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{'standard input' if path == '-' else path}: {error}") from error


def run(args: Namespace, path: str, progress: Callable[[float], object] | None) -> Any:
    """Run the command on one file, write what was asked for, and return the result."""
    drop = [
        name.strip() for names in args.drop for name in next(csv.reader(names.splitlines()), [])
    ]
    data = rb.read(
        path, table=bool(args.table), drop=drop, **{name: getattr(args, name) for name in _READING}
    )
    nan_policy: NanPolicy = "omit" if args.omit_missing else "raise"
    with _about(path):
        A = rb.similarity(data, args.table) if args.table else data
    order = None
    if args.order:
        with _about(path):
            n = A.shape[0] if len(A.shape) == 2 else check_matrix(A, None, nan_policy).n
        order = read_order(args.order, A.labels, n)

    result: Any
    with _about(path):
        if args.command == "measure":
            result = _measure(A, order, nan_policy, args.workers)
        elif args.command == "fit":
            result = rb.fit(
                A,
                order,
                method=args.method,
                levels=args.levels,
                nan_policy=nan_policy,
                workers=args.workers,
            )
        else:
            options = {
                name: getattr(args, name)
                for name in ("method", "power", "effort", "time_limit", "workers")
            }
            result = rb.seriate(
                A, nan_policy=nan_policy, rng=args.seed, progress=progress, **options
            )
            order = result.order

    if args.output and args.command == "fit":
        write_matrix(args.output, result.matrix, result.labels, result.labels)
    elif args.output:
        write_order(args.output, result.order, result.labels)
    if args.reordered:
        _write_reordered(args.reordered, data, result)
    if args.plot:
        _draw(args.plot, data, A, order, result)
    return result


def _measure(A: Any, order: Any, nan_policy: NanPolicy, workers: int) -> Measurement:
    matrix = check_matrix(A, None, nan_policy, workers)
    gamma = measure(matrix, check_order(order, matrix.n), workers)
    return Measurement(matrix.n, gamma, linearity_of(matrix, gamma), gamma == 0)


def _write_reordered(path: str, data: Any, result: rb.Seriation) -> None:
    if isinstance(data, rb.Table):
        write_matrix(path, data.values[result.order], result.labels, data.columns)
        return
    matrix = check_matrix(data, data.kind or "similarity", "omit")
    values = data.values if isinstance(matrix, Sparse) else matrix.values
    write_matrix(path, values[result.order][:, result.order], result.labels, result.labels)


def _draw(path: str, data: Any, A: Any, order: Order | None, result: Any) -> None:
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    kind: Kind = A.kind or "similarity"
    if isinstance(result, rb.Fit):
        figure = rb.plot.fit(A, result, kind=kind)
    elif isinstance(data, rb.Table) and not (data.values < 0).any():
        figure = rb.plot.battleship(data, order)
    else:
        figure = rb.plot.matrix(A, order, kind=kind)
    try:
        with replacing(path) as stream:
            figure.savefig(stream, format=Path(path).suffix[1:].lower(), dpi=130)
    finally:
        pyplot.close(figure)
