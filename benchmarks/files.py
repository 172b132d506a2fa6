"""Reading a large clean CSV file."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import robinson as rb
from benchmarks.data import gradient
from benchmarks.harness import best_times, heading, peak_bytes, ratio, report


def run(_):
    heading()
    A = gradient(5000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix.csv"
        for name, values, form in ("six decimals", A, "%.6f"), ("0 and 1", A > 0.3, "%d"):
            np.savetxt(path, values, form, ",")
            times = best_times(
                partial(rb.read, path), partial(np.loadtxt, path, delimiter=","), rounds=3
            )
            ratio(f"`read` / `np.loadtxt`, 5,000 × 5,000, {name}", "<= 1.5", *times)
        report("`read`, memory / array", peak_bytes(partial(rb.read, path)) / A.nbytes, "<= 3")
