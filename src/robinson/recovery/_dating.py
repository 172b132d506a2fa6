"""From the known values of some items to estimates for all. NaN is a value that is not known."""

import numpy as np

from robinson._base.errors import warn
from robinson._base.types import Array, Floats, Labels, Order
from robinson.matrix import list_names
from robinson.recovery._monotone import rising_curve, rising_medians

# A known value disagrees badly if it is off by this share of the span, and by this many times what
# most others are off.
_WILD_SHARE, _WILD_MULTIPLE, _MOST = 0.2, 3.0, 0.75
# Below this Kendall τ between known values and places, a third of the pairs are reversed.
_WEAK_AGREEMENT = 1 / 3
# A ring is tried from the gaps beside at most so many known items.
_MOST_STARTS = 64


def _tau(places: Array, values: Floats) -> float:
    """Kendall's τ of the known values with their places; NaN unless both vary."""
    from scipy.stats import kendalltau

    dated = ~np.isnan(values)
    if len(np.unique(places[dated])) < 2 or len(np.unique(values[dated])) < 2:
        return np.nan
    return float(kendalltau(places[dated], values[dated]).statistic)


def direction(places: Array, values: Floats) -> int:
    """1 if the known values rise with the places, -1 if they fall, and 0 if they do not tell."""
    return int(np.sign(np.nan_to_num(_tau(places, values))))


def best_turn(ranks: Order, values: Floats, steps: Floats) -> tuple[int, bool]:
    """From which rank, and whether backward, the known values rise best around a ring.

    The ring is cut in the middle between the last known item and the first.
    """
    n, dated = len(steps), np.unique(ranks[~np.isnan(values)])
    ends = np.arange(len(dated))[:: -(-len(dated) // _MOST_STARTS)]
    taus = np.nan_to_num([_tau((ranks - dated[k]) % n, values) for k in ends])
    # Of equally good cuts, the widest gap is taken.
    widths = (dated[ends] - dated[ends - 1]) % n
    best = int(np.lexsort((widths, np.abs(taus).round(9)))[-1])
    after_cut = (dated[ends[best]] - (widths[best] - 1) // 2) % n
    return (int(after_cut - 1) % n, True) if taus[best] < 0 else (int(after_cut), False)


def estimates(
    groups: list[Order], positions: Floats, known: Floats, labels: Labels | None
) -> Floats:
    """Date each group of items by its own known ones, and give notice of what is doubtful."""
    unit = 2.0 ** (np.frexp(np.nanmax(np.abs(known)))[1] - 1)  # keeps differences from overflowing
    result, wild, beyond = known / unit, *np.zeros((2, len(known)), bool)
    for items in groups:
        places, values = positions[items], result[items]
        if abs(tau := _tau(places, values)) < _WEAK_AGREEMENT:
            warn(
                f"the known values hardly follow the order (Kendall's tau is {abs(tau):.2f}), so "
                "its direction and the estimates are doubtful; the gradient may be something else"
            )
        if abs(tau) > 0:
            values *= np.sign(tau)
            wild[items] = _are_wild(places, values)
            values[wild[items]] = np.nan
            result[items] = np.sign(tau) * _along_curve(places, values)
            held = places[~np.isnan(values)]
            beyond[items] = (places < held.min()) | (places > held.max())

    def notice(flags: Array, message: str) -> None:
        if flags.any():
            warn(message.format(list_names(np.flatnonzero(flags).tolist(), labels)))

    notice(wild, "the known values of {} disagree badly with their places, and were left out")
    notice(beyond, "the estimates of {} are extrapolated beyond the first or last known item")
    notice(
        np.isnan(result), "there is no estimate for {}, as no known values give a direction there"
    )
    scaled: Floats = result * unit
    return scaled


def _are_wild(places: Floats, values: Floats) -> Array:
    """Which known values stand far from a rising fit that they cannot drag along."""
    dated = np.flatnonzero(~np.isnan(values))
    dated = dated[np.lexsort((values[dated], places[dated]))]
    fitted = rising_medians(values[dated])
    errors, wild = np.abs(values[dated] - fitted), np.zeros(len(values), bool)
    typical = np.quantile(errors, _MOST, method="lower")
    wild[dated] = errors > max(_WILD_SHARE * np.ptp(fitted), _WILD_MULTIPLE * typical)
    return wild


def _along_curve(places: Floats, values: Floats) -> Floats:
    """A rising curve through the known values, continued at its mean slope beyond them."""
    dated = ~np.isnan(values)
    at, which, counts = np.unique(places[dated], return_inverse=True, return_counts=True)
    knots, heights = rising_curve(at, np.bincount(which, values[dated]) / counts, counts)
    slope = np.ptp(heights) / (np.ptp(knots) or 1)
    beyond = places - places.clip(knots[0], knots[-1])
    curve: Floats = np.interp(places, knots, heights) + slope * beyond
    return curve
