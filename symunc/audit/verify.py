"""Rederiving a record from the model that it holds, and running every check on it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from symunc.algebra.numeric import precise
from symunc.audit import corrections, differences, figures, findings, formulas, pages, points, reprint, statements, ties
from symunc.audit.checks import Case, CheckResult
from symunc.audit.resampling import Resampling
from symunc.classes import dataclass
from symunc.errors import ModelError, located
from symunc.evaluation import Evaluation
from symunc.points.evaluate import evaluate
from symunc.propagate.monte_carlo import Progress
from symunc.record.reading import Opened, open_record
from symunc.write.record import worded_results

_MOST_TRIALS_IF_ALTERED = 10**7  # the verdict is certain by then, and naming what differs is not worth a long run


@dataclass(frozen=True)
class Verification:
    opened: Opened
    checks: list[CheckResult]
    evaluation: Evaluation | None = None  # None if the model could not be evaluated

    @property
    def faults(self) -> list[str]:
        faults: list[str] = []
        for check in self.checks:
            faults += check.faults
        return faults


@precise()
def verify(path: Path, progress: Progress | None = None) -> Verification:
    """Raises ModelError for a file that is no record. Whatever else is wrong with it is a failed check."""
    with located(str(path)):
        opened = open_record(path)
        model = CheckResult("model", "The recorded model has its recorded hash, and can be evaluated.")
        if opened.model_sha256 != opened.record.provenance.model_sha256:
            model.faults.append("model: it is not the one that provenance.model_sha256 was taken from")
            if opened.model.sampling and (opened.model.sampling.trials or 0) > _MOST_TRIALS_IF_ALTERED:
                return Verification(opened, [model, _not_run("the model was altered, and its trials would take long")])
        resampling = Resampling(opened.record.quantities)
        try:
            adopt_at = partial(points.adopting, opened.record, resampling)
            evaluation = evaluate(corrections.as_evaluated_then(opened), progress, adopt_at)
            case = Case(opened, evaluation, worded_results(evaluation))
        except ModelError as error:
            model.faults.append(f"model: this symunc refuses it, so no figure follows: {' '.join(str(error).split())}")
            _explain_failure([model], opened)
            return Verification(opened, [model, _not_run("the model has no results to compare")])
        checks = [model, figures.check(case), formulas.check(case), differences.check(case), findings.check(case)]
        if evaluation.monte_carlo:
            checks.append(resampling.check(case))
        checks += _checks_of_print(case)
        _explain_failure(checks, opened)
        return Verification(opened, checks, evaluation)


def _checks_of_print(case: Case) -> list[CheckResult]:
    printed = case.opened.record.printed
    if printed is None:
        return [statements.check(case, case.opened.pages)]
    on_pages, placement = pages.check(printed, case.opened.pages)
    report = reprint.check(case, printed, placement)
    return [on_pages, ties.check(case, printed, placement, is_reprinted=not report.skipped), report]


def _explain_failure(checks: Sequence[CheckResult], opened: Opened) -> None:
    """The explanation goes with the first check that fails."""
    failed = [check for check in checks if check.faults]
    is_unaltered = opened.model_sha256 == opened.record.provenance.model_sha256
    if failed and is_unaltered and (explanation := corrections.explanation(opened)):
        failed[0].notes.append(explanation)


def _not_run(reason: str) -> CheckResult:
    return CheckResult("figures", "Every other check.", skipped=[reason])
