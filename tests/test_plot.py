import io
from itertools import pairwise

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from samples import band, noisy, reorder, with_gaps
from scipy.cluster import hierarchy

import robinson as rb

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def image(ax):
    return ax.images[0].get_array().filled(np.nan)


def hollow(A):
    return np.where(np.eye(len(A)), np.nan, A)


def test_before_and_after(rng):
    A, order = with_gaps(noisy(9, rng), rng), rng.permutation(9)
    before, after = rb.plot.matrix(A, order).axes[:2]
    np.testing.assert_array_equal(image(before), hollow(A))
    np.testing.assert_array_equal(image(after), hollow(reorder(A, order)))
    figure, ax = pyplot.subplots()
    assert rb.plot.matrix(A, order, ax=ax) is figure
    np.testing.assert_array_equal(image(ax), image(after))


def test_the_dendrogram_is_scipys_and_stands_above_the_ordered_view(rng):
    A = noisy(12, rng)
    result = rb.seriate(A, method="dendrogram")
    before, after = rb.plot.matrix(A, result).axes[:2]
    assert not before.collections
    assert not rb.plot.matrix(A, result.order).axes[1].collections
    x, y = np.array(after.collections[0].get_segments()).transpose(2, 0, 1)
    drawn = np.hstack([10 * x + 5, (y - 1) / (y.max() - 1) * result.linkage[-1, 2]])
    scipys = hierarchy.dendrogram(result.linkage, no_plot=True)
    expected = np.hstack([scipys["icoord"], scipys["dcoord"]])
    assert drawn == pytest.approx(expected[expected[:, 5].argsort()])


@pytest.mark.parametrize("own_axes", [False, True])
def test_the_dendrogram_stays_in_the_figure(own_axes, rng):
    A, given = noisy(12, rng), pyplot.subplots(layout="constrained")[1] if own_axes else None
    figure = rb.plot.matrix(A, rb.seriate(A, method="dendrogram"), ax=given)
    figure.canvas.draw()
    ax = figure.axes[-2]
    top = ax.transAxes.transform(np.vstack(ax.collections[0].get_segments()))[:, 1].max()
    assert ax.bbox.y1 < top < ax.collections[0].get_clip_box().y1
    assert top < ax.title.get_window_extent().y1 <= figure.bbox.y1


def test_the_fit_shares_a_scale_and_the_residual_is_centred(rng):
    A = noisy(12, rng)
    fit = rb.fit(A, rng.permutation(12))
    data, fitted, residual = rb.plot.fit(A, fit).axes[:3]
    assert data.images[0].get_clim() == fitted.images[0].get_clim()
    assert sum(residual.images[0].get_clim()) == 0
    np.testing.assert_array_equal(image(residual), hollow(reorder(A, fit.order) - fit.matrix))
    with pytest.raises(rb.InputError, match="3 matplotlib Axes"):
        rb.plot.fit(A, fit, ax=data)


@pytest.mark.parametrize(("n", "fewest", "most"), [(20, 20, 20), (400, 20, 60)])
def test_labels_do_not_overlap_and_stay_text(n, fewest, most, rng):
    figure = rb.plot.matrix(rb.LabelledMatrix(noisy(n, rng), [f"$\\x{k}$\x1b" for k in range(n)]))
    figure.savefig(io.BytesIO(), format="svg")
    figure.canvas.draw()
    labels = figure.axes[0].get_yticklabels()
    assert fewest <= len(labels) <= most
    assert labels[0].get_text() == "$\\x0$\\x1b"
    boxes = [label.get_window_extent() for label in labels]
    assert not any(box.overlaps(below) for box, below in pairwise(boxes))


def test_large_and_sparse_matrices_are_binned(rng):
    A, truth = band(1500, rng)
    images = [image(rb.plot.matrix(B, np.argsort(truth)).axes[1]) for B in (A, A.toarray())]
    np.testing.assert_allclose(*images)
    blocks = hollow(reorder(A.toarray(), np.argsort(truth))).reshape(500, 3, 500, 3)
    np.testing.assert_allclose(images[0], np.nanmean(blocks, axis=(1, 3)))


def test_battleship_bars_are_shares():
    table = rb.Table([[1, 0, 3], [0, 0, 0], [8, 0, 0]], ["x", "y", "z"], ["a", "never", "b"])
    ax = rb.plot.battleship(table, [2, 1, 0]).axes[0]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["z", "y", "x"]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a", "b"]
    widths = [np.ptp(path.vertices[:, 0]) for path in ax.collections[0].get_paths()]
    assert widths == pytest.approx([1, 0.25, 0.75])


@pytest.mark.parametrize("n", [0, 1, 2])
def test_tiny_input_is_drawn(n):
    A = rb.LabelledMatrix(np.ones((n, n)), list("ab")[:n])
    for figure in (
        rb.plot.matrix(A),
        rb.plot.matrix(A, rb.seriate(A, method="dendrogram")),
        rb.plot.fit(A, rb.fit(A)),
        rb.plot.battleship(np.ones((n, 2))),
    ):
        stream = io.BytesIO()
        figure.savefig(stream, format="png")
        assert stream.tell() > 1000
