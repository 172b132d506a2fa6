"""Formats that are recognised only to be refused by name, with the way to export them."""

import re

from robinson.io._source import Source

_UNPACK = "unpack it, and name the file that it holds"
_AS_CSV = "export the data as CSV"
_AS_EDGES = "export its edges as CSV, as Gephi's data laboratory does, and pass --edges"
_SEQUENCES = "compute their distances first, as dnadist, Mash or snp-dists do"
_TEXT = rb"(?i)(\xef\xbb\xbf)?\s*"

# The pattern at the start of the file, what the file is, and the remedy.
_FOREIGN = (
    (
        rb"\x89HDF\r\n",
        "an HDF5 file, such as .cool, .mcool, .h5ad or .biom",
        "export it as text: for a cooler, run `cooler dump FILE > pairs.tsv` and pass --edges",
    ),
    (rb"HIC\0", "a Juicer .hic file", "export one chromosome with straw, and pass --edges"),
    (
        rb"\x28\xb5\x2f\xfd",
        "compressed with Zstandard",
        "unpack it, or pipe it in and name the file -",
    ),
    (rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[\0 ]", "an archive", _UNPACK),
    (rb"PAR1\x15", "a Parquet file", _AS_CSV),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather file", _AS_CSV),
    (rb"RD[XA][23]\n|X\n\0\0\0", "an R data file", "in R, call write.csv(as.matrix(x), 'x.csv')"),
    (rb"\$FL[23]@", "an SPSS data file", _AS_CSV),
    (rb"<stata_dta>", "a Stata file", _AS_CSV),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", "in MATLAB, call writematrix(A, 'A.csv')"),
    (rb"SQLite format 3\0", "an SQLite database", _AS_CSV),
    (rb"\x80[\x02-\x05]", "a pickle, which is never loaded", "save it with numpy.save, or as CSV"),
    (
        rb"\x6c\x1b\x01",
        "a PLINK .bed file",
        "run `plink --distance square`, and pass --kind distance",
    ),
    (rb"%PDF-", "a PDF document", "copy the table into a spreadsheet"),
    (_TEXT + rb"#nexus\s", "a NEXUS file", "export its distances in PHYLIP's format"),
    (_TEXT + rb">[^\n]*\n[a-z*-]{10,}\r?\n", "a FASTA file of sequences", _SEQUENCES),
    (
        _TEXT + rb"(clustal [^\n]*alignment|\d+ +\d+\s*\n\S+ +[acgtun-]{10})",
        "an alignment of sequences",
        _SEQUENCES,
    ),
    (_TEXT + rb"(<\?xml(?s:.*?))?<(graphml|gexf)\b", "a GraphML or GEXF network", _AS_EDGES),
    (_TEXT + rb"((creator|version) [^\n]*\s+)*graph\s*\[\s", "a GML network", _AS_EDGES),
    (_TEXT + rb"(strict )?(di)?graph( [^\n{]*)?\s*\{\s", "a Graphviz network", _AS_EDGES),
    (_TEXT + rb"dl[\s,]+n[rc]?\s*=", "a UCINET DL file", _AS_CSV),
    (_TEXT + rb"<(\?xml|!doctype|html|table)\b", "an XML or HTML document", _AS_CSV),
    (_TEXT + rb'(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[\s*[-\d]))', "a JSON file", _AS_CSV),
)


def refuse_foreign(source: Source) -> None:
    for pattern, name, remedy in _FOREIGN:
        if re.match(pattern, source.head):
            raise source.error(f"this is {name}; {remedy}")
