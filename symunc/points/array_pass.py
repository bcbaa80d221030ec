"""First order at all points of a long table, in doubles, and the points that then need a closer look."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from symunc.estimate.fits import FitResult
from symunc.estimate.inputs import Inputs
from symunc.model.declarations.base import Numbers
from symunc.points.array_equations import ArrayEquations, Sweep, batches
from symunc.points.array_inputs import ArrayInputs
from symunc.points.array_linearity import nonlinearity
from symunc.points.covariances import PointPropagation
from symunc.points.figures import Figures, of_first_order
from symunc.points.flags import Flags
from symunc.points.layout import PointLayout
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.outputs import Style

_ROUNDING = 4 * np.finfo(float).eps  # relative; each of a few operations rounds by up to half of eps
_TOLERATED_ROUNDING = 1e-4  # of u: far below its second digit, and below the last that any page prints
_LARGEST, _SMALLEST = 1e150, 1e-150  # of an uncertainty, whose square must fit a double


def first_order_in_arrays(
    layout: PointLayout,
    style: Style,
    reference: tuple[Inputs, FirstOrder],
    propagation: PointPropagation,
    screened: Collection[str],
) -> Flags:
    """Fills the propagation's figures. The `screened` quantities are also searched for likely nonlinearity."""
    (inputs, first), figures = reference, propagation.figures
    flags = Flags(layout.size)
    array_inputs = ArrayInputs(layout, style, inputs, figures, flags)
    offsets: dict[str, tuple[Decimal, float]] = {}
    for name in inputs.uncertainties.components:
        if name in layout.over_points:
            array_inputs.fill(layout.inputs[name])
            offsets[name] = figures.offsets[name], float(abs(figures["deviation", name]).max())
        else:
            figures.offsets[name] = inputs.estimates[name]
            offsets[name] = inputs.estimates[name], 0.0
    spans = {}
    for result in inputs.fits:
        for read_back in result.declared.read_backs:
            spans[read_back.name] = result.span
    equations = ArrayEquations(first.derivation, offsets, spans)
    figures.offsets |= equations.offsets
    figures.fill_missing(of_first_order(first, propagation.sources, first.derivation.values, figures.offsets))

    computed = []
    for stage in first.derivation.stages:
        computed += [name for name in stage.names if name in layout.over_points]
    for rows, deviations in batches(layout, figures, offsets):
        _keep(figures, equations.sweep(deviations, rows.stop - rows.start), computed, rows)
    flags.doubt(figures.pop(("doubtful",)) != 0)
    for name in computed:
        _fill_uncertainty(propagation, name, flags)

    screened = [name for name in computed if name in screened]
    if screened and not equations.is_linear:
        flags.suspect(nonlinearity(layout, figures, equations, offsets, screened))
    for result in inputs.fits:
        _suspect_extrapolation(layout, figures, result, flags)
    return flags


def _fill_uncertainty(propagation: PointPropagation, name: str, flags: Flags) -> None:
    figures = propagation.figures
    figures["value", name] = figures["deviation", name] + float(figures.offsets[name])
    c = propagation.slopes(name)
    u, dof = propagation.u_and_dof(c)
    figures["u", name], figures["dof", name] = u, dof
    figures["rounding", name] = _rounding(figures, name, c)
    flags.doubt(~np.isfinite(figures["value", name] + u) | (u > _LARGEST) | ((u > 0) & (u < _SMALLEST)))
    flags.doubt((u > 0) & (figures["rounding", name] > _TOLERATED_ROUNDING * u))


def _suspect_extrapolation(layout: PointLayout, figures: Figures, result: FitResult, flags: Flags) -> None:
    """The further a value lies outside the range of the fit, the worse."""
    low, high = map(float, result.span)
    uses: list[Any] = [*result.declared.read_backs, *result.declared.predictions]
    for use in uses:
        if use.name in layout.over_points and ("value", use.name) in figures:
            x = figures["value", use.name]
            flags.suspect(np.maximum(np.maximum(low - x, x - high), 0))


def _keep(figures: Figures, sweep: Sweep, computed: Collection[str], rows: slice) -> None:
    found: dict[tuple[str, ...], Any] = {("doubtful",): sweep.doubtful}
    for name in computed:
        found["deviation", name] = sweep.deviations[name]
        for x, c in sweep.c[name].items():
            found["c", name, x] = c
        for x, partial in sweep.partials[name].items():
            found["partial", name, x] = partial
    for key, values in found.items():
        if rows.start == 0:
            figures[key] = np.empty(figures.size)
        figures[key][rows] = values


def _rounding(figures: Figures, name: str, c: Mapping[str, Numbers]) -> Numbers:
    """How far the rounding of the inputs' doubles may have moved a value."""
    sizes = abs(figures["deviation", name])
    for source, slope in c.items():
        if figures["deviation", source].any():
            sizes += np.nan_to_num(abs(slope * figures["deviation", source]))
    found: Numbers = _ROUNDING * sizes
    return found
