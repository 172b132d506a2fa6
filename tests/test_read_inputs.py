"""Small made-up files of the kinds that people bring, each through the command as they would."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import robinson as rb

INPUTS = Path(__file__).with_name("inputs")
TABLE, FIVE, SITES = "--table brainerd_robinson", "a b c d e", "S1 S2 S3 S4"


@pytest.fixture
def seriate(run):
    """The order, as names without their prefix and suffix, and the notices."""

    def seriate(line):
        name, *flags = shlex.split(line)
        printed = run("seriate", INPUTS / name, *flags, "--json")
        result = json.loads(printed.out)
        items = map(str, result["labels"] or result["order"])
        return [re.sub(r"^seq_|\.fna$", "", item) for item in items], printed.err

    return seriate


def is_order(found, expected):
    return found in (shlex.split(expected), shlex.split(expected)[::-1])


@pytest.mark.parametrize(
    ("line", "order", "notice"),
    [
        ("ani.matrix", FIVE, "--kind similarity"),
        ("ani_full.matrix", FIVE, "--kind similarity"),
        ("ani_na.matrix --kind similarity --omit-missing", FIVE, ""),
        ("numbered_names.phy", "'Plot 12' 'Site 7' 'Pit 33' 'Well 5'", ""),
        ("no_overlap.phy --omit-missing", "A B C D", "-1, as at line 2, as a missing pair"),
        ("clustal.pim", FIVE, ""),
        ("mega.meg", FIVE, ""),
        ("stars.csv", FIVE, "dropped the significance stars"),
        ("spss.csv", FIVE, "dropped the significance stars"),
        (f"phase_2b.csv {TABLE}", "4 3 2b 2a 1", ""),
        (f"period_down.csv {TABLE}", "4 3 2 1", ""),
        ("pair_correlations.csv --edges", FIVE, ""),
        ("gephi_edges.csv --edges", "a b d c", ""),
        ("nx_default.edgelist --edges", "a b d c", ""),
        ("pandas_index_edges.csv --edges", "10 20 40 30", ""),
        ("header_V1.csv --edges", "a b d c", ""),
        ("hash_nospace.txt --edges", "1 3 2 4", ""),
        ("pajek_counted.net --edges", "Ann Cy Bo Di", ""),
        ("pajek_counted.net", "Ann Cy Bo Di", ""),
    ],
)
def test_read_rightly_unasked(seriate, line, order, notice):
    found, notices = seriate(line)
    assert is_order(found, order)
    assert notice in notices if notice else not notices


@pytest.mark.parametrize(
    ("line", "status", "advice", "order"),
    [
        ("mega_lower.csv", 0, "--kind distance", FIVE),
        ("plink_triangle.dist", 0, "--kind distance", "1 3 0 4 2"),
        ("fst_negative.csv", 0, "--kind distance", FIVE),
        ("no_overlap.phy", 2, "--omit-missing", "A B C D"),
        (f"long_counts.csv {TABLE}", 2, "--long", SITES),
        (f"long_numeric.csv {TABLE}", 2, "--long", "1 2 3"),
        (f"long_presence.csv {TABLE}", 2, "--long", "G1 G2 G3"),
        (f"mothur.shared {TABLE}", 2, "--label-column Group --drop label,numOtus", SITES),
        (f"repeated_site.csv {TABLE}", 2, "--repeats sum", "S1 S2 S3"),
        (f"cyrillic_cp1251.csv {TABLE}", 0, "--encoding|cp1251", "Берег Холм Курган Роща"),
        ("pair_distances.tsv --edges", 0, "--kind distance", FIVE),
        ("mash_dist.tsv --edges --kind distance", 2, "--use 1,2,3", FIVE),
        ("konect.txt --edges", 2, "--use 1,2,3", "1 3 2 4"),
        (f"coordinates.csv {TABLE}", 0, "--drop|easting,northing", SITES),
        (f"dates.csv {TABLE}", 0, "--drop|start,end", SITES),
        (f"empty_rows.csv {TABLE}", 2, "--drop|S5,S6", "S1 S2 S3"),
    ],
)
def test_following_the_advice_succeeds(run, seriate, line, status, advice, order):
    name, *flags = line.split()
    message = run("seriate", INPUTS / name, *flags, status=status).err
    flag, _, names = advice.partition("|")
    assert all(part in message for part in [flag, *names.split(",")])
    found, notices = seriate(f"{line} {flag} {names}")
    assert is_order(found, order)
    assert flag not in notices


def test_identical_genomes_stand_together(run, seriate):
    assert "--kind distance" in run("seriate", INPUTS / "snp_dists.tsv").err
    found, _ = seriate("snp_dists.tsv --kind distance")
    assert is_order(found, "a f b c d e") or is_order(found, "f a b c d e")


def test_dropping_the_first_column_finds_the_labels(seriate):
    found, notices = seriate(f"mothur.shared {TABLE} --drop label,numOtus")
    assert is_order(found, SITES)
    assert "labels from column 'Group'" in notices


def test_missing_pairs(run):
    assert np.isnan(rb.read(INPUTS / "ani_na.matrix", kind="similarity").values).sum() == 2
    straw = rb.read(INPUTS / "straw_nan.txt", edges=True)
    assert np.argwhere(np.isnan(straw.values)).tolist() == [[0, 1], [1, 0]]
    assert (straw.values[1, 2], straw.values[2, 3]) == (0, 9.5)
    assert "--omit-missing" in run("seriate", INPUTS / "straw_nan.txt", "--edges", status=2).err
    run("seriate", INPUTS / "straw_nan.txt", "--edges", "--omit-missing")


@pytest.mark.parametrize(
    ("name", "values"), [("fortran", (150, 0.2)), ("decimal_comma", (0.5, 1.25))]
)
def test_matrix_market_numbers_are_read_whole(name, values):
    assert tuple(np.asarray(rb.read(INPUTS / f"{name}.mtx")).diagonal(1)) == values


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("not_integers.mtx", "line 3: .*0.5 is no integer"),
        ("too_short.mtx", "line 6: .*after 4 of 6 entries"),
        ("tiny.cool", "HDF5.*cooler dump"),
        (f"error_cell.xls {TABLE}", "cell C3: '#DIV/0!'"),
        (f"error_cell.ods {TABLE}", "cell C3: '#DIV/0!'"),
        (f"uncached_formula.xlsx {TABLE}", "cell C3: this formula has no stored value"),
        (f"na_cell.xlsx {TABLE}", "cell C3: .*missing value"),
    ],
)
def test_refusals(run, line, message):
    name, *flags = line.split()
    assert re.search(message, run("seriate", INPUTS / name, *flags, status=2).err)


def test_a_hidden_sheet_is_read_only_if_asked_for():
    assert rb.read(INPUTS / "hidden_sheet.xlsx").labels == ["a", "b", "c"]
    assert rb.read(INPUTS / "hidden_sheet.xlsx", sheet="old").shape == (2, 2)


def test_numbered_nodes_are_taken_in_numeric_order(run):
    path = INPUTS / "coo_bins.txt"
    first, second, *_ = run("measure", path, "--edges").out.splitlines()
    assert first.endswith("in numeric order")
    assert second.endswith(": 0.032")
    fit = json.loads(run("fit", path, "--edges", "--json").out)
    assert (fit["labels"], fit["order_used"]) == (list("01234"), "numeric order")
    assert rb.read(path, edges=True).labels == list("01423")
    assert rb.gamma1(rb.read(path, edges=True, sort_labels=True)) == pytest.approx(0.032)
