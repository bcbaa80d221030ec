"""The operands that both kinds of detection limit print."""

from decimal import Decimal

from symunc.algebra.tree import Expr
from symunc.notation.nodes import MINUS, SLASH, Glyphs, Hyperlink, Math, digits, raised, row, subscripted, upright
from symunc.report import signs
from symunc.report.digits import Figure, enough_for
from symunc.report.sheet import Sheet


def unlinked(sign: Math) -> Math:
    """A quantity's letter, to build another sign on. Plain text would spell a link by the quantity's name alone."""
    if isinstance(sign, Hyperlink):
        return sign.body
    return sign


def limit_operand(sheet: Sheet, name: str, key: str, value: Decimal) -> Expr:
    """The threshold, the limit or the quantification limit, with the digits that set it apart from the result."""
    y, unit = unlinked(sheet.symbol(name)), sheet.unit(name)
    if key == "threshold":
        sign = raised(y, Glyphs("∗", "mark"))
    else:
        sign = subscripted(y, upright(sheet.language.word(f"math.{key}")))
    estimate = sheet.evaluation.derivation.values[name] / unit.factor
    return sheet.term(sign, enough_for(Figure(value, unit), estimate.compare))


def quantile_operand(sheet: Sheet, letter: str, tail: str, value: Decimal, *, halved: bool = False) -> Expr:
    """k₁₋α, or t₁₋α/₂."""
    level = row(digits(1), MINUS, signs.letter(tail))
    if halved:
        level = row(level, SLASH, digits(2))
    return sheet.term(signs.letter(letter, level), Figure(value))
