"""Numbers with no unit that are added to per cent or degrees, or compared with them."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from math import isclose, pi

from symunc.algebra.simplify import is_negative, unsigned
from symunc.algebra.text import brief
from symunc.algebra.tree import COMPARISONS, PI, Expr, substitute, symbol, walk
from symunc.classes import dataclass
from symunc.derive.derivation import Choice
from symunc.derive.factors import check_factors, with_factors_declared
from symunc.derive.interpretation import EquationDoubt, Interpretation, spelling
from symunc.derive.scaled_units import (
    carried_unit,
    coefficient_of,
    is_ratio,
    is_scaled_angle,
    is_whole,
    size_of_number,
    without_numbers,
)
from symunc.derive.scope import Scope, replaced
from symunc.errors import ModelError
from symunc.model.amounts import Stated
from symunc.units.unit import ONE_UNIT, Unit

_NEED_ONE_UNIT = ("add", "min", "max", "mod", "piecewise", *COMPARISONS)
_FULL_TURN = 2 * pi  # nobody types more radians than this beside degrees


@dataclass(frozen=True)
class _BareNumber:
    node: Expr  # the sum or the comparison that it stands in
    number: Expr  # without its sign
    unit: Unit  # of what stands beside it
    is_beside_symbol: bool = False  # as in θ + 1, and not in 1 + θ·x

    @property
    def size(self) -> float:
        return size_of_number(self.number)


def check_bare_numbers(equation: Interpretation, scope: Scope) -> None:
    """The equation keeps its meaning, in which a bare number is a plain one: 1 is 100 %, and an angle is in radians."""
    _refuse_constants_beside_angles(equation, scope)
    _check_angles(equation, scope)
    beside_ratios = []
    if not equation.empirical:
        beside_ratios = _beside_ratios(equation, scope)
    if beside_ratios:
        _doubt_ratios(equation, beside_ratios, scope)
    else:
        check_factors(equation, scope)


def _check_angles(equation: Interpretation, scope: Scope) -> None:
    """A number beside degrees raises a doubt if it could be radians, and is refused if it is too large for that."""
    units = [scope.unit(name) for name in equation.expr.symbols]
    found = []
    for bare in _bare_numbers(equation, is_scaled_angle, scope):
        is_radians = PI in walk(bare.number) or (bare.size == 1 and not bare.is_beside_symbol)
        only_result_is_scaled = bare.unit is equation.asked and not bare.is_beside_symbol and bare.unit not in units
        if not is_radians and (bare.size > _FULL_TURN or not only_result_is_scaled):
            found.append(bare)
    if not found:
        return
    largest = max(found, key=lambda bare: bare.size)
    as_radians = _with_units(equation.expr, found, lambda _: "rad", scope)
    as_declared = _with_units(equation.expr, found, _spelt, scope)
    if largest.size <= _FULL_TURN:
        _doubt(equation, "angle", as_radians, as_declared, largest)
        return
    typed = brief(largest.number)
    if equation.empirical:
        remedy = f'Declare it with its unit, as in model.constant("a_0", {typed}, "{_spelt(largest.unit)}").'
    else:
        remedy = (
            f"Write {spelling(as_declared)}, with quantity from symunc. "
            f'If it really is in radians, write quantity({typed}, "rad").'
        )
    raise ModelError(
        f"In the equation for {equation.name}, {typed} stands beside an angle in {largest.unit}, "
        "but a bare number counts as radians.",
        remedy,
    )


def _refuse_constants_beside_angles(equation: Interpretation, scope: Scope) -> None:
    """A constant of 90 whose unit was forgotten is no more meant as radians than a bare 90 is."""
    for node in walk(equation.expr):
        if node.op not in _NEED_ONE_UNIT:
            continue
        names = [part.name for part in map(unsigned, node.operands) if part.op == "symbol"]
        angle = next(filter(is_scaled_angle, map(scope.unit, names)), None)
        if angle is None:
            continue
        for name in names:
            value = scope.plain_value(symbol(name))
            if value is not None and abs(value) > _FULL_TURN and not is_whole(float(abs(value)) / (pi / 2)):
                raise ModelError(
                    f"In the equation for {equation.name}, {name} stands beside an angle in {angle}, "
                    "but has no unit, and so counts as radians.",
                    f'Give {name} the unit "{_spelt(angle)}", or "rad" if it really is in radians.',
                )


def _beside_ratios(equation: Interpretation, scope: Scope) -> list[_BareNumber]:
    """The numbers that may be meant in per cent or ppm. The 1 of 1 + δ never is."""
    found = []
    for bare in _bare_numbers(equation, is_ratio, scope):
        if bare.size != 1 and not _is_multiplied_out(bare):
            found.append(bare)
    if _ratios_in(equation.expr, scope):
        return found + list(_beside_logarithms(equation.expr, scope))
    # Only the result is in per cent, so only a sum that holds 100 is in doubt.
    whole = float(1 / equation.asked.factor)
    doubtful = {bare.node for bare in found if bare.size == whole}
    return [bare for bare in found if bare.node in doubtful]


def _beside_logarithms(expr: Expr, scope: Scope) -> Iterator[_BareNumber]:
    """The 2 of the absorbance 2 − lg T, which is the 100 of a transmittance in per cent."""
    for node in walk(expr):
        if node.op != "add":
            continue
        for term in node.args:
            logarithm = unsigned(term)
            if logarithm.op != "log10" or not (unit := carried_unit(logarithm.args[0], is_ratio, scope)):
                continue
            for other in node.args:
                is_opposite = other.is_number and is_negative(other) != is_negative(term)
                if is_opposite and isclose(size_of_number(other), -unit.factor.log10()):
                    yield _BareNumber(node, unsigned(other), unit)


def _doubt_ratios(equation: Interpretation, found: list[_BareNumber], scope: Scope) -> None:
    """In the other reading, each ratio stands for its number in its own unit."""
    numbers = {}
    for name in _ratios_in(equation.expr, scope):
        numbers[name] = symbol(name) / scope.quantity(1, _spelt(scope.unit(name)))
    if numbers:
        other = substitute(equation.expr, numbers)
        if is_ratio(equation.asked):
            other *= scope.quantity(1, _spelt(equation.asked))
    else:
        other = _with_units(equation.expr, found, _spelt, scope)
    keep = with_factors_declared(_with_units(equation.expr, found, lambda _: "", scope), equation.asked, scope)
    _doubt(equation, "ratio", keep, other, found[0])


def _ratios_in(expr: Expr, scope: Scope) -> list[str]:
    return [name for name in expr.symbols if is_ratio(scope.unit(name))]


def _doubt(equation: Interpretation, variant: str, keep: Expr, other: Expr, bare: _BareNumber) -> None:
    stated = Stated(Decimal(f"{bare.size:.12g}"), ONE_UNIT)
    equation.doubts.append(EquationDoubt(variant, keep, other, {"number": stated, "unit": str(bare.unit)}))
    equation.choices.append(Choice(f"bare-{variant}", stated))


def _bare_numbers(equation: Interpretation, is_kind: Callable[[Unit], bool], scope: Scope) -> Iterator[_BareNumber]:
    """Each number beside a unit of this kind. In the outermost sum, that may be the unit of the result."""
    for node in walk(equation.expr):
        if node.op not in _NEED_ONE_UNIT:
            continue
        numbers = [unsigned(part) for part in node.operands if not part.symbols and size_of_number(part)]
        if not numbers:
            continue
        units = []
        is_beside_symbol = False
        for operand in node.operands:
            if unit := carried_unit(operand, is_kind, scope):
                units.append(unit)
                is_beside_symbol = is_beside_symbol or without_numbers(operand).op in ("symbol", "abs")
        if not units and is_kind(equation.asked) and node in (equation.expr, without_numbers(equation.expr)):
            units.append(equation.asked)
        if units:
            for number in numbers:
                yield _BareNumber(node, number, units[0], is_beside_symbol)


def _with_units(expr: Expr, found: list[_BareNumber], spell: Callable[[Unit], str], scope: Scope) -> Expr:
    """The equation with a quantity() for each bare number that was found."""
    units, nodes = {}, set()
    for bare in found:
        units[bare.node, bare.number] = bare.unit
        nodes.add(bare.node)

    def operand(node: Expr, part: Expr) -> Expr:
        unit = units.get((node, unsigned(part)))
        if unit is None:
            return replaced(part, replacement)
        stated = scope.quantity(Fraction(repr(size_of_number(part))), spell(unit))
        if is_negative(part):
            return -stated
        return stated

    def replacement(node: Expr) -> Expr | None:
        if node not in nodes:
            return None
        return Expr(node.op, *(operand(node, part) for part in node.args))

    return replaced(expr, replacement)


def _is_multiplied_out(bare: _BareNumber) -> bool:
    """sympy turns 2·(1 + 3δ) into 2 + 6δ."""
    if bare.node.op != "add":
        return False
    for term in bare.node.args:
        if term.symbols:
            size = float(coefficient_of(term))
            if size == 1 or not is_whole(size / bare.size):
                return False
    return True


def _spelt(unit: Unit) -> str:
    """As it is easiest to type."""
    return {"°": "deg", "′": "arcmin", "″": "arcsec"}.get(str(unit), str(unit))
