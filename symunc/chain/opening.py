"""Finding a source's file, and verifying it."""

import hashlib
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from symunc import limits
from symunc.classes import dataclass
from symunc.errors import ModelError, nearest
from symunc.model.paths import as_path
from symunc.progress import trials_bar
from symunc.provenance import HashedFile
from symunc.record.refusal import printable

if TYPE_CHECKING:
    from symunc.evaluation import Evaluation

# A build of several models sets this. It gives the file to read for a path, and stops a model that has to wait.
source_finder: ContextVar[Callable[[Path], Path] | None] = ContextVar("source_finder", default=None)
_LONGEST_FAULT = 300  # characters of an error from another file, which may hold anything


@dataclass(frozen=True)
class OpenedSource:
    evaluation: "Evaluation"
    sha256: str  # by which the report is known
    file: HashedFile


class Sources:
    """The reports that one model reads. Each is verified once, however many of its results are taken."""

    def __init__(self, folder: Path, paths_read: list[Path]) -> None:
        self.files: list[HashedFile] = []  # those that gave a result
        self._folder = folder
        self._paths_read = paths_read
        self._opened: dict[HashedFile, OpenedSource] = {}

    def open(self, path: object) -> OpenedSource:
        from symunc.chain.identity import identity
        from symunc.points.table import declarations_of

        given, shown = as_path(path, "out/standard.json")
        finder = source_finder.get()
        found = self._folder / given
        if finder:
            found = finder(found)
        self._paths_read.append(found)
        file = HashedFile(shown, _hash_of(found, shown))
        if file not in self._opened:
            evaluation = _verified(found, shown)
            self._opened[file] = OpenedSource(evaluation, identity(declarations_of(evaluation)), file)
        return self._opened[file]


def _hash_of(path: Path, shown: str) -> str:
    if path.suffix.lower() == ".py":
        raise ModelError(
            f"{shown} is a model file, and a result is taken from a report.",
            f'Build it, and use what that writes, as in "out/{path.stem}.json".',
        )
    try:
        if not path.is_file():
            reports = [other.name for other in path.parent.glob("*") if other.suffix in (".json", ".pdf")]
            raise ModelError(
                f"There is no file {shown}.",
                f"{nearest(path.name, reports)}The path is relative to the model file. Build that report first, "
                "or give both model files to one symunc build.",
            )
        limits.enforce(path.stat().st_size, limits.RECORD_BYTES, f"bytes in {shown}", "Give a report's .json or .pdf.")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise ModelError(f"{shown} cannot be read: {error.strerror}.", "Check its path and permissions.") from None


def _verified(path: Path, shown: str) -> "Evaluation":
    from symunc.audit.verify import verify  # which loads the whole report

    try:
        with trials_bar() as progress:
            found = verify(path, progress)
    except ModelError as error:
        raise ModelError(f"{shown} cannot be used. {printable(error._cause[:_LONGEST_FAULT])}", error._remedy) from None
    if found.faults or found.evaluation is None:
        raise ModelError(
            f"{shown} does not verify, so it may have been altered: {printable(found.faults[0][:_LONGEST_FAULT])}",
            "Run symunc verify on it for every difference. Build it again, or ask for the original.",
        )
    return found.evaluation
