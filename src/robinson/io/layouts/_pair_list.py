"""Lists of pairs: a network's edges, or a matrix written one entry a line."""

import re
from typing import Any

import numpy as np

from robinson._base.tolerance import rounding_level
from robinson._base.types import Array, Floats
from robinson._labelled import LabelledMatrix
from robinson.io._cells import BLANK
from robinson.io._content import Sheet
from robinson.io.layouts._body import is_counter
from robinson.io.layouts._listing import Listing, read_listing
from robinson.io.layouts._symmetry import asymmetry, fill_diagonal, require_dense, settled

_DISTANCE = re.compile(r"(.*[ _.])?(dist(ances?)?|dissimilarity|fst)([ _.].*)?", re.I)
_NO_WEIGHT = re.compile(r"time(stamp)?|date|year|type|id", re.I)
# The years 1995 to 2033 in seconds since 1970, as temporal networks give them.
_TIMESTAMPS = 8e8, 2e9


def read_pairs(sheet: Sheet) -> LabelledMatrix:
    """The symmetric matrix, with the labels in the order of their first appearance."""
    source = sheet.source
    if any(cells[:1] == ["bip"] for cells in sheet.opening_comments()):
        raise source.error(
            "this KONECT network is bipartite, so a number names one thing on the left and another "
            f"on the right; read it as a table, with --long --use 1,2 {source.options.table_flag}"
        )
    what = "an edge is two labels and an optional weight"
    listing = read_listing(sheet, what, "weight", shared=True)
    _question_columns(listing)
    _weigh_bare_edges(listing)
    return LabelledMatrix(_matrix(listing), [*listing.firsts], source.options.kind)


def _question_columns(listing: Listing) -> None:
    source, heading = listing.sheet.source, listing.heading
    if _DISTANCE.fullmatch(heading) and source.options.kind is None:
        source.notice(
            f"reading column {heading!r} as similarities; pass --kind distance if it is not"
        )
    if source.options.use or source.options.labels:
        return
    values, columns = listing.values, listing.columns
    if (
        _NO_WEIGHT.fullmatch(heading)
        or _TIMESTAMPS[0] < values.min() <= values.max() < _TIMESTAMPS[1]
    ):
        use = f"--use {columns.first + 1},{columns.second + 1}"
        source.notice(
            f"reading {heading or 'what look like times'} as weights; {use} leaves that out"
        )
    # A path's sources count up too, but then its targets are the next sources.
    sources, targets = listing.ends.T
    bare_numbers = (
        not listing.columns.header and len(sources) > 2 and not (listing.values % 1).any()
    )
    path = bare_numbers and (sources[1:] == targets[:-1]).all()
    if bare_numbers and not path and is_counter([listing.firsts[k] for k in sources.tolist()]):
        source.notice(
            "the first column counts up, and is read as the edges' sources; pass --use 2,3 if it "
            "holds row numbers, or else --use 1,2,3"
        )


def _weigh_bare_edges(listing: Listing) -> None:
    """An edge with no weight weighs 1. Among distances, or in a chosen column, a blank is a gap."""
    source, bare = listing.sheet.source, listing.kinds == BLANK
    if bare.any() and not bare.all():
        if source.options.kind == "distance" or source.options.use:
            return
        where = listing.where(int(bare.argmax()))
        source.notice(f"reading edges that have no weight, as at {where}, as weight 1")
    listing.values[bare] = 1


def _matrix(listing: Listing) -> Any:
    """Sparse, unless it has what a sparse matrix cannot hold: distances, gaps or values below 0."""
    from scipy.sparse import coo_array

    source, n = listing.sheet.source, len(listing.firsts)
    keys, weights = _merged(listing)
    rows, columns = np.divmod(keys, n)
    between = weights[rows != columns]
    incomplete = source.options.kind == "distance" or (between < 0).any()
    if not (incomplete or np.isnan(between).any()):
        kept, above = np.abs(weights) > 0, (rows != columns) & (weights > 0)
        cells = np.r_[rows[kept], columns[above]], np.r_[columns[kept], rows[above]]
        return coo_array((np.r_[weights[kept], weights[above]], cells), shape=(n, n)).tocsr()
    require_dense(source, n)
    values = np.full((n, n), np.nan if incomplete else 0.0)
    values[rows, columns] = values[columns, rows] = weights
    fill_diagonal(values, source)
    return values


def _merged(listing: Listing) -> tuple[Array, Floats]:
    """Each pair's place in the upper triangle, and its weight.

    A pair may be listed a second time, which does not add to its weight unless that is asked for.
    """
    source, pairs = listing.sheet.source, np.sort(listing.ends, axis=1)
    keys = pairs[:, 0] * len(listing.firsts) + pairs[:, 1]
    by_pair = np.argsort(keys, kind="stable")
    keys, weights = keys[by_pair], listing.values[by_pair]
    if source.options.repeats:
        starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
        with np.errstate(over="ignore", invalid="ignore"):
            return keys[starts], np.add.reduceat(weights, starts)

    def where(k: int) -> str:
        return listing.where(by_pair[k])

    for k in np.flatnonzero(keys[2:] == keys[:-2])[:1]:
        problem = f"this pair is also at {where(k)} and {where(k + 1)}; list it once or twice"
        raise source.error(f"{problem}, or add its lines up with --repeats sum", where(k + 2))
    again = np.flatnonzero(keys[1:] == keys[:-1])
    first, second = weights[again], weights[again + 1]
    # Two programs' sums of the same terms may differ in their last bits.
    with np.errstate(over="ignore"):
        same = np.isclose(first, second, rtol=rounding_level(first.dtype), atol=0, equal_nan=True)
    if source.options.symmetrize is None:
        for k in again[~same][:1]:
            more = ", or add the two up with --repeats sum"
            raise asymmetry(source, where(k + 1), weights[k + 1], where(k), weights[k], more)
    weights[again] = settled(first, second, source.options.symmetrize)
    return np.delete(keys, again + 1), np.delete(weights, again + 1)
