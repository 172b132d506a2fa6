import numpy as np
import pytest

import robinson as rb


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def read(tmp_path):
    """Read a file that has this content."""

    def read(content, **options):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return rb.read(path, **options)

    return read
