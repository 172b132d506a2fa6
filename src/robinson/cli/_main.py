"""Run a command over its files, with a progress bar, and turn failures into exit statuses."""

import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from robinson._errors import InputError
from robinson._printable import printable
from robinson.cli._commands import check_outputs, run
from robinson.cli._parser import build_parser
from robinson.cli._report import json_line, one_line, sentences
from robinson.fitting import check_fit_options
from robinson.matrix import check_workers
from robinson.ordering import check_plan

_BAD_INPUT, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """The entry point. Returns the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    try:
        _check(args)
        status = _run_all(args)
        sys.stdout.flush()
    except InputError as error:
        print(printable(f"robinson: error: {error}"), file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more on exit, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    return status


def _check(args: Namespace) -> None:
    """Refuse bad options once, not once for each file."""
    args.workers = check_workers(args.workers)
    if args.command == "fit":
        check_fit_options(args.method, None, args.levels, "omit" if args.omit_missing else "raise")
    if args.command == "seriate":
        check_plan(args.method, None, args.power, args.effort, args.time_limit, args.seed)
    if [*args.files, args.order].count("-") > 1:
        raise InputError("standard input can be read only once")
    check_outputs(args)


def _run_all(args: Namespace) -> int:
    from tqdm import tqdm

    many, status = len(args.files) > 1, 0
    shown = (many or args.command == "seriate") and sys.stderr.isatty()
    layout = "{percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=len(args.files), disable=not shown, leave=False, bar_format=layout) as bar:
        for done, path in enumerate(args.files):
            result, notices = _attempt(
                args, path, lambda part, done=done: bar.update(done + part - bar.n)
            )
            for notice in notices:
                bar.write(printable(f"robinson: note: {notice}"), sys.stderr)
            if failed := isinstance(result, InputError):
                bar.write(printable(f"robinson: error: {result}"), sys.stderr)
                status = _BAD_INPUT
            if args.json and (many or not failed):
                bar.write(json_line(path, result))
            elif not failed:
                written = [name for name in (args.output, args.reordered, args.plot) if name]
                bar.write(
                    one_line(path, result) if many else "\n".join(sentences(path, result, written))
                )
            sys.stdout.flush()
            bar.update(done + 1 - bar.n)
    return status


def _attempt(args: Namespace, path: str, progress: Any) -> tuple[Any, list[str]]:
    """The result for one file or its error, and the distinct notices on the way."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            result = run(args, path, progress)
        except InputError as error:
            result = error
        except MemoryError:
            result = InputError(f"{path}: there is not enough free memory for this file")
    return result, list(dict.fromkeys(str(warning.message) for warning in caught))
