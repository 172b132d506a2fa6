"""Real data whose order is known, from a folder's `known-orders`."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import kendalltau, rankdata

import robinson as rb
from benchmarks.data import recorded


@dataclass(frozen=True)
class KnownOrder:
    name: str
    kind: str
    form: str
    field: str
    period: float | None  # None for a line
    values: np.ndarray
    truth: np.ndarray  # each item's position, with ties

    @property
    def is_table(self):
        return self.kind in ("counts", "measurements")

    def shuffled(self, seed):
        order = np.random.default_rng(seed).permutation(len(self.truth))
        values = self.values[order] if self.is_table else self.values[np.ix_(order, order)]
        return replace(self, values=values, truth=self.truth[order])

    def recover(self, **options):
        return rb.recover(self.values, kind=self.kind, circular=bool(self.period), **options)

    def score(self, order):
        """|Kendall's τ-b| on a line; on a ring, `agreement`'s score with tied ranks averaged."""
        n, places = len(order), np.argsort(order)
        if not self.period:
            return abs(kendalltau(places, self.truth).statistic)
        offsets = np.array([places, -places]) - (rankdata(self.truth % self.period) - 1)
        errors = (offsets[:, None] + np.arange(n)[:, None]) % n
        return 1 - np.minimum(errors, n - errors).mean(axis=2).min() / (n / 4)

    def for_seriate(self):
        """The matrix that one would give `seriate`."""
        if not self.is_table:
            return np.log1p(self.values) if self.form == "contacts" else self.values
        if self.kind == "measurements":
            return rb.similarity(self.values[:, np.ptp(self.values, axis=0) > 0], "seuclidean")
        return rb.similarity(
            self.values, "jaccard" if self.form == "presence" else "brainerd_robinson"
        )


def known_orders(folder):
    return [
        _load(folder / "known-orders", row) for row in recorded(folder, "known-orders/index.csv")
    ]


def _load(folder, row):
    is_table = row["kind"] in ("counts", "measurements")
    path = folder / row["name"] / ("table.csv" if is_table else "matrix.csv")
    data = rb.read(path, table=is_table)
    truth = {line["label"]: float(line["position"]) for line in recorded(path.parent, "truth.csv")}
    period = float(row["period"]) if row["shape"] == "circle" else None
    places = np.array([truth[label] for label in data.labels])
    return KnownOrder(
        row["name"], row["kind"], row["form"], row["domain"], period, data.values, places
    )
