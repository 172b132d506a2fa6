"""What all tables share: leaving rows and columns out, adding them up, and transposing."""

from typing import Any

import numpy as np

from robinson._base.types import Array, Floats, Labels
from robinson._labelled import Table
from robinson.io._source import Source
from robinson.io.layouts._body import TOTAL


class Side:
    """The rows or the columns of a table, and which of them are still in."""

    def __init__(
        self, source: Source, what: str, labels: Labels | list[str] | None, count: int
    ) -> None:
        self._source, self._what, self._labelled = source, what, labels is not None
        self.names = [str(label) for label in labels or range(1, count + 1)]
        self.kept = np.ones(count, bool)

    def named(self, name: str) -> Array:
        """A mask of those with this name.

        As ``row 2``, it is a row's for certain. Without labels, that is the position from 0 by
        which messages and results know it.
        """
        if name not in self.names and name.startswith(f"{self._what} "):
            names = self.names if self._labelled else range(len(self.names))
            return np.array([f"{self._what} {other}" == name for other in names], bool)
        return np.array([other == name for other in self.names], bool)

    def indices(self) -> list[int]:
        return [int(k) for k in np.flatnonzero(self.kept)]

    def leave_out(self, mask: Array, why: str) -> None:
        if (gone := self.kept & mask).any():
            listed = ", ".join(repr(self.names[k]) for k in np.flatnonzero(gone))
            self._source.notice(f"left out {self._what}{'s' * int(gone.sum() > 1)} {listed}: {why}")
            self.kept &= ~gone

    def leave_out_named_totals(self) -> None:
        self.leave_out(
            np.array([bool(TOTAL.fullmatch(name)) for name in self.names], bool), "totals"
        )

    def without_totals(self, values: Floats) -> Floats:
        """Leave out the last of these if it is the sum of the others too often for chance."""
        parts = values[:-1]
        telling = len(parts) >= 3 and np.count_nonzero(np.count_nonzero(parts, axis=0) > 1) >= 3
        with np.errstate(over="ignore", invalid="ignore"):
            if not (telling and np.allclose(parts.sum(axis=0), values[-1], rtol=1e-9, atol=0)):
                return values
        self.leave_out(np.arange(len(self.names)) == self.indices()[-1], "the sum of the others")
        return parts


def drop(source: Source, rows: Side, columns: Side) -> None:
    """Leave out what ``--drop`` names: columns, or else rows."""
    for name in source.options.drop:
        in_rows, in_columns = rows.named(name), columns.named(name)
        if not (in_rows.any() or in_columns.any()):
            raise source.error(f"--drop names {name!r}, which is neither a column nor a row")
        if in_rows.any() and in_columns.any():
            source.notice(f"--drop {name} leaves out the column of that name, not the row")
        columns.kept &= ~in_columns
        rows.kept &= ~in_rows | in_columns.any()


def arranged(source: Source, table: Table) -> Table:
    """A table that holds only numbers, without totals and after all options."""
    rows = Side(source, "row", table.labels, table.shape[0])
    columns = Side(source, "column", table.columns, table.shape[1])
    drop(source, rows, columns)
    for side in rows, columns:
        side.leave_out_named_totals()
    if not (rows.kept.all() and columns.kept.all()):
        i, j = np.flatnonzero(rows.kept), np.flatnonzero(columns.kept)
        table = Table(
            table.values[i][:, j],
            table.labels and [table.labels[k] for k in i],
            table.columns and [table.columns[k] for k in j],
        )
    return finished(source, table)


def finished(source: Source, table: Table) -> Table:
    """A table after ``--transpose`` and ``--repeats``."""
    if source.options.transpose:
        table = Table(_by_rows(table.values.T), table.columns, table.labels)
    if source.options.repeats and table.labels is not None:
        from scipy.sparse import csr_array

        place = {label: k for k, label in enumerate(dict.fromkeys(table.labels))}
        cells = [place[label] for label in table.labels], np.arange(len(table.labels))
        adding = csr_array(
            (np.ones(len(table.labels)), cells), shape=(len(place), len(table.labels))
        )
        table = Table(_by_rows(adding @ table.values), [*place], table.columns)
    return table


def _by_rows(values: Any) -> Any:
    return np.ascontiguousarray(values) if isinstance(values, np.ndarray) else values.tocsr()
