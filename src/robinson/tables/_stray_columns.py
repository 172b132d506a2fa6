"""Notice columns that describe the items, such as coordinates, dates, depths and ids.

Left in a table they outweigh the data, and the items come out ordered by them. Such a column has a
value in nearly every row, which clears most columns of counts at once.
"""

import re
from typing import Any

import numpy as np

from robinson._base.errors import warn
from robinson._base.kind_test import spread
from robinson._base.types import Floats, Labels
from robinson.matrix import dense_floats, is_sparse, list_names
from robinson.tables._no_counts import ROWS_FOR_PATTERNS, Flags, among_counts, if_few, is_closed

# Rows that are looked at, which bounds the cost.
_SAMPLED_ROWS = 200
# No date, place or id is as large, and below it no sum overflows.
_LARGEST = 1e30

_UNIT = r"( (in )?(m|cm|mm|km|ft|deg|degrees|dd|n|e|ad|bc|ce|bce|bp|cal|ka|ma|yrs?|years?|wgs84))*"
_PART = r"(min|max|mid|mean|start|end|top|bottom|from|to|lower|upper|cal|sample|site|decimal|utm)"
_PLACE_OR_TIME = (
    "lat|latitude|lon|lng|longitude|eastings?|northings?|utm ?[xyen]|[xy] ?coord(inate)?"
    "|coord(inate)? ?[xy]|year|date|timestamp|tpq|taq|cal ?bp"
)
_ID = r"(\w+ )?id|(site|sample|plot|station|row|record|object)(id| no| nr| number)|unnamed 0|index"
# Among measurements, these may well be what was measured.
_NO_COUNT = "depth|age|elevation|elev|altitude|total|sum|month|phase|period"
_ALWAYS = re.compile(rf"({_PART} )?({_PLACE_OR_TIME})( {_PART})?{_UNIT}|{_ID}")
_AMONG_COUNTS = re.compile(rf"({_PART} )?({_NO_COUNT})( {_PART})?{_UNIT}")
# Words that could each name a type, but not both.
_PAIRS = [("start", "end"), ("begin", "end"), ("from", "to"), ("lower", "upper"), ("lat", "long")]


def notice_stray_columns(values: Any, columns: Labels | None, *, counts: bool = True) -> None:
    """Warn of the columns of a finite table, dense or sparse, that seem not to be data.

    ``counts`` says that the table is meant as counts, shares or presences, and not as measurements.
    """
    found = stray_columns(values, columns, counts)
    if not found:
        return
    listed = list_names(found, columns)
    listed += " (counting from 0)" if columns is None else ""
    subject, it = ("column {} looks", "it") if len(found) == 1 else ("columns {} look", "them")
    warn(
        f"{subject.format(listed)} more like "
        f"coordinates, dates, depths, ids or totals than {'counts' if counts else 'measurements'}, "
        f"and may decide the order; if so, leave {it} out (--drop on the command line)"
    )


def stray_columns(values: Any, columns: Labels | None, counts: bool) -> list[int]:
    """The positions of the columns that `notice_stray_columns` names."""
    n, width = values.shape
    if n < 3 or width < 3:
        return []
    values = values.tocsr() if is_sparse(values) else values
    sample = dense_floats(values[spread(n, _SAMPLED_ROWS)])
    if not np.abs(sample).max() < _LARGEST:
        return []
    # A depth or an id may start at 0, and a few unknown dates may be entered as 0.
    full = np.count_nonzero(sample == 0, axis=0) <= max(len(sample) // 10, 1)
    full &= ((sample != 0) & (sample != 1)).any(axis=0)
    if not full.any() or (counts and is_closed(sample)):
        return []
    stray = _by_heading(columns, full, counts)
    stray |= if_few(_in_equal_steps(values, sample, full))
    if counts:
        stray |= among_counts(sample, full, stray)
    return np.flatnonzero(stray).tolist() if width - stray.sum() >= 2 else []


def _by_heading(columns: Labels | None, full: Flags, counts: bool) -> Flags:
    flags = np.zeros_like(full)
    if columns is None:
        return flags
    headings = {k: _words(columns[k]) for k in np.flatnonzero(full).tolist()}
    present = set(headings.values())
    paired = {word for pair in _PAIRS if present.issuperset(pair) for word in pair}
    for k, heading in headings.items():
        named = _ALWAYS.fullmatch(heading) or (counts and _AMONG_COUNTS.fullmatch(heading))
        flags[k] = bool(named) or heading in paired
    return flags


def _words(heading: object) -> str:
    """A heading as lower-case words, so that "siteID" and "Site_id" are the same."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _in_equal_steps(values: Any, sample: Floats, full: Flags) -> Flags:
    """Columns whose values all differ and, in any order, mostly by one step: ids and depths."""
    flags = np.zeros_like(full)
    if len(sample) < ROWS_FOR_PATTERNS:
        return flags
    # Such steps have few decimals, which spares a sort of each column of measurements.
    head = sample[:ROWS_FOR_PATTERNS]
    at = np.flatnonzero(full & np.isclose(head, head.round(2), 1e-7, 0).all(axis=0))
    at = at[(np.diff(np.sort(sample[:, at], axis=0), axis=0) > 0).all(axis=0)]
    for k in at.tolist():
        steps = np.diff(np.sort(dense_floats(values[:, [k]]).ravel()))
        uneven = np.count_nonzero(steps > 1.01 * steps.min())
        flags[k] = steps.min() > 0 and uneven <= (len(steps) - ROWS_FOR_PATTERNS + 1) // 4
    return flags
