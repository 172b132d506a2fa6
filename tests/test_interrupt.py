"""Ctrl-C ends calls that would otherwise never end. How soon is measured in the benchmarks."""

import signal
import threading
from concurrent.futures import Executor, Future
from functools import partial

import pytest
from samples import noisy

import robinson as rb


def forever(A):
    while True:
        yield A


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "call",
    [
        lambda A, workers: rb.seriate(A, effort=1e9, workers=workers),
        lambda A, workers: rb.seriate_many([A] * 4, effort=1e9, workers=workers),
        lambda A, workers: rb.fit_many(forever(A), workers=workers),
        lambda A, workers: rb.linearity_test(A, n_resamples=10**6, workers=workers),
    ],
)
def test_an_interrupt_stops_every_thread(call, workers, rng):
    A, threads = noisy(90, rng), set(threading.enumerate())
    rb.seriate(A, effort=1e-3)  # imports SciPy, which must not be interrupted halfway
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        with pytest.raises(KeyboardInterrupt):
            call(A, workers)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    # A pool does not wait for a thread that the interrupt caught while it was starting.
    for thread in set(threading.enumerate()) - threads:
        if thread.name.startswith("ThreadPoolExecutor") and thread.is_alive():
            thread.join(60)
            assert not thread.is_alive()


def test_an_interrupt_that_breaks_a_futures_lock_is_still_an_interrupt(rng):
    def interrupted_wait(condition, timeout=None):
        condition.release()
        raise KeyboardInterrupt

    class Idle(Executor):
        def submit(self, function, *args):
            future = Future()
            future._condition.wait = partial(interrupted_wait, future._condition)
            return future

    with pytest.raises(KeyboardInterrupt):
        rb.fit_many([noisy(5, rng)], executor=Idle())
