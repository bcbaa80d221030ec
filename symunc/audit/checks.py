"""What a check is given, and what it finds."""

from dataclasses import field
from typing import Literal

from symunc.classes import dataclass
from symunc.evaluation import Evaluation
from symunc.provenance import current_versions
from symunc.record.reading import Opened
from symunc.record.schema2.results import Results

MOST_FAULTS = 200  # of one check; the verdict is certain long before
LONGEST_KEY = 60  # characters of a record's key that a message repeats
LONGEST_LINE = 160  # and of a printed line


@dataclass(frozen=True)
class Case:
    """A record, beside what this symunc makes of its model."""

    opened: Opened
    evaluation: Evaluation
    results: Results

    def is_from_this(self, *programs: str) -> bool:
        """Whether the record says that it was written with the versions that run now.

        A check may ask more of such a record. Whatever it asks less of another, it reports as skipped or as a note.
        """
        then, now = self.opened.record.provenance.versions, current_versions()
        return all(then.get(program) == now[program] for program in programs)


@dataclass()
class CheckResult:
    name: str
    proves: str
    faults: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # what was left unchecked, and why
    notes: list[str] = field(default_factory=list)

    @property
    def outcome(self) -> Literal["passed", "failed", "skipped"]:
        """`skipped` means that some or all of the check was."""
        if self.faults:
            return "failed"
        if self.skipped:
            return "skipped"
        return "passed"


def quoted(value: object, longest: int = 120) -> str:
    """A value from a record, short enough for a message."""
    if value is None:
        spelt = "null"
    else:
        spelt = repr(value)
    if len(spelt) <= longest:
        return spelt
    return spelt[: longest - 1] + "…"
