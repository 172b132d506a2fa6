"""What the library is compared with."""

import functools
import importlib.util
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from tests.oracles import robinson_constraints

NO_R = "skipped: R's seriation is not installed (Debian: r-cran-seriation)"
NO_FAST_TSP = "skipped: fast-tsp is not installed (pip install fast-tsp)"


@functools.cache
def has_r():
    command = ["Rscript", "-e", "library(seriation)"]
    return (
        bool(shutil.which("Rscript"))
        and not subprocess.run(command, capture_output=True).returncode
    )


def in_r(A, timed, value, kind="similarity", setup="NULL"):
    """The seconds that the R expression ``x <- timed`` takes, and then ``value``.

    Both can use d, which is 1 - A unless A holds distances, and whatever ``setup`` defines.
    """
    with tempfile.TemporaryDirectory() as folder:
        (A if kind == "distance" else 1.0 - A).tofile(Path(folder) / "d")
        script = f"""
            suppressMessages(library(seriation)); set.seed(1); n <- {len(A)}
            d <- as.dist(matrix(readBin("d", "double", n * n), n)); invisible({setup})
            cat(system.time(x <- {timed})[["elapsed"]], format({value}, digits = 17))"""
        done = subprocess.run(
            ["Rscript", "-e", script], cwd=folder, check=True, capture_output=True
        )
    return tuple(map(float, done.stdout.split()))


def has_fast_tsp():
    return importlib.util.find_spec("fast_tsp") is not None


def fast_tsp_path(D, seconds):
    """The open path that fast-tsp finds in this time, which excludes rounding to its 16 bits."""
    import fast_tsp

    levels = np.rint(D * (65535 / D.max())).astype(np.uint16)
    tour = np.array(fast_tsp.find_tour(np.pad(levels, (0, 1)), seconds))
    return np.roll(tour, -tour.argmax())[1:]


def gamma1_by_np_sort(A):
    total, places = 0.0, np.arange(len(A), dtype=float)
    for i, row in enumerate(A):
        for half in (row[i + 1 :], row[:i][::-1]):
            total += places[: len(half)] @ (half - np.sort(half)[::-1])
    return total / len(A) ** 3


def l1_programme(A):
    """A call that solves the sparse linear programme of the ℓ¹ fit, which is built beforehand."""
    G, a = robinson_constraints(len(A)), A[np.triu_indices(len(A), 1)]
    rows, limits = sparse.hstack([G, -G]).tocsc(), -G @ a
    return lambda: 2 * optimize.linprog(np.ones(2 * len(a)), rows, limits).fun / A.size


def dykstra(A, tolerance=1e-6):
    """The ℓ² fit by alternating projections onto falling rows and rising columns."""
    n, R = len(A), np.triu(A, 1)
    by_rows, by_columns = np.zeros((2, n, n))
    while True:
        rows = R + by_rows
        for i in range(n - 2):
            rows[i, i + 1 :] = optimize.isotonic_regression(rows[i, i + 1 :], increasing=False).x
        by_rows += R - rows
        R = rows + by_columns
        for j in range(2, n):
            R[:j, j] = optimize.isotonic_regression(R[:j, j]).x
        by_columns += rows - R
        if abs(R - rows).max() < tolerance:
            return R
