"""Shuffled planted bands with a few false edges."""

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

import robinson as rb
from benchmarks.harness import best_times, heading, in_new_process, ratio, report, timed
from tests.samples import band, tau

_PROCESS = """
import time, numpy as np, robinson as rb
from tests.samples import band, tau
A, truth = band({n}, np.random.default_rng(1))
start = time.perf_counter()
found = rb.seriate(A)
seconds = time.perf_counter() - start
{then}
peak = open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
print(seconds, int(peak) * 1024 / 1e9, tau(found.order, truth))
"""


def search_in_new_process(n, then=""):
    """The seconds of the search, the peak of the whole process in GB, and τ."""
    return tuple(map(float, in_new_process(_PROCESS.format(n=n, then=then)).split()))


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
    report(
        "their whole process, in GB", search_in_new_process(10**5, "rb.fit(A, found)")[1], "<= 1"
    )

    seconds, peak, agreement = search_in_new_process(10**6)
    report("τ, n = 1,000,000", agreement, ">= 0.99")
    report("the whole process of that `seriate`, in GB", peak, "", [seconds])

    A = band(10**6, rng)[0]
    times = best_times(lambda: rb.gamma1(A), lambda: A.T.tocsr(), rounds=3)
    ratio("`gamma1` / `A.T.tocsr()`, n = 1,000,000", "<= 5", *times)
