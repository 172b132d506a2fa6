"""An Excel 97 sheet's failed cells, from its records (MS-XLS) in a compound file (MS-CFB)."""

import struct
from collections.abc import Iterator

import numpy as np

from robinson.io._cells import UNCALCULATED

_FORMULA, _END, _SHEET, _BOOLEAN_OR_ERROR, _BEGIN = 0x06, 0x0A, 0x85, 0x205, 0x809
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# A formula's result that is no number has one of these in its first byte, and ends in two of 0xFF.
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_EMPTY_TEXT_TOKEN = b"\x17\x00"
# Sector numbers from here on are marks, such as the end of a chain.
_MARKS = 0xFFFFFFFA
# Shorter streams are stored in small sectors inside the root's stream.
_LEAST_LARGE_STREAM, _SMALL_SECTOR = 4096, 64
_HEADER_BYTES, _ENTRY_BYTES = 512, 128


def failed_cells(file: bytes, index: int) -> dict[tuple[int, int], str]:
    stream = _workbook_stream(file)
    starts = [body[:4] for kind, body in _records(stream, 0) if kind == _SHEET]
    failed, empty, calculated = {}, [], False
    for kind, body in _records(stream, int.from_bytes(starts[index], "little")):
        if kind not in (_FORMULA, _BOOLEAN_OR_ERROR):
            continue
        place = struct.unpack_from("<HH", body)
        result = body[6] if body[12:14] == b"\xff\xff" else None
        if kind == _BOOLEAN_OR_ERROR:
            if body[7]:
                failed[place] = _ERRORS.get(body[6], "#VALUE!")
        elif result == _EMPTY_RESULT and _EMPTY_TEXT_TOKEN not in body[22:]:
            empty.append(place)
        else:
            calculated = True
            if result == _ERROR_RESULT:
                failed[place] = _ERRORS.get(body[8], "#VALUE!")
    # A program that calculates nothing, such as xlwt, stores an empty text for every formula.
    return failed if calculated else failed | dict.fromkeys(empty, UNCALCULATED)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins at an offset. A chart is a part within a sheet."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if not depth:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _numbers(data: bytes) -> list[int]:
    return [int(number) for number in np.frombuffer(data, "<u4", len(data) // 4)]


def _chain(data: bytes, size: int, following: list[int], sector: int) -> bytes:
    """The sectors of ``data`` that make up one stream. A loop ends once it is longer than all."""
    pieces: list[bytes] = []
    while sector < len(following) and len(pieces) * size < len(data):
        pieces.append(data[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(pieces)


def _workbook_stream(file: bytes) -> bytes:
    size = 512 if file[30] == 9 else 4096
    header, data = _numbers(file[:_HEADER_BYTES]), file[size:]
    directory, small_table, more, table_sectors = header[12], header[15], header[17], header[19:]
    while more < _MARKS and len(table_sectors) * size < len(data):
        *listed, more = _numbers(data[more * size : (more + 1) * size]) or [_MARKS]
        table_sectors += listed
    following = _numbers(b"".join(data[k * size : (k + 1) * size] for k in table_sectors))
    entries = _chain(data, size, following, directory)
    streams: dict[str, tuple[int, ...]] = {}
    for at in range(0, len(entries) - _ENTRY_BYTES + 1, _ENTRY_BYTES):
        name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        streams.setdefault(name.lower(), struct.unpack_from("<II", entries, at + 116))
    start, length = streams.get("workbook") or streams["book"]
    if length >= _LEAST_LARGE_STREAM:
        return _chain(data, size, following, start)
    small = _chain(data, size, following, next(iter(streams.values()))[0])
    return _chain(small, _SMALL_SECTOR, _numbers(_chain(data, size, following, small_table)), start)
