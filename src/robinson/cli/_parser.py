"""The commands and their flags."""

import argparse
from typing import Any, NoReturn

import robinson
from robinson import fitting, ordering
from robinson._printable import printable
from robinson.io import LABEL_CHOICES
from robinson.matrix import METRICS


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working as soon as a later flag shared it.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def _levels(text: str) -> int | None:
    return None if text == "all" else int(text)


def _delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


def _add_common(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "files", nargs="+", metavar="FILE", help="a matrix, table or edge list; - is standard input"
    )
    add("--json", action="store_true", help="print one JSON object for each file")
    add("--plot", metavar="FILE", help="draw the result as .png, .svg or .pdf")
    add("--omit-missing", action="store_true", help="skip pairs that are blank or NA")
    add("--workers", type=int, default=1, metavar="N", help="threads to use; -1 for all cores")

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


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="robinson", description="Put items in order, so that similar ones are near."
    )
    parser.add_argument("--version", action="version", version=f"robinson {robinson.__version__}")
    parser.set_defaults(order=None, output=None, reordered=None)
    commands = parser.add_subparsers(dest="command", required=True)
    measure, seriate, fit = (
        commands.add_parser(name, help=summary, description=summary)
        for name, summary in [
            ("measure", "Say how far a matrix is from Robinson form."),
            ("seriate", "Find the order that brings it closest."),
            ("fit", "Fit a Robinson matrix in a given order."),
        ]
    )
    for command in (measure, fit):
        command.add_argument("--order", metavar="FILE", help="use this order: labels, one a line")

    add = fit.add_argument
    add("--method", choices=list(fitting.METHODS), default="l1", help="default: l1")
    add(
        "--levels",
        type=_levels,
        default=fitting.DEFAULT_LEVELS,
        metavar="N",
        help="for toggle and threshold: round to N values, or 'all' (default: %(default)s)",
    )
    add("-o", "--output", metavar="FILE", help="write the fit as .csv, .tsv, .npy, .mtx or .npz")

    add = seriate.add_argument
    add("--method", choices=list(ordering.METHODS), default="auto", help="default: auto")
    add(
        "--power",
        type=float,
        default=1.0,
        metavar="P",
        help="stress near pairs; 10 suits log contact maps",
    )
    add("--effort", type=float, default=1.0, metavar="X", help="scale the work of the search")
    add("--time-limit", type=float, metavar="SECONDS", help="stop with the best order so far")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same order")
    add("-o", "--output", metavar="FILE", help="write the labels in order, one a line")
    add("--reordered", metavar="FILE", help="write the matrix or table in order")

    for command in (measure, seriate, fit):
        _add_common(command)
    return parser
