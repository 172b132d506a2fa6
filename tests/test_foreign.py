"""Other libraries' types keep their labels, their precision and their integers."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from samples import binary, noisy
from scipy import sparse
from scipy.spatial.distance import squareform

import robinson as rb

NAMES = list("abcdef")
ODD = 2**53 + 1


class DistanceMatrix:
    """What scikit-bio's class of this name offers, in its square and its condensed form."""

    def __init__(self, data, ids):
        self.data, self.ids, self.shape = data, tuple(ids), (len(ids),) * 2

    def redundant_form(self):
        return squareform(self.data)


def labelled_forms(A, columns=NAMES):
    by_name = dict(zip(columns, A.T, strict=True))
    yield pl.DataFrame({"item": NAMES, **by_name})
    yield pl.DataFrame({"item": pl.Series(NAMES, dtype=pl.Categorical), **by_name})
    yield pa.table({"item": NAMES, **by_name})
    yield xr.DataArray(A, {"x": NAMES, "y": columns}, ("x", "y"))


def test_matrices_keep_their_labels(rng):
    A, turn = noisy(6, rng), [2, 0, 1, 5, 4, 3]
    expected = rb.seriate(rb.LabelledMatrix(A, NAMES)).labels
    one_side = [pl.DataFrame(A, NAMES, orient="row"), xr.DataArray(A, {"x": NAMES}, ("x", "y"))]
    turned = labelled_forms(A[:, turn], [NAMES[k] for k in turn])
    for given in (*labelled_forms(A), *one_side, *turned):
        assert rb.seriate(given).labels == expected
    for bare in (pl.DataFrame(A), xr.DataArray(A)):
        assert rb.seriate(bare).labels is None


def test_tables_keep_their_labels(rng):
    counts = rng.integers(1, 9, (6, 3))
    for given in (*labelled_forms(counts, list("uvw")), rb.Table(sparse.csr_array(counts), NAMES)):
        result = rb.similarity(given)
        assert result.labels == NAMES
        assert np.array_equal(result.values, rb.similarity(counts).values)
    with pytest.raises(rb.InputError, match="text 'x' at row 0, column 'note'"):
        rb.similarity(pl.DataFrame({"count": [1, 2], "note": ["x", "y"]}))
    with pytest.raises(rb.InputError, match=r"NaN.*row 'b', column 'count'"):
        rb.similarity(pl.DataFrame({"item": ["a", "b"], "count": [1, None]}))


def test_a_graph_comes_back_in_its_type(rng):
    A, turn = binary(6, rng, 0.5), [2, 0, 1, 5, 4, 3]
    expected = rb.graphs.unit_interval_approximation(A).graph
    for given in labelled_forms(A[:, turn], [NAMES[k] for k in turn]):
        graph = rb.graphs.unit_interval_approximation(given).graph
        assert type(graph) is type(given)
        fit = rb.fit(graph)
        assert (fit.labels, fit.matrix.tolist()) == (NAMES, rb.fit(expected).matrix.tolist())


def test_a_distance_matrix_is_distances_with_labels(rng):
    condensed = rng.random(15)
    expected = rb.seriate(rb.LabelledMatrix(squareform(condensed), NAMES, "distance"))
    for data in (condensed, squareform(condensed)):
        given = DistanceMatrix(data, NAMES)
        assert rb.seriate(given).labels == expected.labels
        assert rb.seriate_many(iter([given]))[0].gamma1 == expected.gamma1
        assert rb.gamma1(given, kind="similarity") != rb.gamma1(given)


def test_float32_keeps_its_tolerance_in_any_frame(rng):
    A = noisy(6, rng).astype(np.float32)
    A[np.triu_indices(6, 1)] *= 1 + 2 * np.finfo(np.float32).eps
    for gap in (A[0, 1], np.nan):
        A[0, 1] = A[1, 0] = gap
        frames = [pd.DataFrame(A).astype(dtype) for dtype in ("Float32", "float32[pyarrow]")]
        for given in (*frames, *labelled_forms(A), pl.DataFrame(A).fill_nan(None)):
            assert rb.gamma1(given, nan_policy="omit") == rb.gamma1(A, nan_policy="omit")


def holding(big):
    rows = [[1, big], [big, 1]]
    yield [[0.5, big], [big, 0.5]]
    yield np.array([[0.5, np.int64(big)], [np.int64(big), 0.5]], object)
    yield np.ma.masked_equal(rows, 1)
    yield from (pd.DataFrame(rows).astype(dtype) for dtype in ("Int64", "int64[pyarrow]"))
    mixed = {"a": [0.5, 1, 1], "b": [1, big, 1], "c": [1, 1, 1]}
    yield from (
        pd.DataFrame(mixed, list("abc")),
        pl.DataFrame(mixed, strict=False),
        pa.table(mixed),
    )
    yield pl.DataFrame({"a": [None, big], "b": [big, None]})
    yield from (nx.Graph([(0, 1, {"weight": weight})]) for weight in (big, np.int64(big)))
    yield nx.MultiGraph([(0, 1, {"weight": 2**53}), (1, 0, {"weight": big - 2**53})])
    yield sparse.csr_array(rows)
    yield sparse.coo_array(([2**53, big - 2**53] * 2, ([0, 0, 1, 1], [1, 1, 0, 0])))


def test_an_integer_that_would_be_rounded_is_refused_in_any_form():
    for odd, even in zip(holding(ODD), holding(ODD + 1), strict=True):
        with pytest.raises(rb.InputError, match="would round"):
            rb.gamma1(odd, nan_policy="omit")
        assert rb.gamma1(even, nan_policy="omit") == 0
    with pytest.raises(rb.InputError, match="would round"):
        rb.gamma1(nx.Graph([(0, 1, {"weight": 10**400})]))
