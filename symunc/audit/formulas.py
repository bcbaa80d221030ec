"""Comparing a record's formulas with today's by their values, so that their spelling may change."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from random import Random
from typing import Any, TypeAlias

from symunc.algebra.numeric import UNITY, Evaluator, UndefinedError, decimal
from symunc.algebra.tree import Expr, number, product, symbol
from symunc.audit import corrections
from symunc.audit.checks import LONGEST_KEY, MOST_FAULTS, Case, CheckResult, quoted
from symunc.audit.formula_text import FormulaReader, UnreadableError
from symunc.derive.derivation import Stage
from symunc.errors import ModelError
from symunc.propagate.first_order import differentiate, reevaluate
from symunc.record.collect.equations import settled
from symunc.record.expressions import from_lists, is_settled
from symunc.record.schema2.equations import Settled

_SAME = Decimal("1e-12")  # a formula's text holds numbers that were doubles
_LARGEST_POWER = 10**6  # a record could state one that takes without end to work out
_NUDGE = Decimal("1e-3")  # of each estimate: far enough to tell two formulas apart, and seldom out of the domain
_Point: TypeAlias = tuple[Evaluator, Mapping[str, Mapping[str, Decimal | None]]]


def check(case: Case) -> CheckResult:
    found = CheckResult("formulas", "Each recorded equation, unit factor, derivative and exponent has the right value.")
    points = _Points(case)
    if case.opened.record.settled is not None:
        found.faults += _settled_faults(case, case.opened.record.settled, points)
    for name, fresh in case.results.quantities.items():
        stated = case.opened.record.quantities.get(name)
        if stated and stated.partials and fresh.partials and len(found.faults) < MOST_FAULTS:
            for fault in _formula_faults(name, stated, fresh, points):
                excuse = corrections.misspelt_formula(case)
                if excuse:
                    found.skipped.append(f"{fault}{excuse}")
                else:
                    found.faults.append(fault)
    return found


class _Points:
    """The estimates and a point near them, where a wrong formula can hardly have the right value too."""

    def __init__(self, case: Case) -> None:
        self.first = case.evaluation.first
        self.known = self.first.derivation.values

    @cached_property
    def each(self) -> list[_Point]:
        """Each point's values, and the partial derivatives there."""
        derivation, u, random = self.first.derivation, self.first.uncertainties.u, Random(0)
        points: list[_Point] = [(Evaluator(self.known), self.first.partials)]
        shifts = {}
        for name in u:
            size = abs(self.known[name]) or u[name]
            shifts[name] = _NUDGE * size * decimal(random.uniform(0.5, 1))
        try:
            values = reevaluate(derivation, shifts, derivation.measures)
            return [*points, (Evaluator(values), differentiate(derivation, values, u)[0])]
        except (UndefinedError, ModelError):
            return points

    def agree(self, stated: Expr, fresh: Expr) -> bool:
        if not is_settled(stated, self.known):
            return False
        return all(_is_same(at.or_none(stated), at.or_none(fresh)) for at, _ in self.each)


def _settled_faults(case: Case, stated: Settled, points: _Points) -> Iterator[str]:
    fresh = settled(case.evaluation.derivation)
    for name in {**fresh.unit_factors, **stated.unit_factors}:
        sizes = [Decimal(side.unit_factors.get(name, UNITY)) for side in (stated, fresh)]
        if not _is_same(*sizes):
            path = f"settled.unit_factors.{name[:LONGEST_KEY]}"
            yield f"{path}: the record has {sizes[0]:.12g}, but the unit is {sizes[1]:.12g}"
    for name in {**fresh.equations, **stated.equations}:
        path, lists = f"settled.equations.{name[:LONGEST_KEY]}", stated.equations.get(name)
        if lists == fresh.equations.get(name):
            continue
        if lists is None or name not in fresh.equations or not points.agree(from_lists(lists, path), symbol(name)):
            yield f"{path}: it is not how the model's equation is read"
    if [system.names for system in stated.systems] != [system.names for system in fresh.systems]:
        yield "settled.systems: they are not the model's"
        return
    for index, (system, fresh_system) in enumerate(zip(stated.systems, fresh.systems, strict=True)):
        path = f"settled.systems.{index}"
        recorded = [from_lists(lists, path) for lists in system.residuals]
        derived = [from_lists(lists, path) for lists in fresh_system.residuals]
        if len(recorded) != len(derived) or not all(map(partial(_same_residual, points), recorded, derived)):
            yield f"{path}: it is not how the model's equations are read"


def _same_residual(points: _Points, stated: Expr, fresh: Expr) -> bool:
    """A residual is zero at every solution, so it is compared away from one."""
    if stated == fresh:
        return True
    random = Random(0)
    values = {}
    for name, value in points.known.items():
        values[name] = (value or UNITY) * (1 + _NUDGE * decimal(random.random()))
    return is_settled(stated, values) and _is_same(Evaluator(values).or_none(stated), Evaluator(values).or_none(fresh))


def _formula_faults(name: str, stated: Any, fresh: Any, points: _Points) -> Iterator[str]:
    reader = FormulaReader(points.known, stated.parts or {})
    same_parts = stated.parts == fresh.parts
    for x, derivative in stated.partials.items():
        if x not in fresh.partials or (same_parts and derivative.formula == fresh.partials[x].formula):
            continue
        if not _holds(partial(_gives_derivative, reader, derivative.formula, name, x, points)):
            yield f"quantities.{name}.partials.{x}.formula: {quoted(derivative.formula)} is not that derivative"
    is_respelt = stated.exponents and not (same_parts and stated.exponents == fresh.exponents)
    if is_respelt and not _holds(partial(_is_proportional, reader, stated.exponents, name, points)):
        yield f"quantities.{name}.exponents: {name} is no such product"


def _holds(test: Callable[[], bool]) -> bool:
    try:
        return test()
    except UnreadableError:
        return False


def _gives_derivative(reader: FormulaReader, text: str, y: str, x: str, points: _Points) -> bool:
    for at, partials in points.each:
        derivative = partials[y][x]
        if derivative is not None and not _is_same(reader.value(text, at), derivative):
            return False
    return True


def _is_proportional(reader: FormulaReader, exponents: Mapping[str, float], y: str, points: _Points) -> bool:
    """Whether y is a constant times the product of these powers: the constant is the same at both points."""
    if not all(abs(power) < _LARGEST_POWER for power in exponents.values()):
        return False
    factors = []
    for text, power in exponents.items():
        factors.append(Expr("abs", reader.read(text)) ** number(Fraction(power)))
    coefficients = [at.or_none(symbol(y) / product(factors)) for at, _ in points.each]
    is_explicit = any(isinstance(stage, Stage) and stage.name == y for stage in points.first.derivation.stages)
    return is_explicit and coefficients[0] is not None and _is_same(coefficients[0], coefficients[-1])


def _is_same(stated: Decimal | None, fresh: Decimal | None) -> bool:
    if stated is None or fresh is None:
        return stated is fresh
    return abs(stated - fresh) <= _SAME * abs(fresh)
