from typing_extensions import disjoint_base

@disjoint_base
class LikeRows:
    def __init__(self, n: int, count: int) -> None: ...
