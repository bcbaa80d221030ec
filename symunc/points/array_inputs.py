"""The estimates and the components of the inputs at all points of a long table."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from symunc.algebra.numeric import NIL, UNITY
from symunc.estimate.angles import full_turn
from symunc.estimate.component import UNLIMITED_FACTOR, EvaluatedComponent
from symunc.estimate.inputs import Inputs
from symunc.estimate.series import decimals
from symunc.model.amounts import size_of
from symunc.model.declarations.base import Amount, Numbers, PerPoint
from symunc.model.declarations.inputs import Input, Series, Specification
from symunc.model.kinds import KINDS, LIMIT
from symunc.model.offsets import is_narrow
from symunc.points.figures import Figures
from symunc.points.flags import Flags
from symunc.points.layout import PointLayout
from symunc.points.programs import worked_out
from symunc.points.sources import WHOLE
from symunc.propagate.outputs import Style
from symunc.sampling.distributions.base import ESTIMATE
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit

_RESOLVED = 1e-9  # of their size; readings that spread less than this leave doubles too few digits for s
# As in `estimate.autocorrelation.is_noticeable`: the fewest readings, and how many standard deviations of r₁.
_FEWEST_FOR_AUTOCORRELATION = 30
_NOTICED_BEYOND = 3


class _ComponentOverPoints(NamedTuple):
    """Each figure is an array over the points, or one number for all."""

    u: Any
    dof: Any
    bound: Any  # what it adds to a maximum error


def without_offset(each: PerPoint) -> tuple[Decimal, Numbers]:
    """An exact offset and the numbers less that offset, where they share their leading digits."""
    if not is_narrow(each.values):
        return NIL, each.values
    if each.typed:
        return each.typed[0], np.array([number - each.typed[0] for number in each.typed], dtype=np.float64)
    distinct, places = np.unique(each.values, return_inverse=True)
    typed = decimals(distinct)
    return typed[0], np.array([number - typed[0] for number in typed], dtype=np.float64)[places]


def sizes_over_points(amount: Amount, unit: Unit, estimates: Any, own_units: tuple[str, ...]) -> Any:
    """An amount in SI units, as `size_of` reads it for a quantity in this unit. It may be a share of the estimates."""
    if amount.each:
        size = size_of(Amount(UNITY, amount.unit, amount.relative), unit, UNITY, own_units)
        sizes: Any = amount.each.values * float(size.value)
    else:
        size = size_of(amount, unit, UNITY, own_units)
        sizes = float(size.value)
    if size.relative:
        return sizes * abs(estimates)
    return sizes


class ArrayInputs:
    def __init__(self, layout: PointLayout, style: Style, reference: Inputs, figures: Figures, flags: Flags) -> None:
        """`reference` holds the inputs at the worked point."""
        self._layout, self._style, self._reference = layout, style, reference
        self._figures, self._flags = figures, flags

    def fill(self, item: Input) -> None:
        name, figures = item.name, self._figures
        factor = parse_unit(item.unit or "", self._layout.model.units).factor
        each = self._layout.column_of(name)
        offset, deviations, s = self._reference.estimates[name] / factor, np.zeros(1), None
        if each is not None:
            offset, deviations = without_offset(each)
            if each.counts is not None:
                deviations, s = self._statistics(item, each, deviations)
        figures.offsets[name] = offset * factor
        figures.fill(("deviation", name), deviations * float(factor))
        estimate = float(offset * factor) + deviations * float(factor)
        figures.fill(("value", name), estimate)
        parts = self._reference.uncertainties.components[name]
        before = self._layout.components_before(item)
        components = []
        if each is not None and each.counts is not None and s is not None:
            components.append(self._of_readings(item, each.counts, s * float(factor), estimate, parts[0]))
        elif before and parts:  # readings or limits that are the same at every point
            components.append(_ComponentOverPoints(float(parts[0].u), float(parts[0].dof), float(parts[0].bound)))
        for stated, part in zip(item.specifications, parts[before:], strict=True):
            components.append(self._of_stated(item, stated, part, estimate))
        self._fill_components(name, components)
        if parts and parts[0].is_statistical:  # readings that are all alike
            self._flags.suspect(figures["u", name] == 0)

    def _fill_components(self, name: str, components: list[_ComponentOverPoints]) -> None:
        """Also the input as a whole, with its effective degrees of freedom (GUM G.4.1)."""
        figures = self._figures
        variance = sum((np.square(part.u) for part in components), np.zeros(1))
        inverse_dof = sum(((np.square(part.u) / variance) ** 2 / part.dof for part in components), np.zeros(1))
        whole = _ComponentOverPoints(
            u=np.sqrt(variance),
            dof=np.where(variance == 0, np.inf, 1 / inverse_dof),
            bound=sum(part.bound for part in components),
        )
        for index, part in [*enumerate(components), (WHOLE, whole)]:
            figures.fill(("size", (name, index)), part.u)
            figures.fill(("member-dof", (name, index)), part.dof)
            figures.fill(("bound", (name, index)), part.bound)
        figures.fill(("u", name), whole.u)
        figures.fill(("dof", name), whole.dof)
        self._flags.doubt(~np.isfinite(variance))

    def _statistics(self, item: Input, each: PerPoint, readings: Numbers) -> tuple[Numbers, Numbers]:
        """The mean and the standard deviation at each point (GUM 4.2)."""
        assert each.counts is not None
        starts, counts = each.starts[:-1], each.counts
        lengths = np.diff(each.starts)
        # Counted from each point's first reading, so that equal readings give exactly s = 0.
        from_first = readings - np.repeat(readings[starts], lengths)
        shift = np.add.reduceat(from_first, starts) / counts
        deviations = from_first - np.repeat(shift, lengths)
        squares = np.add.reduceat(deviations**2, starts)
        mean, s = readings[starts] + shift, np.sqrt(squares / (counts - 1))
        if item.series is not None:
            self._flags.doubt((s > 0) & (s < _RESOLVED * abs(mean)))
            # Angles that spread over a quarter of a turn may have to be unwrapped.
            if turn := full_turn(item.unit, self._layout.model.units):
                self._flags.doubt(np.maximum.reduceat(abs(from_first), starts) > float(turn) / 4)
            if counts.max() >= _FEWEST_FOR_AUTOCORRELATION:
                neighbours = deviations * np.roll(deviations, 1)
                neighbours[starts] = 0
                r_1 = np.add.reduceat(neighbours, starts) / squares
                self._flags.suspect((counts >= _FEWEST_FOR_AUTOCORRELATION) & (r_1 > _NOTICED_BEYOND / np.sqrt(counts)))
            self._flags.suspect(counts < self._style.convention.fewest_readings)
        return mean, s

    def _of_readings(
        self, item: Input, counts: Numbers, s: Any, estimate: Numbers, reference: EvaluatedComponent
    ) -> _ComponentOverPoints:
        options: Series | None = item.series
        dof: Any = float(reference.dof)
        if options is None:  # new readings on a fitted curve, whose s is that of the fit
            count_there = counts[self._layout.worked]
            u = float(reference.u) * np.sqrt(count_there / counts)
            return _ComponentOverPoints(u, dof, UNLIMITED_FACTOR * u)
        if options.pooled_s is None:
            s, dof = s * self._small_sample_factors(counts), counts - 1
        else:
            s = self._sizes(options.pooled_s, item, estimate)
        u = s
        if not options.single:
            u = s / np.sqrt(counts)
        return _ComponentOverPoints(u, dof, UNLIMITED_FACTOR * u)

    def _of_stated(
        self, item: Input, stated: Specification, reference: EvaluatedComponent, estimate: Numbers
    ) -> _ComponentOverPoints:
        """By the same formulas of `model.kinds` as a single point."""
        kind = KINDS[stated.kind]
        given: dict[str, Any] = {key: float(size.value) for key, size in reference.parameters.items()}
        for key, amount in stated.parameters.items():
            if key not in kind.plain:
                given[key] = self._sizes(amount, item, estimate)
            elif amount.each:
                given[key] = amount.each.values * float(parse_unit(amount.unit).factor)
        given[ESTIMATE] = estimate
        if limit := kind.limit_from(set(stated.parameters)):
            given[LIMIT] = worked_out(limit, given)
        u, dof = worked_out(kind.u, given), float(reference.dof)
        self._screen(stated, reference, given)
        if "n" in given:  # a summary of n readings
            u = u * self._small_sample_factors(np.atleast_1d(given["n"]))
            return _ComponentOverPoints(u, given["n"] - 1, UNLIMITED_FACTOR * u)
        if kind.bound is not None:
            return _ComponentOverPoints(u, dof, worked_out(kind.bound, given))
        return _ComponentOverPoints(u, dof, given.get(LIMIT, UNLIMITED_FACTOR * u))

    def _screen(self, stated: Specification, reference: EvaluatedComponent, given: Mapping[str, Any]) -> None:
        """Where the kind's own check would refuse the point, or a finding on the component is likely."""
        flags, estimate = self._flags, given[ESTIMATE]
        if stated.kind == "counts":
            flags.doubt((estimate < 0) | (estimate != np.round(estimate)))
        if stated.kind in ("log-normal", "gamma"):
            flags.doubt(estimate <= 0)
        if stated.kind == "curvilinear":
            flags.doubt(given["d"] > given["a"])
        if "n" in given:
            flags.doubt((given["n"] < 2) | (given["n"] != np.round(given["n"])))
            flags.suspect(given["n"] < self._style.convention.fewest_readings)
        if any(size.relative for size in reference.parameters.values()):
            flags.suspect(estimate == 0)
        if "range" in given:
            flags.suspect(np.where(abs(estimate) > given["range"], abs(estimate) / given["range"], 0))
        if "below" in given:
            flags.suspect((given["below"] < estimate) & (estimate < given["above"]))

    def _sizes(self, amount: Amount, item: Input, estimate: Numbers) -> Any:
        own_units = self._layout.model.units
        unit = parse_unit(item.unit or "", own_units)
        return sizes_over_points(amount, unit, estimate, own_units)

    def _small_sample_factors(self, counts: Numbers) -> Any:
        if not self._style.scales_small_samples:
            return 1.0
        distinct, places = np.unique(counts, return_inverse=True)
        return np.array([float(self._style.small_sample_factor(int(count))) for count in distinct])[places]
