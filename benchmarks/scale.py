"""Seriation and recognition of large dense matrices, and how soon Ctrl-C stops a call."""

import signal
import time
from functools import partial

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

import robinson as rb
from benchmarks.data import gradient
from benchmarks.harness import best_times, heading, peak_bytes, ratio, report, timed
from tests.samples import band, shuffled


def longest_silence(call):
    """The longest stretch of the call in which a signal handler, such as Ctrl-C's, cannot run."""
    heard = [time.perf_counter()]
    previous = signal.signal(signal.SIGALRM, lambda *_: heard.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    try:
        call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    return np.diff([*heard, time.perf_counter()]).max()


def float32_gradient(n, rng):
    """As `gradient`, but shuffled, and built without a second array of its size."""
    x, A = rng.random(n, np.float32), np.empty((n, n), np.float32)
    for i in range(n):
        noise = 0.3 * rng.standard_normal(n - i, np.float32)
        A[i, i:] = A[i:, i] = np.exp(-abs(x[i] - x[i:]) / 0.25) + noise
    np.fill_diagonal(A, 1)
    return A, np.argsort(x)


def largest(rng):
    """One call gives all the figures, since it is long and needs over 3 GB."""
    A, planted = float32_gradient(20_000, rng)
    found, silences = [], []

    def call():
        silences.append(longest_silence(lambda: found.append(rb.seriate(A))))

    seconds, peak = timed(lambda: peak_bytes(call))
    work = "`seriate`, float32, n = 20,000: extra memory / input"
    report(work, peak / A.nbytes, "<= 2.25", [seconds])
    report("its Γ₁ / the planted order's", found[0].gamma1 / rb.gamma1(A, planted), "<= 1")
    report("its longest wait for Ctrl-C, in seconds", silences[0], "<= 1")


def run(_):
    heading()
    rng = np.random.default_rng(0)
    A, truth = shuffled(gradient(5000), rng)
    small = shuffled(gradient(1000), rng)[0]
    distances = squareform(small.max() - small, checks=False)
    leaves = partial(
        hierarchy.optimal_leaf_ordering, hierarchy.linkage(distances, "average"), distances
    )
    times = best_times(partial(rb.seriate, A), leaves, rounds=3)
    ratio("`seriate`, n = 5,000 / `optimal_leaf_ordering`, n = 1,000", "< 1", *times)
    planted = rb.gamma1(A, np.argsort(truth))
    report("its Γ₁ / the planted order's", rb.seriate(A).gamma1 / planted, "<= 1")
    report("its extra memory / input", peak_bytes(partial(rb.seriate, A)) / A.nbytes, "<= 2")

    smooth, noisy = gradient(2000, 0), gradient(2000)
    for name, B in ("no ties", smooth), ("ties", np.round(10 * smooth)), ("noise", noisy):
        B = shuffled(B, rng)[0]
        times = best_times(partial(rb.recognize, B), partial(rb.fit, noisy), rounds=3)
        ratio(f"`recognize`, {name} / ℓ¹ fit, n = 2,000", "<= 10", *times)

    calls = [partial(rb.fit, A, method=method) for method in ("l1", "l2", "linf", "toggle")]
    calls += [
        partial(rb.seriate, A),
        partial(rb.seriate, A, method="spectral"),
        partial(rb.criteria, A),
    ]
    calls += [
        partial(rb.seriate, A[:24, :24], method="exact"),
        partial(rb.seriate, band(10**5, rng)[0]),
    ]
    report("longest wait for Ctrl-C, in seconds", max(map(longest_silence, calls)), "<= 1")
    largest(rng)
