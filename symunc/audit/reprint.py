"""Writing the report again from the recorded model, and comparing it with what the record says was printed."""

import re
from collections.abc import Sequence

from symunc.audit.checks import MOST_FAULTS, Case, CheckResult, quoted
from symunc.audit.pages import Placement, common_length
from symunc.provenance import HashedFile, Provenance
from symunc.record.figures_in_print import MARKED, is_rounding, number_of
from symunc.record.schema2.printed import Line, Printed
from symunc.report.explain import explain
from symunc.write.transcript import PrintedLine, transcript

_DIGITS = re.compile("[0-9]+")
_CONTEXT = 40  # characters that are quoted to either side of a difference


def check(case: Case, printed: Printed, placement: Placement) -> CheckResult:
    found = CheckResult("report", "This symunc writes the same report, word for word, from the recorded model.")
    fresh = transcript(explain(case.evaluation, _provenance(case)))
    is_strict = case.is_from_this("symunc", "pint")  # pint spells the rarer units
    pairs = list(zip(printed.lines, fresh, strict=False))
    in_step = 0  # how many lines, from the first, are of the same kind and have as many figures
    while in_step < len(pairs) and _is_in_step(*pairs[in_step]):
        in_step += 1
    is_same_layout = in_step == len(printed.lines) == len(fresh)
    if not (is_same_layout or is_strict):
        found.skipped.append(
            "this symunc lays the report out otherwise, so its wording is unchecked, and its figures are checked only "
            "against the results and lines that the record ties them to"
        )
        return found
    reworded = 0
    for index, (stated, line) in enumerate(pairs[:in_step]):
        if stated.text == line.text or len(found.faults) >= MOST_FAULTS:
            continue
        is_reworded = MARKED.sub("", stated.text) != MARKED.sub("", line.text)
        if _has_other_numbers(stated, line) or (is_reworded and is_strict):
            found.faults.append(_described(placement.of(index), stated.text, line.text))
        elif is_reworded:
            reworded += 1
    if not is_same_layout:
        found.faults.append(_described(placement.of(in_step), _text(printed.lines, in_step), _text(fresh, in_step)))
    if reworded:
        found.skipped.append(f"this symunc words {reworded} of the lines otherwise, so their wording is unchecked")
    return found


def _text(lines: Sequence[Line | PrintedLine], index: int) -> str:
    if index < len(lines):
        return lines[index].text
    return ""


def _has_other_numbers(stated: Line, fresh: PrintedLine) -> bool:
    """Whether two lines that differ only in their digits say something else. Prose may cite another clause now."""
    if _skeleton(stated.text) != _skeleton(fresh.text):
        return False
    other_digits = MARKED.sub("", stated.text) != MARKED.sub("", fresh.text)
    return (other_digits and fresh.kind == "equation") or not _has_same_figures(stated, fresh)


def _provenance(case: Case) -> Provenance:
    stated = case.opened.record.provenance
    model_file = None
    if stated.model_file:
        model_file = HashedFile(stated.model_file.name, stated.model_file.sha256)
    return Provenance(stated.versions, model_file, tuple(HashedFile(f.name, f.sha256) for f in stated.data_files))


def _is_in_step(stated: Line, fresh: PrintedLine) -> bool:
    return stated.kind == fresh.kind and len(MARKED.findall(stated.text)) == len(fresh.figures)


def _skeleton(text: str) -> str:
    return _DIGITS.sub("0", MARKED.sub("#", text))


def _has_same_figures(stated: Line, fresh: PrintedLine) -> bool:
    """Another symunc may give a figure more or fewer digits."""
    for figure, today, exact in zip(
        MARKED.findall(stated.text), MARKED.findall(fresh.text), fresh.figures, strict=True
    ):
        if figure == today:
            continue
        shown, shown_today = number_of(figure), number_of(today)
        if shown is None or shown_today is None:
            return False
        number = exact.value / exact.unit_size
        same_place = shown.as_tuple().exponent == shown_today.as_tuple().exponent
        if not is_rounding(shown, number) or (same_place and abs(shown - number) == abs(shown_today - number)):
            return False
    return True


def _described(place: str, stated: str, fresh: str) -> str:
    start = common_length(stated, fresh)
    around = slice(max(start - _CONTEXT, 0), start + _CONTEXT)
    return f"{place}: the record prints {quoted(stated[around])}, but the model gives {quoted(fresh[around])}"
