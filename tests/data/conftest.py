from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

from symunc.data.read import read_table
from symunc.data.table import Table


@pytest.fixture
def read(tmp_path: Path) -> Callable[..., Table]:
    """Saves the content as a file, and reads it."""

    def save_and_read(content: str | bytes, name: str = "a.csv", **options: Any) -> Table:
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, name, **options)

    return save_and_read
