"""Other programs' formats, compression, encodings, and refusals that name the cause early."""

import bz2
import gzip
import io
import lzma
import pickle
import tarfile
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from samples import symmetric
from scipy import sparse
from scipy.io import mmread, mmwrite, savemat
from test_read_matrix import CLEAN, VALUES, check, saved

import robinson as rb
from robinson._base import memory

THREE = [[0, 0.1, 0.3], [0.1, 0, 0.2], [0.3, 0.2, 0]]
BANNER = "%%MatrixMarket matrix "


@pytest.mark.parametrize("name", ["Plot 1", "Plot {}", "Pit{} {}", "Long site{}"])
@pytest.mark.parametrize("part", ["full", "lower", "upper"])
def test_phylip_names_that_end_in_numbers(read, name, part):
    names = [name.format(k, k + 4).replace("Plot 1", f"{'ABC'[k - 3]} 1") for k in (3, 4, 5)]
    text = "    3\n"
    for i, row in enumerate(THREE):
        cells = {"full": row, "lower": row[:i], "upper": row[i + 1 :]}[part]
        text += f"{names[i]:10}" + "".join(f"{x:10.6f}" for x in cells) + "\n"
    if (name, part) != ("Plot 1", "upper"):  # which is also an upper triangle with a diagonal of 1
        check(read(text), names, THREE)


def test_phylip_gaps_replicates_and_tabs(read):
    assert np.isnan(read("3\nA\nB ?\nC NA 2\n").values).sum() == 4
    counted = read("3\nA\nB 0.1 3\nC 0.0 0 0.2 2\n").values
    np.testing.assert_array_equal(counted[2], [np.nan, 0.2, 0])
    long = ["E. coli strain K 12", "b", "c"]
    check(read(f"\t3\n{long[0]}\nb\t0.1\nc\t0.3\t0.2\n"), long, THREE)
    assert read("2\nA 1 -1\nB -1 1\n", kind="similarity").values[0, 1] == -1


def test_identities_in_phylips_layout(read, rng):
    places = rng.random(30)
    distances = abs(places[:, None] - places)

    def triangle(values):
        return "30\n" + "".join(f"g{i} {' '.join(map(str, values[i, :i]))}\n" for i in range(30))

    assert read(triangle(distances)).kind == "distance"
    with pytest.warns(UserWarning, match="as with --kind similarity"):
        assert read(triangle(100 - 20 * distances)).kind == "similarity"
    with pytest.warns(UserWarning, match="pass --kind similarity"):
        read(triangle(1 - distances))
    assert read(triangle(1 - distances), kind="distance").kind == "distance"


@pytest.mark.parametrize(
    "text",
    [
        "#MEGA\n!Title: x;\n!Format DataType=Distance\n DataFormat=UpperRight;\n!Description\n"
        "  No. of Taxa : 3\n  d : Estimate\n;\n[1] #A_{east}\n[2] #B\n[3] #C\n[  1 2\n 3 ]\n"
        "[1] 0.1 0.3\n[2] [0.01] 0.2\n[3] [0.02][0.01]\n",
        "#mega\nTITLE: old\n\n#A\n#B\n#C\n\n0,1\n0,3 0,2\n",
    ],
)
def test_mega(read, text):
    check(matrix := read(text), list("ABC"), THREE)
    assert matrix.kind == "distance"


def test_clustal_with_a_gap(read):
    matrix = read("     1: sp|P1|A  100.00    -nan\n     2: 7  -nan  100.00\n")
    check(matrix, ["sp|P1|A", "7"], [[100, np.nan], [np.nan, 100]])
    assert matrix.kind == "similarity"


@pytest.mark.parametrize(
    "links",
    [
        "*Edges\n1 2\n3 2 1 c Red\n",
        "*Arcs\n1 2\n2 1\n*edges\n2 3\n",
        "*Edgeslist\n2 1 3\n",
        "*Matrix\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
    ],
)
def test_pajek(read, links):
    matrix = read('% made up\n*Network x\n*Vertices 4\n1 "Ann B" 0.1 0.2\n2 bo\n' + links)
    assert matrix.labels == ["Ann B", "bo", "3", "4"]
    assert np.argwhere(np.asarray(matrix) == 1).tolist() == [[0, 1], [1, 0], [1, 2], [2, 1]]


def test_spearmans_table_from_spss_with_its_footnote(read):
    text = "Correlations\n,,,a,b\nSpearman's rho,a,Correlation Coefficient,1.000,-.5**\n"
    text += ",,Sig. (2-tailed),.,.001\n,,N,9,9\n,b,Correlation Coefficient,-.5**,1.000\n"
    text += ",,Sig. (2-tailed),.001,.\n,,N,9,9\n**. Correlation is significant.,,,,\n"
    with pytest.warns(UserWarning, match="stars"):
        check(read(text), ["a", "b"], [[1, -0.5], [-0.5, 1]])
    check(read(CLEAN + "\nNote. N = 50\n* p < .05\n"))


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("field", ["real", "integer", "pattern"])
@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
def test_matrix_market_agrees_with_scipy(read, symmetry, field, form, rng):
    A = symmetric(
        rng.integers(3, size=(300, 300)) * (rng.random((300, 300)) if field == "real" else 1)
    )
    if form is np.asarray and field == "pattern":
        field = "integer"
    content = saved(mmwrite, form(A), field=field, symmetry=symmetry)
    assert np.array_equal(read(content), sparse.coo_array(mmread(io.BytesIO(content))).toarray())


def test_matrix_market_with_blank_lines_and_comments(read):
    text = BANNER + "coordinate real symmetric\n\n% a\n2 2 2\n\n1 1 3\n% b\n2 1 {}\n\n"
    assert np.asarray(read(text.format(5))).tolist() == [[3, 5], [5, 0]]
    with pytest.raises(rb.InputError, match="line 8"):
        read(text.format("5x"))


def test_sparse_files_that_must_be_dense(read):
    text = BANNER + "coordinate real general\n3 3 2\n2 1 {}\n3 2 .5\n"
    assert read(text.format(-1.5)).values.tolist() == [[0, -1.5, 0], [-1.5, 0, 0.5], [0, 0.5, 0]]
    with pytest.warns(UserWarning, match="leaves out as missing"):
        distances = read(text.format(0), kind="distance").values
    np.testing.assert_array_equal(distances[0], [0, 0, np.nan])
    # As release 0.1.0 wrote a dense fit of distances.
    old = BANNER + 'coordinate real general\n%labels: ["a", "b", "c"]\n3 3 2\n1 3 2\n3 1 2\n'
    assert read(old, kind="distance").values[0].tolist() == [0, 0, 2]


ODD = 2**53 + 1


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"1,{ODD}\n{ODD},1\n", {}),
        (f"id,x,y\na,1,{ODD}\nb,1,2\n", {"table": True}),
        (f'id,x,y\na,1,"{ODD:,}"\nb,1,2\n', {"table": True}),
        (f"a b {ODD}\n", {"edges": True}),
        (f"2\nA\nB {ODD}\n", {}),
        (f"{BANNER}coordinate integer symmetric\n2 2 1\n2 1 {ODD}\n", {}),
        (f"{BANNER}array real general\n1 1\n-{ODD}\n", {}),
        (saved(np.save, np.array([[0, ODD], [ODD - 1, 0]])), {"symmetrize": "max"}),
        (saved(np.save, np.array([[0, ODD]], np.uint64)), {"table": True}),
        (saved(sparse.save_npz, sparse.csr_array([[0, ODD], [0, 0]])), {}),
    ],
    ids=range(10),
)
def test_integers_that_would_be_rounded(read, content, options):
    with pytest.raises(rb.InputError, match=r"9,?007.*993 is above 2\^53"):
        read(content, **options)


def test_large_numbers_that_are_exact_or_labels(read):
    assert read(f"1e300,{2**60}\n{2**60},{ODD}.0\n").values[0, 1] == 2**60
    assert read(f"id,x\n{ODD},1\n", table=True).labels == [str(ODD)]
    assert read(f"{ODD} {ODD + 2}\n", edges=True).shape == (2, 2)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed_files(read, packer):
    workbook = saved(pd.DataFrame(VALUES).to_excel)
    stored = (
        saved(mmwrite, sparse.coo_array(VALUES)),
        saved(np.save, VALUES),
        saved(np.savez, VALUES),
    )
    for content in CLEAN.encode("utf-16"), CLEAN.encode("cp1252"), workbook, *stored:
        assert np.array_equal(read(packer.compress(content)), VALUES)
    with pytest.raises(rb.InputError, match="damaged or cut short"):
        read(packer.compress(CLEAN.encode())[:-6])


def test_unpacking_stops_at_the_memory_limit(read, monkeypatch):
    monkeypatch.setattr(memory, "machine_memory", lambda: 1 << 24)
    with pytest.raises(rb.InputError, match="unpacked so far needs"):
        read(gzip.compress(b" " * (1 << 25), 1))


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Берег Холм", "cp1251"),
        ("берег холм", "koi8_r"),
        ("Αθήνα Σπάρτη", "cp1253"),
        ("Łódź Kraków", "cp1250"),
        ("Plzeň Přerov", "cp1250"),
        ("Čáslav Brno", "cp1250"),
        ("Győr Pécs Hódmezővásárhely", "cp1250"),
        ("Brașov Timișoara Bacău".replace("ș", "ş"), "cp1250"),
        ("Iğdır Muş", "cp1254"),
        ("北京 上海", "gbk"),
        ("大阪 奈良", "euc_jp"),
        ("Zürich Genève", "mac_roman"),
    ],
)
def test_other_code_pages_never_pass_in_silence(read, names, encoding):
    content = "".join(f"{name},1,2\n" for name in ["plain", *names.split()]).encode(encoding)
    with pytest.raises((UserWarning, rb.InputError), match="--encoding"):
        read(content, table=True)
    assert read(content, table=True, encoding=encoding).labels[1:] == names.split()


@pytest.mark.parametrize(
    "names",
    [
        "Münsingen Größe",
        "Orléans Nîmes Besançon Île",
        "León Cádiz Logroño",
        "Århus Tromsø",
        "São Conceição",
        "Forlì µm 5°C",
    ],
)
def test_western_text_is_quiet(read, names):
    content = "".join(f"{name},1,2\n" for name in names.split()).encode("cp1252")
    assert read(content, table=True).labels == names.split()


def excel_books(cell):
    """The table with this in C3, from each library that writes workbooks."""
    import xlwt
    from openpyxl import Workbook

    rows = [["id", "x", "y"], ["a", 1, 2], ["b", 3, cell], ["c", 5, 6]]
    new, old = Workbook(), xlwt.Workbook()
    new.active.title, new.active["A1"], new.active.sheet_state = "hidden", "#REF!", "hidden"
    hidden = old.add_sheet("hidden")
    hidden.visibility = 1
    hidden.row(0).set_cell_error(0, "#REF!")
    sheets = new.create_sheet("data"), old.add_sheet("data")
    new.active = 1
    for i, row in enumerate(rows):
        sheets[0].append(row)
        for j, value in enumerate(row):
            sheets[1].write(i, j, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    return saved(new.save), saved(old.save)


def open_document(**cell):
    from odf import opendocument, style, table

    book = opendocument.OpenDocumentSpreadsheet()
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    for name in "hidden", "data":
        sheet = table.Table(name=name, stylename=name)
        for i in range(3 if name == "data" else 1):
            row = table.TableRow()
            row.addElement(table.TableCell(valuetype="float", value=7, numbercolumnsrepeated=2))
            row.addElement(
                table.TableCell(**cell) if i == 2 else table.TableCell(valuetype="float", value=1)
            )
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    return saved(book.write)


def test_hidden_sheets_and_their_errors_are_passed_over(read):
    for content in *excel_books(4), open_document(formula="of:=2+2", valuetype="float", value=4):
        assert 4 in read(content, table=True).values


def test_formulas_with_no_stored_value(read):
    for content in *excel_books("=2+2"), open_document(formula="of:=2+2"):
        with pytest.raises(rb.InputError, match="cell C3: this formula has no stored value"):
            read(content, table=True)
    for content in excel_books("=2+2"):
        assert read(content, table=True, drop="y").values.tolist() == [[1], [3], [5]]


def archive(kind):
    stream = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(stream, "w") as file:
            file.writestr("a.csv", CLEAN)
    else:
        with tarfile.open(fileobj=stream, mode="w:gz") as file:
            file.addfile(tarfile.TarInfo("a.csv"))
    return stream.getvalue()


REFUSED = [
    (archive("zip"), "not a workbook; unpack it"),
    (archive("tar"), "an archive; unpack it"),
    (gzip.compress(b"X\n\0\0\0\3"), "R data file.*write.csv"),
    (pickle.dumps(VALUES), "a pickle"),
    (saved(savemat, {"A": VALUES}), "MATLAB"),
    (saved(np.savez, a=VALUES, b=VALUES), "2 arrays, a, b; save the one"),
    (saved(lambda stream: nx.write_graphml(nx.path_graph(3), stream)), "GraphML.*--edges"),
    (saved(lambda stream: nx.write_gml(nx.path_graph(3), stream)), "GML.*--edges"),
    ('{"nodes": []}', "JSON"),
    ("#NEXUS\nbegin taxa;", "NEXUS"),
    (">a\nACGTACGTACGT\n", "FASTA"),
    ("#mega\n!Title x;\n#a\nACGT\n#b\nACGA\n", "holds sequences"),
    ("#mega\n#a\n#b\n#c\n1\n2\n", "line 6: .*2 distances, but 3 names need 3"),
    (" 1: a 100 5\n 2: b 5\n", "line 2: this Clustal matrix needs 2 rows"),
    ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is not a Pajek vertex"),
    ("2\nA 0 1\nB 1 0\n2\nA 0 2\nB 2 0\n", "line 4: .*another matrix starts here"),
    ("3\nA 0 1 2\nB 1 0 x\nC 2 3 0\n", "line 3: .*'x' is not a finite number"),
    ("3\nA 0 1 2\nB 1 0 3\nC 2 3\n", "line 4: .*2 values where 3"),
    (BANNER + "coordinate real general\n2 2 1\n1 2 5x\n", "line 3: .*'5x'"),
    (BANNER + "coordinate real general\n2 2 1\n1 2 5 6\n", "line 3: .*4 numbers, not 3"),
    (BANNER + "coordinate real general\n2 2 1\n1.5 2 5\n", "line 3: .*rows count from 1"),
    (BANNER + "coordinate real general\n2 2 1\n1 2 5\n2 1 5\n", "line 4: .*one more"),
    (BANNER + "coordinate real general\n2 2 1\n1 2 1,500\n", "line 3: .*--decimal"),
    (BANNER + "coordinate complex general\n2 2 1\n1 2 5 6\n", "line 1: .*real numbers"),
    (BANNER + "array real skew-symmetric\n2 2\n5\n", "not symmetric"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=range(len(REFUSED)))
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(rb.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        ("{k},{k},1\n", {}, "over 1,024 rows and 3 columns.*--edges"),
        ("1," * 1500 + "x\n", {}, "'x' is not a finite number"),
        ("1," * 5000 + "x\n", {}, "'x' is not a finite number"),
        ("s,t{k},1\n", {"table": True}, "--long"),
        ("a b 1 {k}\n", {"edges": True}, "--use"),
    ],
    ids=range(5),
)
def test_a_fault_at_the_top_is_refused_without_reading_on(read, line, options, message):
    text = "".join(line.format(k=k) for k in range(1200))
    with pytest.raises(rb.InputError, match=message):
        read(gzip.compress(text.encode() + b"\n" * 10**6 + b"\0")[:-4], **options)
