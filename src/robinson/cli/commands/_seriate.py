"""``robinson seriate``."""

from argparse import ArgumentParser, Namespace

import robinson as rb
from robinson.cli._command import Command, Outcome, Progress
from robinson.cli._outputs import (
    add_search_flags,
    check_outputs,
    picture_in_order,
    save_picture,
    write_reordered,
)
from robinson.cli._reading import about, load, nan_policy
from robinson.cli._report import gamma1_sentence, linearity_sentence, order_sentence
from robinson.io import MATRIX_SUFFIXES, write_order
from robinson.ordering import METHODS, check_plan

# Flags that `seriate` takes as they are.
_OPTIONS = ("method", "power", "effort", "time_limit", "workers")
# The orders of methods that do not aim at the least Γ₁.
_OTHER_AIMS = {"dendrogram": "the dendrogram's best leaf order", "path": "the shortest path found"}


def _add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--method", choices=list(METHODS), default="auto", help="default: auto")
    add(
        "--power",
        type=float,
        default=1.0,
        metavar="P",
        help="stress near pairs; to find a true order, use recover",
    )
    add_search_flags(command)


def _check(args: Namespace) -> None:
    check_plan(args.method, None, args.power, args.effort, args.time_limit, args.seed)
    check_outputs(args, ("-o", args.output, None), ("--reordered", args.reordered, MATRIX_SUFFIXES))


def _run(args: Namespace, path: str, progress: Progress) -> Outcome:
    loaded = load(args, path, finds_order=True)
    options = {name: getattr(args, name) for name in _OPTIONS}
    with about(path):
        result = rb.seriate(
            loaded.matrix, nan_policy=nan_policy(args), rng=args.seed, progress=progress, **options
        )
    if args.output:
        write_order(args.output, result.order, result.labels)
    if args.reordered:
        write_reordered(args.reordered, loaded.data, result)
    if args.plot:
        save_picture(args.plot, lambda: picture_in_order(loaded, result))
    return Outcome(result, _sentences(result), _one_line(result), loaded.reading)


def _sentences(result: rb.Seriation) -> list[str]:
    verdict = "the best possible order" if result.optimal else "the best order found"
    verdict = _OTHER_AIMS.get(result.method, verdict)
    verdict += " before the time ran out" * result.timed_out
    return [
        f"{len(result.order):,} items, in {verdict}",
        gamma1_sentence(result.gamma1),
        linearity_sentence(result.linearity),
        order_sentence(result.order, result.labels),
    ]


def _one_line(result: rb.Seriation) -> str:
    figures = f"gamma1 {result.gamma1:.6g}, linearity {result.linearity:.4g}"
    return f"{len(result.order):,} items, {figures}{', timed out' * result.timed_out}"


SERIATE = Command(
    "Find the order that brings it closest.", _add_flags, _check, _run, shows_progress=True
)
