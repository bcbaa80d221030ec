"""The estimate and the components of each input that is declared with its own value or readings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain

from symunc import limits
from symunc.algebra.numeric import INFINITY, NIL, Evaluator, decimal
from symunc.classes import dataclass
from symunc.errors import ModelError, located
from symunc.estimate.anova import Anova, analyse_batches
from symunc.estimate.autocorrelation import Autocorrelation
from symunc.estimate.component import EvaluatedComponent, stated_component
from symunc.estimate.covariance import clusters, connecting_pairs
from symunc.estimate.type_a import Statistics, evaluate_readings
from symunc.findings import Fact, Finding
from symunc.model.amounts import Stated, size_of
from symunc.model.declarations.base import Amount, Named
from symunc.model.declarations.inputs import Constant, Input, Series, Specification
from symunc.model.declarations.whole import Declarations
from symunc.units.unit import Unit

FEWER_CORRELATED = "Model their common cause as an input of its own."


def declared_estimate(quantity: Named, own_units: tuple[str, ...]) -> Decimal:
    """The estimate, in its own unit, of a constant or of an input taken by itself."""
    if isinstance(quantity, Constant | Input) and quantity.value is not None:
        return quantity.value
    if isinstance(quantity, Input) and quantity.between:
        return sum(quantity.between, NIL) / 2
    if isinstance(quantity, Input) and quantity.series:
        return evaluate_readings([quantity], own_units)[quantity.name].estimate
    if isinstance(quantity, Input) and quantity.batches:
        return analyse_batches(quantity, own_units).estimate
    raise ModelError(f"The estimate of {quantity.name} is not known yet.", "Give positions= for the control points.")


@dataclass(frozen=True)
class Measured:
    estimates: Mapping[str, Decimal]  # of constants too
    components: Mapping[str, list[EvaluatedComponent]]  # empty for an input that a fit or a characteristic gives
    statistics: Mapping[str, Statistics]
    groups: tuple[tuple[str, ...], ...]  # read together
    findings: tuple[Finding, ...]


def evaluate_measured(
    model: Declarations, units: Mapping[str, Unit], small_sample_factor: Callable[[int], Decimal]
) -> Measured:
    estimates = {constant.name: constant.value * units[constant.name].factor for constant in model.constants}
    groups = simultaneous_groups(model)
    statistics = _statistics(model, groups)
    components: dict[str, list[EvaluatedComponent]] = {item.name: [] for item in model.inputs}
    for item in model.inputs:
        if item.series is None and item.value is None and item.between is None and item.batches is None:
            continue  # a fit's coefficient, or a value read from a characteristic
        with located(item.place):
            name, unit, found = item.name, units[item.name], statistics.get(item.name)
            if found:
                estimates[name] = found.estimate * unit.factor
                components[name].append(_type_a(name, found, unit, model.units))
            elif item.batches:
                anova = analyse_batches(item, model.units)
                estimates[name] = anova.estimate * unit.factor
                components[name].append(_of_batches(name, anova, unit))
            else:
                estimates[name] = declared_estimate(item, model.units) * unit.factor
            for stated in _specifications(item):
                components[name].append(stated_component(name, stated, unit, estimates[name], model.units))
            components[name] = [_for_small_sample(part, small_sample_factor) for part in components[name]]
    findings = (
        *_removals(statistics, units),
        *_findings_on_components(components),
        *_overlooked_autocorrelations(statistics, groups, units, small_sample_factor),
    )
    return Measured(estimates, components, statistics, groups, findings)


def _specifications(item: Input) -> tuple[Specification, ...]:
    """With between=, the rectangle between the two ends comes first (GUM 4.3.7)."""
    if item.between is None:
        return item.specifications
    ends = {"low": Amount(item.between[0]), "high": Amount(item.between[1])}
    return (Specification("between", ends), *item.specifications)


def simultaneous_groups(model: Declarations) -> tuple[tuple[str, ...], ...]:
    """Calls that share an input describe one set of rows."""
    options = {item.name: item.series for item in model.inputs}
    names: list[str] = []
    pairs = []
    for declared in model.simultaneous:
        with located(declared.place):
            _require_rows({name: options[name] for name in declared.names})
        names += declared.names
        pairs += connecting_pairs(declared.names)
    groups = clusters(names, pairs)
    for group in groups:
        with located(model.simultaneous[-1].place):
            limits.enforce(len(group), limits.CORRELATED_INPUTS, "inputs read together", FEWER_CORRELATED)
    return tuple(map(tuple, groups))


def _require_rows(readings: Mapping[str, Series | None]) -> None:
    """The covariance of GUM 5.2.3 holds for plain means over independent, whole rows."""
    found: dict[str, Series] = {}
    for name, given in readings.items():
        if given is None:
            raise ModelError(f"{name} has no readings to pair.", "Use model.correlate for a known r.")
        found[name] = given
    first = next(iter(found.values()))
    if any(len(given.values) != len(first.values) for given in found.values()):
        listed = ", ".join(f"{name} has {len(given.values)}" for name, given in found.items())
        raise ModelError(f"Simultaneous inputs need the same number of readings: {listed}.", "Give whole rows.")
    if any(given.autocorrelated for given in found.values()):
        raise ModelError(
            "A covariance from the data needs independent rows, so it does not go with autocorrelated=True.",
            "Compute the result row by row and declare those values as autocorrelated readings, or state r "
            "with model.correlate.",
        )
    for given in found.values():
        if given.estimator != "mean" or given.pooled_s is not None or given.single != first.single:
            raise ModelError(
                "A covariance from the data needs plain means: no median, maximum or pooled deviation, and "
                "single= on all inputs or none.",
                "Drop that option, or state r with model.correlate.",
            )


def _statistics(model: Declarations, groups: Sequence[Sequence[str]]) -> dict[str, Statistics]:
    with_readings = {item.name: item for item in model.inputs if item.series is not None}
    found: dict[str, Statistics] = {}
    for group in groups:
        found |= evaluate_readings([with_readings[name] for name in group], model.units)
    for name, item in with_readings.items():
        if name not in found:
            found |= evaluate_readings([item], model.units)
    return {name: found[name] for name in with_readings}


def _type_a(name: str, found: Statistics, unit: Unit, own_units: tuple[str, ...]) -> EvaluatedComponent:
    """From the series' own s with ν = n − 1 (GUM 4.2.3), or from a pooled s with the ν of that (4.2.4)."""
    options, n = found.options, Decimal(found.count)
    if found.autocorrelation:
        return _of_autocorrelated(name, found.autocorrelation, unit)
    if options.pooled_s is None:
        u = Evaluator({"s": found.s * unit.factor, "n": n})(found.formula)
        return EvaluatedComponent(name, "readings", u, n - 1, count=found.count)
    pooled = size_of(options.pooled_s, unit, found.estimate * unit.factor, own_units)
    u = Evaluator({"s": pooled.value, "n": n})(found.formula)
    return EvaluatedComponent(name, "readings", u, options.pooled_dof or INFINITY, parameters={"s": pooled})


def _of_autocorrelated(name: str, found: Autocorrelation, unit: Unit) -> EvaluatedComponent:
    # A small-sample factor stands for Student's t, so it is that of the independent readings with as many dof.
    equivalent = max(int(found.dof), 1) + 1
    return EvaluatedComponent(name, "readings", found.u * unit.factor, found.dof, count=equivalent)


def _of_batches(name: str, anova: Anova, unit: Unit) -> EvaluatedComponent:
    count = anova.observations
    return EvaluatedComponent(name, "groups", anova.u * unit.factor, Decimal(count - 1), count=count, anova=anova)


def _for_small_sample(part: EvaluatedComponent, small_sample_factor: Callable[[int], Decimal]) -> EvaluatedComponent:
    """Enlarged by a convention's factor, if its u comes from the scatter of few observations."""
    if part.count is None:
        return part
    factor = small_sample_factor(part.count)
    return replace(part, u=factor * part.u, small_sample_factor=factor)


def _removals(statistics: Mapping[str, Statistics], units: Mapping[str, Unit]) -> Iterator[Finding]:
    for name, found in statistics.items():
        for removal in found.removals:
            if removal.ground != "row":
                yield Finding("outlier", removal.ground, {"x": (name,), "value": Stated(removal.value, units[name])})


def _overlooked_autocorrelations(
    statistics: Mapping[str, Statistics],
    groups: Sequence[Sequence[str]],
    units: Mapping[str, Unit],
    small_sample_factor: Callable[[int], Decimal],
) -> Iterator[Finding]:
    """Each finding quotes the u that allowing for the autocorrelation would give."""
    read_together = set(chain.from_iterable(groups))
    for name, found in statistics.items():
        if overlooked := found.overlooked_autocorrelation():
            unit = units[name]
            allowing = _for_small_sample(_of_autocorrelated(name, overlooked, unit), small_sample_factor)
            facts: dict[str, Fact] = {
                "x": (name,),
                "r": decimal(overlooked.r[0]),
                "u": Stated(Decimal(f"{allowing.u / unit.factor:.3g}"), unit),
            }
            if name in read_together:
                yield Finding("autocorrelated", "simultaneous", facts)
            else:
                yield Finding("autocorrelated", "readings", facts)


def _findings_on_components(components: Mapping[str, list[EvaluatedComponent]]) -> Iterator[Finding]:
    for name, parts in components.items():
        if parts and parts[0].is_statistical and not any(part.u for part in parts):
            variant = "readings"
            if parts[0].anova is not None and parts[0].anova.squares_within > 0:
                variant = "groups"  # the readings scatter, but the means of their groups are all equal
            yield Finding("no-spread", variant, {"x": (name,)})
        if any(map(_looks_like_ends, parts)):
            yield Finding("implausible", "limits", {"x": (name,)})


def _looks_like_ends(part: EvaluatedComponent) -> bool:
    """Whether Limits(below, above) seems to hold the limits themselves, which closely enclose the estimate."""
    if "below" not in part.parameters:
        return False
    below, above = part.parameters["below"].value, part.parameters["above"].value
    return below < part.estimate < above < 2 * below
