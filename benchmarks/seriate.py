"""The search against R's methods, with default options."""

import numpy as np

import robinson as rb
from benchmarks import peers
from benchmarks.data import datasets, recorded
from benchmarks.harness import duration, heading, report, row, timed
from tests.samples import tau

CONTACT_MAP_POWER = 10


def run(folder):
    results = recorded(folder, "peer-orderings.csv")
    above_r, above_known, speedups, taus = [], [], [], {}
    heading("Data", "n", "n³Γ₁", "/ R's best", "/ best known", "τ", "Time", "ARSA / ours")
    for data in datasets(folder):
        A, n = data.values, len(data.values)
        seconds, found = min(
            (timed(lambda A=A: rb.seriate(A)) for _ in range(3)), key=lambda r: r[0]
        )
        cost = found.gamma1 * n**3
        others = {r["method"]: float(r["ar_deviations"]) for r in results if r["data"] == data.name}
        cells = dict.fromkeys(["r", "known", "tau", "speed"], "")
        if known := others.pop("best_known", None):
            above_known.append(cost / known)
            cells["known"] = f"{cost / known:.4f}"
        if peers.has_r():
            arsa, others["this run"] = peers.in_r(
                A, 'seriate(d, "ARSA")', 'criterion(d, x, "AR_deviations")'
            )
            speedups.append((n, arsa, arsa / seconds))
            cells["speed"] = f"{arsa / seconds:.1f}"
        if others:
            above_r.append(cost / min(others.values()))
            cells["r"] = f"{above_r[-1]:.4f}"
        if data.truth is not None:
            cells["tau"] = f"{tau(found.order, data.truth):.3f}"
        if data.name.startswith("planted"):
            taus[f"τ, {data.name}"] = tau(found.order, data.truth), ">= 0.97"
        if data.name.endswith("hic") and data.truth is not None:
            sharp = rb.seriate(A, power=CONTACT_MAP_POWER).order
            taus[f"τ, {data.name}, `power={CONTACT_MAP_POWER}`"] = tau(sharp, data.truth), ">= 0.95"
        quality = cells["r"], cells["known"], cells["tau"]
        row(data.name, n, f"{cost:,.1f}", *quality, duration(seconds), cells["speed"])

    print()
    heading()
    if above_r:
        report("Γ₁ / R's best, worst case", max(above_r), "<= 1.0001")
    if above_known:
        report("Γ₁ / best known, geometric mean", np.exp(np.log(above_known).mean()), "<= 1.002")
    for work, target, ratios in [
        ("where n >= 270", ">= 20", [ratio for n, _, ratio in speedups if n >= 270]),
        ("where ARSA takes 0.05 s", ">= 1", [ratio for _, arsa, ratio in speedups if arsa >= 0.05]),
    ]:
        if ratios:
            report(f"ARSA / ours, least {work}", min(ratios), target)
    if not peers.has_r():
        row("ARSA / ours", peers.NO_R, "", "")
    for work, (value, target) in taus.items():
        report(work, value, target)
