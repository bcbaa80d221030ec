"""Limits and reference values on another temperature scale than their result, where that may be a difference."""

from collections.abc import Iterator

from symunc.derive.derivation import Derivation
from symunc.findings import Fact, Finding
from symunc.model.amounts import Stated, quoted
from symunc.model.declarations.base import Amount
from symunc.model.declarations.whole import Declarations
from symunc.units.convert import convert
from symunc.units.parse import parse_unit
from symunc.units.unit import TEMPERATURE

HOTTEST_DIFFERENCE = 200  # kelvins; more of them are likelier a temperature, and fewer a difference


def doubtful_limits(model: Declarations, derivation: Derivation) -> Iterator[Finding]:
    """Such a value is converted as a temperature, by which a rise of 50 K would keep to a limit of 40 °C."""
    stated: list[tuple[str, object]] = []
    for requirement in model.requirements:
        stated += [(requirement.name, requirement.lower), (requirement.name, requirement.upper)]
    stated += [(reference.name, reference.value) for reference in model.references]
    inputs = {quantity.name for quantity in model.inputs}
    for name, amount in stated:
        if not isinstance(amount, Amount) or not amount.unit or name not in derivation.measures:
            continue
        measure, own = derivation.measures[name], parse_unit(amount.unit, model.units)
        unit = measure.unit
        if not own.dimension == unit.dimension == TEMPERATURE or measure.temperature == "difference":
            continue
        as_temperature = convert(amount.number, own, unit, temperature=True)
        as_difference = convert(amount.number, own, unit)
        if as_temperature == as_difference or not (measure.may_be_difference or name in inputs):
            continue
        value = derivation.values[name] / unit.factor
        is_cold = not unit.sole("scale") and derivation.values[name] < HOTTEST_DIFFERENCE and name not in inputs
        is_nearer = abs(value - as_difference) < abs(value - as_temperature)
        # Either the result is too cold for a temperature, or the limit suits it better as a difference.
        is_doubtful = is_cold or is_nearer
        if unit.sole("scale") and own.sole("scale"):  # °C and °F lie too close for the value to tell
            is_doubtful = measure.may_be_difference
        if is_doubtful:
            facts: dict[str, Fact] = {
                "y": (name,),
                "limit": Stated(amount.number, own),
                "taken": quoted(as_temperature, unit),
                "other": quoted(as_difference, unit),
                "keep": f'"{float(as_temperature):.12g} {unit}"',
                "change": f'"{float(as_difference):.12g} {unit}"',
            }
            yield Finding("ambiguous", "limit-scale", facts)
