import numpy as np
import pandas as pd
import pytest
from samples import EXAMPLES
from scipy.spatial.distance import pdist, squareform

import robinson as rb
from robinson.tables import METRICS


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
