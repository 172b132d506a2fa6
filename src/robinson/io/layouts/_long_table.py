"""Long tables: an item, a type and an optional count on each line."""

import numpy as np

from robinson._base.memory import require_memory
from robinson._labelled import Table
from robinson.io._cells import BLANK, MISSING
from robinson.io._content import Sheet
from robinson.io.layouts._listing import Listing, read_listing
from robinson.io.layouts._table_parts import arranged

# A table with more cells than this stays sparse if that is allowed. Smaller ones are quicker dense.
_MOST_DENSE_CELLS = 1 << 24


def read_long_table(sheet: Sheet) -> Table:
    """Items and types come in the order of their first appearance."""
    from scipy.sparse import coo_array

    what = "a long table has an item, a type and an optional count on each line"
    listing = read_listing(sheet, what, "count", shared=False)
    source, shape = sheet.source, (len(listing.firsts), len(listing.seconds))
    if (listing.kinds == BLANK).all():
        listing.values[:] = 1  # each line is one find
    else:
        _settle_counts(listing)
    rows, columns = listing.ends.T
    cells = coo_array((listing.values, (rows, columns)), shape=shape)
    blank_is_missing, size = source.options.blank_is_missing, shape[0] * shape[1]
    if source.options.keep_sparse and size > _MOST_DENSE_CELLS and not blank_is_missing:
        values = cells.tocsr()
    else:
        require_memory(16 * size, f"{source.name}: a table of shape {shape}")
        values = np.full(shape, np.nan if blank_is_missing else 0.0)
        values[rows, columns] = 0
        np.add.at(values, (rows, columns), listing.values)
    return arranged(source, Table(values, [*listing.firsts], [*listing.seconds]))


def _settle_counts(listing: Listing) -> None:
    source, options = listing.sheet.source, listing.sheet.source.options
    if MISSING in listing.kinds and not options.keep_missing:
        where = listing.where(int((listing.kinds == MISSING).argmax()))
        raise source.error(f"{options.gap_advice}, or delete this line", where)
    blank = (listing.kinds >= BLANK) & (listing.kinds != MISSING)
    if blank.any() and not options.blank_is_missing:
        source.notice(f"reading blank counts, as at {listing.where(int(blank.argmax()))}, as 0")
        listing.values[blank] = 0
    if options.repeats:
        return
    keys = listing.ends[:, 0] * len(listing.seconds) + listing.ends[:, 1]
    by_cell = np.argsort(keys, kind="stable")
    for k in np.flatnonzero(np.diff(keys[by_cell]) == 0)[:1]:
        raise source.error(
            f"this item and type are also at {listing.where(by_cell[k])}; list them once, or add "
            "their counts up with --repeats sum",
            listing.where(by_cell[k + 1]),
        )
