"""Many small matrices."""

import numpy as np

import robinson as rb
from benchmarks.data import gradient
from benchmarks.harness import best_times, heading, report, speedup
from tests.samples import noisy


def run(_):
    rng, A = np.random.default_rng(0), gradient(1000)
    stack = np.array([noisy(30, rng) for _ in range(10_000)])
    one, large = best_times(lambda: rb.fit_many(stack), lambda: rb.fit(A), rounds=10)
    heading()
    work = "`fit_many` of 10,000 at n = 30 / one fit at n = 1,000, per cell"
    report(work, one / stack.size / (large / A.size), "<= 1.5", (one, large))
    work = "`fit_many`, one worker / two"
    speedup(work, "", lambda w: rb.fit_many(stack, workers=w), of_control=">= 0.95")
