"""Coverage factors, expanded uncertainties and decisions at all points of a long table."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from symunc.algebra.numeric import INFINITY, NIL, UNITY
from symunc.decide.conformity import VERDICTS, verdict_at
from symunc.decide.tolerances import tolerances
from symunc.estimate.component import UNLIMITED_FACTOR
from symunc.estimate.quantiles import two_sided_quantile
from symunc.evaluation import Evaluation
from symunc.model.amounts import size_of, value_of
from symunc.model.decision_rules import FOUR_CASES
from symunc.model.declarations.base import Amount, Numbers
from symunc.model.declarations.decisions import Requirement
from symunc.points.array_inputs import Flags, without_offset
from symunc.points.covariances import PointPropagation
from symunc.points.layout import PointLayout
from symunc.points.programs import worked_out
from symunc.propagate.conventions import requested_coverage
from symunc.propagate.outputs import Style

METHODS_IN_ARRAYS = ("gum", "maximum")
_SERIES_FROM = 10_000  # degrees of freedom, from which three terms of the series give t to the last digit
_WHOLE_WITHIN = 1e-9  # the rounding of doubles in a number of degrees of freedom
_SUSPECT_DOF = 8  # with more, a k that reads as 95 % covers over 90 %
_EQUAL_ULPS = 2


def without_array_form(layout: PointLayout, style: Style) -> Iterator[str]:
    """Whatever the model asks for that only the evaluation of single points can give."""
    model, over_points = layout.model, layout.over_points
    yield from (f'the method "{method}"' for method in style.methods if method not in METHODS_IN_ARRAYS)
    for output in model.outputs:
        k, p = requested_coverage(model.settings, output)
        if output.name in over_points and k == "shape":
            yield 'k="shape"'
        if output.name in over_points and k is None and p is None and style.convention.special_coverage:
            yield f'the convention "{model.settings.convention}"'
    for item in model.inputs:
        options = item.series
        if item.each and options and (options.outliers or options.reject or options.autocorrelated):
            yield f"the options of the readings of {item.name}"
        if item.each and options and options.estimator != "mean":
            yield f"the estimator of {item.name}"
    if layout.checks:
        yield "check_instrument"
    for together in model.simultaneous:
        if not over_points.isdisjoint(together.names):
            yield "simultaneous readings at each point"
    for correlation in model.correlations:
        if correlation.covariance and not over_points.isdisjoint((correlation.first, correlation.second)):
            yield "a correlation that is given as cov"
    asked: list[Any] = [*model.consensus, *model.detections, *model.targets]
    yield from (f"the {type(each).__name__.lower()} of {each.name}" for each in asked if each.name in over_points)
    for requirement in model.requirements:
        if requirement.name in over_points and requirement.process:
            yield "the risks of a process"
        if requirement.name in over_points and (style.scales_small_samples or style.methods[0] != "gum"):
            yield "a decision under this method and convention"


def student_factors(p: Decimal, dof: Numbers) -> Numbers:
    """t_p(ν) for the truncated ν. For a large one, the series of Abramowitz and Stegun, 26.7.5."""
    whole = np.where(dof > 1, np.floor(dof * (1 + _WHOLE_WITHIN)), dof)
    z = float(two_sided_quantile(p, INFINITY))
    terms = ((z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96, (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384)
    found: Numbers = z + (terms[0] + (terms[1] + terms[2] / whole) / whole) / whole
    if (is_few := whole < _SERIES_FROM).any():
        from scipy.special import stdtrit

        distinct, places = np.unique(whole[is_few], return_inverse=True)
        found[is_few] = -stdtrit(distinct, float((1 - p) / 2))[places]
    return found


class ArrayResults:
    def __init__(self, layout: PointLayout, reference: Evaluation, propagation: PointPropagation, flags: Flags) -> None:
        self._layout, self._reference, self._propagation = layout, reference, propagation
        self._figures, self._flags = propagation.figures, flags

    def fill(self) -> None:
        for name in self._layout.names:
            self._figures.fill(("stated-u", name), self._figures["u", name])
        for name in self._layout.outputs:
            self._expand(name)
            if name in self._reference.conformities:
                self._decide(name)
        for index, comparison in enumerate(self._reference.comparisons):
            if comparison.declared.name in self._layout.over_points:
                self._compare(index)

    def _expand(self, name: str) -> None:
        figures, result = self._figures, self._reference.outputs[name]
        value, u, dof = figures["value", name], figures["u", name], figures["dof", name]
        coverage = result.coverage
        assert coverage is not None
        k: Any = float(coverage.k)
        if coverage.p is None:
            self._flags.suspect(np.where(dof < _SUSPECT_DOF, 1 / dof, 0))
        else:
            k = student_factors(coverage.p, dof)
        figures.fill(("method-u", name, "gum"), u)
        figures.fill(("method-U", name, "gum"), k * u)
        if "maximum" in result.outcomes:
            c, limit = self._propagation.slopes(name), np.zeros(figures.size)
            for source in c:
                limit += np.nan_to_num(abs(c[source])) * self._largest_error(source)
            figures.fill(("method-u", name, "maximum"), math.nan)
            figures.fill(("method-U", name, "maximum"), limit)
        U = figures["method-U", name, result.method]
        self._flags.doubt(~np.isfinite(U))
        figures.fill(("k", name), k if result.method == "gum" else math.nan)
        figures.fill(("U", name), U)
        figures.fill(("centre", name), value)
        figures["low", name], figures["high", name] = value - U, value + U

    def _largest_error(self, name: str) -> Any:
        if name in self._layout.over_points:
            return self._figures["bound", (name, -1)]
        return float(sum((part.bound for part in self._reference.first.uncertainties.components[name]), NIL))

    def _decide(self, name: str) -> None:
        """As `decide.conformity.decide`, with everything counted from the output's offset."""
        figures, layout = self._figures, self._layout
        there = self._reference.conformities[name]
        requirements = [each for each in layout.model.requirements if each.name == name]
        offset = figures.offsets[name]
        lower: Any = float(there.lower - offset)
        upper: Any = float(there.upper - offset)
        for requirement in requirements:
            if requirement.within and requirement.within.each:
                half = self._half_widths(requirement)
                lower, upper = -half - float(offset), half - float(offset)
            if requirement.lower and requirement.lower.each:
                lower = self._from_offset(requirement.lower, name)
            if requirement.upper and requirement.upper.each:
                upper = self._from_offset(requirement.upper, name)
        y, U, rule = figures["deviation", name], figures["U", name], there.rule
        half_width = (upper - lower) / 2
        given = {"U": U, "guard": float(there.tolerance.declared.guard), "T": half_width, "TUR": half_width / U}
        band = np.where(U == 0, 0, worked_out(rule.guard_band, given))
        equal = self._equal(name)
        below = sum(end < lower - equal for end in (y - U, y, y + U))
        above = sum(end > upper + equal for end in (y - U, y, y + U))
        case = 1 + np.maximum(below, above)
        verdict = case - 1
        if rule is not FOUR_CASES:
            words = verdict_at(rule, y, (lower, upper), (band, band), equal)
            verdict = np.select([words == word for word in VERDICTS], range(len(VERDICTS)))
        self._flags.doubt((lower > upper) | (rule.needs_both_limits & (half_width == 0)))
        is_empty = ~(lower + band - equal <= upper - band + equal)
        found = {"case": case, "verdict": verdict, "tur": given["TUR"], "below": lower - y, "above": upper - y}
        found |= {
            "lower": lower + float(offset),
            "upper": upper + float(offset),
            "band": np.where(is_empty, np.nan, band),
        }
        for key, values in found.items():
            figures.fill((key, name), values)

    def _half_widths(self, requirement: Requirement) -> Numbers:
        """Of `within=Each(...)`, in SI units. A tolerance of ±1 in its unit is read as usual, and gives the factor."""
        within = requirement.within
        assert within is not None and within.each is not None
        plus_minus_one = replace(requirement, within=Amount(UNITY, within.unit, within.relative))
        model = replace(self._layout.model, requirements=(plus_minus_one,))
        tolerance = tolerances(model, self._reference.derivation.measures)[requirement.name]
        return within.each.values * float(tolerance.upper)

    def _compare(self, index: int) -> None:
        """As `decide.comparison.compare`."""
        figures, there = self._figures, self._reference.comparisons[index]
        declared = self._layout.model.references[index]
        name, offset = declared.name, figures.offsets[declared.name]
        value = self._from_offset(declared.value, name) if declared.value.each else float(there.value - offset)
        number = UNITY if declared.u.each else declared.u.number
        amount = Amount(number, declared.u.unit, declared.u.relative)
        one = size_of(amount, self._reference.unit(name), UNITY, self._layout.model.units)
        u: Any = float(one.value)
        if declared.u.each:
            u = u * declared.u.each.values
        if one.relative:
            u = u * abs(value + float(offset))
        if self._reference.outputs[name].method == "maximum":
            U = figures["U", name] + UNLIMITED_FACTOR * u
        else:
            U = np.hypot(figures["U", name], figures["k", name] * u)
        difference = figures["deviation", name] - value
        figures.fill(("difference", index), difference)
        figures.fill(("difference-U", index), U)
        figures.fill(("agrees", index), abs(difference) <= U + self._equal(name))

    def _equal(self, name: str) -> Numbers:
        """How far from a limit a value may lie in doubles, and still be on it."""
        figures = self._figures
        in_floats = _EQUAL_ULPS * np.spacing(abs(figures["deviation", name]) + figures["U", name])
        found: Numbers = in_floats + figures.get(("rounding", name), 0.0)
        return found

    def _from_offset(self, amount: Amount, name: str) -> Numbers:
        """Limits or reference values in SI units, less the offset of their quantity."""
        assert amount.each is not None
        measure = self._reference.derivation.measures[name]

        def in_si(number: Decimal) -> Decimal:
            stated = Amount(number, amount.unit, amount.relative)
            is_difference = measure.temperature == "difference"
            return (
                value_of(stated, measure.unit, self._layout.model.units, difference=is_difference) * measure.unit.factor
            )

        offset, deviations = without_offset(amount.each)
        factor, shift = float(in_si(UNITY) - in_si(NIL)), float(in_si(offset) - self._figures.offsets[name])
        return np.asarray(deviations * factor + shift)


def conformance(below: Numbers, above: Numbers, u: Numbers, dof: Numbers, case: Numbers) -> Numbers:
    """The probability between limits that lie so far from the estimate (JCGM 106, clause 7)."""
    from scipy.special import ndtr, stdtr

    def share_below(z: Numbers) -> Any:
        return np.where(np.isinf(dof), ndtr(z), stdtr(np.minimum(dof, 1e15), z))

    start, end = below / u, above / u
    start, end = np.where(start > 0, -end, start), np.where(start > 0, -start, end)  # the lower tail keeps its digits
    return np.asarray(np.where(u > 0, share_below(end) - share_below(start), case == 1))
