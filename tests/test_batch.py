import dataclasses
import multiprocessing
from concurrent.futures import Future, ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from samples import assorted, binary, noisy, symmetric, with_gaps
from scipy import sparse

import robinson as rb
from robinson.batch._chunks import run_batch
from robinson.fitting import METHODS


def assert_same(results, expected):
    for result, single in zip(results, expected, strict=True):
        for field in dataclasses.fields(single):
            assert np.array_equal(getattr(result, field.name), getattr(single, field.name))


@pytest.fixture
def stack(rng, monkeypatch):
    """Several chunks of matrices, some binary, one with gaps and one rounded asymmetrically."""
    monkeypatch.setattr(run_batch, "__defaults__", (1 << 16,))
    stack = np.array(assorted(90, [61]))
    stack[7] = with_gaps(stack[7], rng)
    stack[9, 0, 1] += 2e-16
    return stack


@pytest.mark.parametrize("workers", [1, 3])
def test_gamma1_many_equals_single_calls(stack, workers, rng, tmp_path):
    np.save(tmp_path / "stack.npy", stack)
    options = {"kind": "distance", "nan_policy": "omit"}
    shuffles = np.array([rng.permutation(61) for _ in stack])
    mapped = np.load(tmp_path / "stack.npy", mmap_mode="r")
    for matrices in (stack, mapped, stack.astype(np.float32), stack > 0.5, list(stack)):
        for orders in (None, shuffles, [None, *shuffles[1:].tolist()]):
            each = [None] * 90 if orders is None else orders
            expected = [
                rb.gamma1(A, order, **options) for A, order in zip(matrices, each, strict=True)
            ]
            assert rb.gamma1_many(matrices, orders, workers=workers, **options).tolist() == expected


@pytest.mark.parametrize("method", METHODS)
def test_fit_many_equals_single_calls(stack, method, rng):
    options = {"method": method, "nan_policy": "omit"}
    if "levels" in METHODS[method]:
        stack, options = stack[10:20], {"method": method, "levels": 9}
    orders = [rng.permutation(61) for _ in stack]
    expected = [rb.fit(A, order, **options) for A, order in zip(stack, orders, strict=True)]
    assert_same(rb.fit_many(stack, orders, workers=2, **options), expected)


@pytest.mark.parametrize("n", [2, 3, 4, 9, 17, 128])
def test_lanes_equal_single_fits(n):
    stack = np.array(assorted(40, [n])) - 0.25
    for kind in ("similarity", "distance"):
        assert_same(rb.fit_many(stack, kind=kind), [rb.fit(A, kind=kind) for A in stack])


def test_shared_and_separate_weights(stack, rng):
    stack, weights = stack[10:50], np.array([symmetric(rng.random((61, 61))) for _ in range(40)])
    for matrices in (stack, list(stack)):
        expected = [rb.fit(A, method="l2", weights=weights[0]) for A in stack]
        assert_same(rb.fit_many(matrices, method="l2", weights=weights[0]), expected)
        expected = [rb.fit(A, weights=w) for A, w in zip(stack, weights, strict=True)]
        for given in (weights, list(weights), iter(weights)):
            assert_same(rb.fit_many(matrices, weights=given), expected)


def test_iterables_of_any_size_and_form(rng):
    matrices = [
        noisy(5, rng),
        sparse.csr_array(binary(9, rng)),
        pd.DataFrame(noisy(20, rng)),
        [[1]],
    ]
    assert rb.gamma1_many(iter(matrices)).tolist() == [rb.gamma1(A) for A in matrices]
    assert_same(
        rb.seriate_many(matrices, workers=2, rng=5), [rb.seriate(A, rng=5) for A in matrices]
    )
    assert rb.gamma1_many([]).shape == (0,)
    assert rb.fit_many(np.empty((0, 3, 3))) == []
    assert [len(fit.order) for fit in rb.fit_many(np.empty((2, 0, 0)))] == [0, 0]


def test_a_generator_may_reuse_its_buffer(rng):
    matrices, buffer = [noisy(6, rng) for _ in range(5)], np.empty((6, 6))

    def refill():
        for buffer[:] in matrices:
            yield buffer

    assert rb.gamma1_many(refill()).tolist() == [rb.gamma1(A) for A in matrices]


@pytest.mark.parametrize("as_list", [False, True])
def test_a_bad_matrix_is_named_or_kept(stack, as_list):
    stack[7], stack[50, 3, 4], stack[80, 1, 1] = 1, 9, np.inf
    matrices = list(stack) if as_list else stack
    with pytest.raises(rb.InputError, match=r"matrix 50: .*not symmetric: row 3, column 4"):
        rb.fit_many(matrices, workers=2)
    assert np.flatnonzero(np.isnan(rb.gamma1_many(matrices, on_error="keep"))).tolist() == [50, 80]
    fits = rb.fit_many(matrices, on_error="keep")
    assert "matrix 80: the matrix has an infinite" in str(fits[80])
    assert_same(fits[51:80], [rb.fit(A) for A in stack[51:80]])
    orders = [range(61), [0] * 61]
    assert np.isnan(rb.gamma1_many(matrices[:2], orders, on_error="keep")).tolist() == [False, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rb.gamma1_many(np.eye(3)), "not one matrix"),
        (lambda: rb.gamma1_many([np.eye(2)], []), "more matrices"),
        (lambda: rb.gamma1_many([np.eye(2)], [None, None]), "more values of order"),
        (lambda: rb.gamma1_many([], on_error="skip"), "on_error"),
        (lambda: rb.gamma1_many([], executor=4), "executor"),
        (lambda: rb.fit_many([], on_error="keep", method="l7"), "method"),
        (lambda: rb.seriate_many([], on_error="keep", power=-1), "power"),
    ],
)
def test_bad_options_raise_at_once(call, message):
    with pytest.raises(rb.InputError, match=message):
        call()


def check_executor(executor, stack):
    stack = np.concatenate([stack, stack])
    results = rb.fit_many(stack, executor=executor, on_error="keep")
    assert [k for k, fit in enumerate(results) if isinstance(fit, rb.InputError)] == [7, 97]
    assert_same(results[100:], rb.fit_many(stack[100:]))
    np.testing.assert_array_equal(
        rb.gamma1_many(stack, executor=executor, on_error="keep"),
        rb.gamma1_many(stack, on_error="keep"),
    )
    assert_same(rb.seriate_many(stack[:3], executor=executor), rb.seriate_many(stack[:3]))


def test_a_process_pool(stack):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check_executor(pool, stack)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.unsanitized
def test_a_dask_cluster(stack):
    from distributed import Client, LocalCluster

    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet) as cluster,
        Client(cluster) as client,
    ):
        check_executor(client.get_executor(), stack)


def test_few_chunks_are_in_flight(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    waiting = []

    class Counted(Future):
        def result(self):
            waiting.append(waiting[-1] - 1)
            return super().result()

    class Executor:
        def submit(self, function, chunk):
            waiting.append(waiting[-1] + 1 if waiting else 1)
            future = Counted()
            future.set_result(function(chunk))
            return future

    assert len(rb.gamma1_many((np.eye(3) for _ in range(1000)), executor=Executor())) == 1000
    assert max(waiting) == 4
