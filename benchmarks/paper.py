"""The two experiments that the paper proposes."""

import robinson as rb
from benchmarks.data import datasets
from benchmarks.harness import heading, row


def run(folder):
    searched = [(data, rb.seriate(data.values)) for data in datasets(folder)]
    heading("Data", "Γ₁", "Guarantee", "threshold", "toggle", "Optimum")
    for data, found in searched:
        fits = [rb.fit(data.values, found, method=m) for m in ("threshold", "toggle", "l1")]
        distances = (f"{fit.distance:.3f}" for fit in fits)
        row(data.name, f"{found.gamma1:.5f}", f"{fits[-1].upper_bound:.2f}", *distances)
    print()
    heading("Data", "Fiedler order's Γ₁", "Search's Γ₁", "Ratio")
    for data, found in searched:
        fiedler = rb.seriate(data.values, method="spectral").gamma1
        row(data.name, f"{fiedler:.5f}", f"{found.gamma1:.5f}", f"{fiedler / found.gamma1:.2f}")
