from typing import Literal

from robinson._base.types import Floats

def pairwise(
    rows: Floats,
    term: Literal["absolute", "square", "largest", "unequal", "divergence", "lesser"],
    totals: Floats | None = None,
) -> Floats: ...
