"""Seeded data whose true order is known. Each function gives the data and each item's place."""

import numpy as np

TEXTURES = ("gaussian", "cauchy", "hubs", "thin")


def matrix(texture, n, rng, circular=False):
    """Similarities of uniform points on a line or ring of length 1."""
    x = rng.random(n)
    d = abs(x[:, None] - x)
    d = np.minimum(d, 1 - d) if circular else d
    if texture == "gaussian":
        cells = np.exp(-d / 0.25) + 0.3 * rng.standard_normal((n, n))
    elif texture == "cauchy":
        cells = np.exp(-d / 0.25) + 0.1 * rng.standard_cauchy((n, n))
    elif texture == "hubs":
        h = rng.lognormal(0, 0.7, n)
        cells = np.outer(h, h) * (np.exp(-d / 0.15) + 0.1) * rng.lognormal(0, 0.3, (n, n))
    elif texture == "thin":
        cells = 1.0 * ((d < 0.03) ^ (rng.random((n, n)) < 0.01))
    else:
        cells = {"noiseless": np.exp(-d / 0.25)}[texture]
    upper = np.triu(cells, 1)
    return upper + upper.T + np.eye(n), x


def counts(n, total, rng, types=20, circular=False):
    """Types that rise and fall once, in rows whose totals vary widely around ``total``."""
    x = rng.random(n)
    d = abs(x[:, None] - (np.arange(types) + rng.random(types)) / types * 1.2 + 0.1)
    d = np.minimum(d % 1, 1 - d % 1) if circular else d
    shares = rng.lognormal(0, 0.5, types) * np.exp(-0.5 * (d / rng.uniform(0.08, 0.2, types)) ** 2)
    totals = np.maximum(np.rint(total * rng.lognormal(0, 0.7, n)), 2).astype(int)
    return rng.multinomial(totals, shares / shares.sum(axis=1, keepdims=True)), x


def bumps(n, rng, columns=200, width=0.03, noise=0.3, circular=False):
    """Measurements in float32: each column is a Gaussian bump along the line, plus noise."""
    x, table = rng.random(n), rng.standard_normal((n, columns), np.float32)
    table *= noise
    for column, centre in zip(table.T, (np.arange(columns) + 0.5) / columns, strict=True):
        d = abs(x - centre)
        column += np.exp(-0.5 * ((np.minimum(d, 1 - d) if circular else d) / width) ** 2)
    return table, x


def spiral(n, rng, noise=0.005):
    """Measurements along one and a half turns of a spiral, whose arms are near each other."""
    x = (rng.permutation(n) + rng.random(n)) / n
    turns = (0.4 + x[:, None]) * np.column_stack([np.cos(9 * x), np.sin(9 * x)])
    return turns + noise * rng.standard_normal((n, 2)), x


def true_pairs(x, count, rng):
    """Random pairs of items, each as (earlier, later)."""
    first = rng.integers(len(x), size=count)
    second = (first + rng.integers(1, len(x), size=count)) % len(x)
    return [
        (i, j) if x[i] < x[j] else (j, i)
        for i, j in zip(first.tolist(), second.tolist(), strict=True)
    ]
