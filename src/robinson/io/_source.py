"""An open file, the options for reading it, and its text in whatever encoding it has."""

import codecs
import io
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from robinson._base.errors import InputError, warn
from robinson.io._options import Options

ZIP = b"PK\x03\x04"
SPACE = " "  # as a delimiter, it stands for any run of white space

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A row of ten million numbers fits, and a binary file with no line break is not held whole.
_LONGEST_LINE = 1 << 27


class Source:
    """A seekable file that can be read several times, and that names itself in messages."""

    def __init__(self, name: str, stream: IO[bytes], options: Options) -> None:
        self.name, self.options, self._stream = name, options, stream
        self.size = stream.seek(0, os.SEEK_END)
        self.head = self.rewound().read(4096)
        self._encoding = options.encoding

    def error(self, problem: str, where: str = "") -> InputError:
        return InputError(f"{self.name}{', ' if where else ''}{where}: {problem}")

    def notice(self, message: str) -> None:
        warn(f"{self.name}: {message}")

    def refuse_options(self, what: str, *names: str) -> None:
        """Refuse those of the named options that are set, since ``what`` has no use for them."""
        for name in self.options.given(*names):
            raise self.error(f"--{name.replace('_', '-')} does not apply to {what}")

    @contextmanager
    def decoding(self, what: str) -> Iterator[None]:
        """Blame the file for whatever a library raises while it decodes it."""
        try:
            yield
        except (InputError, MemoryError, KeyboardInterrupt, SystemExit, UserWarning):
            raise
        except BaseException as error:  # a panic in a Rust library is no Exception
            raise self.error(f"this is not a readable {what} ({str(error)[:200]})") from error

    def rewound(self) -> IO[bytes]:
        """The stream, at its start."""
        self._stream.seek(0)
        return self._stream

    def lines(self) -> Iterator[str]:
        """The decoded lines, from the start, each ending in a line feed if it ended at all."""
        self._encoding = self._encoding or self._detect_encoding()
        text = io.TextIOWrapper(self.rewound(), self._encoding)
        try:
            for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
                if len(line) == _LONGEST_LINE or "\0" in line:
                    raise self.error(
                        "this is not a text file, nor a format that can be read", f"line {number}"
                    )
                yield line.lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError:
            raise self.error(f"this is not {self._encoding} text; set --encoding") from None
        finally:
            if not self._stream.closed:
                text.detach()

    def _detect_encoding(self) -> str:
        for mark, encoding in _MARKS:
            if self.head.startswith(mark):
                return encoding
        even, odd = self.head[::2].count(0), self.head[1::2].count(0)
        if 8 * abs(even - odd) > len(self.head):
            return "utf-16-be" if even > odd else "utf-16-le"
        stream, decoder = self.rewound(), codecs.getincrementaldecoder("utf-8")()
        try:
            while block := stream.read(1 << 16):
                decoder.decode(block)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return "cp1252"
        return "utf-8"


@contextmanager
def opened(path: str | os.PathLike[str], options: Options) -> Iterator[Source]:
    """Open a path, or standard input for ``-``. Failures of the system become `InputError`."""
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        with ExitStack() as stack:
            stream: IO[bytes] = (
                sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            )
            if path == "-" or not stream.seekable():
                pipe, stream = stream, stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(pipe, stream)
            yield Source(name, stream, options)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from error
