"""The statement of a result, and of findings, shared by the report, the terminal and the record."""

from collections.abc import Iterable
from decimal import Decimal

from symunc.algebra.numeric import NIL, UNITY
from symunc.findings import Fact, Finding
from symunc.model.amounts import Stated
from symunc.notation.nodes import (
    EQUALS,
    PLUS_MINUS,
    THIN,
    TIMES,
    WIDE,
    Fence,
    Glyphs,
    Math,
    Unrounded,
    digits,
    joined,
    row,
)
from symunc.notation.plain import plain
from symunc.propagate.methods.outcome import Outcome
from symunc.propagate.outputs import OutputResult
from symunc.propagate.rounding import Rounded, place_of, round_result, to_digits, to_place
from symunc.report import point_numbers, signs
from symunc.report.document import Anchor, Bar, Code, CrossReference, Inline, Strong, Text
from symunc.report.joining import items_separated, separated
from symunc.report.numerals import numeral, power_of_ten, shifted, with_unit
from symunc.report.sheet import Sheet, typed
from symunc.units.parse import PERCENT
from symunc.units.unit import Unit

SMALLEST_IN_PERCENT = Decimal("1e-5")  # a smaller share reads better as a power of ten than as 0.000 %
_LARGEST_RELATIVE = 10  # beyond it the value is zero but for noise


def notation_of(sheet: Sheet, result: OutputResult) -> str:
    """The model's notation, or "pm" for a result that cannot be written in it."""
    notation, headline = sheet.evaluation.style.notation, result.headline
    if notation == "concise" and result.concise and result.concise.uncertainty:
        return notation
    if notation == "relative" and headline.U and not headline.ends and relative(sheet, headline.U, result.name):
        return notation
    return "pm"


def result_line(sheet: Sheet, result: OutputResult) -> Math:
    notation = notation_of(sheet, result)
    if notation == "concise" and result.concise:
        return concise_form(sheet, result.name, result.concise)
    if notation == "relative":
        return _relative_form(sheet, result)
    return expanded_form(sheet, result)


def _relative_form(sheet: Sheet, result: OutputResult) -> Math:
    """7.702 (1 ± 0.55 %) kg/s, since a share cannot be added to a quantity."""
    per_cent = result.per_cent(sheet.evaluation.style)
    share = numeral(per_cent, sheet.language.decimal_sign, of=Unrounded(per_cent / 100, PERCENT.factor))
    factor = Fence(row(digits(1), PLUS_MINUS, with_unit(share, PERCENT)))
    product = row(rounded_number(sheet, result.rounded.value, result.rounded), THIN, factor)
    return row(sheet.symbol(result.name), EQUALS, with_unit(product, sheet.unit(result.name)))


def expanded_form(sheet: Sheet, result: OutputResult) -> Math:
    return row(sheet.symbol(result.name), EQUALS, value_with_interval(sheet, result))


def value_with_interval(sheet: Sheet, result: OutputResult) -> Math:
    rounded, unit, ends = result.rounded, sheet.unit(result.name), result.headline.ends
    if not rounded.uncertainty:
        return with_unit(numeral(rounded.value, sheet.language.decimal_sign), unit)
    if ends is None:
        pair = row(_mantissa(sheet, rounded.value, rounded), PLUS_MINUS, _mantissa(sheet, rounded.uncertainty, rounded))
        if unit.parts or _exponent(rounded):
            return _scaled(Fence(pair), rounded, unit)
        return _scaled(pair, rounded, unit)
    separator = Glyphs(sheet.language.separator, "mark")
    limits = []
    for end in ends:
        shown = to_place(end / unit.factor, place_of(rounded.value))
        limits.append(_mantissa(sheet, shown, rounded, Unrounded(end, unit.factor)))
    interval = _scaled(Fence(joined(limits, row(separator, THIN)), "[", "]"), rounded, unit)
    return row(_scaled(_mantissa(sheet, rounded.value, rounded), rounded, unit), separator, WIDE, interval)


def concise_form(sheet: Sheet, name: str, rounded: Rounded) -> Math:
    """48.276(37), with the standard uncertainty in units of the last digit (GUM 7.2.2)."""
    last_place = min(place_of(rounded.value) - _exponent(rounded), 0) + _exponent(rounded)
    in_last_digits = f"{shifted(rounded.uncertainty, -last_place):f}"
    bracket = Fence(Glyphs(in_last_digits, "number", Unrounded(rounded.uncertainty, UNITY.scaleb(last_place))))
    number = row(_mantissa(sheet, rounded.value, rounded), bracket)
    return row(sheet.symbol(name), EQUALS, _scaled(number, rounded, sheet.unit(name)))


def rounded_number(sheet: Sheet, value: Decimal, rounded: Rounded) -> Math:
    """One of a result's numbers by itself, with the power of ten of its statement."""
    if not rounded.uncertainty:
        return numeral(value, sheet.language.decimal_sign)
    return _scaled(_mantissa(sheet, value, rounded), rounded, Unit())


def rounded_u(sheet: Sheet, name: str, u: Decimal) -> Decimal:
    """A standard uncertainty in its quantity's unit, rounded by the model's rule."""
    style = sheet.evaluation.style
    return round_result(NIL, u / sheet.unit(name).factor, style.digits, style.rounding, None).uncertainty


def relative(sheet: Sheet, uncertainty: Decimal, name: str) -> Math | None:
    """A relative uncertainty, to two digits. It has no meaning at zero, or on a scale with an arbitrary origin."""
    measure, outputs = sheet.evaluation.derivation.measures[name], sheet.evaluation.outputs
    if name in outputs:
        value = outputs[name].headline.centre
    else:
        value = sheet.evaluation.derivation.values[name]
    if not value or measure.temperature == "on-scale" or measure.unit.sole("level"):
        return None
    share = uncertainty / abs(value)
    if share > _LARGEST_RELATIVE:
        return None
    if share and share < SMALLEST_IN_PERCENT:
        return numeral(to_digits(share, 2), sheet.language.decimal_sign, of=Unrounded(share))
    per_cent = numeral(to_digits(share * 100, 2), sheet.language.decimal_sign, of=Unrounded(share, PERCENT.factor))
    return with_unit(per_cent, PERCENT)


def coverage_factor(sheet: Sheet, outcome: Outcome) -> Math | None:
    """A fixed k as it was given, and a computed one to two decimal places."""
    if outcome.k is None:
        return None
    if outcome.p:
        return sheet.fixed(outcome.k, 2)
    return sheet.number(typed(outcome.k.normalize()))


def coverage_terms(sheet: Sheet, outcome: Outcome) -> Text:
    """k = 2.00, p = 95.45 %."""
    k = coverage_factor(sheet, outcome)
    terms = []
    if k:
        terms = [row(sheet.apart(signs.K), EQUALS, k)]
    if outcome.p:
        terms += [row(sheet.apart(signs.P), EQUALS, sheet.percent(outcome.p))]
    return items_separated(f"{sheet.language.separator} ", terms)


def finding_text(sheet: Sheet, finding: Finding) -> Text:
    def printed(fact: Fact) -> Inline | Text:
        sign = sheet.language.decimal_sign
        if isinstance(fact, tuple):
            return sheet.symbols(fact)
        if isinstance(fact, Stated):
            return with_unit(numeral(fact.number, sign), fact.unit)
        if isinstance(fact, Decimal):
            return numeral(to_digits(fact, 3).normalize(), sign, of=Unrounded(fact))
        if isinstance(fact, str):
            return fact
        return numeral(Decimal(fact), sign)

    facts = {key: printed(fact) for key, fact in finding.facts.items()}
    advice: Text = ()
    if finding.advice:
        advice = (" ", *sheet.language.say(f"findings.{finding.code}.{finding.advice}"))
    message = sheet.language.say(f"findings.{finding.code}.{finding.variant}", **facts)
    return point_numbers.of_finding(sheet.language, finding) + message + advice


def run_together(sentences: Iterable[Text]) -> Text:
    return separated(" ", filter(None, sentences))


def plain_text(text: Text) -> str:
    def spell(item: Inline) -> str:
        if isinstance(item, CrossReference | Bar | Anchor):
            return ""
        if isinstance(item, str):
            return item
        if isinstance(item, Strong | Code):
            return item.text
        return plain(item)

    return "".join(map(spell, text))


def _exponent(rounded: Rounded) -> int:
    """The power of ten that a statement's numbers share, if plain decimals would be mostly zeros."""
    magnitude = max(abs(rounded.value), rounded.uncertainty).adjusted()
    if magnitude < -3 or place_of(rounded.uncertainty) > 2:
        return magnitude
    return 0


def _mantissa(sheet: Sheet, value: Decimal, rounded: Rounded, of: Unrounded | None = None) -> Math:
    exponent, of = _exponent(rounded), of or Unrounded(value)
    scaled = Unrounded(of.value, of.unit_size.scaleb(exponent))
    return numeral(shifted(value, -exponent), sheet.language.decimal_sign, scientific=False, of=scaled)


def _scaled(number: Math, rounded: Rounded, unit: Unit) -> Math:
    exponent = _exponent(rounded)
    if exponent:
        number = row(number, TIMES, power_of_ten(exponent))
    return with_unit(number, unit)
