"""The points of a long table at which first order may not be enough.

This only chooses the points at which the real check of linearity runs, and errs towards choosing too many.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from symunc.model.declarations.base import Numbers
from symunc.points.array_equations import ArrayEquations, batches
from symunc.points.figures import Figures
from symunc.points.layout import PointLayout

_STEP = 2  # standard uncertainties, as far as the check of linearity looks
_SUSPECT_VARIANCE = 0.05  # added by second order; half of what raises a finding


def nonlinearity(
    layout: PointLayout, figures: Figures, equations: ArrayEquations, inputs: Collection[str], names: Collection[str]
) -> Numbers:
    """At each point, zero if these quantities seem linear. Otherwise 1 or more, and larger if worse."""
    behind = layout.behind(names)
    uncertain = [name for name in inputs if name in behind and figures["u", name].any()]
    severity = np.zeros(layout.size)
    for rows, deviations in batches(layout, figures, inputs):
        u = {name: figures["u", name][rows] for name in uncertain}
        added, edges_reached = _step_inputs(equations, deviations, u, names, rows.stop - rows.start)
        for name in names:
            variance = figures["u", name][rows] ** 2
            share = np.nan_to_num(np.where(added[name] == 0, 0, added[name] / variance), nan=np.inf)
            severity[rows] = np.maximum(severity[rows], share / _SUSPECT_VARIANCE)
        for reached in edges_reached:
            severity[rows] = np.maximum(severity[rows], reached)
    return np.where(severity >= 1, severity, 0)


def _step_inputs(
    equations: ArrayEquations,
    deviations: dict[str, Any],
    u: Mapping[str, Numbers],
    names: Collection[str],
    size: int,
) -> tuple[dict[str, Numbers], list[Numbers]]:
    """Steps each input up and down, and gives two things.

    By quantity, the variance that higher orders add: the terms of the note to GUM 5.1.2, from differences of the
    sensitivities and with none allowed to cancel. And for each kink, pole or end of a domain, how far the steps
    move towards it, as a multiple of its distance.
    """
    centre = equations.sweep(deviations, size)
    added = {name: np.zeros(size) for name in names}
    reaches = [np.zeros(size) for _ in centre.edges]
    for stepped in u:
        up = equations.sweep(deviations | {stepped: deviations[stepped] + _STEP * u[stepped]}, size, centre)
        down = equations.sweep(deviations | {stepped: deviations[stepped] - _STEP * u[stepped]}, size, centre)
        for reach, edge, above, below in zip(reaches, centre.edges, up.edges, down.edges, strict=True):
            reach += np.maximum(abs(above - edge), abs(below - edge))
        for name in names:
            if stepped not in centre.c[name]:
                continue
            for x in centre.c[name].keys() & u.keys():
                here, above, below = centre.c[name][x] * u[x], up.c[name][x] * u[x], down.c[name][x] * u[x]
                second_order = (above - below) / (2 * _STEP)
                third_order = (above + below - 2 * here) / _STEP**2
                added[name] += second_order**2 / 2 + abs(here * third_order) + third_order**2
    edges_reached = []
    for reach, edge in zip(reaches, centre.edges, strict=True):
        edges_reached.append(np.nan_to_num(reach / abs(edge)))
    return added, edges_reached
