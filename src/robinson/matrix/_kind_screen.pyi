from robinson._base.types import Floats

MOST_ITEMS: int

def screen(sample: Floats) -> tuple[float, bool]: ...
