"""How far the curvature of a total's terms shifts its expectation.

At one point an independent error shifts the expectation by ½f″u². These shifts add up over the points, while the
errors themselves add in quadrature. So the sum may be far from its estimate where every point is close to its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from symunc.findings import Finding
from symunc.model.amounts import Stated
from symunc.model.declarations.base import Numbers
from symunc.points.sources import Variation
from symunc.points.table import PointTable
from symunc.points.varied_table import VariedTable
from symunc.propagate.linearity import BLAMED_SHARE, few

_STEP = 1e-3  # standard uncertainties: small enough for a one-sided difference, and far above the rounding of doubles
_TOLERATED_SHIFT = 1 / 3  # of u; in quadrature with u, a smaller shift adds about 5 % or less

_Shifts: TypeAlias = dict[str, float]  # by the input whose errors cause each


def findings(table: PointTable, varied: VariedTable, names: Sequence[str]) -> Iterator[Finding]:
    """One for each of these results that is shifted. Its figure is that of the first point that raises it."""
    of_totals = _shifts_of_totals(table, varied)
    for name in names:
        raised = {}
        for point, there in sorted(table.evaluations.items()):
            if name not in there.first.u:
                continue
            shifts = _chained(there.first.c(name), of_totals)
            if abs(sum(shifts.values())) > _TOLERATED_SHIFT * float(there.first.u[name]) > 0:
                raised[point] = shifts
        if raised:
            yield _finding(table, name, raised)


def _shifts_of_totals(table: PointTable, varied: VariedTable) -> dict[str, _Shifts]:
    at_estimates = varied.slopes_at({})
    found: dict[str, _Shifts] = {name: {} for name in table.totals}
    for variation, moves in _moves_by_variation(varied).items():
        stepped = varied.slopes_at({x: _STEP * move for x, move in moves.items()})
        (cause, _), _ = variation
        for name, total in table.totals.items():
            if total.declared.scatter:  # which takes the place of these errors
                continue
            summed = total.declared.of
            curvature = (_along(stepped[summed], moves) - _along(at_estimates[summed], moves)) / _STEP
            shift = float(total.factor) * float(np.nansum(curvature)) / 2
            found[name][cause] = found[name].get(cause, 0.0) + shift
    for of_one_round in table.layout.rounds:  # a total also takes on the shifts of those that its terms use
        for declared in of_one_round:
            factor, c = float(table.totals[declared.name].factor), {}
            for earlier, slope in at_estimates[declared.of].items():
                if earlier in found:
                    c[earlier] = factor * np.broadcast_to(slope, table.size).sum()
            for cause, shift in _chained(c, found).items():
                found[declared.name][cause] = found[declared.name].get(cause, 0.0) + shift
    return found


def _moves_by_variation(varied: VariedTable) -> dict[Variation, dict[str, Numbers]]:
    moves: dict[Variation, dict[str, Numbers]] = {}
    for variation, name, move in varied.independent_moves():
        moves.setdefault(variation, {})[name] = move
    return moves


def _along(c: Mapping[str, Any], moves: Mapping[str, Numbers]) -> Any:
    """The first-order change of a quantity at each point."""
    return sum(c[x] * move for x, move in moves.items() if x in c)


def _chained(c: Mapping[str, Any], of_totals: Mapping[str, _Shifts]) -> _Shifts:
    """The shifts of a quantity that has these sensitivities to the totals."""
    found: _Shifts = {}
    for total, shifts in of_totals.items():
        for cause, shift in shifts.items():
            found[cause] = found.get(cause, 0.0) + float(c.get(total, 0)) * shift
    return found


def _finding(table: PointTable, name: str, raised: Mapping[int, _Shifts]) -> Finding:
    point, shifts = next(iter(raised.items()))
    there = table.evaluations[point]
    ranked = sorted(shifts, key=lambda cause: (-abs(shifts[cause]), cause))
    blamed = [cause for cause in ranked if abs(shifts[cause]) >= BLAMED_SHARE * abs(shifts[ranked[0]])]
    unit = there.unit(name)
    shift = Stated(Decimal(f"{sum(shifts.values()) / float(unit.factor):.2g}"), unit)
    finding = Finding("nonlinear", "bias", {"y": (name,), "x": few(blamed), "shift": shift})
    if there.outputs[name].method != "monte-carlo":
        finding = replace(finding, advice="monte-carlo")
    if name in table.layout.over_points:
        points = tuple(point + 1 for point in raised)
        elsewhere = len(table.evaluations) < table.size
        finding = replace(finding, points=points, figures_differ=len(points) > 1, perhaps_elsewhere=elsewhere)
    return finding
