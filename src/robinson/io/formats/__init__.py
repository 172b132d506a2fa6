"""Private. Bytes to a sheet of cells or an array. A new format is a module and an entry here."""

from collections.abc import Callable

from robinson.io._content import Sheet, Stored
from robinson.io._source import Source
from robinson.io.formats._clustal import read_clustal
from robinson.io.formats._delimited import read_text
from robinson.io.formats._foreign import refuse_foreign
from robinson.io.formats._matrix_market import read_matrix_market
from robinson.io.formats._mega import read_mega
from robinson.io.formats._numpy import read_npy, read_npz
from robinson.io.formats._pajek import read_pajek
from robinson.io.formats._phylip import read_phylip
from robinson.io.formats.workbook import read_workbook

# Each is asked in turn, and gives None unless the content is its own. What is left is plain text.
FORMATS: tuple[Callable[[Source], Sheet | Stored | None], ...] = (
    refuse_foreign,
    read_npy,
    read_npz,
    read_workbook,
    read_matrix_market,
    read_mega,
    read_pajek,
    read_clustal,
    read_phylip,
)


def decode(source: Source) -> Sheet | Stored:
    """The content of a file, whose format is told from that content and not from its name."""
    for read in FORMATS:
        if (content := read(source)) is not None:
            return content
    return read_text(source)
