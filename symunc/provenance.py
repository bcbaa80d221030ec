"""What a result was made from: versions, and the hashes of files. No clock time and no absolute path."""

import sys
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import symunc
from symunc.classes import dataclass


@dataclass(frozen=True)
class HashedFile:
    name: str
    sha256: str


@dataclass(frozen=True)
class Provenance:
    versions: dict[str, str]
    model_file: HashedFile | None  # None for a model that was built in a notebook
    data_files: tuple[HashedFile, ...]


def current_provenance(model_file: HashedFile | None, data_files: Iterable[HashedFile]) -> Provenance:
    return Provenance(current_versions(), model_file, tuple(dict.fromkeys(data_files)))


def current_versions() -> dict[str, str]:
    return {"symunc": symunc.__version__, "Python": ".".join(map(str, sys.version_info[:3])), **_library_versions()}


@cache
def _library_versions() -> dict[str, str]:
    return {name: _installed_version(name) for name in ("sympy", "numpy", "scipy", "pint", "mpmath")}


def _installed_version(name: str) -> str:
    """From the name of the package's metadata folder, which is much quicker than importing it or importlib.metadata."""
    spec = find_spec(name)
    if spec and spec.origin:
        folders = list(Path(spec.origin).parent.parent.glob(f"{name}-*.dist-info"))
        if len(folders) == 1:  # an interrupted upgrade leaves two
            return folders[0].name.removeprefix(f"{name}-").removesuffix(".dist-info")
    from importlib.metadata import version

    return version(name)
