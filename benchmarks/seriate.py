"""The search against R's methods, with default options."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import robinson as rb
from benchmarks import peers
from benchmarks.data import datasets, recorded
from benchmarks.harness import best_times, duration, heading, ratio, report, row
from tests.samples import noisy, tau

# R's clock ticks once a millisecond, so a small matrix is ordered until n³ adds up to this.
TIMED_CUBES = 10**6
# The first call of a session loads code, which is no part of the method's time.
WARM_UP = 'seriate(dist(1:5), "ARSA")'


def arsa(A):
    """The seconds that one call of ARSA takes, and its n³Γ₁."""
    calls = max(TIMED_CUBES // len(A) ** 3, 1)
    repeated = f'lapply(1:{calls}, function(k) seriate(d, "ARSA"))'
    seconds, cost = peers.in_r(A, repeated, 'criterion(d, x[[1]], "AR_deviations")', setup=WARM_UP)
    return seconds / calls, cost


def arsa_of_each(stack):
    """The seconds that ARSA takes for all matrices, and the n³Γ₁ of each."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "stack"
        (stack.max(axis=(1, 2), keepdims=True) - stack).tofile(path)  # ARSA takes no negatives
        setup = f"""{{{WARM_UP}; cells <- readBin("{path.as_posix()}", "double", {stack.size})
            ds <- lapply(asplit(array(cells, c(n, n, {len(stack)})), 3), as.dist)}}"""
        costs = 'mapply(criterion, ds, x, "AR_deviations")'
        seconds, *costs = peers.in_r(stack[0], 'lapply(ds, seriate, "ARSA")', costs, setup=setup)
    return seconds, np.array(costs)


def small_matrices():
    rng = np.random.default_rng(0)
    stack, proven = (np.array([noisy(n, rng) for _ in range(300)]) for n in (30, 18))
    ours, exact = best_times(*(partial(rb.seriate_many, S) for S in (stack, proven)), rounds=5)
    ratio("`seriate_many`, exact at n = 18 / search at n = 30", "", exact / 300, ours / 300)
    if peers.has_r():
        theirs, costs = arsa_of_each(stack)
        ratio("ARSA / `seriate_many`, each of 300 at n = 30", ">= 30", theirs / 300, ours / 300)
        found = np.array([result.gamma1 for result in rb.seriate_many(stack)]) * 30**3
        report("its Γ₁ / ARSA's, worst case", (found / costs).max().round(12), "<= 1")


def run(folder):
    results = recorded(folder, "peer-orderings.csv")
    above_r, above_known, speedups, taus = [], [], [], {}
    heading("Data", "n", "n³Γ₁", "/ R's best", "/ best known", "τ", "Time", "ARSA / ours")
    for data in datasets(folder):
        A, n = data.values, len(data.values)
        (seconds,), found = best_times(partial(rb.seriate, A)), rb.seriate(A)
        cost = found.gamma1 * n**3
        others = {r["method"]: float(r["ar_deviations"]) for r in results if r["data"] == data.name}
        cells = dict.fromkeys(["r", "known", "tau", "speed"], "")
        if known := others.pop("best_known", None):
            above_known.append(cost / known)
            cells["known"] = f"{cost / known:.4f}"
        if peers.has_r():
            theirs, others["this run"] = arsa(A)
            speedups.append((n, theirs / seconds))
            cells["speed"] = f"{theirs / seconds:.1f}"
        if others:
            above_r.append(cost / min(others.values()))
            cells["r"] = f"{above_r[-1]:.4f}"
        if data.truth is not None:
            cells["tau"] = f"{tau(found.order, data.truth):.3f}"
        if data.name.startswith("planted"):
            taus[f"τ, {data.name}"] = tau(found.order, data.truth), ">= 0.97"
        quality = cells["r"], cells["known"], cells["tau"]
        row(data.name, n, f"{cost:,.1f}", *quality, duration(seconds), cells["speed"])

    print()
    heading()
    if above_r:
        report("Γ₁ / R's best, worst case", max(above_r), "<= 1.0001")
    if above_known:
        report("Γ₁ / best known, geometric mean", np.exp(np.log(above_known).mean()), "<= 1.002")
    for work, least_n, target in ("of all", 0, ">= 10"), ("where n >= 270", 270, ">= 150"):
        if gains := [gain for n, gain in speedups if n >= least_n]:
            report(f"ARSA / ours, least {work}", min(gains), target)
    small_matrices()
    if not peers.has_r():
        row("ARSA / ours", peers.NO_R, "", "")
    for work, (value, target) in taus.items():
        report(work, value, target)
