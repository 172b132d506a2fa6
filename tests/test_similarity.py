from decimal import Decimal, localcontext

import numpy as np
import pandas as pd
import pytest
from samples import EXAMPLES
from scipy.spatial.distance import pdist, squareform

import robinson as rb
from robinson.tables import METRICS, cityblock_distances

BOUNDED = ("correlation", "cosine", "hamming")


def test_the_named_metrics(rng):
    table = rng.integers(0, 4, (300, 12))
    shares, present = table / table.sum(axis=1, keepdims=True), table > 0
    expected = {
        "brainerd_robinson": 1 - abs(shares[:, None] - shares).sum(axis=2) / 2,
        "jaccard": (present[:, None] & present).sum(axis=2)
        / (present[:, None] | present).sum(axis=2),
        "correlation": np.corrcoef(table),
        "braycurtis": 1 - squareform(pdist(table, "braycurtis")),
    }
    for metric in ("euclidean", "seuclidean", "mahalanobis", "cityblock"):
        expected[metric] = 1 - squareform(pdist(table, metric)) / pdist(table, metric).max()
    for metric, values in expected.items():
        np.testing.assert_allclose(rb.similarity(table * 1e200, metric), values, atol=1e-12)


@pytest.mark.parametrize("metric", METRICS)
def test_every_metric_keeps_labels_and_is_symmetric(metric, rng):
    names = list("abcdefghi")
    result = rb.similarity(pd.DataFrame(rng.integers(0, 9, (9, 4)), names), metric)
    assert np.array_equal(result.values, result.values.T)
    assert sorted(rb.seriate(result).labels) == names


@pytest.mark.parametrize(
    ("rows", "metric", "message"),
    [
        ([[1, 2], [0, 0]], "brainerd_robinson", "row 'b' is empty"),
        ([[0, 0], [1, 0]], "jaccard", "row 'a' is empty"),
        ([[0, 0], [0, 0]], "dice", "rows 'a', 'b' are empty.*--drop"),
        ([[1, 2], [3, 3]], "correlation", "row 'b' is constant"),
        ([[1, 2], [1, 3]], "seuclidean", "column 'x' is constant"),
        ([[1, 2], [2, 3]], "mahalanobis", "dependent"),
        ([[1, -2], [1, 3]], "brainerd_robinson", "row 'a', column 'y' is -2"),
        ([[1, np.nan], [1, 3]], "euclidean", "NaN.*row 'a', column 'y'"),
        ([[1, "few"], [1, 3]], "euclidean", "text 'few'"),
        ([[1, 2], [1, 3]], "nearness", "unknown metric"),
    ],
)
def test_faults(rows, metric, message):
    with pytest.raises(rb.InputError, match=message):
        rb.similarity(pd.DataFrame(rows, ["a", "b"], ["x", "y"]), metric)


def by_scipy(table, metric):
    if metric == "brainerd_robinson":
        return 1 - squareform(pdist(table / table.sum(axis=1, keepdims=True), "cityblock")) / 2
    rows = table != 0 if METRICS[metric].reads == "presences" else table
    distances = squareform(pdist(rows, metric))
    bounded = METRICS[metric].reads != "measurements" or metric in BOUNDED
    return 1 - distances / (1 if bounded else distances.max())


@pytest.mark.filterwarnings("ignore:column")
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(
    "shape", [(2, 3), (31, 7), (33, 8), (64, 9), (97, 65), (300, 17), (5, 4100)]
)
def test_every_metric_matches_scipy_at_the_edges_of_tiles(metric, shape, rng):
    if metric == "mahalanobis" and shape[0] <= shape[1]:
        shape = (9, 3)
    table = rng.random(shape) * (rng.random(shape) < 0.7)
    table[:, 0] += 1
    table[0] += 1  # every bit is set, which fills the counters
    table[1] += rng.random(shape[1]) * (shape[1] > 1000)
    result = rb.similarity(np.asfortranarray(table), metric).values
    np.testing.assert_allclose(result, by_scipy(table, metric), rtol=0, atol=1e-12)
    assert np.array_equal(result, result.T)
    assert (result.diagonal() == 1).all()


@pytest.mark.parametrize("metric", sorted(set(METRICS) - {"russellrao"}))
def test_identical_rows_give_exactly_one_and_identical_similarities(metric, rng):
    rows = rng.random((150, 37)) * (rng.random((150, 37)) < 0.7)
    which = rng.integers(0, 150, 400)
    result = rb.similarity(rows[which], metric).values
    first = np.argmax(which[:, None] == which, axis=1)
    assert (result[np.arange(400), first] == 1).all()
    assert np.array_equal(result, result[first])


@pytest.mark.parametrize("metric", ["brainerd_robinson", "jensenshannon", "cosine", "correlation"])
def test_proportional_rows_are_alike_at_any_scale(metric, rng):
    row = rng.integers(1, 90, 40)
    assert (rb.similarity(row * np.c_[[1, 3, 7, 11, 1001]], metric).values == 1).all()
    result = rb.similarity(row * np.c_[[0.1, 1 / 3, 1e-300, 1e300]], metric).values
    assert ((result >= 1 - 1e-15) & (result <= 1)).all()


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "seuclidean", "mahalanobis"])
def test_an_offset_cancels_nothing(metric, rng):
    table = rng.integers(0, 50, (40, 5))
    expected = by_scipy(table, metric)
    np.testing.assert_allclose(rb.similarity(table + 1e12, metric), expected, atol=1e-12)


@pytest.mark.parametrize("metric", ["brainerd_robinson", "braycurtis"])
def test_shares_in_common_are_exact_near_zero_and_near_one(metric, rng):
    left, right = np.kron(np.eye(2), rng.dirichlet(np.ones(150)))
    rows = [left, right, right + 1e-30 * left, right + 1e-13 * (left - right)]
    result = rb.similarity(rows, metric).values
    assert result[0, 1] == 0
    assert result[0, 2] == pytest.approx(1e-30, rel=1e-13, abs=0)
    assert result[1, 3] == pytest.approx(1 - 1e-13, rel=0, abs=2e-16)


def test_an_interrupt_is_noticed_within_a_kernel(monkeypatch, rng):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr("robinson._base.threads.checkpoint", interrupt)
    for metric in ("brainerd_robinson", "jaccard"):
        with pytest.raises(KeyboardInterrupt):
            rb.similarity(rng.integers(0, 3, (1000, 2000)), metric)


def test_jensenshannon_keeps_small_differences():
    p, q = [0.25, 0.75], [0.25 + 2**-30, 0.75 - 2**-30]
    with localcontext(prec=60):
        pairs = [(Decimal(a), Decimal(b)) for a, b in zip(p + q, q + p, strict=True)]
        distance = float((sum(a * (2 * a / (a + b)).ln() for a, b in pairs) / 2).sqrt())
    found = 1 - rb.similarity([p, q], "jensenshannon").values[0, 1]
    assert found == pytest.approx(distance, rel=1e-6, abs=0)


@pytest.mark.parametrize("metric", ["seuclidean", "mahalanobis"])
def test_the_scale_of_a_column_does_not_matter(metric, rng):
    table = rng.standard_normal((30, 4))
    scaled = rb.similarity(table * [1e-200, 1e-6, 1e9, 1e200], metric)
    np.testing.assert_allclose(scaled, by_scipy(table, metric), atol=1e-12)


@pytest.mark.parametrize("offset", [0, 1e10])
def test_dependent_columns_are_refused_at_any_scale(offset, rng):
    x, y = rng.standard_normal((2, 30))
    with pytest.raises(rb.InputError, match="dependent"):
        rb.similarity(np.c_[x + offset, y * 1e-9, (x + y) * 1e9], "mahalanobis")


def test_cityblock_distances(rng):
    rows = rng.standard_normal((70, 11)).astype(np.float32)[::-1]
    np.testing.assert_allclose(cityblock_distances(rows), squareform(pdist(rows, "cityblock")))
    assert cityblock_distances(np.empty((0, 3))).shape == (0, 0)
    assert cityblock_distances(np.empty((2, 0))).tolist() == [[0, 0], [0, 0]]


def test_the_examples_match_r():
    """The figures are R seriation 1.4.1's, and the lowest Γ₁ that a long search has seen."""
    tests = rb.read(EXAMPLES / "psych24.csv")
    expected = {
        "ar_deviations": 254.986046,
        "ar_events": 2201,
        "gradient_raw": -366,
        "gradient_weighted": -47.284753,
    }
    assert rb.criteria(tests) == pytest.approx(expected, rel=1e-9)
    assert rb.gamma1(tests) * 24**3 == pytest.approx(254.986046, rel=1e-9)
    assert rb.seriate(tests).gamma1 * 24**3 == pytest.approx(70.627892)
    graves = rb.similarity(rb.read(EXAMPLES / "munsingen.csv", table=True), "jaccard")
    assert rb.seriate(graves).gamma1 * 59**3 == pytest.approx(198.303466, rel=1e-5)
