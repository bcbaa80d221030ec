"""The opening: each result with one statement of what it means, every verdict, the findings and the author's words."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import compress

from symunc.algebra.numeric import NIL
from symunc.findings import Finding
from symunc.notation.nodes import EQUALS, PLUS_MINUS, THIN, Fence, Math, digits, row
from symunc.propagate.methods.table import METHODS
from symunc.propagate.outputs import OutputResult
from symunc.propagate.real_coverage import real_coverage
from symunc.propagate.rounding import to_digits
from symunc.report import operands, signs, statement
from symunc.report.digits import Figure
from symunc.report.document import Block, Column, Panel, Paragraph, ReportTable, Strong, Text
from symunc.report.numerals import numeral, with_unit
from symunc.report.sections import prescribed, verdicts
from symunc.report.sheet import Sheet
from symunc.report.statement import run_together
from symunc.units.parse import PERCENT

# Between these, whole per cent say enough. Beyond them, a share would lose its size, or look like the whole.
_SMALL_SHARE, _NEARLY_ALL = Decimal("0.1"), Decimal("0.99")
_MOST_FINDINGS = 12  # of one code; the rest are only counted
_NOTABLE = Decimal("0.1")  # of the variance; a component with less is not named as the largest
_PRACTICALLY_ALL = Decimal("0.9995")  # which would be printed as 100.0 %


def section(sheet: Sheet) -> Iterator[Block]:
    evaluation = sheet.evaluation
    results = list(evaluation.outputs.values())
    decided = [*verdicts.on_outputs(sheet, cited=True), *verdicts.others(sheet, cited=True)]
    if len(results) == 1:
        yield result_panel(sheet, results[0], decided)
    else:
        if results:
            yield _table(sheet, results)
        lines = _qualifications_of_several(sheet, results)
        if lines or decided:
            yield Panel("result", None, (), (*lines, *decided))
    for line in warnings(sheet):
        yield Panel("warning", None, (), (line,))
    for text in (evaluation.model.settings.description or "", *evaluation.model.notes):
        yield from _paragraphs(text)


def _paragraphs(text: str) -> Iterator[Paragraph]:
    """The author's words. A blank line starts a paragraph, and any other spacing is one space."""
    for part in re.split(r"\n\s*\n", text):
        if words := part.split():
            yield Paragraph((" ".join(words),))


def subtitle(sheet: Sheet) -> str:
    """The method's own name, and the convention."""
    evaluation, word = sheet.evaluation, sheet.language.word
    methods = dict.fromkeys(result.method for result in evaluation.outputs.values())
    names = [word(f"methods.{method}.headline") for method in methods] or [word("methods.none")]
    if evaluation.model.settings.convention != "gum":
        names.append(word(f"conventions.{evaluation.model.settings.convention}"))
    return "; ".join(names)


def result_panel(sheet: Sheet, result: OutputResult, decided: list[Text]) -> Panel:
    """One result with what it means, and the `decided` lines of its verdicts."""
    opening: list[Text] = []
    if label := sheet.label(result.name):
        opening.append((f"{label.rstrip('.')}.",))
    opening += [*_meaning(sheet, result), _dominant(sheet, result)]
    lines = (run_together(opening), *_qualifications(sheet, result), *decided)
    # The concise form states u, to which no coverage factor belongs.
    aside: Text = ()
    if statement.notation_of(sheet, result) != "concise":
        aside = statement.coverage_terms(sheet, result.headline)
    return Panel("result", statement.result_line(sheet, result), aside, tuple(line for line in lines if line))


def warnings(sheet: Sheet) -> Iterator[Text]:
    """A line for each finding, with those of one code together."""
    by_code: dict[str, list[Finding]] = {}
    for finding in sheet.evaluation.findings:
        by_code.setdefault(finding.code, []).append(finding)
    for code, alike in by_code.items():
        title = Strong(sheet.language.word(f"findings.{code}.title"))
        for finding in alike[:_MOST_FINDINGS]:
            yield (title, " ", *sheet.with_letters_apart(statement.finding_text(sheet, finding)))
        if len(alike) > _MOST_FINDINGS:
            yield (title, " ", *sheet.say("summary.more", count=len(alike) - _MOST_FINDINGS))


def _what_is_stated(sheet: Sheet, result: OutputResult) -> Text:
    if result.headline.ends:
        return sheet.say("summary.interval")
    if METHODS[result.method].is_worst_case:
        return sheet.say("summary.maximum")
    return sheet.say("summary.expanded")


def _meaning(sheet: Sheet, result: OutputResult) -> Iterator[Text]:
    """What the figure beside the value is, and the standard uncertainty behind it."""
    name, headline, notation = result.name, result.headline, statement.notation_of(sheet, result)
    if not headline.U:
        # After either finding, a zero may only mean that the method sees no uncertainty.
        if any(finding.code in ("nonlinear", "no-spread") for finding in sheet.evaluation.findings):
            yield sheet.say("summary.zero")
        else:
            yield sheet.say("summary.exact")
        return
    share = None
    if not headline.ends:
        share = statement.relative(sheet, headline.U, name)
    expanded = statement.expanded_form(sheet, result)
    if notation == "concise":
        yield sheet.say("summary.concise", result=expanded, terms=statement.coverage_terms(sheet, headline))
    if notation == "relative":
        yield (*_what_is_stated(sheet, result), *sheet.say("summary.in-per-cent", result=expanded))
    elif share:
        yield (*_what_is_stated(sheet, result), *sheet.say("summary.of-value", relative=share), ".")
    else:
        yield (*_what_is_stated(sheet, result), ".")
    if sheet.evaluation.style.notation == "relative" and notation != "relative":
        yield sheet.say("summary.no-relative")
    if METHODS[result.method].is_worst_case:
        yield sheet.say("summary.worst-case")
    if headline.u is not None and notation != "concise":
        u, share = _standard(sheet, result), statement.relative(sheet, headline.u, name)
        if share:
            yield sheet.say("summary.u-relative", u=u, relative=share)
        else:
            yield sheet.say("summary.u", u=u)


def _standard(sheet: Sheet, result: OutputResult) -> Math:
    rounded = statement.rounded_u(sheet, result.name, result.headline.u or NIL)
    return with_unit(numeral(rounded, sheet.language.decimal_sign), sheet.unit(result.name))


def _qualifications(sheet: Sheet, result: OutputResult) -> list[Text]:
    """The convention's own form of the result, with what the interval really covers beside it."""
    text = run_together(
        [*_prescribed_forms(sheet, result), _real_coverage(sheet, result), _rounded_down(sheet, result)]
    )
    if not text:
        return []
    return [text]


def _qualifications_of_several(sheet: Sheet, results: list[OutputResult]) -> list[Text]:
    """Each under its result's name. What holds for every result is said once."""
    found = [_qualifications(sheet, result) for result in results]
    if found and all(lines == found[0] for lines in found):
        return found[0]
    named = []
    for result, lines in zip(results, found, strict=True):
        for line in lines:
            named.append((*sheet.titled(result.name), ". ", *line))
    return named


def _prescribed_forms(sheet: Sheet, result: OutputResult) -> Iterator[Text]:
    """The further forms that the convention asks for: 48.276(37), y(1 ± U/y), or CNBOP's statement."""
    convention, headline = sheet.evaluation.style.convention, result.headline
    notation = statement.notation_of(sheet, result)
    lacks_concise_form = convention.notation == "concise" and notation != "concise"
    if lacks_concise_form and result.concise and result.concise.uncertainty:
        yield sheet.say("summary.also-concise", result=statement.concise_form(sheet, result.name, result.concise))
    has_relative_form = headline.U and statement.relative(sheet, headline.U, result.name)
    if convention.prints_relative_form and has_relative_form and notation != "relative":
        share = numeral(to_digits(headline.U / abs(headline.centre), 2), sheet.language.decimal_sign)
        value = statement.rounded_number(sheet, result.rounded.value, result.rounded)
        product = with_unit(row(value, THIN, Fence(row(digits(1), PLUS_MINUS, share))), sheet.unit(result.name))
        yield sheet.say("summary.relative-form", result=row(sheet.symbol(result.name), EQUALS, product))
    if convention.prints_statement and headline.k is not None:
        yield prescribed.statement(sheet, result)


def _real_coverage(sheet: Sheet, result: OutputResult) -> Text:
    """What the interval covers, where that may differ from what k suggests."""
    found = real_coverage(sheet.first, result)
    if found is None:
        return ()
    if found.probability >= _PRACTICALLY_ALL:
        share = sheet.say("real-coverage.all")
    else:
        share = sheet.say("real-coverage.about", p=_per_cent(sheet, found.probability))
    if found.rectangle:
        return sheet.say("real-coverage.rectangle", x=sheet.symbol(found.rectangle), share=share)
    if found.dof != sheet.first.dof[result.name]:  # which small-sample factors enter
        return sheet.say("real-coverage.few-readings", share=share)
    if found.dof > operands.MOST_STATED_DOF:
        return sheet.say("real-coverage.normal", share=share)
    return sheet.say("real-coverage.student", share=share, dof=operands.dof_stated(sheet, signs.NU_EFF, found.dof))


def _rounded_down(sheet: Sheet, result: OutputResult) -> Text:
    unit = sheet.unit(result.name)
    if not result.is_rounded_down_too_far(unit):
        return ()
    return sheet.say("summary.rounded-down", U=sheet.quantity(Figure(result.headline.U, unit, least=3)))


def _per_cent(sheet: Sheet, share: Decimal) -> Math:
    """Whole, but for a decimal near either end."""
    if _SMALL_SHARE <= share <= _NEARLY_ALL:
        return sheet.fixed(share, 0, PERCENT)
    return sheet.fixed(share, 1, PERCENT)


def _dominant(sheet: Sheet, result: OutputResult) -> Text:
    """The largest share of the variance, where it is that of one independent component. The budget has the rest."""
    first, name = sheet.first, result.name
    if not first.u.get(name) or result.method != "gum":
        return ()
    terms = first.uncertainties.terms(first.c(name))
    largest = max(terms, key=lambda term: term.variance)
    if len(terms) < 2 or len(largest.components) > 1 or largest.variance < _NOTABLE * first.u[name] ** 2:
        return ()
    part = largest.components[0]
    source: Text = (sheet.symbol(part.input),)
    details = []
    if part.input != name:
        details = [sheet.label(part.input)]
    if len(first.uncertainties.components[part.input]) > 1:
        details.append(part.label or sheet.language.word(f"kinds.{part.kind}"))
    if words := ", ".join(detail for detail in details if detail):
        source += (f" ({words})",)
    return sheet.say("summary.dominant", source=source, share=_per_cent(sheet, largest.variance / first.u[name] ** 2))


def _table(sheet: Sheet, results: list[OutputResult]) -> ReportTable:
    """Several results, before their budgets. A column that no result fills is left out."""
    rows = [_row(sheet, result) for result in results]
    all_columns = (
        Column(sheet.say("table.quantity"), "text"),
        Column(sheet.say("table.concise")),
        Column(sheet.say("table.result")),
        Column(sheet.say("table.of-value"), "right"),
        Column(sheet.say("table.coverage")),
        Column((signs.letter("u"),), "right"),
    )
    is_filled = [any(cells) for cells in zip(*rows, strict=True)]
    columns = tuple(compress(all_columns, is_filled))
    rows = [list(compress(cells, is_filled)) for cells in rows]
    meanings = dict.fromkeys((*_what_is_stated(sheet, result), ".") for result in results)
    caption = [sheet.say("summary.results"), *meanings]
    if any(METHODS[result.method].is_worst_case for result in results):
        caption.append(sheet.say("summary.worst-case"))
    if any(result.headline.u for result in results):
        caption.append(sheet.say("summary.u-column"))
    return ReportTable(columns, rows, caption=run_together(caption), label="results")


def _row(sheet: Sheet, result: OutputResult) -> list[Text]:
    headline, notation = result.headline, statement.notation_of(sheet, result)
    quantity: Text = ()
    if label := sheet.label(result.name):
        quantity = (label,)
    concise: Text = ()
    stated: Text = (statement.result_line(sheet, result),)
    if notation == "concise":
        concise, stated = stated, (statement.expanded_form(sheet, result),)
    relative: Text = ()
    if headline.U and notation != "relative" and (share := statement.relative(sheet, headline.U, result.name)):
        relative = (share,)
    standard: Text = ()
    if headline.u:
        standard = (_standard(sheet, result),)
    return [quantity, concise, stated, relative, statement.coverage_terms(sheet, headline), standard]
