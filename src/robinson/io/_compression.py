"""gzip, bzip2 and xz, unpacked as they are read."""

import importlib
import io
import re
from typing import IO, Any

from robinson._base.errors import InputError
from robinson._base.memory import require_memory

# Each signature, with the standard library's module for it.
_PACKERS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
# Bytes unpacked at a time: enough to hide the cost of the checks around each piece.
_PIECE = 1 << 18


def unpacked(name: str, stream: IO[bytes]) -> IO[bytes]:
    """A seekable stream of the content, which is ``stream`` itself unless that is compressed."""
    stream.seek(0)
    head = stream.read(16)
    stream.seek(0)
    for signature, module in _PACKERS.items():
        if re.match(signature, head):
            try:
                packer = importlib.import_module(module)
            except ImportError:
                problem = f"this Python was built without {module}; unpack the file first"
                raise InputError(f"{name}: {problem}") from None
            return io.BufferedReader(_Unpacking(name, packer.open(stream)), _PIECE)
    return stream


class _Unpacking(io.RawIOBase):
    """Blames the file for damage, and stops once more has come out than memory could hold."""

    def __init__(self, name: str, packed: IO[bytes]) -> None:
        self._name, self._packed = name, packed

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def _piece(self, size: int) -> bytes:
        try:
            piece = self._packed.read(min(size, _PIECE))
        except MemoryError:
            raise
        except Exception as error:  # each module has errors of its own
            problem = f"this compressed file is damaged or cut short ({error}); copy it again"
            raise InputError(f"{self._name}: {problem}") from error
        require_memory(self._packed.tell(), f"{self._name}: the part unpacked so far")
        return piece

    def readinto(self, buffer: Any) -> int:
        piece = self._piece(len(buffer))
        buffer[: len(piece)] = piece
        return len(piece)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        while whence == io.SEEK_END and self._piece(_PIECE):
            pass
        return self._packed.seek(offset, io.SEEK_CUR if whence == io.SEEK_END else whence)
