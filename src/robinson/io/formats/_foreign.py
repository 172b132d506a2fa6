"""Formats that are recognised only to be refused by name."""

from robinson.io._source import Source

_COMPRESSED = (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def refuse_foreign(source: Source) -> None:
    if source.head.startswith(_COMPRESSED):
        raise source.error("this file is compressed; unpack it, or pipe it in and name the file -")
