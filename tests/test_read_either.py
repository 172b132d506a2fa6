"""Files that are not said to be a matrix or a table, tables with gaps, and side files."""

import numpy as np
import pandas as pd
import pytest
from samples import symmetric
from scipy import sparse
from scipy.io import mmwrite
from test_read_matrix import CLEAN, FORMS, VALUES, layouts, saved, written
from test_read_table import CLEAN as TABLE

import robinson as rb
from robinson.io import Options, read_label_pairs, read_label_values, read_with


@pytest.fixture
def file(tmp_path):
    def file(content):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return file


@pytest.fixture
def either(file):
    return lambda content, **options: read_with(file(content), Options(table=None, **options))


def test_matrices(either):
    stored = [saved(np.save, VALUES), saved(mmwrite, sparse.coo_array(np.triu(VALUES)))]
    for content in [*FORMS.values(), *(written(*layout) for layout in layouts()), *stored]:
        matrix = either(content)
        assert isinstance(matrix, rb.LabelledMatrix), content
        assert np.array_equal(matrix, VALUES)
    assert either("3\nA\nB 1.5\nC 2 3\n").kind == "distance"
    assert either("a b\nb c\n", edges=True).shape == (3, 3)


@pytest.mark.parametrize("shape", [(30, 4), (4, 30), (12, 11), (11, 12)])
def test_tables(either, shape, rng):
    for counts in rng.poisson(3, shape), rng.integers(2, size=shape):
        frame = pd.DataFrame(counts)
        named = frame.add_prefix("type ").add_prefix("site ", axis=0)
        stored = saved(np.save, counts), saved(mmwrite, sparse.coo_array(counts))
        for content in frame.to_csv(), named.to_csv(), *stored:
            table = either(content)
            assert isinstance(table, rb.Table)
            assert np.array_equal(table, counts)


def test_square_tables(either, rng):
    frame = pd.DataFrame(rng.poisson(3, (9, 9)))
    assert isinstance(either(frame.add_prefix("t").add_prefix("s", axis=0).to_csv()), rb.Table)
    for content in frame.to_csv(), saved(np.save, frame), saved(mmwrite, sparse.coo_array(frame)):
        with pytest.warns(UserWarning, match="square but far from symmetric"):
            assert isinstance(either(content), rb.Table)
        assert isinstance(either(content, symmetrize="max"), rb.LabelledMatrix)


def test_a_faulty_matrix_gets_a_matrix_error(either, rng):
    A = symmetric(rng.random((20, 20)))
    B = A + np.eye(20, k=19)
    for content, message in [
        (CLEAN.replace("0.75", "0.7", 1), "not symmetric"),
        (written(labels="none").replace("0.75", "0.7", 1), "not symmetric"),
        (written(labels="rows").replace("0.75", "x", 1), "not a finite number"),
        (CLEAN.replace("\nbé", "\nzz"), "matches no column"),
        (CLEAN.rpartition("\n")[0], "must be square"),
        (pd.DataFrame(A[:-1]).to_csv(index=False, header=False), "must be square"),
        (saved(np.save, B), "not symmetric"),
        (saved(mmwrite, sparse.coo_array(B)), "not symmetric"),
    ]:
        with pytest.raises(rb.InputError, match=message):
            either(content)


def test_gaps_in_a_table(either):
    text = TABLE.replace("40", "NA").replace("1200", "")
    assert np.isnan(either(text, keep_missing=True).values).sum() == 1
    assert np.isnan(either(text, keep_missing=True, blank_is_missing=True).values).sum() == 2


@pytest.mark.parametrize("save", [mmwrite, sparse.save_npz])
def test_a_sparse_table_stays_sparse(either, save):
    counts = sparse.coo_array(np.arange(6).reshape(2, 3))
    table = either(saved(save, counts), keep_sparse=True, transpose=True)
    assert table.values.format == "csr"
    assert np.array_equal(table, counts.toarray().T)


def test_side_files(file):
    labels = ["grave 1", "b", "007"]
    assert read_label_pairs(file("earlier,later\ngrave 1,B\n007,b\n"), labels, 3) == [
        (0, 1),
        (2, 1),
    ]
    assert read_label_pairs(file("0 2\n"), None, 3) == [(0, 2)]
    assert read_label_values(file("id;age\nb;-1,5\n007;\ngrave 1;3\n"), labels, 3) == {
        1: -1.5,
        0: 3,
    }
    for reader, text, message in [
        (read_label_pairs, "b,007\nb,x\n", "line 2: 'x' is not a label"),
        (read_label_pairs, "b,007,b\n", "line 1: a line holds two labels"),
        (read_label_values, "b,1\nb,2\n", "line 2: 'b' is also at line 1"),
        (read_label_values, "b,old\n", "line 1: 'old' is not a finite number"),
    ]:
        with pytest.raises(rb.InputError, match=message):
            reader(file(text), labels, 3)
