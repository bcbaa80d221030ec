"""Revolutions and decibels: plain numbers to a dimension check, which still must not be taken for one another."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from math import isclose, pi

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.simplify import canonical, multiply, power, split_coefficient
from symunc.algebra.tree import PI, Expr, number, rewrite, walk
from symunc.derive.derivation import Measure
from symunc.derive.dimensions import UnitFinder
from symunc.errors import ModelError
from symunc.units.convert import levels_compatible, turns_to_angle
from symunc.units.derived import coherent_unit
from symunc.units.parse import RADIAN, parse_unit
from symunc.units.unit import ONE_UNIT, Unit, single

_CYCLIC = ("turn", "hertz", "angle")


def settle_turns(
    expr: Expr, unit: Unit | None, unit_of: UnitFinder, measures: Mapping[str, Measure], values: Mapping[str, Decimal]
) -> Expr:
    """Write in the 2π between revolutions and their angle, unless the equation already has its own π."""
    if not any(part.trait in ("turn", "hertz") for u in _units(expr, unit, measures) for part, _ in u.named):
        return expr

    def aligned(term: Expr, target: Unit) -> Expr:
        # Hertz also count what has no angle, so only a bare frequency is converted.
        exponent = turns_to_angle(unit_of(term), target, hertz=term.op == "symbol")
        if not exponent or holds_pi(term, measures, values):
            return term
        return multiply([power(2 * PI, number(exponent)), term])

    def rule(node: Expr) -> Expr:
        if node.op in FUNCTIONS and FUNCTIONS[node.op].kind == "of-angle":
            return Expr(node.op, aligned(node.args[0], RADIAN))
        if node.op == "add" and (angular := next((u for u in map(unit_of, node.args) if u.count("angle")), None)):
            return Expr("add", *(aligned(term, angular) for term in node.args))
        return node

    if unit is not None and expr.op == "add":
        settled = Expr("add", *(aligned(rewrite(term, rule), unit) for term in expr.args))
    else:
        settled = rewrite(expr, rule) if unit is None else aligned(rewrite(expr, rule), unit)
    return expr if settled == expr else canonical(settled)


def settle_levels(name: str, expr: Expr, unit: Unit, declared: bool, measures: Mapping[str, Measure]) -> Unit:
    """The unit of a sum of levels: dBm + dB is dBm, and dBm − dBm is dB. Another declared level is an error."""
    weights = _level_weights(expr, measures)
    if not weights:
        _require_a_logarithm(name, expr, unit, measures)
        return unit
    remaining = [level for level, weight in weights.items() if weight and level != "dB"]
    if len(remaining) == 2 and "dB" not in weights and not sum(weights.values()):
        raise ModelError(
            f"{name} is a difference of levels in {remaining[0]} and {remaining[1]}, which have different references.",
            "Write the offset between them into the equation, such as 30 between dBm and dBW.",
        )
    first = next(iter(weights))
    source = remaining[0] if len(remaining) == 1 else "dB" if first.startswith("dB") else first
    if not declared:
        return parse_unit(source)
    target = unit.sole("level")
    if (
        len(remaining) <= 1
        and unit.parts
        and source not in (target, target.partition("/")[0])
        and not levels_compatible(source, target)
    ):
        raise ModelError(
            f"{name} comes out in {source}, which symunc does not convert to {unit}.",
            "Write the conversion into the equation, such as L - 30 for dBW or 10**(L/10) for a ratio of powers.",
        )
    return unit


def _require_a_logarithm(name: str, expr: Expr, unit: Unit, measures: Mapping[str, Measure]) -> None:
    """A ratio of powers, or a percentage, is no number of decibels."""
    units = [measures[argument].unit for argument in expr.symbols]
    if not unit.sole("level").startswith("dB") or any(node.op in ("log", "log10") for node in walk(expr)):
        return
    summands = [measures[n].unit for term in expr.parts("add") for n in term.symbols if len(term.symbols) == 1]
    has_levels = any(part.trait == "level" for found in units for part, _ in found.named)
    if any(str(found) == "%" for found in summands) or (not has_levels and any(found.parts for found in units)):
        raise ModelError(
            f"{name} is asked for in {unit}, but its equation holds linear quantities and takes no logarithm.",
            "Write the conversion into the equation, such as 10*log(a/b, 10) for a ratio of powers.",
        )


def _level_weights(expr: Expr, measures: Mapping[str, Measure]) -> dict[str, int]:
    """The net count of each kind of level in a plain sum of levels; nothing for any other equation."""
    weights: Counter[str] = Counter()
    for term in expr.parts("add"):
        coefficient, rest = split_coefficient(term)
        level = measures[rest[0].name].unit.sole("level") if len(rest) == 1 and rest[0].op == "symbol" else ""
        if not level or abs(coefficient.value) != 1:
            return {}
        weights[level] += int(coefficient.value)
    return weights


def _units(expr: Expr, unit: Unit | None, measures: Mapping[str, Measure]) -> list[Unit]:
    units = [measures[name].unit for name in expr.symbols] + ([unit] if unit else [])
    return list({id(found): found for found in units}.values())


def holds_pi(expr: Expr, measures: Mapping[str, Measure], values: Mapping[str, Decimal]) -> bool:
    """Whether the equation has its own π, even as 6.283 or as a constant of that value."""
    numbers = [float(node.value) for node in walk(expr) if node.op == "decimal" and abs(node.value) < 10]
    numbers += [float(values[n]) for n in expr.symbols if measures[n].exact and not measures[n].unit.dimension]
    near = (pi, 2 * pi, 1 / (2 * pi), 1 / pi)
    return PI in walk(expr) or any(isclose(abs(found), value, rel_tol=2e-3) for found in numbers for value in near)


def without_turns(unit: Unit) -> Unit:
    """A derived unit after the equation's own 2π, which later stages must not apply again: rpm becomes s⁻¹."""
    if not unit.dimension or not any(part.trait in _CYCLIC for part, _ in unit.named):
        return unit
    result = ONE_UNIT
    for part, exponent in unit.named:
        result *= (coherent_unit(part.dimension) if part.trait in _CYCLIC else single(part)) ** exponent
    return result
