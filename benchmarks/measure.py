"""Γ₁, and the cost of the import."""

import math

import numpy as np

import robinson as rb
from benchmarks import peers
from benchmarks.data import datasets, gradient, recorded
from benchmarks.harness import (
    best_short_times,
    best_times,
    heading,
    in_new_process,
    ratio,
    report,
    row,
    speedup,
)


def import_seconds(module):
    clock = "import time; start = time.perf_counter()"
    return float(in_new_process(f"{clock}; import {module}; print(time.perf_counter() - start)"))


def against_numpy():
    A = gradient(2000)
    narrow = A.astype(np.float32)
    total, ours, single = best_times(
        A.sum, lambda: rb.gamma1(A), lambda: rb.gamma1(narrow), rounds=25
    )
    ratio("`gamma1` / `A.sum()`, n = 2,000", "<= 4.5", ours, total)
    ratio("`gamma1`, float32 / float64, n = 2,000", "<= 0.7", single, ours)
    small = gradient(30)
    times = best_short_times(lambda: rb.gamma1(small), lambda: np.corrcoef(small))
    ratio("`gamma1` / `np.corrcoef`, n = 30", "<= 0.5", *times)


def run(folder):
    heading()
    against_numpy()
    A = gradient(2000)
    ours, by_sort = best_times(lambda: rb.gamma1(A), lambda: peers.gamma1_by_np_sort(A), rounds=25)
    ratio("`np.sort` row by row / `gamma1`, n = 2,000", ">= 2.5", by_sort, ours)
    work = "R's `AR_deviations` / `gamma1`, n = 2,000"
    if peers.has_r():
        seconds, value = peers.in_r(A, 'criterion(d, method = "AR_deviations")', "x")
        assert math.isclose(value, rb.gamma1(A) * len(A) ** 3, rel_tol=1e-6)
        ratio(work, ">= 500", seconds, ours)
    else:
        row(work, peers.NO_R, "", "")

    A = gradient(5000)
    B = A > 0.3
    one, binary = best_times(lambda: rb.gamma1(A), lambda: rb.gamma1(B))
    ratio("`gamma1`, float64 / bool, n = 5,000", ">= 10", one, binary)
    speedup("`gamma1`, one worker / two, n = 5,000", ">= 1.7", lambda w: rb.gamma1(A, workers=w))

    times = [(import_seconds("robinson"), import_seconds("numpy")) for _ in range(15)]
    ratio("`import robinson` / `import numpy`", "<= 1.5", *map(min, zip(*times, strict=True)))

    if expected := {line["data"]: line for line in recorded(folder, "peer-criteria.csv")}:
        differences = [
            abs(value / float(expected[data.name][name]) - 1)
            for data in datasets(folder)
            for name, value in rb.criteria(data.values).items()
        ]
        report("`criteria`: largest relative difference from R's", max(differences), "<= 1e-9")
