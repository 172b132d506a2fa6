"""The matrices: planted ones, the shipped examples, NetworkX's graphs, or a folder's."""

import csv
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np

import robinson as rb
from tests.samples import EXAMPLES, noisy, shuffled, symmetric


@dataclass
class Dataset:
    name: str
    values: np.ndarray
    truth: np.ndarray | None = None  # each item's true position


def gradient(n, noise=0.3):
    """exp(-d / 0.25) between uniform points on a line, with Gaussian noise, in the true order."""
    return noisy(n, np.random.default_rng(n), noise)


def flipped_band(n, width, share):
    rng = np.random.default_rng(n)
    x = np.sort(rng.random(n))
    return symmetric((abs(x[:, None] - x) < width) ^ (rng.random((n, n)) < share))


def datasets(folder: Path | None):
    """The matrices, smallest first."""
    found = map(_from_file, sorted(folder.glob("matrices/*.csv"))) if folder else _built_in()
    return sorted(found, key=lambda dataset: len(dataset.values))


def _from_file(path):
    matrix, truth = rb.read(path), path.parents[1] / "truth" / f"{path.stem}.txt"
    if not truth.exists():
        return Dataset(path.stem, matrix.values)
    place = {label: k for k, label in enumerate(truth.read_text().splitlines())}
    return Dataset(path.stem, matrix.values, np.array([place[label] for label in matrix.labels]))


def _built_in():
    rng = np.random.default_rng(0)
    graves = rb.similarity(rb.read(EXAMPLES / "munsingen.csv", table=True), "jaccard")
    yield Dataset("munsingen", graves.values, np.array([int(name[6:]) for name in graves.labels]))
    yield Dataset("psych24", rb.read(EXAMPLES / "psych24.csv").values)
    for name, graph in ("karate", nx.karate_club_graph()), ("lesmis", nx.les_miserables_graph()):
        yield Dataset(name, shuffled(symmetric(nx.to_numpy_array(graph, weight=None)), rng)[0])
    yield Dataset("planted_gauss", *shuffled(gradient(400).clip(0, 1), rng))
    yield Dataset("planted_band", *shuffled(1.0 * flipped_band(400, 0.1, 0.1), rng))
    yield Dataset("planted_thin", *shuffled(1.0 * flipped_band(400, 0.03, 0.01), rng))


def recorded(folder: Path | None, name):
    """The rows of one of the folder's tables of R results, if it is there."""
    if not folder or not (folder / name).exists():
        return []
    with open(folder / name, newline="") as stream:
        return list(csv.DictReader(stream))
