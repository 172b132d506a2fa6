"""Shuffled planted bands with a few false edges."""

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

import robinson as rb
from benchmarks.harness import best_times, heading, in_new_process, ratio, report, timed
from tests.samples import band, tau

_PEAK = """
import numpy as np, robinson as rb
from tests.samples import band
A = band(100_000, np.random.default_rng(1))[0]
rb.fit(A, rb.seriate(A))
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def order_and_fit(A):
    found = rb.seriate(A)
    rb.fit(A, found)
    return found


def run(_):
    heading()
    rng = np.random.default_rng(0)
    A, truth = band(10_000, rng)
    graph = nx.from_scipy_sparse_array(A)
    theirs, spectral = timed(lambda: nx.spectral_ordering(graph, seed=0))
    ours, both = best_times(lambda: rb.seriate(A), lambda: order_and_fit(A), rounds=3)
    found = rb.seriate(A)
    report("τ, n = 10,000", tau(found.order, truth), ">= 0.99")
    report("Γ₁ / NetworkX's `spectral_ordering`", found.gamma1 / rb.gamma1(A, spectral), "< 1")
    by_levels = reverse_cuthill_mckee(A, symmetric_mode=True)
    report("Γ₁ / SciPy's `reverse_cuthill_mckee`", found.gamma1 / rb.gamma1(A, by_levels), "< 1")
    ratio("time / NetworkX's", "< 1", ours, theirs)

    A, truth = band(100_000, rng)
    seconds, found = timed(lambda: order_and_fit(A))
    report("τ, n = 100,000", tau(found.order, truth), ">= 0.99")
    ratio("`seriate` and `fit`, n = 100,000 / n = 10,000", "<= 25", seconds, both)
    report("their whole process, in GB", int(in_new_process(_PEAK)) * 1024 / 1e9, "<= 1")

    A = band(10**6, rng)[0]
    times = best_times(lambda: rb.gamma1(A), lambda: A.T.tocsr(), rounds=3)
    ratio("`gamma1` / `A.T.tocsr()`, n = 1,000,000", "<= 5", *times)
