"""Coverage factors, expanded uncertainties and decisions at all points of a long table."""

import math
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
from symunc.model.amounts import value_of
from symunc.model.decision_rules import FOUR_CASES
from symunc.model.declarations.base import Amount, Numbers
from symunc.model.declarations.decisions import Requirement
from symunc.points.array_inputs import sizes_over_points, without_offset
from symunc.points.covariances import PointPropagation
from symunc.points.flags import Flags
from symunc.points.layout import PointLayout
from symunc.points.programs import worked_out
from symunc.points.sources import WHOLE

_SERIES_FROM = 10_000  # degrees of freedom, from which three terms of the series give t to the last digit
_WHOLE_WITHIN = 1e-9  # the rounding of doubles in a number of degrees of freedom
_SUSPECT_DOF = 8  # with more, a k that reads as 95 % covers over 90 %
_EQUAL_ULPS = 2  # as in `decide.tolerances.slack`
_NORMAL_FROM = 1e15  # degrees of freedom; it stands in for infinity in SciPy's t


def student_factors(p: Decimal, dof: Numbers) -> Numbers:
    """t_p(ν) for the truncated ν (GUM G.4.1). For a large one, the series of Abramowitz and Stegun, 26.7.5."""
    whole = np.where(dof > 1, np.floor(dof * (1 + _WHOLE_WITHIN)), dof)
    z = float(two_sided_quantile(p, INFINITY))
    terms = ((z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96, (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384)
    found: Numbers = z + (terms[0] + (terms[1] + terms[2] / whole) / whole) / whole
    is_few = whole < _SERIES_FROM
    if is_few.any():
        from scipy.special import stdtrit

        distinct, places = np.unique(whole[is_few], return_inverse=True)
        found[is_few] = -stdtrit(distinct, float((1 - p) / 2))[places]
    return found


class ArrayResults:
    """Adds to the figures of first order. `reference` is the evaluation of the worked point."""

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
            figures.fill(("method-u", name, "maximum"), math.nan)
            figures.fill(("method-U", name, "maximum"), self._maximum_error(name))
        U = figures["method-U", name, result.method]
        self._flags.doubt(~np.isfinite(U))
        if result.method == "maximum":
            k = math.nan
        figures.fill(("k", name), k)
        figures.fill(("U", name), U)
        figures.fill(("centre", name), value)
        figures["low", name], figures["high", name] = value - U, value + U

    def _maximum_error(self, name: str) -> Numbers:
        """Σ|cᵢ|Δᵢ."""
        limit = np.zeros(self._figures.size)
        for x, c in self._propagation.slopes(name).items():
            limit += np.nan_to_num(abs(c)) * self._largest_error(x)
        return limit

    def _largest_error(self, name: str) -> Any:
        if name in self._layout.over_points:
            return self._figures["bound", (name, WHOLE)]
        return float(sum((part.bound for part in self._reference.first.uncertainties.components[name]), NIL))

    def _decide(self, name: str) -> None:
        """As `decide.conformity.decide`, with everything counted from the output's offset."""
        figures, there = self._figures, self._reference.conformities[name]
        lower, upper = self._tolerance(name)
        y, U, rule = figures["deviation", name], figures["U", name], there.rule
        half_width = (upper - lower) / 2
        tur = half_width / U
        given = {"U": U, "guard": float(there.tolerance.declared.guard), "T": half_width, "TUR": tur}
        band = np.where(U == 0, 0, worked_out(rule.guard_band, given))
        equal = self._equal(name)
        case = _cases(y, U, lower - equal, upper + equal)
        if rule is FOUR_CASES:
            verdict = case - 1
        else:
            words = verdict_at(rule, y, (lower, upper), (band, band), equal)
            verdict = np.select([words == word for word in VERDICTS], range(len(VERDICTS)))
        self._flags.doubt(lower > upper)
        if rule.needs_both_limits:
            self._flags.doubt(half_width == 0)
        accepts_any = lower + band - equal <= upper - band + equal
        offset = float(figures.offsets[name])
        found = {
            "case": case,
            "verdict": verdict,
            "tur": tur,
            "below": lower - y,
            "above": upper - y,
            "lower": lower + offset,
            "upper": upper + offset,
            "band": np.where(accepts_any, band, np.nan),
        }
        for key, values in found.items():
            figures.fill((key, name), values)

    def _tolerance(self, name: str) -> tuple[Any, Any]:
        """The lower and the upper limit, less the output's offset."""
        there, offset = self._reference.conformities[name], self._figures.offsets[name]
        lower: Any = float(there.lower - offset)
        upper: Any = float(there.upper - offset)
        for requirement in self._layout.model.requirements:
            if requirement.name != name:
                continue
            if requirement.within and requirement.within.each:
                half = self._half_widths(requirement)
                lower, upper = -half - float(offset), half - float(offset)
            if requirement.lower and requirement.lower.each:
                lower = self._from_offset(requirement.lower, name)
            if requirement.upper and requirement.upper.each:
                upper = self._from_offset(requirement.upper, name)
        return lower, upper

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
        value: Any = float(there.value - offset)
        if declared.value.each:
            value = self._from_offset(declared.value, name)
        u = sizes_over_points(declared.u, self._reference.unit(name), value + float(offset), self._layout.model.units)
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


def _cases(y: Numbers, U: Numbers, lower: Any, upper: Any) -> Any:
    """Those of ILAC-G8:03/2009: one more than how many of y − U, y and y + U lie beyond one limit."""
    below, above = np.zeros(len(y), dtype=int), np.zeros(len(y), dtype=int)
    for end in (y - U, y, y + U):
        below[end < lower] += 1
        above[end > upper] += 1
    return 1 + np.maximum(below, above)


def conformance(below: Numbers, above: Numbers, u: Numbers, dof: Numbers, case: Numbers) -> Numbers:
    """The probability between limits that lie so far from the estimate (JCGM 106, clause 7)."""
    from scipy.special import ndtr, stdtr

    def share_below(z: Numbers) -> Any:
        return np.where(np.isinf(dof), ndtr(z), stdtr(np.minimum(dof, _NORMAL_FROM), z))

    start, end = below / u, above / u
    start, end = np.where(start > 0, -end, start), np.where(start > 0, -start, end)  # the lower tail keeps its digits
    if_exact = np.where(case == 1, 1.0, 0.0)
    return np.asarray(np.where(u > 0, share_below(end) - share_below(start), if_exact))
