"""An expression as printed mathematics: fractions, signs and parentheses, decided once for every format."""

from collections.abc import Callable
from functools import lru_cache

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.numeric import decimal
from symunc.algebra.simplify import is_negative, split_power, unsigned
from symunc.algebra.text import as_fraction
from symunc.algebra.tree import AMOUNTS, DEGREES, HALF, ONE, TRUE, Expr
from symunc.classes import dataclass
from symunc.notation.nodes import (
    DOT,
    EMPTY,
    MINUS,
    NEGATIVE,
    PLUS,
    SLASH,
    THIN,
    Cases,
    Fence,
    Frac,
    Glyphs,
    Hyperlink,
    Math,
    Root,
    Row,
    Script,
    items_of,
    joined,
    raised,
    relation,
    row,
    upright,
)
from symunc.notation.widths import is_tall
from symunc.report.language import Language
from symunc.report.numerals import numeral, unit_symbol, with_unit
from symunc.units.convert import amount_number
from symunc.units.parse import parse_unit

_RELATIONS = {"lt": ("<", ">"), "le": ("≤", "≥"), "eq": ("=", "="), "ne": ("≠", "≠")}
_FENCES = {"abs": ("|", "|"), "floor": ("⌊", "⌋"), "ceil": ("⌈", "⌉")}


@dataclass(frozen=True)
class Leaf:
    """What stands for a symbol: its own sign, or its number and unit."""

    math: Math
    is_number: bool = False
    is_call: bool = False  # u(x), whose powers are written u²(x)


class Typesetter:
    def __init__(self, leaf: Callable[[str], Leaf], language: Language, *, inline: bool = False) -> None:
        self._leaf = leaf
        self._language = language
        self._inline = inline  # fractions take a slash

    def __call__(self, expr: Expr) -> Math:
        op, args = expr.op, expr.args
        if op == "symbol":
            return self._leaf(expr.name).math
        if op == "add":
            return self._sum(args)
        if is_negative(expr):
            return row(NEGATIVE, self._operand(unsigned(expr)))
        if op == "mul" or split_power(expr)[1].is_below_zero or (op == "rational" and expr.value.denominator > 1):
            return self._product(expr)
        if op == "pow":
            return self._power(*args)
        if not args:
            return self._constant(expr)
        return self._call(expr)

    def _constant(self, expr: Expr) -> Math:
        if expr.op == "pi":
            return Glyphs("π")
        if expr.op in AMOUNTS:
            unit = parse_unit(expr.spelt_unit)
            if expr.op == "unit":
                return unit_symbol(unit)
            return with_unit(numeral(amount_number(expr), self._language.decimal_sign), unit)
        number = _exact_numeral(expr, self._language.decimal_sign)
        if expr.op in DEGREES:
            return with_unit(number, parse_unit(expr.op))
        return number

    def _sum(self, terms: tuple[Expr, ...]) -> Math:
        items = [self(terms[0])]
        for term in terms[1:]:
            if is_negative(term):
                items += [MINUS, self._operand(unsigned(term))]
            else:
                items += [PLUS, self._operand(unsigned(term))]
        return row(*items)

    def _operand(self, expr: Expr) -> Math:
        """What follows a sign."""
        math = self(expr)
        if _is_sum(math) or _starts_negative(math):
            return Fence(math)
        return math

    def _product(self, expr: Expr) -> Math:
        above, below = as_fraction(expr)
        above = [factor for factor in above if factor != ONE] or [ONE]
        if not below:
            return self._factors(above)
        # Functions read better beside a fraction than on top of it.
        beside = []
        if not self._inline:
            beside = [factor for factor in above if _stands_beside(factor)]
        above = [factor for factor in above if factor not in beside]
        if not above and len(beside) == 1 and not is_tall(self(beside[0])):
            above, beside = beside, []
        top, bottom = self._factors(above or [ONE]), self._factors(below)
        if self._inline:
            enclosed = len(below) > 1 or _is_sum(bottom) or (isinstance(bottom, Row) and self._is_number(below[0]))
            if _is_sum(top):
                top = Fence(top)
            if enclosed:
                bottom = Fence(bottom)
            return row(top, SLASH, bottom)
        if beside:
            return row(Frac(top, bottom), THIN, _enclosed_cases(self._factors(beside)))
        return Frac(top, bottom)

    def _factors(self, factors: list[Expr]) -> Math:
        if len(factors) == 1:
            return self(factors[0])
        items: list[Math] = []
        for index, factor in enumerate(factors):
            math = self(factor)
            is_number = self._is_number(factor)
            slashed = is_number and index < len(factors) - 1 and isinstance(math, Row) and SLASH in math.items
            if _is_sum(math) or slashed or (_starts_negative(math) and (index or not is_number)):
                math = Fence(math)
            if index:
                items += self._between(factors[index - 1], factor, math)
            items.append(_enclosed_cases(math))
        return row(*items)

    def _between(self, left: Expr, right: Expr, printed: Math) -> list[Math]:
        if self._is_number(left) or self._is_number(right) or _starts_with_digit(printed):
            return [DOT]
        if any(_is_word(self._leaf(base.name).math) for base, _ in map(split_power, (left, right)) if base.name):
            return [DOT]
        if left.is_number:
            if isinstance(self(left), Row) or isinstance(printed, Frac):
                return [DOT]
            if right.op not in FUNCTIONS:
                return []
        return [THIN]

    def _is_number(self, expr: Expr) -> bool:
        base, exponent = split_power(expr)
        if exponent == HALF:  # a root sign encloses it
            return False
        if base.op == "group" and self._numerical_value(base):
            base = base.args[0].args[0]
        return base.op in DEGREES + AMOUNTS or (base.op == "symbol" and self._leaf(base.name).is_number)

    def _power(self, base: Expr, exponent: Expr) -> Math:
        if exponent == HALF:
            return Root(self(base))
        power = Typesetter(self._leaf, self._language, inline=True)(exponent)
        if base.op == "symbol":
            leaf = self._leaf(base.name)
            if leaf.is_call and isinstance(leaf.math, Row) and exponent.value in (2, 4):
                return row(raised(leaf.math.items[0], power), *leaf.math.items[1:])
            enclosed = isinstance(leaf.math, Frac) or _is_word(leaf.math)
            if enclosed:
                return Script(Fence(leaf.math), sup=power)
            return raised(leaf.math, power)
        if (
            base.op in FUNCTIONS
            and base.op not in _FENCES
            and exponent.op == "rational"
            and exponent.value.denominator == 1
        ):
            name = Script(upright(FUNCTIONS[base.op].printed), self._order(base), power)
            return row(name, Fence(self(base.args[-1])))
        math = self(base)
        if isinstance(math, Glyphs | Fence):
            return Script(math, sup=power)
        return Script(Fence(math), sup=power)

    def _order(self, call: Expr) -> Math | None:
        """The subscript of a Bessel function or its like."""
        if call.op in FUNCTIONS and FUNCTIONS[call.op].has_order:
            return Typesetter(self._leaf, self._language, inline=True)(call.args[0])
        return None

    def _numerical_value(self, group: Expr) -> Math | None:
        """(t/°C), for a symbol that stands for its number. Among numbers, it is the number alone."""
        factors = group.args[0].parts("mul")
        if len(factors) != 2 or factors[0].op != "symbol" or split_power(factors[1])[0].op != "unit":
            return None
        leaf, unit = self._leaf(factors[0].name), parse_unit(split_power(factors[1])[0].spelt_unit)
        suffix = items_of(with_unit(EMPTY, unit))
        if leaf.is_number and items_of(leaf.math)[-len(suffix) :] == suffix:
            return row(*items_of(leaf.math)[: -len(suffix)])
        divisor = unit_symbol(unit)
        if isinstance(divisor, Row):
            return Fence(row(leaf.math, SLASH, Fence(divisor)))
        return Fence(row(leaf.math, SLASH, divisor))

    def _cases(self, piecewise: Expr) -> Math:
        rows: list[tuple[Math, Math]] = []
        for value, condition in zip(piecewise.args[::2], piecewise.args[1::2], strict=True):
            if condition == TRUE:
                rows.append((self(value), upright(self._language.word("math.otherwise"))))
            else:
                rows.append((self(value), self(condition)))
        return Cases(tuple(rows))

    def _call(self, expr: Expr) -> Math:
        op, args = expr.op, expr.args
        if op == "group":
            return self._numerical_value(expr) or Fence(self(args[0]))
        if order := self._order(expr):
            return row(Script(upright(FUNCTIONS[op].printed), order), Fence(self(args[1])))
        if op == "piecewise":
            return self._cases(expr)
        if op in _RELATIONS:
            sign, turned_sign = _RELATIONS[op]
            left, right = args
            if right.symbols and not left.symbols:  # t ≥ 0, not 0 ≤ t
                return row(self(right), relation(turned_sign), self(left))
            return row(self(left), relation(sign), self(right))
        if op in ("and", "or"):
            parts: list[Math] = []
            for arg in args:
                if arg.op in ("and", "or"):
                    parts.append(Fence(self(arg)))
                else:
                    parts.append(self(arg))
            if op == "and":
                return joined(parts, Glyphs("∧", "operator"))
            return joined(parts, Glyphs("∨", "operator"))
        if op == "not":
            return row(Glyphs("¬", "mark"), Fence(self(args[0])))
        if op in _FENCES:
            return Fence(self(args[0]), *_FENCES[op])
        separator = row(Glyphs(self._language.separator, "mark"), THIN)
        if op in FUNCTIONS:
            name = FUNCTIONS[op].printed
        else:
            name = op
        return row(upright(name), Fence(joined([self(arg) for arg in args], separator)))


@lru_cache(maxsize=256)
def _exact_numeral(number: Expr, decimal_sign: str) -> Math:
    """Shared, since formulas are full of the same few."""
    return numeral(decimal(number.value).normalize(), decimal_sign)


def _enclosed_cases(math: Math) -> Math:
    if isinstance(math, Cases):
        return Fence(math)
    return math


def _stands_beside(factor: Expr) -> bool:
    base, exponent = split_power(factor)
    return base.op == "piecewise" or (base.op in FUNCTIONS and base.op not in _FENCES and exponent != HALF)


def _is_sum(math: Math) -> bool:
    for item in items_of(math):
        if isinstance(item, Glyphs) and item.style == "operator" and item in (PLUS, MINUS):
            return True
    return False


def _first(math: Math) -> Math:
    if isinstance(math, Row) and math.items:
        return math.items[0]
    return math


def _starts_negative(math: Math) -> bool:
    return _first(math) == NEGATIVE


def _starts_with_digit(math: Math) -> bool:
    first = _first(math)
    if isinstance(first, Script):
        first = first.base
    return isinstance(first, Glyphs) and first.style == "number"


def _is_word(math: Math) -> bool:
    """A symbol of several letters, which juxtaposition would run into its neighbours."""
    if not isinstance(math, Hyperlink):
        return False
    if isinstance(math.body, Script):
        base = math.body.base
    else:
        base = math.body
    return isinstance(base, Glyphs) and len(base.text) > 1 and base.text[0] not in "Δδ"
