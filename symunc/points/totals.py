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
from symunc.points.covariances import Loadings, PointPropagation, require_unmixed
from symunc.points.layout import PointLayout
from symunc.points.sources import SCATTER, SCATTER_MEMBER, Member
from symunc.units.convert import levels_compatible
from symunc.units.parse import parse_unit

_CANCELLED = 1e-14  # of the sizes of a sum's terms: what is left below it is the rounding of doubles


@dataclass(frozen=True, eq=False)
class Summed:
    declared: Total
    as_input: Input  # with its unit and its value, for the model of each point
    value: Decimal  # in SI units, as all that follows
    sum: Decimal  # of the points' values
    squares: Decimal | None  # Σ(yᵢ − ȳ)², where the scatter is taken
    factor: Decimal  # on the sum: 1/n for an average, and whatever its unit asks for
    shift: Decimal  # between two temperature scales
    loadings: Loadings
    bounds: Mapping[Member, Numbers]  # as the loadings, for a maximum error


def add_up(
    total: Total,
    layout: PointLayout,
    propagation: PointPropagation,
    earlier: Mapping[str, Summed],
    measure: Measure,
    exact_values: Sequence[Decimal] | None,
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
        offset, deviations = figures.offsets.get(total.of, NIL), figures["deviation", total.of]
        whole = size * offset + decimal(float(deviations.sum()))
        from_mean = deviations - deviations.mean()
        squares = decimal(float(from_mean @ from_mean))
    else:
        whole = clean_sum(exact_values)
        differences = [clean_sum([value, -whole / size]) for value in exact_values]
        from_mean = np.array(differences, dtype=np.float64)
        squares = sum((difference**2 for difference in differences), NIL)
    c = {name: slope * float(factor) for name, slope in propagation.slopes(total.of).items()}
    loadings, bounds = _own_errors(total, propagation, c)
    for name, other in earlier.items():
        if name in c:
            weight = _sum(c[name])
            for variation, loading in other.loadings.items():
                loadings[variation] = _plus(loadings.get(variation), weight * loading)
            for member, bound in other.bounds.items():
                bounds[member] = _plus(bounds.get(member), weight * bound)
    if total.scatter:
        variation = SCATTER.blocks[0].variations[0]
        spread = from_mean * float(factor * size) / np.sqrt(size * (size - 1.0))
        loadings[variation] = _plus(loadings.get(variation), spread)
        bounds[SCATTER_MEMBER] = UNLIMITED_FACTOR * np.sqrt(np.sum(loadings[variation] ** 2, keepdims=True))
    value = factor * whole + shift
    number = (value / parse_unit(unit, layout.model.units).factor).normalize()
    as_input = replace(layout.inputs[total.name], unit=unit, value=number)
    kept = {variation: loading for variation, loading in loadings.items() if loading.any()}
    return Summed(total, as_input, value, whole, squares if total.scatter else None, factor, shift, kept, bounds)


def _own_errors(
    total: Total, propagation: PointPropagation, c: Mapping[str, Numbers]
) -> tuple[Loadings, dict[Member, Numbers]]:
    """The errors that reach the points directly. One that is shared adds up with its sign."""
    loadings: Loadings = {}
    bounds: dict[Member, Numbers] = {}
    for block in (block for source in propagation.sources for block in source.blocks):
        own = propagation.own_loadings(c, block)
        require_unmixed(block, own)
        if total.scatter and not block.shared:
            continue
        for variation, loading in own.items():
            if (missing := np.flatnonzero(~np.isfinite(loading))).size:
                raise ModelError(
                    f"At point {missing[0] + 1}: {total.of} has no derivative by {block.members[0][0]}, so first "
                    f"order gives {total.name} no uncertainty.",
                    "Leave that point out, or write the equation so that it is smooth there.",
                )
            loadings[variation] = _sum(loading) if block.shared else loading
        for member in block.members:
            if member[0] in c:
                bound = np.nan_to_num(c[member[0]]) * propagation.figures["bound", member]
                bounds[member] = _sum(bound) if block.shared else bound
    return loadings, bounds


def _sum(terms: Numbers) -> Numbers:
    found = terms.sum(keepdims=True)
    return np.where(abs(found) > _CANCELLED * abs(terms).sum(), found, 0.0)


def _plus(earlier: Numbers | None, added: Numbers) -> Numbers:
    if earlier is None:
        return added
    found = earlier + added
    return np.where(abs(found) > _CANCELLED * abs(added), found, 0.0)


def _unit_text(total: Total, layout: PointLayout, measure: Measure) -> str:
    scale = measure.unit.sole("scale")
    if scale and measure.temperature == "difference":
        return f"Δ{scale}"
    declared = next(quantity.unit for quantity in layout.model.quantities if quantity.name == total.of)
    return str(measure.unit) if declared is None else declared


def _require_additive(total: Total, measure: Measure) -> None:
    level = measure.unit.sole("level")
    has_reference = level.startswith("dB") and not levels_compatible(level, level)
    is_on_scale = bool(measure.unit.sole("scale")) and measure.temperature != "difference"
    if not total.average and (is_on_scale or has_reference):
        raise ModelError(
            f"{total.of} is in {measure.unit}, so its sum would depend on where that scale has its zero.",
            f"Take model.average, or add up a difference from a reference, such as {total.of} - {total.of}_0.",
        )
