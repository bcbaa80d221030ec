"""Numbers and units in print, after ISO 80000-1."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from symunc.notation.nodes import (
    INFINITE,
    NEGATIVE,
    SLASH,
    THIN,
    TIMES,
    Fence,
    Glyphs,
    Math,
    Script,
    Unrounded,
    digits,
    joined,
    row,
)
from symunc.propagate.rounding import place_of
from symunc.units.unit import NamedUnit, Unit

_LONGEST_UNGROUPED = 4  # digits; the SI Brochure leaves 1234 without a space
_LARGEST_PADDED = 5  # as a power of ten; more zeros that are not significant would look as if they were
_LARGEST_PLAIN = 15  # as a power of ten; a longer number cannot be taken in at a glance
_ATTACHED = ("°", "′", "″")  # follow the number with no space


def numeral(
    value: Decimal,
    decimal_sign: str,
    *,
    smallest: int = -4,
    scientific: bool | None = None,
    of: Unrounded | None = None,
) -> Math:
    """Exactly the digits of the value, with a power of ten if it is below 10**smallest or ends in unsure zeros.

    `of` is the number that the value was rounded or scaled from, if it was.
    """
    if value.is_infinite():
        if value < 0:
            return row(NEGATIVE, INFINITE)
        return INFINITE
    magnitude = value.adjusted()
    if scientific is None:
        would_need_padding = magnitude > _LARGEST_PADDED and place_of(value) > 0
        scientific = bool(value) and (magnitude < smallest or would_need_padding or magnitude > _LARGEST_PLAIN)
    if of is None:
        of = Unrounded(value)
    if of.has_power_of_ten != scientific:
        of = Unrounded(of.value, of.unit_size, scientific)
    if scientific:
        return row(_in_digits(shifted(value, -magnitude), decimal_sign, of), TIMES, power_of_ten(magnitude))
    return _in_digits(value, decimal_sign, of)


def _in_digits(value: Decimal, decimal_sign: str, of: Unrounded) -> Math:
    """With its whole digits in groups of three. Its first glyphs say what it was rounded from."""
    whole, _, fraction = f"{value.copy_abs():f}".partition(".")
    groups = [whole]
    if len(whole) > _LONGEST_UNGROUPED:
        groups = f"{int(whole):,}".split(",")
    if fraction:
        groups[-1] += decimal_sign + fraction
    if value < 0:
        glyphs = [Glyphs(NEGATIVE.text, NEGATIVE.style, of), digits(groups[0])]
    else:
        glyphs = [Glyphs(groups[0], "number", of)]
    for group in groups[1:]:
        glyphs += [THIN, digits(group)]
    return row(*glyphs)


def shifted(value: Decimal, places: int) -> Decimal:
    """value · 10**places with every digit kept, whatever the working precision."""
    sign, figures, exponent = value.as_tuple()
    return Decimal((sign, figures, int(exponent) + places))


def power_of_ten(exponent: int) -> Math:
    return Script(digits(10), sup=_exponent(Fraction(exponent)))


def with_unit(number: Math, unit: Unit) -> Math:
    if not unit.parts:
        return number
    symbol = unit_symbol(unit)
    if isinstance(symbol, Glyphs) and symbol.text in _ATTACHED:
        return row(number, symbol)
    return row(number, THIN, symbol)


@lru_cache(maxsize=1024)
def unit_symbol(unit: Unit) -> Math:
    """A unit within a unit takes negative exponents, so that brackets never nest: m s⁻²/mm."""
    before_slash, after_slash = unit.sides()
    above, below = _powers(Unit(tuple(before_slash))), _powers(Unit(tuple(after_slash)))
    if not below:
        return joined(above, THIN)
    above, below = list(map(_enclosed, above)), list(map(_enclosed, below))
    if len(below) > 1:
        return row(joined(above, THIN), SLASH, Fence(joined(below, THIN)))
    return row(joined(above, THIN), SLASH, below[0])


def unit_as_divisor(unit: Unit) -> Math:
    """What follows the slash in a column's header: mm, or (m s⁻²)."""
    powers = _powers(unit)
    if len(powers) > 1:
        return Fence(joined(powers, THIN))
    return _enclosed(powers[0])


def _enclosed(power: Math) -> Math:
    """A level such as dBµV/m is one unit, and beside another slash it must look like one."""
    if isinstance(power, Glyphs) and _has_slash(power.text):
        return Fence(power)
    return power


def _has_slash(symbol: str) -> bool:
    return "/" in symbol and not symbol.endswith(")")


def _powers(unit: Unit) -> list[Math]:
    return [_power(part, exponent) for part, exponent in unit.named]


def _power(part: NamedUnit, exponent: Fraction) -> Math:
    base = Glyphs(part.printed, "unit")
    if exponent == 1:
        return base
    if part.printed in _ATTACHED or _has_slash(part.printed):
        return Script(Fence(base), sup=_exponent(exponent))
    return Script(base, sup=_exponent(exponent))


def _exponent(value: Fraction) -> Math:
    size = digits(abs(value.numerator))
    if value.denominator == 1:
        body: Math = size
    else:
        body = row(size, SLASH, digits(value.denominator))
    if value < 0:
        return row(NEGATIVE, body)
    return body
