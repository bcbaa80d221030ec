"""Every verdict in a line, with the figure that decides it, for the first page and the terminal."""

from collections.abc import Iterator

from symunc.report.document import CrossReference, Strong, Text
from symunc.report.sections import (
    claims,
    conformity,
    consensus,
    detection,
    instrument,
    monte_carlo,
    qualitative,
    reference,
    target,
)
from symunc.report.sheet import Sheet

_MOST_CLAIMS = 6  # past this, only those that fail are listed, and only as many of them


def on_outputs(sheet: Sheet, *, cited: bool) -> Iterator[Text]:
    """`cited` adds the section that derives each, where the report has it."""
    names = sheet.evaluation.outputs
    for name in names:
        whose: Text = ()
        if len(names) > 1:
            whose = (*sheet.titled(name), ". ")
        for line in on_quantity(sheet, name, cited=cited):
            yield (*whose, *line)


def on_quantity(sheet: Sheet, name: str, *, cited: bool) -> Iterator[Text]:
    evaluation = sheet.evaluation
    found: list[tuple[str, Text]] = []  # each with the key of its section
    if name in evaluation.weightings:
        found.append(("consensus", consensus.verdict(sheet, name)))
    if name in evaluation.conformities:
        found.append(("conformity", conformity.verdict(sheet, name)))
    for comparison in evaluation.comparisons:
        if comparison.declared.name == name:
            found.append(("reference", reference.verdict(sheet, comparison)))
    if name in evaluation.detections:
        found.append(("detection", detection.verdict(sheet, name)))
    if name in evaluation.plannings:
        found.append(("target", target.verdict(sheet, name)))
    result = evaluation.outputs.get(name)
    if result and result.trials and result.trials.validation and result.method != "monte-carlo":
        found.append(("monte-carlo", monte_carlo.verdict(sheet, name, result.trials, result.trials.validation)))
    for key, text in found:
        yield _with_section(sheet, text, key, cited=cited)


def others(sheet: Sheet, *, cited: bool) -> Iterator[Text]:
    """On what is not an output: other quantities, instruments, qualitative tests and claims."""
    evaluation = sheet.evaluation
    for name in dict.fromkeys((*evaluation.weightings, *evaluation.detections)):
        if name not in evaluation.outputs:
            for line in on_quantity(sheet, name, cited=cited):
                yield (*sheet.titled(name), ". ", *line)
    for check in evaluation.instrument_checks:
        for line in instrument.verdicts(sheet, check):
            yield _with_section(sheet, line, "instrument", cited=cited)
    for test in evaluation.model.qualitative:
        yield (Strong(f"{test.name}."), " ", *qualitative.outcome_text(sheet, test))
    listed = list(evaluation.verdicts)
    if len(listed) > _MOST_CLAIMS:
        failed = [verdict for verdict in listed if not verdict.agrees]
        count = sheet.say("claims.summary", failed=len(failed), count=len(listed))
        yield _with_section(sheet, count, "claims", cited=cited)
        listed = failed[:_MOST_CLAIMS]
    for verdict in listed:
        yield claims.verdict(sheet, verdict)


def _with_section(sheet: Sheet, text: Text, key: str, *, cited: bool) -> Text:
    if not cited or sheet.evaluation.style.detail == "brief":
        return text
    return (*text, " ", *sheet.say("summary.see", section=CrossReference(key, "section")))
