"""Everything that a command writes reads back as what it was."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import symmetric
from scipy import sparse
from scipy.io import mmread

import robinson as rb

SUFFIXES = ["csv", "tsv", "npy", "mtx", "npz"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", ["similarity", "distance"])
@pytest.mark.parametrize("labels", [list("abcdef"), [9, 3, 70, 1, 2, 0]])
def test_dense_matrices(run, suffix, kind, labels, rng):
    A = symmetric(rng.integers(-2, 5, (6, 6)) / 2)
    A[0, 3] = A[3, 0] = np.nan
    pd.DataFrame(A, labels, labels).to_csv("in.csv")
    flags = ["in.csv", "--kind", kind, "--omit-missing", "--json"]
    order = json.loads(run("seriate", *flags, "--reordered", f"data.{suffix}").out)["order"]
    fit = json.loads(run("fit", *flags, "-o", f"fit.{suffix}").out)["matrix"]
    for name, expected in ("data", A[np.ix_(order, order)]), ("fit", fit):
        matrix = rb.read(f"{name}.{suffix}")
        assert isinstance(matrix.values, np.ndarray)
        assert (matrix.kind or "similarity") == kind
        np.testing.assert_array_equal(matrix.values, expected)
    assert matrix.labels == (None if suffix == "npy" else list(map(str, labels)))
    assert ", in Robinson form" in run("measure", f"fit.{suffix}").out
    theirs = {
        "npy": np.load,
        "mtx": lambda path: mmread(path).toarray(),
        "npz": lambda path: sparse.load_npz(path).toarray(),
    }.get(suffix, lambda path: pd.read_csv(path, sep=r"[,\t]", index_col=0, engine="python"))
    assert np.array_equal(theirs(f"fit.{suffix}"), fit)


@pytest.mark.parametrize("suffix", ["mtx", "npz"])
def test_networks_stay_sparse(run, suffix):
    Path("in.txt").write_text("a b\nb c\n")
    run("fit", "in.txt", "--edges", "-o", f"fit.{suffix}")
    assert sparse.issparse(rb.read(f"fit.{suffix}").values)


def test_bare_distances_in_text_draw_a_notice(run):
    np.save("in.npy", [[0, 1], [1, 0]])
    assert "--kind distance" in run("fit", "in.npy", "--kind", "distance", "-o", "fit.csv").err


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("sides", ["both", "rows", "columns", "none"])
def test_tables_whose_labels_are_numbers(run, suffix, sides, rng):
    counts = rng.integers(1, 50, (6, 6))
    index, header = sides in ("both", "rows"), sides in ("both", "columns")
    frame = pd.DataFrame(counts, [5, 30, 7, 12, 9, 1], [1990, 1970, 8, 4, 15, 6])
    frame.to_csv("in.csv", index=index, header=header)
    flags = ["--table", "braycurtis", "--labels", sides, "--json", "--reordered", f"out.{suffix}"]
    found = json.loads(run("seriate", "in.csv", *flags).out)
    with warnings.catch_warnings(action="ignore"):
        table = rb.read(f"out.{suffix}", table=True)
    assert np.array_equal(table.values, counts[found["order"]])
    if suffix != "npy":
        assert table.labels == found["labels"]
        assert table.columns == (list(map(str, frame.columns)) if header else None)
    if suffix in ("mtx", "npz"):
        assert (
            "written as a data table; pass --table" in run("measure", f"out.{suffix}", status=2).err
        )


def test_counts_that_look_like_labels_draw_a_notice(run):
    np.save("in.npy", [[1, 9], [2, 5], [3, 1]])
    printed = run("seriate", "in.npy", "--table", "euclidean", "--reordered", "out.csv")
    assert "read it with --labels none" in printed.err
    assert rb.read("out.csv", table=True, labels="none").shape == (3, 2)
