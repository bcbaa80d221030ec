"""Revolutions and decibels: plain numbers to a dimension check, which still must not be taken for one another."""

from collections import Counter
from collections.abc import Mapping
from math import isclose, pi

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.simplify import canonical, multiply, power, split_coefficient
from symunc.algebra.tree import PI, Expr, number, rewrite, walk
from symunc.derive.derivation import Measure
from symunc.derive.dimensions import UnitFinder
from symunc.errors import ModelError
from symunc.units.convert import levels_compatible, turns_to_angle
from symunc.units.parse import RADIAN, parse_unit
from symunc.units.unit import Unit


def settle_turns(expr: Expr, unit: Unit | None, unit_of: UnitFinder, measures: Mapping[str, Measure]) -> Expr:
    """Write in the 2π between revolutions and their angle, unless the equation already has its own π."""
    if not any(part.trait in ("turn", "hertz") for u in _units(expr, unit, measures) for part, _ in u.named):
        return expr

    def aligned(term: Expr, target: Unit) -> Expr:
        # Hertz also count what has no angle, so only a bare frequency is converted.
        exponent = turns_to_angle(unit_of(term), target, hertz=term.op == "symbol")
        if not exponent or any(node == PI or _is_near_pi(node) for node in walk(term)):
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
        return unit
    remaining = [level for level, weight in weights.items() if weight and level != "dB"]
    first = next(iter(weights))
    source = remaining[0] if len(remaining) == 1 else "dB" if first.startswith("dB") else first
    if not declared:
        return parse_unit(source)
    target = unit.sole("level")
    if len(remaining) <= 1 and unit.parts and source != target and not levels_compatible(source, target):
        raise ModelError(
            f"{name} comes out in {source}, which symunc does not convert to {unit}.",
            "Write the conversion into the equation, such as L - 30 for dBW or 10**(L/10) for a ratio of powers.",
        )
    return unit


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


def _is_near_pi(node: Expr) -> bool:
    """3.14, 6.283 or 0.159, typed in place of π."""
    near = (pi, 2 * pi, 1 / (2 * pi), 1 / pi)
    return node.op == "decimal" and any(isclose(abs(node.value), value, rel_tol=2e-3) for value in near)
