"""Running out of memory, and sizes at which 32-bit counts would overflow."""

import subprocess
import sys

import numpy as np
import pytest
from samples import binary

import robinson as rb
from robinson._base.memory import cgroup_limit

# Raises the address-space limit, as `ulimit -v` sets it, in small steps until each call succeeds.
SQUEEZE = """
import resource, sys
import numpy as np, robinson as rb

def used():
    with open("/proc/self/statm") as status:
        return int(status.read().split()[0]) * resource.getpagesize()

rng = np.random.default_rng(0)
A = rng.random((700, 700))
A += A.T
stack, start = np.array([A[:100, :100]] * 40), np.arange(700)
calls = [lambda m=m: rb.fit(A, method=m) for m in ("l1", "l2", "linf")]
calls += [lambda: rb.fit(A, method="toggle", levels=4), lambda: rb.fit(A, weights=A)]
calls += [lambda: rb.fit_many(stack), lambda: rb.seriate(A, start=start, time_limit=0.05)]
hard = resource.getrlimit(resource.RLIMIT_AS)[1]

def squeeze(call):
    for failures in range(400):
        resource.setrlimit(resource.RLIMIT_AS, (used() + failures * 400_000, hard))
        try:
            return call() and failures
        except MemoryError:
            pass
        finally:
            resource.setrlimit(resource.RLIMIT_AS, (hard, hard))
    sys.exit("never succeeded")

for call in calls:
    call()
before = used()
print(min(map(squeeze, calls)), used() - before)
"""


@pytest.mark.unsanitized
@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS and /proc")
def test_a_failed_allocation_raises_and_leaks_nothing(monkeypatch):
    monkeypatch.setenv("MALLOC_MMAP_THRESHOLD_", "65536")  # freed arrays go back to the system
    done = subprocess.run([sys.executable, "-c", SQUEEZE], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    fewest_failures, growth = map(int, done.stdout.split())
    assert fewest_failures >= 3
    assert growth < 2_000_000


@pytest.mark.parametrize("function", [rb.fit, rb.seriate])
def test_work_that_cannot_fit_is_refused(function, monkeypatch, rng):
    monkeypatch.setattr("robinson._base.memory.machine_memory", lambda: 2**24)
    with pytest.raises(rb.InputError, match="1,300 items needs about"):
        function(binary(1300, rng, 0.5))


V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"


@pytest.mark.parametrize(
    ("groups", "mounts", "files"),
    [
        ("0::/", "", {f"{V2}/memory.max": "500"}),
        ("", "", {f"{V1}/memory.limit_in_bytes": "500"}),
        (
            "0::/slurm/job_1/step_0",
            "",
            {
                f"{V2}/slurm/memory.max": "900",
                f"{V2}/slurm/job_1/memory.max": "500",
                f"{V2}/slurm/job_1/step_0/memory.max": "max",
                f"{V2}/slurm/job_2/memory.max": "100",
            },
        ),
        (
            "5:cpu:/other\n4:hugetlb,memory:/job/step\n0::/",
            "",
            {
                f"{V1}/job/memory.limit_in_bytes": "500",
                f"{V1}/job/step/memory.limit_in_bytes": "9223372036854771712",
                f"{V1}/other/memory.limit_in_bytes": "100",
            },
        ),
        (
            "4:memory:/box/job",
            "40 30 0:35 /box /my\\040groups rw shared:1 - cgroup cgroup rw,memory",
            {"my groups/job/memory.limit_in_bytes": "500"},
        ),
        ("4:memory:/hidden", "", {f"{V1}/memory.stat": "rss 1\nhierarchical_memory_limit 500"}),
        ("0::/../x", "", {f"{V2}/memory.max": "500", "sys/fs/x/memory.max": "100"}),
    ],
)
def test_the_lowest_limit_of_nested_cgroups_counts(groups, mounts, files, tmp_path):
    assert cgroup_limit(tmp_path) == np.inf
    for name, text in {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cgroup_limit(tmp_path) == 500


@pytest.mark.slow
def test_nothing_overflows_at_fifty_thousand():
    n, half = 50_000, 25_000
    B = np.zeros((n, n), bool)
    B[:half, half:] = B[half:, :half] = True
    # Each item sees its own side's zeros before the other side's ones.
    violations = 2 * half * (half * (half - 1) // 2)
    assert rb.gamma1(B) == rb.gamma1(B, np.arange(n)[::-1], workers=2) == violations / n**3
    assert not rb.is_robinson(B)
    assert rb.recognize(B) is None
    t = 500_000_000
    i, j = 23_000, 24_000
    R = rb.layered.approximate_binary(B, t)
    assert (R[i, j], R[19_999, j], R[20_000, j], R[j, 20_000]) == (1, 0, 1, 1)
    del R
    # The first cell with 10⁸ ones above and beyond it, and 10⁸ zeros inside it, is in row 4,000.
    toggled = rb.layered.toggle(B, 10**8)
    assert (toggled[3999, -1], toggled[4000, 4001], toggled[3999, 4001]) == (0, 1, 0)
