"""Lists of pairs as programs write them, and long tables."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import robinson as rb

EDGES = [("ann", "bo", 3), ("cy", "di", 2), ("bo", "di", 5)]
FRAME = pd.DataFrame(EDGES, columns=["one", "other", "strength"])
NAN = np.nan


def edges_of(matrix):
    values = np.asarray(matrix)
    return {
        (*sorted([matrix.labels[i], matrix.labels[j]]), values[i, j])
        for i, j in np.argwhere(np.triu(values))
    }


def lines(form):
    return "".join(form.format(a=a, b=b, w=w, k=k) + "\n" for k, (a, b, w) in enumerate(EDGES))


def from_networkx(write, **options):
    graph, stream = nx.Graph(), io.BytesIO()
    graph.add_weighted_edges_from([(a, b, np.float64(w)) for a, b, w in EDGES], color="dark, red")
    write(graph, stream, **options)
    return stream.getvalue()


WEIGHTED = [
    FRAME.to_csv(),
    FRAME.to_csv(index=False),
    FRAME.to_csv(index_label=False, sep=" "),
    FRAME.to_csv(index_label="id"),
    FRAME.to_csv(header=False),
    pd.DataFrame(EDGES).to_csv(),
    pd.DataFrame(EDGES).to_csv(index=False),
    "Source,Target,Type,Id,Label,timeset,Weight\n" + lines("{a},{b},Undirected,{k},,,{w}.0"),
    "weight;target;year;source\n" + lines("{w};{b};1999;{a}"),
    "# source target year weight\n" + lines("{a} {b} 1999 {w}"),
    "#made by hand, in 2020\n%version 2\n//no more\n" + lines("{a} {b} {w}"),
    '# a "remark\n' * 50 + lines("{a}\t{b}\t{w}"),
    "Friends of mine\n\nwho,whom,how much\n" + lines("{a},{b},{w}"),
    lines("{a} {b} {w} # seen twice"),
    lines(",{a},{b},{w},,"),
    from_networkx(nx.write_edgelist),
    from_networkx(nx.write_edgelist, delimiter=","),
    from_networkx(nx.write_weighted_edgelist),
    from_networkx(nx.write_pajek),
]


@pytest.mark.parametrize("content", WEIGHTED, ids=range(len(WEIGHTED)))
def test_weighted_lists(read, content):
    assert edges_of(read(content, edges=True)) == set(EDGES)


@pytest.mark.parametrize(
    "header",
    [
        "V1,V2",
        "gene_a,gene_b",
        "geneA,geneB",
        "From,To",
        "u,v",
        "0,1",
        "#some remark,here",
        "name,pal",
    ],
)
def test_headers_over_words(read, header):
    assert read(header + "\n" + lines("{a},{b}"), edges=True).labels == ["ann", "bo", "cy", "di"]


def test_a_first_line_that_could_be_either(read):
    body = lines("{a},{b}")
    with pytest.warns(UserWarning, match=r"skipped 'Person', 'Best friend' .*--labels none"):
        assert read("Person,Best friend\n" + body, edges=True).shape == (4, 4)
    with pytest.warns(UserWarning, match=r"reading 'ed', 'flo' as labels.*--labels columns"):
        assert read("ed,flo\n" + body, edges=True).shape == (6, 6)
    assert read("ed,flo\n" + body, edges=True, labels="columns").shape == (4, 4)
    assert read("Person,Best friend\n" + body, edges=True, labels="none").shape == (6, 6)
    assert read("n1,n2\nn3,n4\nn4,n5\n", edges=True).shape == (5, 5)
    with pytest.warns(UserWarning, match="skipped line 1 as a header, but 'ann' is also a label"):
        read("ann,cy,l\n" + lines("{a},{b},{w}"), edges=True)


def test_labels_that_start_like_comments(read):
    assert read("#a #b 1\n#b #c 2\n", edges=True).labels == ["#a", "#b", "#c"]
    with pytest.warns(UserWarning, match="reading '#x' as a label"):
        assert read("a b 1\n#x b 2\nb c 1\n", edges=True).shape == (4, 4)
    with pytest.warns(UserWarning, match="skipped comments, as at line 2"):
        assert read("1 2\n#2 9\n2 3\n", edges=True).labels == ["1", "2", "3"]


def test_labels_that_are_nearly_one(read):
    for other in "Bö", "bö.", "bo\u0308":
        with pytest.warns(UserWarning, match="as two labels"):
            assert read(f"a bö 1\n{other} c 1\n", edges=True).shape == (4, 4)
        with pytest.warns(UserWarning, match="as two labels"):
            read(f"a bö 1\nc {other} 1\n", long=True)


def test_row_names_as_r_writes_them(read):
    text = '"V1" "V2"\n"3" 10 20\n"7" 20 30\n'
    assert read(text, edges=True).labels == ["10", "20", "30"]
    with pytest.warns(UserWarning, match="row numbers; if not, pass --use 1,2,3"):
        read(text.replace("V1", "from").replace("V2", "to"), edges=True)


def test_times_are_no_weights(read):
    with pytest.warns(UserWarning, match="times as weights; --use 1,2"):
        read("1 3 1200000000\n3 2 1200000100\n", edges=True)


def test_a_long_tables_header_in_any_language(read):
    with pytest.warns(UserWarning, match="skipped 'Grab', 'Typ'"):
        assert read("Grab;Typ\nOst;Nadel\nOst;Ring\nWest;Ring\n", long=True).shape == (2, 2)


def test_row_numbers_with_no_header(read):
    text = "0,10,20\n1,30,40\n2,20,40\n"
    with pytest.warns(UserWarning, match="--use 2,3"):
        read(text, edges=True)
    assert read(text, edges=True, use="2,3").labels == ["10", "20", "30", "40"]
    assert read("0 1 5\n1 2 3\n2 3 4\n", edges=True).shape == (4, 4)


@pytest.mark.parametrize(
    ("text", "use"),
    [
        (lines("{a}\t{b}\t{w}\t0\t{k}/1000"), "1,2,3"),
        ("p,q,kind,n,m\n" + lines("{a},{b},friend,{w},7"), "p,q,n"),
        ("from,to,n,m\n" + lines("{a},{b},{w},7"), "from,to,n"),
        (lines("{k} {a} {b} {w} 9"), "2,3,4"),
    ],
)
def test_more_columns_need_the_suggested_choice(read, text, use):
    with pytest.raises(rb.InputError, match=f"--use {use},"):
        read(text, edges=True)
    assert edges_of(read(text, edges=True, use=use)) == set(EDGES)


def test_columns_by_name_and_number(read):
    text = "p,q,kind,n,m\n" + lines("{a},{b},friend,{w},7")
    assert edges_of(read(text, edges=True, use=["P", 2, "n"])) == set(EDGES)
    assert np.asarray(read(text, edges=True, use=[1, 2])).max() == 1
    for use, message in [
        ("p,z", "no column 'z'.*'kind'"),
        ("0,1", "from 1 to 5"),
        ("1,p", "twice"),
    ]:
        with pytest.raises(rb.InputError, match=message):
            read(text, edges=True, use=use)
    for use in "1", 3, [1, 2, 3, 4]:
        with pytest.raises(rb.InputError, match="use takes"):
            read(text, edges=True, use=use)


def test_a_coolers_joined_bins(read):
    pairs = [(i, j) for i in range(4) for j in range(i, 4)]
    form = "chr1\t{}\t{}\tchr1\t{}\t{}\t{}\n"
    text = "".join(
        form.format(i * 50, i * 50 + 50, j * 50, j * 50 + 50, 9 - j + i) for i, j in pairs
    )
    with pytest.raises(rb.InputError, match="--use 2,5,7"):
        read(text, edges=True)
    assert np.asarray(read(text, edges=True, use="2,5,7"))[0].tolist() == [9, 8, 7, 6]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a b .5\nb c 0\n", {"kind": "distance"}, [[0, 0.5, NAN], [0.5, 0, 0], [NAN, 0, 0]]),
        ("a b -.5\nb c .2\n", {}, [[1, -0.5, NAN], [-0.5, 1, 0.2], [NAN, 0.2, 1]]),
        ("a b NaN\nb c .2\n", {}, [[0, NAN, 0], [NAN, 0, 0.2], [0, 0.2, 0]]),
        ("a,b,7,\nb,c,7,.2\n", {"use": "1,2,4"}, [[0, NAN, 0], [NAN, 0, 0.2], [0, 0.2, 0]]),
        ("a b NA\nb a 2\n", {"symmetrize": "mean"}, [[0, 2], [2, 0]]),
        ("a b 1\nb a 2\na b 4\n", {"repeats": "sum"}, [[0, 7], [7, 0]]),
    ],
)
def test_distances_gaps_and_repeats(read, text, options, expected):
    np.testing.assert_array_equal(read(text, edges=True, **options), expected)


def test_a_missing_loop_leaves_a_network_sparse(read):
    assert read("a a nan\na b 2\n", edges=True).values.toarray().tolist() == [[0, 2], [2, 0]]


@pytest.mark.parametrize(
    ("heading", "advice"), [("distance", "--kind distance"), ("year", "--use 1,2")]
)
def test_a_heading_that_is_no_similarity(read, heading, advice):
    with pytest.warns(UserWarning, match=advice):
        read(f"source,target,{heading}\n" + lines("{a},{b},{w}"), edges=True)


def test_a_bipartite_network_is_a_table(read):
    text = "% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 2\n"
    with pytest.raises(rb.InputError, match=r"bipartite.*--long --use 1,2"):
        read(text, edges=True)
    assert read(text, long=True, use="1,2").values.tolist() == [[1, 1], [0, 1]]


def test_sorted_labels(read):
    assert read("1e+05 9\n-1 9\n", edges=True, sort_labels=True).labels == ["-1", "9", "1e+05"]
    matrix = read("n10 N2 1\nn1 n10 3\n", edges=True, sort_labels=True)
    assert (matrix.labels, np.asarray(matrix)[2].tolist()) == (["n1", "N2", "n10"], [3, 1, 0])
    assert read(",b,a\nb,1,2\na,2,3\n", sort_labels=True).values.tolist() == [[3, 2], [2, 1]]
    assert read(",x\nb,1\na,2\n", table=True, sort_labels=True).values.tolist() == [[2], [1]]


def test_long_tables_agree_with_pandas(read, rng):
    finds = pd.DataFrame(
        {"site": rng.integers(100, 130, 900), "note": "x", "ware": rng.choice(list("pqrst"), 900)}
    ).assign(sherds=rng.integers(9, size=900))
    sums = finds.pivot_table("sherds", "site", "ware", "sum", fill_value=0)
    summed = finds.groupby(["site", "ware"]).sherds.sum().reset_index()
    for expected, text, options in [
        (sums, summed.to_csv(), {}),
        (sums, summed.to_csv(index=False, header=False), {}),
        (sums, finds.to_csv(), {"use": "site,ware,sherds", "repeats": "sum"}),
        (pd.crosstab(finds.site, finds.ware), finds[["site", "ware"]].to_csv(index=False), {}),
    ]:
        table = read(text, long=True, sort_labels=True, **options)
        assert table.labels == list(map(str, expected.index))
        assert np.array_equal(table.values, expected[table.columns])


def test_totals_in_a_long_table(read):
    with pytest.warns(UserWarning, match="left out column 'Total'"):
        assert read("a,x,1\na,y,2\na,Total,3\n", long=True).columns == ["x", "y"]


def test_long_tables_drop_and_transpose(read):
    table = read("a,x,1\nb,y,2.5\nc,z,3\na,y,4\n", long=True, drop=["z", "c"], transpose=True)
    assert (table.labels, table.columns) == (["x", "y"], ["a", "b"])
    assert table.values.tolist() == [[1, 0], [4, 2.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,x,1\nb,x,2\na,x,3\n", "line 3: .*also at line 1.*--repeats sum"),
        ("a,x,1\nb,x,NA\n", "line 2: .*missing value"),
        ("a,x,1\nb,x,many\nc,x,2\n", "line 2: the count 'many'"),
        ("site,type,n\na,,1\nb,,2\n", "line 2: a long table has an item"),
        ("n,type,site\n5,jar,A\n2,cup,A\n", "--use type,site,n"),
        ("a,x,1\n,y,2\n", "line 2: a long table has an item"),
        ("site,type,n,year\na,x,1,1999\n", "--use site,type,n"),
    ],
)
def test_long_table_faults(read, text, message):
    with pytest.raises(rb.InputError, match=message):
        read(text, long=True)


@pytest.mark.parametrize("header", ["", "tomb,kind,count\n"])
def test_a_long_table_of_numbers_is_noticed(read, header):
    with pytest.warns(UserWarning, match="--long"):
        read(header + "7,1,4\n7,2,1\n8,2,3\n8,4,2\n9,4,5\n9,5,1\n", table=True)


def test_lists_in_a_workbook(read):
    stream = io.BytesIO()
    FRAME.assign(strength=[1.234, 2, 5]).to_excel(stream, startrow=1, startcol=1)
    assert np.asarray(read(stream.getvalue(), edges=True))[0, 1] == 1.234
    assert read(stream.getvalue(), long=True).shape == (3, 2)
