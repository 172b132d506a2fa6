"""Many small matrices."""

import numpy as np

import robinson as rb
from benchmarks.data import gradient
from benchmarks.harness import best_times, heading, ratio, report
from tests.samples import noisy


def run(_):
    rng, A = np.random.default_rng(0), gradient(1000)
    stack = np.array([noisy(30, rng) for _ in range(10_000)])
    calls = lambda: rb.fit_many(stack), lambda: rb.fit_many(stack, workers=2), lambda: rb.fit(A)
    one, two, large = best_times(*calls, rounds=10)
    heading()
    work = "`fit_many` of 10,000 at n = 30 / one fit at n = 1,000, per cell"
    report(work, one / stack.size / (large / A.size), "<= 1.5", (one, large))
    ratio("`fit_many`, one worker / two", ">= 1.7", one, two)
