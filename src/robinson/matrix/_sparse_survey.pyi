from robinson._base.types import Array, Floats

def survey(
    indptr: Array, indices: Array, data: Floats, cursor: Array, diagonal: Floats
) -> tuple[bool, int, float, float]: ...
def keep_edges(
    indptr: Array,
    indices: Array,
    data: Floats,
    new_indptr: Array,
    new_indices: Array,
    new_data: Floats,
) -> None: ...
