"""The verdict on a record or a PDF, in words."""

from pathlib import Path

from symunc.algebra.numeric import precise
from symunc.audit.verify import verify
from symunc.commands.console import FAILED_CHECK, SUCCESS, Outcome
from symunc.notation.plain import plain
from symunc.progress import trials_bar
from symunc.report.sheet import Sheet
from symunc.report.statement import result_line

_MOST_LISTED = 50


@precise()
def verify_file(path: Path) -> Outcome:
    with trials_bar() as progress:
        found = verify(path, progress)
    if found.faults or found.evaluation is None:
        more = [f"… and {len(found.faults) - _MOST_LISTED} more"] * (len(found.faults) > _MOST_LISTED)
        return Outcome(FAILED_CHECK, _listed(f"{path}: NOT VERIFIED.", found.faults[:_MOST_LISTED] + more))
    evaluation, sheet = found.evaluation, Sheet(found.evaluation)
    lines = [plain(result_line(sheet, result)) for result in evaluation.outputs.values()]
    lines.append("Every figure follows from the recorded model, and finite differences confirm its derivatives.")
    lines += ["The pages state these results."] * found.has_pages
    if codes := dict.fromkeys(finding.code for finding in evaluation.findings):
        lines.append(f"The record carries warnings: {', '.join(codes)}.")
    if failed := sum(not verdict.agrees for verdict in evaluation.verdicts):
        lines.append(f"The record rightly reports {failed} of its claims as not holding.")
    return Outcome(SUCCESS, _listed(f"{path}: verified.", lines))


def _listed(verdict: str, lines: list[str]) -> str:
    """A record's text may hold escape sequences, which must not reach the terminal."""
    printable = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
    return "\n  ".join([verdict, *printable]) + "\n"
