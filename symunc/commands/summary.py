"""Evaluating a model for a command, and saying what came out."""

from symunc.commands.console import FAILED_CHECK, SUCCESS, Reply, terminal_style
from symunc.errors import located
from symunc.evaluation import Evaluation
from symunc.model.declarations.whole import Declarations
from symunc.points.evaluate import evaluate
from symunc.progress import trials_bar
from symunc.report import overview


def evaluate_with_progress(declared: Declarations) -> Evaluation:
    with located(declared.settings.place), trials_bar() as progress:
        return evaluate(declared, progress)


def summarised(evaluation: Evaluation, output: str | None = None, *, strict: bool) -> Reply:
    """The budgets and results, unless another `output` replaces them. Warnings go to standard error."""
    from symunc.write import terminal  # late, so that a build loads rich while the PDF is being set

    status = SUCCESS
    if any(not verdict.agrees for verdict in evaluation.verdicts) or (strict and evaluation.findings):
        status = FAILED_CHECK
    warnings = overview.warnings(evaluation)
    if output is None:
        output = terminal.spell(overview.overview(evaluation), **terminal_style())
    if not warnings:
        return Reply(status, output)
    return Reply(status, output, terminal.spell(warnings))
