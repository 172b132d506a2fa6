"""The validator: what it accepts, and what its errors say."""

import numpy as np
import pandas as pd
import pytest
from samples import binary, noisy, symmetric
from scipy.spatial.distance import pdist, squareform

import robinson as rb

NAMES = list("abcd")
GOOD = np.array([[4.0, 1, 3, 0], [1, 4, 2, 2], [3, 2, 4, 1], [0, 2, 1, 4]])


def changed(value, *cells):
    A = GOOD.astype(type(value) if isinstance(value, float | complex) else object)
    for cell in cells:
        A[cell] = value
    return A


def frame(A, columns=NAMES):
    return pd.DataFrame(A, NAMES[: len(A)], columns)


@pytest.mark.parametrize("function", [rb.gamma1, rb.is_robinson, rb.fit, rb.criteria])
@pytest.mark.parametrize(
    ("A", "message"),
    [
        (changed(np.nan, (1, 2)), r'NaN\) at row 1, column 2.*nan_policy="omit"'),
        (changed(np.nan, (3, 3)), "NaN.*row 3, column 3"),
        (np.asfortranarray(changed(np.nan, (1, 2))), "row 1, column 2"),
        (frame(changed(-np.inf, (0, 3), (3, 0))), "infinite.*row 'a', column 'd'"),
        (frame(changed(np.nan, (1, 2))[:3]), "NaN.*row 'b', column 'c'"),
        (frame(changed(np.nan, (1, 2)), list("wxyz")), "NaN.*row 'b', column 'y'"),
        (changed(None, (0, 1)), "NaN.*row 0, column 1"),
        (np.ma.masked_equal(GOOD, 3), "NaN.*row 0, column 2"),
        (GOOD[:3], r"square.*\(3, 4\)"),
        (np.zeros((2, 2, 2)), "square"),
        (3.0, "square"),
        (None, "must be an array"),
        ("matrix.csv", "robinson.read"),
        ([[1, 2], [2]], "differ in length"),
        (frame(changed(2.5, (1, 3))), "row 'b', column 'd' is 2.5, but row 'd', column 'b' is 2.0"),
        (np.tri(9, dtype=bool), "not symmetric"),
        (changed(1j, (0, 0)), "complex"),
        (frame(changed("high", (2, 1))), "text 'high' at row 'c', column 'b'"),
        ([["1", "0"], ["0", "1"]], "text"),
        (np.zeros((2, 2), "datetime64[s]"), "real numbers"),
        (frame(GOOD, list("abcx")), "labels disagree: 'd'"),
        (rb.LabelledMatrix(GOOD, ["a"]), "number of labels"),
        (rb.LabelledMatrix(GOOD, []), "number of labels"),
        (np.ones(6), "needs kind"),
        (np.ones(5), "no n gives 5"),
        (GOOD.astype(np.int64) + 2**60, "would round"),
    ],
)
def test_bad_matrices(function, A, message):
    with pytest.raises(rb.InputError, match=message):
        function(A)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": [0, 1, 2]}, "3 entries"),
        ({"order": [0, 1, 1, 3]}, "repeats 1 and omits 2"),
        ({"order": [0, 1, 2, -1]}, "contains -1"),
        ({"order": [0, 1, 2, 4]}, "contains 4"),
        ({"order": NAMES}, "not labels"),
        ({"order": [0.5, 1, 2, 3]}, "whole-number"),
        ({"order": [[0, 1], [2, 3]]}, "flat"),
        ({"method": "l3"}, "unknown method 'l3'"),
        ({"kind": "near"}, "unknown kind"),
        ({"nan_policy": "skip"}, "unknown nan_policy"),
        ({"workers": 0}, "workers"),
        ({"levels": 16}, "does not use levels"),
        ({"levels": None, "method": "l2"}, "does not use levels"),
        ({"levels": 1, "method": "toggle"}, "levels must be"),
        ({"weights": GOOD, "method": "linf"}, "does not use weights"),
        ({"nan_policy": "omit", "method": "toggle"}, "does not use nan_policy"),
        ({"weights": -GOOD}, "weights must be >= 0"),
        ({"weights": np.eye(3)}, "weights must be 4 x 4"),
        ({"weights": changed(np.inf, (0, 1))}, "weights matrix has an infinite"),
        ({"weights": np.tri(4)}, "weights matrix is not symmetric"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(rb.InputError, match=message):
        rb.fit(GOOD, **options)


def test_omit_still_refuses_infinity_and_half_missing_pairs():
    with pytest.raises(rb.InputError, match="infinite"):
        rb.gamma1(changed(np.inf, (0, 1), (1, 0)), nan_policy="omit")
    with pytest.raises(rb.InputError, match="row 0, column 1 is nan"):
        rb.gamma1(changed(np.nan, (0, 1)), nan_policy="omit")


@pytest.mark.parametrize("n", [7, 8, 41, 300, 1600])
def test_one_bad_cell_is_found_anywhere(n, rng):
    corners = [(0, n - 1), (n - 1, n - 2), (1, 0)]
    for A in (noisy(n, rng), binary(n, rng, 0.5).astype(bool)):
        for i, j in corners + [rng.choice(n, 2, replace=False) for _ in range(3 + 3000 // n)]:
            B = A.copy()
            B[i, j] = not B[i, j]
            with pytest.raises(rb.InputError, match=f"row {min(i, j)}, column {max(i, j)} "):
                rb.gamma1(B)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_rounding_level_asymmetry_is_averaged(dtype, rng):
    A = noisy(20, rng).astype(dtype)
    A[np.triu_indices(20, 1)] *= 1 + 2 * np.finfo(dtype).eps
    before, mean = A.copy(), (A.astype(float) + A.T) / 2
    assert rb.gamma1(A) == rb.gamma1(mean)
    assert np.array_equal(A, before)


def test_labels_are_kept_and_columns_aligned():
    fit = rb.fit(frame(GOOD)[list("cadb")], [3, 2, 1, 0])
    assert fit.labels == list("dcba")
    assert np.array_equal(fit.matrix, rb.fit(GOOD, [3, 2, 1, 0]).matrix)
    assert rb.gamma1(frame(GOOD).astype("Int64")) == rb.gamma1(GOOD)


def test_labelled_weights_are_aligned(rng):
    weights = frame(symmetric(rng.random((4, 4))))
    fits = [
        rb.fit(frame(GOOD), method="l2", weights=w).matrix
        for w in (weights.to_numpy(), weights.iloc[::-1, ::-1])
    ]
    assert np.array_equal(*fits)


def test_condensed_vectors(rng):
    distances = pdist(rng.random((9, 2)))
    square = rb.fit(squareform(distances), kind="distance").matrix
    assert np.array_equal(rb.fit(distances, kind="distance").matrix, square)
    assert rb.gamma1(-distances, kind="similarity") == rb.gamma1(distances, kind="distance")


def test_what_looks_like_distances_warns_at_the_callers_line(rng):
    distances = squareform(pdist(rng.random((5, 2))))
    with pytest.warns(UserWarning, match='kind="distance"') as caught:
        assert rb.gamma1(distances) == rb.gamma1(distances, kind="similarity")
    assert [warning.filename for warning in caught] == [__file__]


def test_memory_mapped_input(tmp_path):
    np.save(tmp_path / "a.npy", GOOD)
    assert rb.fit(np.load(tmp_path / "a.npy", mmap_mode="r")).distance == rb.fit(GOOD).distance
