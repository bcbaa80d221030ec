"""Qualitative tests, with their descriptive budgets."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from symunc.model.declarations.decisions import STANDARD_FACTORS, Qualitative
from symunc.report.document import Block, Column, Inline, ReportTable, Strong
from symunc.report.sections.cells import DASH
from symunc.report.sheet import Sheet
from symunc.units.parse import PERCENT


def section(sheet: Sheet) -> Iterator[Block]:
    tests = sheet.evaluation.model.qualitative
    if tests:
        yield sheet.paragraph("qualitative.intro")
    for test in tests:
        yield _factors(sheet, test)


def outcome_text(sheet: Sheet, test: Qualitative) -> tuple[Inline, ...]:
    """The one outcome of a test, or the share of each among its repetitions."""

    def word(outcome: bool | str) -> str:
        if isinstance(outcome, str):
            return outcome
        if outcome:
            return sheet.language.word("qualitative.pass")
        return sheet.language.word("qualitative.fail")

    count, counted = len(test.outcomes), Counter(test.outcomes)
    if count == 1:
        text = sheet.say("qualitative.single", outcome=Strong(word(test.outcomes[0])))
        if test.states:
            return (*text, " ", *sheet.say("qualitative.states", states=", ".join(test.states)))
        return text
    shares: list[Inline] = []
    for state in test.states or (True, False):
        places = 1
        if 100 * counted[state] % count == 0:  # a whole number of per cent
            places = 0
        share = sheet.fixed(Decimal(counted[state]) / count, places, PERCENT)
        shares += ["; ", Strong(word(state)), " ", share, f" ({counted[state]}/{count})"]
    return sheet.say("qualitative.repeated", shares=tuple(shares[1:]))


def _factors(sheet: Sheet, test: Qualitative) -> ReportTable:
    rows = []
    for factor, rating in test.factors.items():
        if factor in STANDARD_FACTORS:
            name, error, shape = (sheet.say(f"qualitative.{factor}.{key}") for key in ("name", "error", "distribution"))
        else:
            name, error, shape = (factor,), DASH, DASH
        rows.append([name, error, shape, sheet.say(f"ratings.{rating}")])
    headers = ("qualitative.factor", "qualitative.error", "table.distribution", "qualitative.influence")
    return ReportTable(
        tuple(Column(sheet.say(header), "text") for header in headers),
        rows,
        caption=sheet.say("qualitative.caption", name=test.name),
    )
