"""The notice for numbers that look like distances, where the caller has not said what they are."""

from robinson._base.errors import warn
from robinson._base.kind_test import NEAR_ZERO, looks_like, spread
from robinson._base.types import Array
from robinson.matrix._model import Dense, Stack

_NOTICE = (
    "the numbers look like distances, but they are being read as similarities; pass "
    'kind="distance" (--kind distance on the command line), or kind="similarity" if they are not'
)
# The matrices of a batch are nearly always of one kind, so a few speak for all.
_SAMPLED = 3


def notice_dense(matrix: Dense, maybe_filled: bool) -> None:
    """Warn if a matrix looks like distances. A reader may have filled in its diagonal."""
    if _holds_distances(matrix.values, matrix.low, matrix.high, maybe_filled):
        warn(_NOTICE)


def notice_stack(stack: Stack) -> None:
    """Warn if the matrices of a stack look like distances."""
    for k in spread(len(stack.values), _SAMPLED).tolist():
        if _holds_distances(stack.values[k], stack.low[k], stack.high[k], False):
            warn(_NOTICE)
            return


def _holds_distances(values: Array, low: float, high: float, maybe_filled: bool) -> bool:
    if len(values) < 2:
        return False
    first, last = values.item(0), values.item(-1)
    least = not (max(first, last) > max(low, NEAR_ZERO * high) or first < -NEAR_ZERO * high)
    if not least and not (maybe_filled and first == last == max(high, 1)):
        return False
    return looks_like(values, maybe_filled=maybe_filled) == "distance"
