"""The second-order terms that pass through a total.

At each point a total is an input, and so linear in the errors behind it. Its terms need not be. What a common error
adds to second order grows as the number of points, and independent errors only as its root, so a total may be far
from linear where no point is. The terms of the note to GUM 5.1.2 are therefore found twice, from differences of the
sensitivities: with the totals as they are, and with the totals as inputs. The gap is what the points cannot see.

The variables are the errors common to all points, and those combinations of the independent errors that move the
totals, each of unit variance. Curvature in a point's own errors is left to the check of that point.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from symunc.algebra.numeric import NIL
from symunc.classes import dataclass
from symunc.model.declarations.base import Numbers
from symunc.points.array_equations import ArrayEquations, Sweep
from symunc.points.covariances import ALL
from symunc.points.sources import Variation, blocks_of
from symunc.points.table import PointTable

_STEP = 0.05  # standard uncertainties: near enough for derivatives, and far above the rounding of doubles
_MOST_DIRECTIONS = 32  # with more variables, random signs estimate the same sums (Hutchinson's estimator of a trace)
_ROUNDING = 1e-6  # of what the totals contribute; where they cancel, doubles leave about this

_Rows: TypeAlias = slice | list[int]
_Gradients: TypeAlias = dict[str, Numbers]  # of each total, by each variable


@dataclass(frozen=True, eq=False)
class AddedVariance:
    """What second order adds to the variance of one quantity, at each of the points asked for."""

    as_inputs: Numbers  # with the totals taken as inputs
    through_totals: Numbers  # besides that; NaN where a step leaves the model's domain
    causes: Sequence[tuple[str, float]]  # each variable's input, and the size of its part in `through_totals`


def added_variances(table: PointTable, names: Sequence[str], points: list[int]) -> dict[str, AddedVariance]:
    """Empty if the equations are linear."""
    model = _WholeModel(table)
    if model.is_linear or not model.variables:
        return {}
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


@dataclass(frozen=True, eq=False)
class _Totals:
    """At one shift of the variables."""

    values: dict[str, float]
    gradients: _Gradients


class _WholeModel:
    """The equations of all points and their totals, as functions of the variables."""

    def __init__(self, table: PointTable) -> None:
        self._table = table
        first = table.evaluations[table.layout.worked].first
        self._inputs = list(first.uncertainties.components)
        self._equations = ArrayEquations(first.derivation, dict.fromkeys(self._inputs, (NIL, math.inf)), {})
        self.is_linear = self._equations.is_linear
        self._estimates = {name: table.figures["value", name] for name in first.derivation.values}
        self._shared: list[Variation] = []
        self._moves: dict[str, dict[int, Numbers]] = {}  # how far each shared variable moves an input at each point
        self._find_shared_variables()
        self.linear_gradients = self._linear_gradients()
        # The independent errors are named for the total that they move most.
        self.variables = [member[0] for member, _ in self._shared]
        for moved in np.array(list(self.linear_gradients.values())).T[len(self._shared) :]:
            self.variables.append(list(table.totals)[abs(moved).argmax()])
        self._at_estimates: dict[str, tuple[Numbers, Numbers]] = {}

    def totals_as_inputs(self, shift: Numbers) -> _Totals:
        values = {}
        for name, gradient in self.linear_gradients.items():
            values[name] = float(self._table.totals[name].value) + float(gradient @ shift)
        return _Totals(values, dict(self.linear_gradients))

    def totals(self, shift: Numbers) -> _Totals:
        """Each is its linear part, which is known, and the rest of what the shift does to its terms."""
        if not self._at_estimates:
            at_rest = np.zeros(len(shift))
            self._at_estimates = self._terms(list(self._table.totals), at_rest, self.totals_as_inputs(at_rest))
        found = self.totals_as_inputs(shift)
        for of_one_round in self._table.layout.rounds:
            names = [total.name for total in of_one_round]
            for name, (terms, gradient) in self._terms(names, shift, found).items():
                terms_at_rest, gradient_at_rest = self._at_estimates[name]
                found.values[name] += float((terms - terms_at_rest).sum() - gradient_at_rest @ shift)
                found.gradients[name] = found.gradients[name] + (gradient - gradient_at_rest)
        return found

    def sweep(self, shift: Numbers, totals: _Totals, rows: _Rows) -> Sweep:
        near = {name: values[rows] for name, values in self._estimates.items()}
        values: dict[str, Any] = {name: near[name] for name in self._inputs}
        for name, moves in self._moves.items():
            for variable, move in moves.items():
                if shift[variable]:
                    values[name] = values[name] + shift[variable] * move[rows]
        size = len(near[self._inputs[0]])
        return self._equations.sweep(values | totals.values, size, Sweep(near, {}))

    def gradient(self, c: Mapping[str, Any], of_totals: _Gradients, rows: _Rows, size: int) -> Numbers:
        """A row for each variable, from a quantity's sensitivities at `size` points."""
        found = np.zeros((len(self.variables), size))
        for name, slope in c.items():
            if name in of_totals:
                found += of_totals[name][:, None] * slope
            for variable, move in self._moves.get(name, {}).items():
                found[variable] += np.where(move[rows] == 0, 0, slope * move[rows])  # an exact input needs no slope
        return found

    def _terms(self, names: Sequence[str], shift: Numbers, totals: _Totals) -> dict[str, tuple[Numbers, Numbers]]:
        """For each of these totals, what each point adds to it, and the gradient of their sum."""
        sweep, found = self.sweep(shift, totals, ALL), {}
        for name in names:
            total = self._table.totals[name]
            summed, factor = total.declared.of, float(total.factor)
            gradient = self.gradient(sweep.c[summed], totals.gradients, ALL, self._table.size)
            found[name] = factor * sweep.deviations[summed], factor * gradient.sum(axis=1)
        return found

    def _find_shared_variables(self) -> None:
        propagation = self._table.propagation
        for block in blocks_of(propagation.sources):
            if not block.shared:
                continue
            start = len(self._shared)
            self._shared += block.variations
            for name, _ in block.members:
                for variation, move in propagation.own_loadings({name: 1.0}, block).items():
                    self._moves.setdefault(name, {})[start + block.variations.index(variation)] = move

    def _linear_gradients(self) -> _Gradients:
        """By the shared variables, and then by as many others as give the totals the rest of their covariances."""
        totals, shared = self._table.totals, set(self._shared)
        covariances = np.zeros((len(totals), len(totals)))
        for row, one in enumerate(totals.values()):
            for column, other in enumerate(totals.values()):
                for variation in (one.loadings.keys() & other.loadings.keys()) - shared:
                    covariances[row, column] += one.loadings[variation] @ other.loadings[variation]
        # Factored as correlations, since the totals may differ in size by more than doubles hold.
        u = np.sqrt(covariances.diagonal())
        scales = np.where(u > 0, u, 1)
        variances, axes = np.linalg.eigh(covariances / scales / scales[:, None])
        by_independent = u[:, None] * (axes * np.sqrt(np.maximum(variances, 0)))
        found = {}
        for (name, total), rest in zip(totals.items(), by_independent, strict=True):
            by_shared = [total.loadings.get(variation, [0.0])[0] for variation in self._shared]
            found[name] = np.concatenate([by_shared, rest])
        return found


class _Terms:
    """Adds up ½ tr(HH) + c·T[I] for some quantities, direction by direction. It keeps each variable's share."""

    def __init__(self, model: _WholeModel, names: Sequence[str], points: list[int]) -> None:
        self._model, self._names, self._points = model, names, points
        at_rest = np.zeros(len(model.variables))
        self._totals = model.totals_as_inputs(at_rest)
        self._c = model.sweep(at_rest, self._totals, points).c
        self._centre = self._gradients(at_rest, self._totals)
        self.shares = {name: np.zeros_like(self._centre[name]) for name in names}

    def add(self, step: Numbers, weight: float, above: _Totals, below: _Totals) -> None:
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

    def _gradients(self, shift: Numbers, totals: _Totals) -> dict[str, Numbers]:
        c, points = self._model.sweep(shift, totals, self._points).c, self._points
        return {name: self._model.gradient(c[name], totals.gradients, points, len(points)) for name in self._names}
