"""The extent and the failed cells of an Excel sheet, from its XML."""

import io
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from robinson.io._cells import UNCALCULATED

WORKBOOK = "xl/workbook.xml"

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,10})"[^>]*?(?<!/)>')
_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ />]""")


def _column(letters: bytes) -> int:
    return sum((code - 64) * 26**k for k, code in enumerate(letters[::-1]))


def filled(xml: bytes) -> Iterator[tuple[int, int]]:
    """The row and column, from 1, of each cell with content."""
    for cell in _FILLED.finditer(xml):
        yield int(cell[2]), _column(cell[1])


def failed_cells(archive: ZipFile, name: str) -> dict[tuple[int, int], str]:
    book = ElementTree.fromstring(archive.read(WORKBOOK))
    xml = archive.read(_part(archive, book, name))
    if not _ERROR_OR_FORMULA.search(xml):
        return {}
    failed, results = {}, {}
    for place, cell in _cells(xml):
        value = cell.findtext("{*}v")
        if cell.get("t") == "e":
            failed[place] = value or "#VALUE!"
        elif cell.find("{*}f") is not None and cell.find("{*}is") is None:
            results[place] = value
            if value is None or (not value and cell.get("t") != "str"):
                failed[place] = UNCALCULATED
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them on opening.
    deferred = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    if deferred and set(results.values()) == {"0"}:
        failed |= dict.fromkeys(results, UNCALCULATED)
    return failed


def _part(archive: ZipFile, book: ElementTree.Element, name: str) -> str:
    """The name in the archive of a sheet's XML."""
    sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(other.attrib["Target"] for other in links if other.get("Id") == link)
    path = "xl/" + target.lstrip("/").removeprefix("xl/")
    return next(part for part in archive.namelist() if part.lower() == path.lower())


def _cells(xml: bytes) -> Iterator[tuple[tuple[int, int], ElementTree.Element]]:
    """Each cell with its row and column from 0. One that gives no place follows the last."""
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "row":
            row, column = int(element.get("r", row + 1)), 0
            for cell in element.iterfind("{*}c"):
                letters = cell.get("r", "").rstrip("0123456789").encode()
                column = _column(letters) if letters else column + 1
                yield (row - 1, column - 1), cell
            element.clear()
