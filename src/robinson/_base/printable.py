"""Users' text, made safe for a terminal or a picture."""

import unicodedata

# Joiners are part of ordinary spelling in several scripts.
_JOINERS = "\u200c\u200d"


def printable(text: object) -> str:
    """``text`` with control characters, line breaks and direction overrides as escapes."""
    return "".join(
        char.encode("unicode_escape").decode()
        if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp") and char not in _JOINERS
        else char
        for char in str(text)
    )
