"""What a result was made from: versions, and the hashes of files. No clock time and no absolute path."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass

import symunc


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
    import numpy
    import sympy

    versions = {
        "symunc": symunc.__version__,
        "Python": ".".join(map(str, sys.version_info[:3])),
        "sympy": sympy.__version__,
        "numpy": numpy.__version__,
    }
    return Provenance(versions, model_file, tuple(dict.fromkeys(data_files)))
