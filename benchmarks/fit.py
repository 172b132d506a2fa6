"""The optimal fits and the paper's method."""

import math
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

import robinson as rb
from benchmarks import peers
from benchmarks.data import flipped_band, gradient
from benchmarks.harness import (
    best_short_times,
    best_times,
    heading,
    peak_bytes,
    ratio,
    report,
    row,
    timed,
)
from robinson.matrix._survey import instruction_set

# `make test-isa` leaves a Python here whose kernels stop at AVX2.
AVX2_PYTHON = Path("build/avx2/env/bin/python")
LEAST_FIT_SECONDS = """
import robinson as rb
from benchmarks.data import gradient
from benchmarks.harness import best_times
A = gradient(2000)
print(*best_times(lambda: rb.fit(A)))
"""


def against_numpy():
    A, small = gradient(2000), gradient(30)
    times = best_times(partial(rb.fit, A), A.copy, rounds=15)
    ratio("ℓ¹ fit / `A.copy()`, n = 2,000", "<= 18", *times)
    times = best_short_times(partial(rb.fit, small), partial(np.corrcoef, small))
    ratio("ℓ¹ fit / `np.corrcoef`, n = 30", "<= 2", *times)


def between_builds():
    work = "ℓ¹ fit, the AVX2 build / the AVX-512 one, n = 2,000"
    if instruction_set() != "avx512" or not AVX2_PYTHON.exists():
        row(work, "needs AVX-512, and `make test-isa` first", "", "")
        return
    commands = [[python, "-c", LEAST_FIT_SECONDS] for python in (AVX2_PYTHON, sys.executable)]
    seconds = [[float(subprocess.check_output(command)) for command in commands] for _ in range(5)]
    ratio(work, "<= 1.15", *np.min(seconds, axis=0))


def against_solvers():
    A = gradient(200)
    programme = peers.l1_programme(A)
    assert math.isclose(programme(), rb.fit(A).distance, rel_tol=1e-7)
    calls = [programme] + [partial(rb.fit, A), partial(rb.fit, A, method="l2")] * 20
    highs, *ours = best_times(*calls, rounds=3)
    ratio("HiGHS / ℓ¹ fit, n = 200", ">= 500", highs, min(ours[::2]))
    seconds, R = timed(lambda: peers.dykstra(A))
    assert abs(R - np.triu(rb.fit(A, method="l2").matrix, 1)).max() < 1e-3
    ratio("Dykstra / ℓ² fit, n = 200", ">= 100", seconds, min(ours[1::2]))


def between_methods():
    A, methods = gradient(2000), ["l1", "l2", "linf", "toggle"]
    calls = [partial(rb.fit, A, method=method) for method in methods]
    l1, l2, linf, toggle, gamma = best_times(*calls, partial(rb.gamma1, A), rounds=12)
    ratio("ℓ² / ℓ¹, n = 2,000", "<= 1", l2, l1)
    ratio("ℓ∞ / `gamma1`, n = 2,000", "<= 2", linf, gamma)
    ratio("toggle with 256 levels / ℓ¹, n = 2,000", "<= 4", toggle, l1)
    few, many = (peak_bytes(partial(rb.fit, A, method="toggle", levels=m)) for m in (16, 256))
    report("toggle, memory with 256 levels / with 16", many / few, "<= 1.05")
    steep = 2 ** (1800 * (gradient(2000, 1e-4) - 0.5))
    (worst,) = best_times(partial(rb.fit, steep, method="l2"), rounds=3)
    ratio("ℓ², nearly Robinson with geometric values / noisy", "", worst, l2)


def toggling_rows(n):
    """A thin band that is empty but for one far edge in each row, each of which gets toggled."""
    distance = abs(np.arange(n)[:, None] - np.arange(n))
    return (distance == 0) | (distance == 5), 1


def growth():
    small, large = gradient(500), gradient(5000)
    slow, *fast = best_times(partial(rb.fit, large), *[partial(rb.fit, small)] * 5, rounds=5)
    ratio("ℓ¹, n = 5,000 / n = 500", "<= 200", slow, min(fast))
    order = np.random.default_rng(0).permutation(5000)
    peak = max(peak_bytes(partial(rb.fit, large, given)) for given in (None, order))
    report("ℓ¹, extra memory / input, n = 5,000", peak / large.nbytes, "<= 2.5")

    def both(B, t):
        return rb.layered.approximate_binary(rb.layered.toggle(B, t), t)

    cases = {
        "noisy band": lambda n: (flipped_band(n, 0.1, 0.1), n * n / 100),
        "most rows toggle": toggling_rows,
    }
    for name, make in cases.items():
        times = best_times(partial(both, *make(5000)), partial(both, *make(500)))
        ratio(f"Algorithm 3 then 1, {name}, n = 5,000 / n = 500", "<= 150", *times)


def run(_):
    heading()
    against_numpy()
    between_builds()
    against_solvers()
    between_methods()
    growth()
