"""The second-order terms that pass through a total.

At each point a total is an input, and so linear in the errors behind it. Its terms need not be. What a common error
adds to second order grows as the number of points, and independent errors only as its root, so a total may be far
from linear where no point is. The terms of the note to GUM 5.1.2 are therefore found twice, from differences of the
sensitivities: with the totals as they are, and with the totals as inputs. The gap is what the points cannot see.

Curvature in a point's own errors is left to the check of that point.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from symunc.classes import dataclass
from symunc.model.declarations.base import Numbers
from symunc.points.varied_table import ShiftedTotals, VariedTable

_STEP = 0.05  # standard uncertainties: near enough for derivatives, and far above the rounding of doubles
_MOST_DIRECTIONS = 32  # with more variables, random signs estimate the same sums (Hutchinson's estimator of a trace)
_ROUNDING = 1e-6  # of what the totals contribute; where they cancel, doubles leave about this


@dataclass(frozen=True, eq=False)
class AddedVariance:
    """What second order adds to the variance of one quantity, at each of the points asked for."""

    as_inputs: Numbers  # with the totals taken as inputs
    through_totals: Numbers  # besides that; NaN where a step leaves the model's domain
    causes: Sequence[tuple[str, float]]  # each variable's input, and the size of its part in `through_totals`


def added_variances(model: VariedTable, names: Sequence[str], points: list[int]) -> dict[str, AddedVariance]:
    true = _Terms(model, names, points)
    as_inputs = _Terms(model, names, points)
    for step, weight in _steps(len(model.variables)):
        true.add(step, weight, model.totals(step), model.totals(-step))
        as_inputs.add(step, weight, model.totals_as_inputs(step), model.totals_as_inputs(-step))
    found = {}
    for name in names:
        gap = true.shares[name] - as_inputs.shares[name]
        through_totals = gap.sum(axis=0)
        through_totals[abs(through_totals) <= (_ROUNDING * true.size_of_totals(name)) ** 2] = 0
        sizes = np.nan_to_num(abs(gap), nan=np.inf).max(axis=1).tolist()
        causes = list(zip(model.variables, sizes, strict=True))
        found[name] = AddedVariance(as_inputs.shares[name].sum(axis=0), through_totals, causes)
    return found


def _steps(count: int) -> Iterator[tuple[Numbers, float]]:
    """Shifts of the variables, each with the weight that makes the sum of their outer products the unit matrix."""
    if count <= _MOST_DIRECTIONS:
        for direction in np.eye(count):
            yield _STEP * direction, 1 / _STEP**2
        return
    size = _STEP / math.sqrt(count)
    for signs in np.random.default_rng(0).choice([-1.0, 1.0], (_MOST_DIRECTIONS, count)):
        yield size * signs, 1 / size**2 / _MOST_DIRECTIONS


class _Terms:
    """Adds up ½ tr(HH) + c·T[I] for some quantities, direction by direction. It keeps each variable's share."""

    def __init__(self, model: VariedTable, names: Sequence[str], points: list[int]) -> None:
        self._model, self._names, self._points = model, names, points
        at_rest = np.zeros(len(model.variables))
        self._totals = model.totals_as_inputs(at_rest)
        self._c = model.sweep(at_rest, self._totals, points).c
        self._centre = self._gradients(at_rest, self._totals)
        self.shares = {name: np.zeros_like(self._centre[name]) for name in names}

    def add(self, step: Numbers, weight: float, above: ShiftedTotals, below: ShiftedTotals) -> None:
        up, down = self._gradients(step, above), self._gradients(-step, below)
        for name in self._names:
            second = (up[name] - down[name]) / 2
            third = up[name] + down[name] - 2 * self._centre[name]
            self.shares[name] += weight * (second**2 / 2 + self._centre[name] * third)

    def size_of_totals(self, name: str) -> Numbers:
        """What they would contribute to a quantity if nothing cancelled."""
        size = np.zeros(len(self._points))
        for total, gradient in self._totals.gradients.items():
            size += abs(self._c[name].get(total, 0.0)) * np.linalg.norm(gradient)
        return size

    def _gradients(self, shift: Numbers, totals: ShiftedTotals) -> dict[str, Numbers]:
        c, points = self._model.sweep(shift, totals, self._points).c, self._points
        return {name: self._model.gradient(c[name], totals.gradients, points, len(points)) for name in self._names}
