"""Sums and averages over all points, with every error behind them kept apart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from symunc.algebra.numeric import NIL, clean_sum, decimal
from symunc.classes import dataclass
from symunc.decide.tolerances import rescaling
from symunc.derive.derivation import Measure
from symunc.errors import ModelError
from symunc.estimate.component import UNLIMITED_FACTOR
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.inputs import Input
from symunc.model.declarations.points import Total
from symunc.points.covariances import Loadings, PointPropagation
from symunc.points.inherited import CANCELLED
from symunc.points.layout import PointLayout
from symunc.points.sources import SCATTER_MEMBER, SCATTER_VARIATION, Member, blocks_of
from symunc.units.convert import levels_compatible
from symunc.units.parse import parse_unit


@dataclass(frozen=True, eq=False)
class Summed:
    """A total or an average. Its value is factor · sum + shift."""

    declared: Total
    as_input: Input  # with its unit and its value, for the model of each point
    value: Decimal  # in SI units, as all that follows
    sum: Decimal  # of the points' values
    squares: Decimal | None  # Σ(yᵢ − ȳ)², where the scatter is taken
    small_sample_factor: Decimal  # the convention's, on the scatter of so few points
    factor: Decimal  # on the sum: 1/n for an average, and whatever its unit asks for
    shift: Decimal  # between two temperature scales
    loadings: Loadings
    bounds: Mapping[Member, Numbers]  # as the loadings, for a maximum error
    replaced: tuple[Member, ...]  # the errors of the points that a scatter stands in for
    c_inherited: Mapping[str, float]  # its sensitivities to the results of other reports


def add_up(
    total: Total,
    layout: PointLayout,
    propagation: PointPropagation,
    earlier: Mapping[str, Summed],
    measure: Measure,
    exact_values: Sequence[Decimal] | None,
    small_sample_factor: Decimal,
) -> Summed:
    """`exact_values` are those of every point, where each has been worked in decimals."""
    figures, size = propagation.figures, layout.size
    unit = layout.inputs[total.name].unit
    if unit is None:
        unit = _unit_text(total, layout, measure)
    _require_additive(total, measure)
    factor, shift = rescaling(measure, Measure(parse_unit(unit, layout.model.units)))
    if total.average:
        factor /= size
    if exact_values is None:
        offset = figures.offsets.get(total.of, NIL)
        whole, from_mean, squares = _sums_in_doubles(offset, figures["deviation", total.of])
    else:
        whole, from_mean, squares = _sums_in_decimals(exact_values)
    c = {name: slope * float(factor) for name, slope in propagation.slopes(total.of).items()}
    loadings, bounds = _own_errors(total, propagation, c)
    replaced = _replaced_errors(total, propagation, c)
    for name, other in earlier.items():  # the chain rule, through the totals that the points use
        if name in c:
            replaced += other.replaced
            weight = _sum(c[name])
            for variation, loading in other.loadings.items():
                loadings[variation] = _plus(loadings.get(variation), weight * loading)
            for member, bound in other.bounds.items():
                bounds[member] = _plus(bounds.get(member), weight * bound)
    kept_squares = None
    if total.scatter:
        # The squares of these loadings add up to s²/n (GUM 4.2.3), and the products of two averages' loadings to
        # the covariance of their means (GUM 5.2.3).
        spread = from_mean * float(small_sample_factor * factor * size) / np.sqrt(size * (size - 1.0))
        spread = _plus(loadings.get(SCATTER_VARIATION), spread)
        loadings[SCATTER_VARIATION] = spread
        bounds[SCATTER_MEMBER] = UNLIMITED_FACTOR * np.sqrt(np.sum(spread**2, keepdims=True))
        kept_squares = squares
    value = factor * whole + shift
    number = (value / parse_unit(unit, layout.model.units).factor).normalize()
    as_input = replace(layout.inputs[total.name], unit=unit, value=number)
    kept = {variation: loading for variation, loading in loadings.items() if loading.any()}
    return Summed(
        declared=total,
        as_input=as_input,
        value=value,
        sum=whole,
        squares=kept_squares,
        small_sample_factor=small_sample_factor,
        factor=factor,
        shift=shift,
        loadings=kept,
        bounds=bounds,
        replaced=tuple(dict.fromkeys(replaced)),
        c_inherited=_to_other_reports(layout, c, earlier),
    )


def _to_other_reports(layout: PointLayout, c: Mapping[str, Numbers], earlier: Mapping[str, Summed]) -> dict[str, float]:
    """Each result is the same at every point, so the sensitivities to it add up, directly and through totals."""
    found = {}
    for use in layout.model.uses:
        terms = np.zeros(layout.size)
        if use.name in c:
            terms += np.nan_to_num(c[use.name])
        for name, other in earlier.items():
            if name in c:
                terms += c[name] * other.c_inherited[use.name]
        found[use.name] = float(_sum(terms)[0])
    return found


def _sums_in_doubles(offset: Decimal, deviations: Numbers) -> tuple[Decimal, Numbers, Decimal]:
    """Σyᵢ, each yᵢ − ȳ, and Σ(yᵢ − ȳ)²."""
    whole = len(deviations) * offset + decimal(float(deviations.sum()))
    from_mean = deviations - deviations.mean()
    return whole, from_mean, decimal(float(from_mean @ from_mean))


def _sums_in_decimals(values: Sequence[Decimal]) -> tuple[Decimal, Numbers, Decimal]:
    """Σyᵢ, each yᵢ − ȳ, and Σ(yᵢ − ȳ)²."""
    whole = clean_sum(values)
    from_mean = [clean_sum([value, -whole / len(values)]) for value in values]
    squares = sum((difference**2 for difference in from_mean), NIL)
    return whole, np.array(from_mean, dtype=np.float64), squares


def _own_errors(
    total: Total, propagation: PointPropagation, c: Mapping[str, Numbers]
) -> tuple[Loadings, dict[Member, Numbers]]:
    """The errors that reach the points directly. One that is shared adds up with its sign."""
    loadings: Loadings = {}
    bounds: dict[Member, Numbers] = {}
    for block in blocks_of(propagation.sources):
        own = propagation.own_loadings(c, block)
        propagation.require_known_between_points(c, block, own)
        if total.scatter and not block.shared:  # the scatter of the points already holds these
            continue
        for variation, loading in own.items():
            missing = np.flatnonzero(~np.isfinite(loading))
            if missing.size:
                raise ModelError(
                    f"At point {missing[0] + 1}: {total.of} has no derivative by {block.members[0][0]}, so first "
                    f"order gives {total.name} no uncertainty.",
                    "Leave that point out, or write the equation so that it is smooth there.",
                )
            if block.shared:
                loading = _sum(loading)
            loadings[variation] = loading
        for member in block.members:
            if member[0] in c:
                bound = np.nan_to_num(c[member[0]]) * propagation.figures["bound", member]
                if block.shared:
                    bound = _sum(bound)
                bounds[member] = bound
    return loadings, bounds


def _replaced_errors(total: Total, propagation: PointPropagation, c: Mapping[str, Numbers]) -> list[Member]:
    replaced = []
    for block in blocks_of(propagation.sources):
        if total.scatter and not block.shared:
            replaced += [member for member in block.members if member[0] in c]
    return replaced


def _sum(terms: Numbers) -> Numbers:
    """An array of one number, which is exactly zero where the terms cancel."""
    found = terms.sum(keepdims=True)
    return np.where(abs(found) > CANCELLED * abs(terms).sum(), found, 0.0)


def _plus(earlier: Numbers | None, added: Numbers) -> Numbers:
    if earlier is None:
        return added
    found = earlier + added
    return np.where(abs(found) > CANCELLED * abs(added), found, 0.0)


def _unit_text(total: Total, layout: PointLayout, measure: Measure) -> str:
    scale = measure.unit.sole("scale")
    if scale and measure.temperature == "difference":
        return f"Δ{scale}"
    for quantity in layout.model.quantities:
        if quantity.name == total.of and quantity.unit is not None:
            return quantity.unit
    return str(measure.unit)


def _require_additive(total: Total, measure: Measure) -> None:
    level = measure.unit.sole("level")
    has_reference = level.startswith("dB") and not levels_compatible(level, level)
    is_on_scale = bool(measure.unit.sole("scale")) and measure.temperature != "difference"
    if not total.average and (is_on_scale or has_reference):
        raise ModelError(
            f"{total.of} is in {measure.unit}, so its sum would depend on where that scale has its zero.",
            f"Take model.average, or add up a difference from a reference, such as {total.of} - {total.of}_0.",
        )
