"""What a release wrote opens, whole, in every later one. `released/record.py` made these files."""

import dataclasses
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import robinson as rb
from robinson.cli import main

STORED = Path(__file__).with_name("released") / "0.1.0"
LABELS, DATA = (
    ["a", "=b", "é", "d"],
    [[9, 1, 4.5, 2], [1, 9, 3, 6], [4.5, 3, 9, 0.25], [2, 6, 0.25, 9]],
)
ORDER, ORDERED = [0, 2, 1, 3], ["a", "é", "=b", "d"]
FITTED = [[9, 4.5, 1, 0.25], [4.5, 9, 3, 0.25], [1, 3, 9, 6], [0.25, 0.25, 6, 9]]
FIT = {
    "matrix": FITTED,
    "order": ORDER,
    "labels": ORDERED,
    "method": "l1",
    "gamma1": 0.04296875,
    "distance": 0.21875,
    "rmse": 0.6187184335382291,
    "max_error": 1.75,
    "lower_bound": 0.04296875,
    "upper_bound": 29.228250292271632,
}
PICKLED = {
    "LabelledMatrix": {"values": DATA, "labels": LABELS, "kind": "similarity"},
    "Table": {
        "values": [[9, 1, 0], [0, 2, 8], [4, 5, 1]],
        "labels": ["s1", "s3", "s2"],
        "columns": ["x", "y", "z"],
    },
    "Seriation": {
        "order": ORDER,
        "labels": ORDERED,
        "gamma1": 0.04296875,
        "linearity": 0.777027027027027,
        "method": "exact",
        "optimal": True,
        "timed_out": False,
    },
    "Fit": FIT,
    "Fit-sparse": {**FIT, "labels": None},
    "GraphFit": {
        "graph": [[True] * 4] * 4,
        "order": [0, 1, 2, 3],
        "added": [(0, 1), (2, 3)],
        "removed": [],
        "edit_distance": 2,
        "intervals": [0.375, 1, 1.125, 1.25],
    },
    "LinearityTest": {
        "statistic": 0.777027027027027,
        "pvalue": 1,
        "null_distribution": [0.9296875, 0.9296875, 0.9],
    },
}


def plain(value):
    value = value.toarray() if hasattr(value, "toarray") else value
    return value.tolist() if isinstance(value, np.ndarray) else value


@pytest.mark.parametrize("suffix", ["csv", "tsv", "txt", "npy", "mtx", "npz"])
def test_fits(suffix):
    matrix = rb.read(STORED / f"fit.{suffix}")
    assert plain(matrix.values) == FITTED
    assert matrix.labels == (None if suffix == "npy" else ORDERED)


@pytest.mark.parametrize("suffix", ["mtx", "npz"])
def test_networks(suffix):
    matrix = rb.read(STORED / f"network.{suffix}")
    assert matrix.values.toarray().tolist() == [
        [0, 2, 0, 0],
        [2, 0, 3, 0],
        [0, 3, 0, 1],
        [0, 0, 1, 0],
    ]
    assert matrix.labels == list("badc")


def test_a_table():
    table = rb.read(STORED / "table.csv", table=True)
    assert table.values.tolist() == [[9, 1, 0], [4, 5, 1], [0, 2, 8]]
    assert (table.labels, table.columns) == (["s1", "s2", "s3"], ["x", "y", "z"])


@pytest.mark.parametrize(
    ("data", "flags", "order", "labels", "gamma1"),
    [
        ("input-matrix.csv", [], "order.txt", ORDERED, 0.04296875),
        ("input-matrix.csv", [], "order.npy", ORDERED, 0.04296875),
        ("input-unlabelled.npy", [], "order-unlabelled.txt", None, 0.04296875),
        ("input-edges.txt", ["--edges"], "order-network.npy", list("badc"), 0),
    ],
)
def test_orders(data, flags, order, labels, gamma1, capsys):
    assert main(["fit", str(STORED / data), *flags, "--order", str(STORED / order), "--json"]) == 0
    fit = json.loads(capsys.readouterr().out)
    assert (fit["labels"], fit["gamma1"]) == (labels, gamma1)


@pytest.mark.parametrize("name", PICKLED)
def test_pickled_results(name):
    result = pickle.loads((STORED / f"{name}.pickle").read_bytes())
    assert type(result) is getattr(rb, name.removesuffix("-sparse"))
    for field in dataclasses.fields(result):
        # A field that came later must read as its default.
        assert plain(getattr(result, field.name)) == PICKLED[name].get(field.name, field.default)
    assert PICKLED[name].keys() <= {field.name for field in dataclasses.fields(result)}
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_a_pickled_error():
    error = pickle.loads((STORED / "InputError.pickle").read_bytes())
    assert (type(error), str(error)) == (rb.InputError, "the matrix must be square")
