"""Factors that repeat a conversion which symunc makes anyway, as in 100·a/b asked for in per cent."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from math import isclose, pi, prod

from symunc.algebra.simplify import is_negative, split_power
from symunc.algebra.tree import PI, Expr, number, product, total, walk
from symunc.classes import dataclass
from symunc.derive.interpretation import EquationDoubt, Interpretation
from symunc.derive.scaled_units import (
    NEAR_PI,
    SAME_NUMBER,
    carried_unit,
    coefficient_of,
    is_ratio,
    is_scaled_angle,
    is_whole,
    ratio_within,
    size_of_number,
    without_numbers,
)
from symunc.derive.scope import Scope, replaced
from symunc.units.derived import consolidated
from symunc.units.unit import ONE_UNIT, Unit

_HIGHEST_POWER = 4  # nobody converts a higher power of a unit by hand
_LARGEST_COUNT = 100  # a whole number up to this is likelier a count of periods or sheets than a conversion
_SECONDS_IN_A_MINUTE = 60  # the one such number that is likelier a conversion
_SMALLEST_CONVERSION = 3  # a smaller factor is likelier a coefficient; km/h has 3.6
_LARGEST_DENOMINATOR = 10**15  # enough to recover a unit's exact size from its decimal
_PER_DEGREE = {"′": 60, "″": 3600}


@dataclass(frozen=True)
class _Conversion:
    """A factor that people put into an equation to convert a unit by hand."""

    factor: float
    undo: Expr  # what to multiply by, for the equation that they meant
    unit: Unit


@dataclass(frozen=True)
class _Suspect:
    """A part of an equation that holds such a factor."""

    factor: Decimal  # as it stands there
    conversion: _Conversion


def check_factors(equation: Interpretation, scope: Scope) -> None:
    """The factor stays in the equation, and raises a doubt."""
    suspects = _suspects(equation.expr, equation.asked, scope)
    if not suspects and equation.declared:
        suspects = _changes_of_prefix(equation.expr, equation.unit, scope)
    if not suspects:
        return

    def undone(node: Expr) -> Expr | None:
        if node not in suspects:
            return None
        suspect = suspects[node]
        cancels = isclose(suspect.conversion.factor * size_of_number(suspect.conversion.undo), 1)
        if cancels and node.op == "mul" and suspect.factor == coefficient_of(node):
            return _divided(node, suspect.factor)  # wholly, though it may be rounded, as 206265 is
        return suspect.conversion.undo * node

    first = next(iter(suspects.values()))
    unit = first.conversion.unit
    code = "ambiguous"
    if unit.sole("turn"):
        code = "implausible"  # the 60 of rpm has no second meaning
    keep = _declared(equation.expr, suspects, scope)
    other = replaced(equation.expr, undone)
    equation.doubts.append(EquationDoubt("factor", keep, other, {"factor": first.factor, "unit": str(unit)}, code=code))


def with_factors_declared(expr: Expr, asked: Unit, scope: Scope) -> Expr:
    """The equation with each suspect factor declared as the plain number that it is."""
    return _declared(expr, _suspects(expr, asked, scope), scope)


def has_large_factor(expr: Expr) -> bool:
    """Whether a term has a number that could change a prefix. This is quick, and spares most equations the rules."""
    for term in expr.parts("add"):
        if term.op == "mul" and _may_convert(_factor_beside_pi(term)):
            return True
    return False


def _declared(expr: Expr, suspects: dict[Expr, _Suspect], scope: Scope) -> Expr:
    def declared(node: Expr) -> Expr | None:
        if node not in suspects:
            return None
        factor = suspects[node].factor
        if factor != coefficient_of(node) and node.op == "mul" and PI in walk(node):
            # The π stays as it was typed, since it may be the one that cancels revolutions.
            rest = product(part for part in node.args if part.symbols or PI in walk(part))
            if is_negative(node):
                rest = -rest
        else:
            rest = _divided(node, factor)
        return scope.quantity(Fraction(f"{factor:.15g}"), "") * rest

    return replaced(expr, declared)


def _suspects(expr: Expr, asked: Unit, scope: Scope) -> dict[Expr, _Suspect]:
    """The parts that seem to convert the result, or a symbol, in per cent, degrees or rpm."""
    found = {}
    for conversion in _conversions(asked, -1):
        for term in expr.parts("add"):
            if not term.symbols or not _has_factor(term, conversion.factor):
                continue
            if _all_multiples(expr, conversion.factor):
                found[expr] = _Suspect(coefficient_of(term), conversion)
            else:
                found[term] = _Suspect(coefficient_of(term), conversion)
    for node in walk(expr):
        if node.op != "mul" or coefficient_of(node) == 1:
            continue
        for conversion in _conversions_of_product(node, scope):
            if _has_factor(node, conversion.factor):
                found[node] = _Suspect(coefficient_of(node), conversion)
    return found


def _changes_of_prefix(expr: Expr, asked: Unit, scope: Scope) -> dict[Expr, _Suspect]:
    """The terms whose number is just what takes their units to the result's, as in 1000·m/V from mg/mL to mg/L."""
    found = {}
    for term in expr.parts("add"):
        if term.op != "mul" or not term.symbols:
            continue
        factor = _factor_beside_pi(term)
        if not _may_convert(factor):
            continue
        unit = scope.unit_of(term)
        if unit.dimension != asked.dimension or not isclose(factor, unit.factor / asked.factor, rel_tol=SAME_NUMBER):
            continue
        undo = number((1 / Fraction(factor)).limit_denominator(_LARGEST_DENOMINATOR))
        found[term] = _Suspect(factor, _Conversion(float(factor), undo, _named_in_message(unit)))
    return found


def _named_in_message(unit: Unit) -> Unit:
    """mm·m/m is better known as mm, but mg/g would lose its name."""
    tidied = consolidated(unit)
    if tidied.factor == unit.factor:
        return tidied
    return unit


def _factor_beside_pi(term: Expr) -> Decimal:
    return coefficient_of(product(part for part in term.args if not part.symbols and PI not in walk(part)))


def _may_convert(factor: Decimal) -> bool:
    if not factor:
        return False
    size = float(max(factor, 1 / factor))
    is_count = size <= _LARGEST_COUNT and is_whole(size) and round(size) != _SECONDS_IN_A_MINUTE
    return size > _SMALLEST_CONVERSION and not is_count


def _conversions_of_product(node: Expr, scope: Scope) -> Iterator[_Conversion]:
    powers: dict[Unit, Fraction] = {}
    for base, exponent in map(split_power, node.args):
        unit = carried_unit(base, _is_converted_by_hand, scope)
        if unit is None and base.op == "symbol":
            unit = ratio_within(scope.unit(base.name))
        if unit is not None:
            powers[unit] = powers.get(unit, Fraction(0)) + exponent.value
    units, conversions = [], []
    for unit, power in powers.items():
        if power and power.denominator == 1:
            units.append(unit)
            conversions += _conversions(unit, int(power))
    yield from conversions
    if len(conversions) > 1 and all(map(is_ratio, units)):  # sympy makes one number of a/100 · b/100
        factor = prod(conversion.factor for conversion in conversions)
        yield _Conversion(factor, product(conversion.undo for conversion in conversions), units[0])


def _is_converted_by_hand(unit: Unit) -> bool:
    return is_ratio(unit) or is_scaled_angle(unit) or str(unit) == "rpm"


def _conversions(unit: Unit, power: int) -> list[_Conversion]:
    """The factors that habit puts beside this power of a number in the unit."""
    if abs(power) > _HIGHEST_POWER or unit is ONE_UNIT:
        return []
    name = str(unit)
    habits: list[tuple[float, Expr]] = []
    if name == "°":
        habits = [(pi / 180, 180 / PI), (1 / 360, 180 / PI)]
    elif name in _PER_DEGREE:
        parts = _PER_DEGREE[name]
        habits = [(pi / 180 / parts, 180 * parts / PI), (1 / parts, number(parts))]
    elif name == "rpm":
        habits = [(1 / 60, number(60)), (1 / 120, number(60)), (pi / 30, number(60))]  # 120 f/p counts poles
    elif is_ratio(unit) or name in ("mrad", "µrad"):
        whole = Fraction(1 / unit.factor).limit_denominator(_LARGEST_DENOMINATOR)
        if whole:
            habits = [(float(1 / whole), number(whole))]
    return [_Conversion(factor**power, undo**power, unit) for factor, undo in habits]


def _has_factor(term: Expr, factor: float) -> bool:
    if is_whole(factor) or is_whole(1 / factor):
        return isclose(coefficient_of(term), factor, rel_tol=SAME_NUMBER)
    return isclose(coefficient_of(term), factor, rel_tol=NEAR_PI)  # people round a factor that holds π


def _all_multiples(expr: Expr, factor: float) -> bool:
    """Whether sympy may have multiplied the factor into every term."""
    return all(is_whole(float(coefficient_of(term)) / factor) for term in expr.parts("add"))


def _divided(node: Expr, factor: Decimal) -> Expr:
    """Each term of the node with the factor taken out of its numbers."""
    terms = []
    for term in node.parts("add"):
        rest = Fraction(f"{coefficient_of(term) / factor:.12g}")
        if is_negative(term):
            rest = -rest
        terms.append(number(rest, decimal=True) * without_numbers(term))
    return total(terms)
