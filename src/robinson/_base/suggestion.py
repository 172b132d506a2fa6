"""What a user may have meant by a label that does not exist."""

from difflib import get_close_matches

from robinson._base.types import Labels


def nearest_label(name: object, labels: Labels | None) -> str:
    """The end of a message that names the most similar label, or "" if there is none."""
    by_text = {str(label).casefold(): label for label in labels or ()}
    nearest = get_close_matches(str(name).casefold(), by_text, n=1, cutoff=0)
    return f"; the nearest is {by_text[nearest[0]]!r}" if nearest else ""
