"""`recover` on tables with too many rows to compare in pairs."""

import importlib.util
from functools import partial

import numpy as np
from scipy import sparse

import robinson as rb
from benchmarks.harness import best_times, heading, in_new_process, ratio, report, row, timed
from tests import planted
from tests.samples import tau

_PEAK = """
import numpy as np, robinson as rb
from tests import planted
rb.recover(planted.bumps(100_000, np.random.default_rng(0))[0])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def run(_):
    heading()
    rng = np.random.default_rng(0)
    (large, x), (small, _) = planted.bumps(100_000, rng), planted.bumps(10_000, rng)
    report("τ, 100,000 × 200", tau(rb.recover(large).order, x), ">= 0.98")
    times = best_times(partial(rb.recover, large), partial(rb.recover, small), rounds=3)
    ratio("100,000 rows / 10,000", "<= 20", *times)
    report(
        "the whole process at 100,000 rows, in GB",
        int(in_new_process(_PEAK)) * 1024 / 1e9,
        "<= 1.5",
    )

    counts, x = planted.counts(100_000, 30, rng, types=200)
    seconds, found = timed(partial(rb.recover, sparse.csr_array(counts)))
    report("τ, sparse counts, 100,000 × 200, totals near 30", tau(found.order, x), "", [seconds])

    table, x = planted.bumps(30_000, rng)
    work = "time / `rastermap`'s, 30,000 rows"
    if importlib.util.find_spec("rastermap") is None:
        row(work, "skipped: rastermap is not installed (PyPI)", "", "")
        return
    from rastermap import Rastermap

    # Its first call compiles its kernels, which is not counted.
    Rastermap(verbose=False).fit(table[:2000])
    theirs, model = timed(partial(Rastermap(verbose=False).fit, table))
    ratio(work, "<= 0.25", *best_times(partial(rb.recover, table), rounds=3), theirs)
    report("τ, `recover`", tau(rb.recover(table).order, x))
    report("τ, `rastermap`", tau(model.isort, x))
