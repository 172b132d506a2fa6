"""Similarities of the rows of a count table."""

from functools import partial

import numpy as np
from scipy.spatial.distance import pdist

import robinson as rb
from benchmarks.harness import best_times, heading, ratio


def counts(n, width):
    """Types that each rise and fall along a line, counted in samples of 1,000."""
    rng = np.random.default_rng(0)
    bumps = np.exp(-(((rng.random((n, 1)) - rng.random(width)) / 0.2) ** 2))
    return rng.multinomial(1000, bumps / bumps.sum(axis=1, keepdims=True))


def run(folder):
    """Each peer gets the table in the form that it needs, made outside the timing."""
    heading()
    table = counts(3000, 300)
    floats, present = table.astype(float), table > 0
    shares = floats / floats.sum(axis=1, keepdims=True)
    for metric, peer, rows, target in [
        ("jaccard", "jaccard", present, ">= 20"),
        ("brainerd_robinson", "cityblock", shares, ">= 3"),
        ("dice", "dice", present, ""),
        ("braycurtis", "braycurtis", floats, ""),
        ("euclidean", "euclidean", floats, ""),
        ("cosine", "cosine", floats, ""),
    ]:
        times = best_times(
            partial(pdist, rows, peer), partial(rb.similarity, table, metric), rounds=5
        )
        ratio(f"`pdist`'s {peer} / `similarity`'s {metric}, 3,000 x 300", target, *times)
    times = best_times(partial(rb.similarity, table, "correlation"), partial(np.corrcoef, floats))
    ratio("`similarity`'s correlation / `np.corrcoef`, 3,000 x 300", "<= 1.5", *times)
