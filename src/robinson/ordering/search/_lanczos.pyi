from typing_extensions import disjoint_base

@disjoint_base
class Graph: ...

@disjoint_base
class Lanczos:
    def __init__(self, n: int, steps: int) -> None: ...
