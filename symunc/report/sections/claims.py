"""What documents claim, set beside what is derived."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.decide.claims import Verdict
from symunc.notation.nodes import EMPTY, Math
from symunc.propagate.rounding import place_of
from symunc.report import operands, signs
from symunc.report.digits import USUAL_DIGITS, Figure
from symunc.report.document import Block, Column, Equation, Paragraph, ReportTable, Strong, Text
from symunc.report.sheet import Sheet, typed

_LARGEST_QUOTED = 200  # symbols and operations of a derivative that is printed beside the claimed one
_MOST_DIGITS = 20  # of a derived figure, however long the claim is


def section(sheet: Sheet) -> Iterator[Block]:
    verdicts = sheet.evaluation.verdicts
    if not verdicts:
        return
    yield Paragraph(sheet.say("claims.intro"), leads_in=True)
    yield table(sheet)
    for index, verdict in enumerate(verdicts, 1):
        if verdict.formula is not None:
            yield from sheet.introduced(sheet.say("claims.formula", number=index), list(_formulas(sheet, verdict)))


def table(sheet: Sheet) -> ReportTable:
    rows: list[list[Text]] = []
    for index, verdict in enumerate(sheet.evaluation.verdicts, 1):
        claimed = _claimed(sheet, verdict)
        derived = (sheet.quantity(_beside_claim(verdict, verdict.derived)),)
        what = signs.sloped(_sign(sheet, verdict))
        rows.append(
            [(str(index),), (what,), (verdict.claim.source or "–",), claimed, derived, _verdict(sheet, verdict)]
        )
    columns = (
        Column(sheet.say("table.number"), "right"),
        Column(sheet.say("table.quantity")),
        Column(sheet.say("claims.source"), "text"),
        Column(sheet.say("claims.claimed")),
        Column(sheet.say("claims.derived")),
        Column(sheet.say("claims.verdict"), "text"),
    )
    return ReportTable(columns, rows, caption=sheet.say("claims.caption"))


def verdict(sheet: Sheet, found: Verdict) -> Text:
    """For the opening."""
    word = sheet.language.word("claims.fails")
    if found.agrees:
        word = sheet.language.word("claims.holds")
    source = ""
    if found.claim.source:
        source = f" ({found.claim.source})"
    text = sheet.say(
        "claims.line",
        what=signs.sloped(_sign(sheet, found)),
        claimed=_claimed(sheet, found),
        source=source,
        derived=sheet.quantity(_beside_claim(found, found.derived)),
    )
    return (Strong(word, is_failure=not found.agrees), " ", *text)


def _claimed(sheet: Sheet, verdict: Verdict) -> Text:
    figure = verdict.claim.figure
    if figure:
        return (sheet.quantity(typed(figure.number, verdict.unit)),)
    return sheet.say("claims.a-formula")


def _beside_claim(verdict: Verdict, number: Decimal) -> Figure:
    """With one digit more than the claim has."""
    figure = verdict.claim.figure
    reach = 0
    if figure and number:
        reach = number.adjusted() - place_of(figure.number) + 2
    return Figure(number * verdict.unit.factor, verdict.unit, least=min(max(reach, USUAL_DIGITS), _MOST_DIGITS))


def _sign(sheet: Sheet, verdict: Verdict) -> Math:
    claim, y = verdict.claim, sheet.symbol(verdict.claim.name)
    if claim.wrt is not None:
        return signs.partial(y, sheet.symbol(claim.wrt))
    if claim.what == "value":
        return y
    return signs.applied(signs.letter(claim.what), y)


def _verdict(sheet: Sheet, verdict: Verdict) -> Text:
    if verdict.agrees:
        return sheet.say("claims.agrees")
    text: Text = (
        Strong(sheet.language.word("claims.disagrees"), is_failure=True),
        " ",
        *sheet.say(f"causes.{verdict.cause or 'unknown'}"),
    )
    if verdict.slipped is not None:
        text += (" ", *sheet.say("claims.slip-gives", value=sheet.quantity(_beside_claim(verdict, verdict.slipped))))
    return text


def _formulas(sheet: Sheet, verdict: Verdict) -> Iterator[Equation]:
    """The claimed formula above the derived one, each with its value."""
    assert verdict.formula is not None
    claim, word = verdict.claim, sheet.language.word
    value: tuple[Math, ...] = ()
    if verdict.formula_value is not None:
        value = (sheet.quantity(_beside_claim(verdict, verdict.formula_value)),)
    yield Equation(EMPTY, (sheet.formula(verdict.formula), *value), word("claims.claimed"))
    formulas = getattr(operands.stages(sheet).get(claim.name), "partials", {})
    own: tuple[Math, ...] = ()
    if claim.wrt in formulas and formulas[claim.wrt].size < _LARGEST_QUOTED:
        own = (sheet.formula(formulas[claim.wrt]),)
    yield Equation(
        EMPTY,
        (_sign(sheet, verdict), *own, sheet.quantity(_beside_claim(verdict, verdict.derived))),
        word("claims.derived"),
    )
