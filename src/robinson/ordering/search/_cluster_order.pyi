from typing_extensions import disjoint_base

@disjoint_base
class Clusters:
    def __init__(self, n: int) -> None: ...
