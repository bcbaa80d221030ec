"""The declarations of one point, as if it had been typed as a model of its own."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from symunc.algebra.numeric import NIL
from symunc.model.arguments import as_number
from symunc.model.declarations.base import Amount, PerPoint
from symunc.model.declarations.curves import Fit
from symunc.model.declarations.inputs import Input
from symunc.model.declarations.whole import Declarations
from symunc.model.offsets import split_offset
from symunc.points.layout import PointLayout

_Amount = TypeVar("_Amount", Amount, Amount | None)
_EXACT_INTEGERS = 2**53  # below this a double holds every integer, so its digits are those that were given


def model_at(layout: PointLayout, point: int, totals: Mapping[str, Input]) -> Declarations:
    """A total that is not among `totals` yet is left out."""
    model = layout.model
    inputs = []
    for item in model.inputs:
        if item.name in layout.totals:
            if item.name in totals:
                inputs.append(totals[item.name])
        elif item.name in layout.over_points:
            inputs.append(_input_at(item, point))
        else:
            inputs.append(item)
    requirements = []
    for requirement in model.requirements:
        lower, upper = _amount_at(requirement.lower, point), _amount_at(requirement.upper, point)
        within = _amount_at(requirement.within, point)
        requirements.append(replace(requirement, lower=lower, upper=upper, within=within))
    references = []
    for reference in model.references:
        value, u = _amount_at(reference.value, point), _amount_at(reference.u, point)
        references.append(replace(reference, value=value, u=u))
    targets = []
    for target in model.targets:
        targets.append(replace(target, amount=_amount_at(target.amount, point)))
    return replace(
        model,
        inputs=tuple(inputs),
        fits=tuple(_fit_at(layout, fit, point) for fit in model.fits),
        requirements=tuple(requirements),
        references=tuple(references),
        targets=tuple(targets),
        totals=(),
        tabulation=None,
    )


def part_behind(layout: PointLayout, model: Declarations, names: Collection[str]) -> Declarations:
    """One point's model with only the equations behind these quantities, and nothing to decide."""
    needed = layout.behind(names)
    return Declarations(
        settings=model.settings,
        units=model.units,
        constants=model.constants,
        inputs=model.inputs,
        definitions=tuple(item for item in model.definitions if item.name in needed),
        systems=tuple(system for system in model.systems if system.names[0] in needed),
        outputs=tuple(output for output in model.outputs if output.name in needed),
        correlations=model.correlations,
        simultaneous=model.simultaneous,
        fits=model.fits,
        characteristics=model.characteristics,
        sources=model.sources,
        uses=model.uses,
        consensus=tuple(mean for mean in model.consensus if mean.name in needed),
    )


def _input_at(item: Input, point: int) -> Input:
    specifications = []
    for stated in item.specifications:
        parameters = {key: _amount_at(amount, point) for key, amount in stated.parameters.items()}
        specifications.append(replace(stated, parameters=parameters))
    at_point = replace(item, each=None, specifications=tuple(specifications))
    if item.each is None:
        return at_point
    if item.series is None:
        return replace(at_point, value=_number_at(item.each, point))
    start, end = item.each.starts[point : point + 2]
    readings = item.each.values[start:end]
    offset, values = NIL, readings
    if item.each.typed:
        offset, values = split_offset(item.each.typed[start:end], readings)
    # A reading that is rejected by judgement belongs to the points that have it.
    reject = tuple(value for value in item.series.reject if float(value) in readings)
    return replace(at_point, series=replace(item.series, values=values, offset=offset, reject=reject))


def _fit_at(layout: PointLayout, fit: Fit, point: int) -> Fit:
    """The curve is the same at every point. Only the readings that are read back from it differ."""
    scatters = []
    for scatter in fit.scatters:
        if scatter.each is None:
            scatters.append(scatter)
        else:
            readings = layout.readings_at(scatter.each, point)
            scatters.append(replace(scatter, each=None, count=len(readings), readings=tuple(readings)))
    return replace(fit, scatters=tuple(scatters))


def _amount_at(amount: _Amount, point: int) -> _Amount:
    if amount is None or amount.each is None:
        return amount
    return Amount(_number_at(amount.each, point), amount.unit, amount.relative)


def _number_at(each: PerPoint, point: int) -> Decimal:
    """As if it had been typed by itself: 5, and not 5.0."""
    if each.typed:
        return each.typed[point]
    value = float(each.values[point])
    if value.is_integer() and abs(value) < _EXACT_INTEGERS:
        return as_number(int(value), "The number")
    return as_number(value, "The number")
