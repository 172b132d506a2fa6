"""Whether dense evidence has any gradient, judged against a shuffle of its own values."""

from dataclasses import replace

from robinson._base.types import Array, Order
from robinson.ordering import Plan
from robinson.recovery._kernel import as_matrix, support
from robinson.recovery._line import line_linearity, pilot_line
from robinson.recovery._ring import pilot_ring, ring_linearity
from robinson.recovery._winding import CURVE_SHARE, SHARP_POWER
from robinson.recovery.evidence import Evidence

# Noise is looked for from this size, below which it can pass for anything, and under this
# linearity, which noise of that size never reaches. Above the largest size the linearity of noise
# hardly changes, and a shuffle would be slow.
_FEWEST_TESTED, _MOST_NOISE_LINEARITY, _MOST_TESTED = 30, 0.8, 1500
# The linearities of two shuffles of n items seldom differ by more than this / √n.
_NOISE_MARGIN = 0.35


def looks_like_noise(
    evidence: Evidence, kernel: Array, order: Order, linearity: float, circular: bool, plan: Plan
) -> bool:
    """Whether the same values, shuffled, can be ordered about as well as ``order`` does."""
    n, free = evidence.n, replace(plan.step(1, 1), precedence=None)
    if not _FEWEST_TESTED <= n <= _MOST_TESTED or linearity >= _MOST_NOISE_LINEARITY:
        return False

    def pilot(values: Array) -> Order:
        trust = support(values)
        return pilot_ring(values, trust, free) if circular else pilot_line(values, trust, [], free)

    def score(values: Array, at: Order) -> float:
        return ring_linearity(values, at) if circular else line_linearity(as_matrix(values), at)

    shuffled = evidence.shuffled(plan.rng).kernel()
    chance_order = pilot(shuffled)
    by_chance = score(shuffled, chance_order) + _NOISE_MARGIN / n**0.5
    # The answer may be less linear than the kernel allows, by its calibration or the precedence.
    if linearity >= by_chance or score(kernel, pilot(kernel)) >= by_chance:
        return False
    # In few columns, the far pairs of a shuffle follow a line as well as those of a curve do.
    unexplained = 1 - score(kernel**SHARP_POWER, order)
    is_curve = unexplained < CURVE_SHARE * (1 - score(shuffled**SHARP_POWER, chance_order))
    return not (is_curve or plan.clock.timed_out)
