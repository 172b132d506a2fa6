from robinson._base.types import Floats

MOST_ITEMS: int

def screen(sample: Floats, stretch: float) -> tuple[float, bool]: ...
