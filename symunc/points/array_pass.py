"""First order at all points of a long table, in doubles, and the points that then need a closer look."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from symunc.estimate.inputs import Inputs
from symunc.model.declarations.base import Numbers
from symunc.points.array_equations import ArrayEquations, Sweep
from symunc.points.array_inputs import ArrayInputs, Flags
from symunc.points.covariances import PointPropagation
from symunc.points.figures import of_first_order
from symunc.points.layout import PointLayout
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.outputs import Style

_BATCH = 16_384  # points, so that a batch's arrays stay in the processor's cache
_ROUNDING = 4 * np.finfo(float).eps
_TOLERATED_ROUNDING = 1e-4  # of u: far below its second digit, and below the last that any page prints
_STEP = 2  # standard uncertainties, as far as the check of linearity looks
_SUSPECT_VARIANCE = 0.05  # added by second order; half of what raises a finding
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
    spans = {use.name: result.span for result in inputs.fits for use in result.declared.read_backs}
    equations = ArrayEquations(first.derivation, offsets, spans)
    figures.offsets |= equations.offsets
    computed = [name for stage in first.derivation.stages for name in stage.names if name in layout.over_points]
    figures.fill_missing(of_first_order(first, propagation.sources, first.derivation.values, figures.offsets))
    for start in range(0, layout.size, _BATCH):
        rows = slice(start, min(start + _BATCH, layout.size))
        sweep = equations.sweep(_deviations(layout, propagation, offsets, rows), rows.stop - start)
        _keep(propagation, sweep, computed, rows)
    flags.doubt(figures.pop(("doubtful",)) != 0)
    for name in computed:
        figures["value", name] = figures["deviation", name] + float(figures.offsets[name])
        c = propagation.slopes(name)
        u, dof = propagation.u_and_dof(c)
        figures["u", name], figures["dof", name] = u, dof
        figures["rounding", name] = _rounding(propagation, name, c)
        flags.doubt(~np.isfinite(figures["value", name] + u) | (u > _LARGEST) | ((u > 0) & (u < _SMALLEST)))
        flags.doubt((u > 0) & (figures["rounding", name] > _TOLERATED_ROUNDING * u))
    if not equations.is_linear:
        _screen(layout, propagation, equations, offsets, [name for name in computed if name in screened], flags)
    for result in inputs.fits:
        uses = [use.name for use in result.declared.read_backs] + [use.name for use in result.declared.predictions]
        for used in uses:
            if used in layout.over_points and ("value", used) in figures:
                x = figures["value", used]
                flags.suspect(np.maximum(np.maximum(float(result.span[0]) - x, x - float(result.span[1])), 0))
    return flags


def _deviations(
    layout: PointLayout, propagation: PointPropagation, inputs: Collection[str], rows: slice
) -> dict[str, Any]:
    return {
        name: propagation.figures["deviation", name][rows] if name in layout.over_points else 0.0 for name in inputs
    }


def _keep(propagation: PointPropagation, sweep: Sweep, computed: Collection[str], rows: slice) -> None:
    figures = propagation.figures
    found: dict[tuple[str, ...], Any] = {("doubtful",): sweep.doubtful}
    for name in computed:
        found["deviation", name] = sweep.deviations[name]
        found |= {("c", name, x): slope for x, slope in sweep.c[name].items()}
        found |= {("partial", name, x): slope for x, slope in sweep.partials[name].items()}
    for key, values in found.items():
        if rows.start == 0:
            figures[key] = np.empty(figures.size)
        figures[key][rows] = values


def _rounding(propagation: PointPropagation, name: str, c: Mapping[str, Numbers]) -> Numbers:
    """How far the rounding of the inputs' doubles may have moved a value."""
    figures = propagation.figures
    sizes = abs(figures["deviation", name])
    for source, slope in c.items():
        if figures["deviation", source].any():
            sizes += np.nan_to_num(abs(slope * figures["deviation", source]))
    found: Numbers = _ROUNDING * sizes
    return found


def _screen(
    layout: PointLayout,
    propagation: PointPropagation,
    equations: ArrayEquations,
    inputs: Collection[str],
    names: Collection[str],
    flags: Flags,
) -> None:
    """Steps each input up and down, for second-order terms from differences and for edges within reach.

    It only chooses the points at which the real check runs, and errs towards choosing too many.
    """
    if not names:
        return
    figures = propagation.figures
    behind = layout.behind(names)
    uncertain = [name for name in inputs if name in behind and figures["u", name].any()]
    severity = np.zeros(layout.size)
    for start in range(0, layout.size, _BATCH):
        rows = slice(start, min(start + _BATCH, layout.size))
        size, deviations = rows.stop - start, _deviations(layout, propagation, inputs, rows)
        u = {name: figures["u", name][rows] for name in uncertain}
        home = equations.sweep(deviations, size)
        added = {name: np.zeros(size) for name in names}
        reaches = [np.zeros(size) for _ in home.edges]
        for stepped in uncertain:
            up, down = (
                equations.sweep(deviations | {stepped: deviations[stepped] + steps * u[stepped]}, size, home)
                for steps in (_STEP, -_STEP)
            )
            for reach, edge, above, below in zip(reaches, home.edges, up.edges, down.edges, strict=True):
                reach += np.maximum(abs(above - edge), abs(below - edge))
            for name in names:
                for source in home.c[name].keys() & u.keys() if stepped in home.c[name] else ():
                    here, above, below = (each.c[name][source] * u[source] for each in (home, up, down))
                    curvature, skew = (above - below) / (2 * _STEP), (above + below - 2 * here) / _STEP**2
                    added[name] += curvature**2 / 2 + abs(here * skew) + skew**2
        for name in names:
            variance = figures["u", name][rows] ** 2
            share = np.nan_to_num(np.where(added[name] == 0, 0, added[name] / variance), nan=np.inf)
            severity[rows] = np.maximum(severity[rows], share / _SUSPECT_VARIANCE)
        for reach, edge in zip(reaches, home.edges, strict=True):
            severity[rows] = np.maximum(severity[rows], np.nan_to_num(reach / abs(edge)))
    flags.suspect(np.where(severity >= 1, severity, 0))
