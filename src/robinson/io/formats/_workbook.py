"""Excel and OpenDocument workbooks, through python-calamine."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from robinson._base.memory import require_memory
from robinson.io._content import NumberedRows, Sheet
from robinson.io._source import ZIP, Source

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# The library holds a sheet's whole bounding box, at about this many bytes a cell.
_CELL_BYTES = 64
_REFERENCE = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,10})"[^>]*?(?<!/)>')
_ELEMENT = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)([ />][^<>]*)")
_REPEATED = re.compile(rb'-repeated="([0-9]+)"')
_FAILED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z0-9]+)"[^>]*?\bt="e"')


@dataclass
class _Worksheet(Sheet):
    cells: list[list[Any]]

    def rows(self) -> NumberedRows:
        for number, row in enumerate(self.cells, 1):
            yield number, [float(x) if isinstance(x, int | float) else str(x) for x in row]


def read_workbook(source: Source) -> Sheet | None:
    """The chosen sheet, from cell A1 on."""
    if not source.head.startswith((ZIP, _OLD_EXCEL)):
        return None
    source.refuse_options("a workbook", "delimiter", "encoding")
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise source.error(
            "a workbook needs the excel extra (pip install python-calamine), or save it as CSV"
        ) from None
    with source.decoding("workbook"):
        if source.head.startswith(b"PK"):
            _inspect(source)
        book = CalamineWorkbook.from_filelike(source.rewound())
        sheet = book.get_sheet_by_name(_chosen(source, book))
        return _Worksheet(source, None, sheet.to_python(skip_empty_area=False))


def _chosen(source: Source, book: Any) -> str:
    names: list[str] = book.sheet_names
    wanted = source.options.sheet
    if wanted is None:
        used = [name for name in names if book.get_sheet_by_name(name).height] or names
        if len(used) > 1:
            source.notice(f"reading sheet {used[0]!r}; --sheet chooses among {used!r}")
        return used[0]
    numbered = {str(k): name for k, name in enumerate(names, 1)}
    if wanted not in names and str(wanted) not in numbered:
        raise source.error(f"there is no sheet {wanted!r}; --sheet takes one of {names!r}")
    return str(wanted) if wanted in names else numbered[str(wanted)]


def _inspect(source: Source) -> None:
    """Look in a zipped workbook for what the library would choke on, or pass over in silence."""
    with zipfile.ZipFile(source.rewound()) as archive:
        for member in archive.infolist():
            require_memory(4 * member.file_size, f"{source.name}: its part {member.filename!r}")
            is_open_document = member.filename == "content.xml"
            if not (is_open_document or re.search(r"worksheets/[^/]*\.xml$", member.filename)):
                continue
            xml, height, width = archive.read(member), 0, 0
            # One stray value in a far corner makes a sheet span billions of cells.
            for row, column in (_open_document_cells if is_open_document else _excel_cells)(xml):
                height, width = max(height, row), max(width, column)
            what = f"{source.name}: a sheet that spans {height:,} x {width:,} cells"
            require_memory(_CELL_BYTES * height * width, what)
            if failed := _FAILED.search(xml):
                cell = failed[1].decode()
                source.notice(f"cell {cell} of a sheet shows an error; such cells read as blank")


def _excel_cells(xml: bytes) -> Iterator[tuple[int, int]]:
    for cell in _REFERENCE.finditer(xml):
        yield int(cell[2]), sum((code - 64) * 26**k for k, code in enumerate(cell[1][::-1]))


def _open_document_cells(xml: bytes) -> Iterator[tuple[int, int]]:
    row = column = 0
    for tag in _ELEMENT.finditer(xml):
        count = int(repeated[1]) if (repeated := _REPEATED.search(tag[2])) else 1
        if tag[1] == b"-cell":
            column += count
            if b"value-type" in tag[2]:
                yield row, column
        else:
            row, column = row + count if tag[1] else 0, 0
