"""Data tables and edge lists."""

import numpy as np
import pytest

import robinson as rb

COUNTS = [[1200, 0, 3], [15, 40, 0], [0, 2500, 7], [2, 9, 11]]
SITES, TYPES = ["a", "b", "c", "d"], ["x", "y", "z"]
CLEAN = "site,x,y,z\na,1200,0,3\nb,15,40,0\nc,0,2500,7\nd,2,9,11\n"


def check(table, labels=SITES, columns=TYPES):
    assert (table.values.tolist(), table.labels, table.columns) == (COUNTS, labels, columns)


def grouped(mark, text=CLEAN, quote=""):
    return text.replace("1200", f"{quote}1{mark}200{quote}").replace(
        "2500", f"{quote}2{mark}500{quote}"
    )


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("site", ""),
        CLEAN.replace("site,", ""),
        CLEAN.replace(",0", ","),
        CLEAN.replace(",0", ",-"),
        CLEAN.replace(",", " "),
        CLEAN.replace("\n", ",,\n"),
        "Sherds by site\n\n" + CLEAN,
        grouped(",", quote='"'),
        grouped(",", CLEAN.replace(",", "\t")),
        grouped(" "),
        grouped("\u202f", CLEAN.replace(",", ";")),
        grouped("'"),
    ],
)
def test_forms(read, text):
    check(read(text, table=True))


def test_labels_on_one_side_or_neither(read):
    lines = CLEAN.splitlines()
    check(read("\n".join(lines[1:]), table=True), columns=None)
    check(read("\n".join(line[2:] for line in lines[1:]), table=True), None, None)
    with pytest.warns(UserWarning, match=r"'x' as data.*--labels both"):
        check(read("\n".join(line.partition(",")[2] for line in lines), table=True), None)


@pytest.mark.parametrize("corner", ["", "site", "Sample ID"])
def test_numbers_as_labels(read, corner):
    text = f"{corner},7,3,5\n20,1200,0,3\n1e5,15,40,0\n8,0,2500,7\nNA,2,9,11\n"
    check(read(text, table=True), ["20", "1e5", "8", "NA"], ["7", "3", "5"])


def test_marks_that_could_be_either(read):
    semicolons = CLEAN.replace(",", ";")
    with pytest.warns(UserWarning, match="as thousands"):
        check(read(grouped(".", semicolons), table=True))
    with pytest.raises(rb.InputError, match=r"line 2, column 2.*--decimal"):
        read(grouped(",", semicolons), table=True)
    check(read(grouped(",", semicolons), table=True, decimal="."))
    assert read(grouped(",", semicolons), table=True, decimal=",").values[0, 0] == 1.2
    assert read(grouped("."), table=True).values[0, 0] == 1.2


def test_descriptive_columns(read):
    text = 'no,town,from,x,y,z\n1.1,"Tours, St-Martin",875,1200,0,3\n1.10,Blois,900,15,40,0\n'
    text += "2.1,12,950,0,2500,7\n3.5,Amboise,990,2,9,11\n"
    with pytest.warns(UserWarning, match="left out column 'town': text"):
        check(
            read(text.replace("no,", "entity,"), table=True, drop="from"),
            ["1.1", "1.10", "2.1", "3.5"],
        )


@pytest.mark.parametrize("name", ["Total", "all sherds", ""])
def test_totals(read, name):
    rows = zip(CLEAN.splitlines(), [name, *map(sum, COUNTS)], strict=True)
    text = "".join(f"{line},{total}\n" for line, total in rows) + f"{name},1217,2549,21,3787\n"
    with pytest.warns(UserWarning, match="left out") as notices:
        check(read(text, table=True))
    assert len(notices) == 2


def test_a_chance_sum_is_kept(read):
    assert read(",x,y,z\na,1,0,0\nb,0,1,0\nc,0,0,1\nd,1,1,1\n", table=True).shape == (4, 3)


def test_labels_in_a_later_column(read):
    text = "x,y,z,site\n1200,0,3,a\n15,40,0,b\n0,2500,7,c\n2,9,11,d\n"
    with pytest.warns(UserWarning, match="labels from column 'site'"):
        check(read(text, table=True))


def test_transpose(read):
    check(
        read("type,a,b,c,d\nx,1200,15,0,2\ny,0,40,2500,9\nz,3,0,7,11\n", table=True, transpose=True)
    )


@pytest.mark.parametrize("column", ["code", 7])
def test_a_chosen_column_of_labels(read, column):
    codes = [f"{k}.10" for k in range(40)]
    text = "town,a,b,c,d,e,code\n" + "".join(f"Tours,1,2,3,4,5,{code}\n" for code in codes)
    with pytest.warns(UserWarning, match="left out column 'town'"):
        table = read(text, table=True, label_column=column)
    assert (table.labels, table.columns) == (codes, list("abcde"))
    check(read(CLEAN, table=True, label_column="site"))
    with pytest.raises(rb.InputError, match=r"no column 'w'.*'x'"):
        read(CLEAN, table=True, label_column="w")


def test_repeats_add_up(read):
    check(read(CLEAN.replace("a,1200", "a,1000") + "a,200,0,0\n", table=True, repeats="sum"))
    table = read("type,a,b,a\nx,1,2,3\ny,4,5,6\n", table=True, transpose=True, repeats="sum")
    assert (table.labels, table.values.tolist()) == (["a", "b"], [[4, 10], [2, 5]])


@pytest.mark.parametrize("labels", [["4", "3", "2", "1"], ["7", "2b", "2a", "1"]])
def test_numbered_phases_under_any_heading(read, labels):
    rows = [f"{label},{line[2:]}" for label, line in zip(labels, CLEAN.split()[1:], strict=True)]
    check(read("\n".join(["Period,x,y,z", *rows]), table=True), labels)
    with pytest.warns(UserWarning, match=r"'Stufe' as labels.*--labels columns"):
        check(read("\n".join(["Stufe,x,y,z", *rows]), table=True), labels)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CLEAN.replace("40", "4O"), {}, "line 3, column 3: '4O'.*--drop"),
        (CLEAN.replace("40", "NA"), {}, "line 3, column 3: .*missing value"),
        (CLEAN.replace("40,", ""), {}, "line 3: this row has 3 cells"),
        (CLEAN.replace("40", "4,0"), {}, "line 3: this row has 5 cells"),
        (CLEAN.replace("b,", "a,"), {}, "line 3, column 1: the label 'a'"),
        (CLEAN, {"drop": ["w"]}, "--drop names 'w'"),
        (CLEAN, {"drop": TYPES}, "no numbers"),
        ("site,x\n", {}, "no rows"),
    ],
)
def test_table_faults(read, text, options, message):
    with pytest.raises(rb.InputError, match=message):
        read(text, table=True, **options)


@pytest.mark.parametrize(
    "text",
    [
        "007 b 2.5\nb NA 1\n",
        "007,b,2.5\nb,007,2.5\nb,NA,1\nNA,b,1\n",
        "source\ttarget\tweight\n007\tb\t2.5\n\nb\tNA\t1\n",
        "# from a survey\n007;b;2,5\nb;NA;1\n",
        'Contacts\nfrom,to\n"007",b,2.5\nb,NA,1\n',
    ],
)
def test_edge_lists(read, text):
    result = read(text, edges=True)
    assert result.labels == ["007", "b", "NA"]
    assert np.asarray(result).tolist() == [[0, 2.5, 0], [2.5, 0, 1], [0, 1, 0]]


def test_edges_without_a_weight_weigh_one(read):
    assert np.asarray(read("a b\n", edges=True)).max() == 1
    with pytest.warns(UserWarning, match="line 2, as weight 1"):
        assert np.asarray(read("a b 3\nb c\n", edges=True))[1, 2] == 1


@pytest.mark.parametrize(("rule", "weight"), [("mean", 2), ("max", 3)])
def test_edge_lists_symmetrize_and_keep_loops(read, rule, weight):
    result = read("1,2,1\n2,1,3\n2,2,5\n", edges=True, symmetrize=rule)
    assert np.asarray(result).tolist() == [[0, weight], [weight, 5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b 1\nb a 2\n", "line 2: .*line 1 is 1.0.*--symmetrize"),
        ("a b\nb a\na b\n", "line 3: .*once or twice"),
        ("a b\nc\nd e\n", "line 2: an edge is two labels"),
        ("c\na b\nd e\n", "line 1: an edge is two labels"),
        ("a b 1 2\n", "line 1: an edge is two labels"),
        ("a b 1\nb c x\n", "line 2: the weight 'x'"),
        ("a b 1\nb c inf\n", "line 2: the weight 'inf'"),
        ("# nothing\n", "no edges"),
    ],
)
def test_edge_list_faults(read, text, message):
    with pytest.raises(rb.InputError, match=message):
        read(text, edges=True)
