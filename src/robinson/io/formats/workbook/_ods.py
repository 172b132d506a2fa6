"""The extent and the failed cells of an OpenDocument sheet, from its XML."""

import io
import re
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree
from zipfile import ZipFile

from robinson.io._cells import UNCALCULATED

CONTENT = "content.xml"

_ELEMENT = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)([ />][^<>]*)")
_REPEATED = re.compile(rb'-repeated="([0-9]+)"')
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:[0-9]+")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def filled(xml: bytes) -> Iterator[tuple[int, int]]:
    """The row and column, from 1, of the last repeat of each cell with content."""
    row = column = 0
    for tag in _ELEMENT.finditer(xml):
        count = int(repeated[1]) if (repeated := _REPEATED.search(tag[2])) else 1
        if tag[1] == b"-cell":
            column += count
            if b"value-type" in tag[2] or b"formula=" in tag[2]:
                yield row, column
        else:
            row, column = row + count if tag[1] else 0, 0


def failed_cells(archive: ZipFile, name: str) -> dict[tuple[int, int], str]:
    xml = archive.read(CONTENT)
    failed: dict[tuple[int, int], str] = {}
    if b"formula=" not in xml and b'value-type="error"' not in xml:
        return failed
    chosen, rows = False, range(0)
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == _TABLE + "table":
            chosen, rows = element.get(_TABLE + "name") == name, range(0)
        elif event == "end" and element.tag == _TABLE + "table-row":
            rows, columns = _after(rows, element, "rows"), range(0)
            for cell in element if chosen else ():
                columns = _after(columns, cell, "columns")
                if text := _failure(cell):
                    failed |= dict.fromkeys(product(rows, columns), text)
            element.clear()
    return failed


def _after(last: range, element: ElementTree.Element, what: str) -> range:
    return range(last.stop, last.stop + int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _failure(cell: ElementTree.Element) -> str | None:
    shown = cell.findtext("{*}p")
    if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
        return shown or "#VALUE!"
    if cell.get(_TABLE + "formula") is None:
        return None
    if shown and _ERROR.fullmatch(shown):
        return shown
    # A formula whose result is an empty text has an empty paragraph.
    has_value = shown is not None or any(key.endswith("value") for key in cell.attrib)
    return None if has_value else UNCALCULATED
