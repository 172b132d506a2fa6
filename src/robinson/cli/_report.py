"""Results as sentences, as one line, or as JSON."""

import dataclasses
import json
import math
from typing import Any

import numpy as np

import robinson as rb
from robinson._printable import printable

_LISTED = 100
_SCALE = "(1 is a perfect gradient; a random order scores about 0)"


def sentences(name: str, result: Any, written: list[str]) -> list[str]:
    """A few lines for a person."""
    gap = f"Gamma1, the departure from Robinson form: {result.gamma1:.6g}"
    if isinstance(result, rb.Fit):
        lines = [
            f"{name}: fitted a Robinson matrix to {len(result.order):,} items ({result.method})",
            gap,
            f"The fit changes an entry by {result.distance:.4g} on average, and by at most "
            f"{result.max_error:.4g}.",
        ]
        if result.method == "l1":
            lines.append("No Robinson matrix in this order is closer on average.")
        elif result.upper_bound is not None:
            lines.append(
                f"The average is proven to lie between {result.lower_bound:.4g} and "
                f"{result.upper_bound:.4g}."
            )
    elif isinstance(result, rb.Seriation):
        verdict = "the best possible order" if result.optimal else "the best order found"
        verdict += " before the time ran out" * result.timed_out
        items = result.order.tolist() if result.labels is None else result.labels
        more = f", and {len(items) - _LISTED:,} more (-o FILE writes all)" * (len(items) > _LISTED)
        lines = [
            f"{name}: {len(items):,} items, in {verdict}",
            gap,
            f"Linearity: {result.linearity:.3f} {_SCALE}",
            f"Order: {', '.join(map(str, items[:_LISTED]))}{more}",
        ]
    else:
        lines = [
            f"{name}: {result.n:,} items, {'in' if result.is_robinson else 'not in'} Robinson form "
            "(where similarity only falls as items stand further apart)",
            gap,
            f"Linearity: {result.linearity:.3f} {_SCALE}",
        ]
    return [printable(line) for line in lines + [f"Wrote {path}" for path in written]]


def one_line(name: str, result: Any) -> str:
    n = len(result.order) if hasattr(result, "order") else result.n
    other = "distance" if isinstance(result, rb.Fit) else "linearity"
    figures = f"gamma1 {result.gamma1:.6g}, {other} {getattr(result, other):.4g}"
    return printable(
        f"{name}: {n:,} items, {figures}{', timed out' * getattr(result, 'timed_out', False)}"
    )


def json_line(name: str, result: Any) -> str:
    """The result's fields, or its error, as strict JSON: what is not finite becomes null."""
    if isinstance(result, Exception):
        return json.dumps({"file": name, "error": str(result)})
    fields = {
        field.name: _plain(getattr(result, field.name)) for field in dataclasses.fields(result)
    }
    return json.dumps({"file": name, **fields}, allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tocoo"):
        cells = value.tocoo()
        parts = {name: _plain(getattr(cells, name)) for name in ("row", "col", "data")}
        return {"shape": [int(size) for size in cells.shape], **parts}
    if isinstance(value, np.ndarray):
        finite = np.isfinite(value)
        return (
            value if finite.all() else np.where(finite, value.astype(object), np.array(None))
        ).tolist()
    return None if isinstance(value, float) and not math.isfinite(value) else value
