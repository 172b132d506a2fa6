"""What the dense search may spend.

Work is counted in cells of the price table. A descent from a random order costs about n³, and a
kick with its descent a tenth of that or less.
"""

from dataclasses import dataclass

# A small matrix whose chains do not agree gets thousands of kicks, up to a flat limit.
_SMALL_WORK, _SMALL_WORK_LIMIT = 300.0, 1.5e8
# A larger one gets some hundreds, up to about half a second's work.
_LARGE_WORK, _WORK_LIMIT = 4.5, 2e9
# From n = 1,000 a few kicks would use up the budget, so it fades as 1 / n².
_FADING_WORK = 2e15
# Agreement counts after this much, which frees a chain from nearly any trap that all fall into.
# A tiny matrix has a floor, as each of its kicks costs more than its size suggests.
_LEAST_WORK, _LEAST_WORK_FLOOR = 20.0, 5e5
# The first descent may add this much for each cell, and low effort cuts it only so far, because
# it gains far more than kicks do.
_DESCENT_WORK_PER_CELL, _LEAST_DESCENT_EFFORT = 400, 0.25
# With the informed starts this makes about eight, which three halvings reduce to one.
_RANDOM_STARTS = 4
# Effort buys more of them up to here, and they may add this share to the work.
_MOST_RANDOM_STARTS, _RANDOM_SHARE = 28, 0.125
# A `Meter` counts in 64 bits.
_MOST_WORK = 2.0**60


@dataclass(frozen=True)
class Budget:
    """The work for each first descent, and for all kicks at most and at least."""

    descent: float
    kicks: float
    least_kicks: float
    random_starts: int


def exploring_work(n: int) -> float:
    """The default budget for kicks, in the units of a `Meter`."""
    wanted = max(min(_SMALL_WORK * n**3, _SMALL_WORK_LIMIT), _LARGE_WORK * n**3)
    return min(wanted, _WORK_LIMIT, _FADING_WORK / n**2)


def budget_for(n: int, effort: float) -> Budget:
    kicks = min(effort * exploring_work(n), _MOST_WORK)
    descent = (_WORK_LIMIT + _DESCENT_WORK_PER_CELL * n**2) * max(effort, _LEAST_DESCENT_EFFORT)
    wanted = min(_RANDOM_STARTS * max(effort, 1), _MOST_RANDOM_STARTS)
    random_starts = int(min(wanted, _RANDOM_SHARE * kicks / n**3))
    least_kicks = effort * max(_LEAST_WORK * n**3, _LEAST_WORK_FLOOR)
    return Budget(min(descent, _MOST_WORK), kicks, least_kicks, random_starts)
