"""The sentences that commands share, and results as JSON."""

import dataclasses
import json
import math
from typing import Any

import numpy as np

from robinson._base.types import Labels, Order

# More labels than this would scroll the rest of the answer off the screen.
_MOST_LISTED = 100


def gamma1_sentence(gamma1: float) -> str:
    return f"Gamma1, the departure from Robinson form: {gamma1:.6g}"


def linearity_sentence(linearity: float) -> str:
    return f"Linearity: {linearity:.3f} (1 is a perfect gradient; a random order scores about 0)"


def order_sentence(order: Order, labels: Labels | None) -> str:
    items = order.tolist() if labels is None else labels
    unlisted = len(items) - _MOST_LISTED
    more = f", and {unlisted:,} more (-o FILE writes all)" * (unlisted > 0)
    return f"Order: {', '.join(map(str, items[:_MOST_LISTED]))}{more}"


def json_line(name: str, result: Any, *more: Any) -> str:
    """The dataclasses' fields, or an error, as strict JSON: what is not finite becomes null."""
    if isinstance(result, Exception):
        return json.dumps({"file": name, "error": str(result)})
    fields = {
        field.name: _plain(getattr(part, field.name))
        for part in (result, *more)
        for field in dataclasses.fields(part)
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
