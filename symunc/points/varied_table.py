"""The equations of all points and their totals, as functions of a few variables that move the whole table.

The variables are the errors common to all points, and those combinations of the independent errors that move the
totals, each of unit variance.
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

_LEAST_VARIANCE = 1e-10  # of totals scaled to 1; a combination with less is a dependence between them, and rounding
_Rows: TypeAlias = slice | list[int]
_Gradients: TypeAlias = dict[str, Numbers]  # of each total, by each variable


@dataclass(frozen=True, eq=False)
class ShiftedTotals:
    """At one shift of the variables."""

    values: dict[str, float]
    gradients: _Gradients


class VariedTable:
    """The equations of all points and their totals, as functions of the variables."""

    def __init__(self, table: PointTable) -> None:
        self._table = table
        first = table.evaluations[table.layout.worked].first
        self._inputs = list(first.uncertainties.components)
        self._equations = ArrayEquations(first.derivation, dict.fromkeys(self._inputs, (NIL, math.inf)), {})
        self.is_linear = self._equations.is_linear
        self._estimates = {name: table.figures["value", name] for name in first.derivation.values}
        self._shared: list[Variation] = []
        self._moves: dict[str, dict[int, Numbers]] = {}  # how far each variable moves an input at each point
        self._find_shared_variables()
        self.variables = [member[0] for member, _ in self._shared]  # each by the input that it moves most
        self.linear_gradients = self._find_independent_variables()
        self._at_estimates: dict[str, tuple[Numbers, Numbers]] = {}

    def totals_as_inputs(self, shift: Numbers) -> ShiftedTotals:
        values = {}
        for name, gradient in self.linear_gradients.items():
            values[name] = float(self._table.totals[name].value) + float(gradient @ shift)
        return ShiftedTotals(values, dict(self.linear_gradients))

    def totals(self, shift: Numbers) -> ShiftedTotals:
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

    def sweep(self, shift: Numbers, totals: ShiftedTotals, rows: _Rows) -> Sweep:
        near = {name: values[rows] for name, values in self._estimates.items()}
        values: dict[str, Any] = {name: near[name] for name in self._inputs}
        for name, moves in self._moves.items():
            for variable, move in moves.items():
                if shift[variable]:
                    values[name] = values[name] + shift[variable] * move[rows]
        size = len(near[self._inputs[0]])
        return self._equations.sweep(values | totals.values, size, Sweep(near, {}))

    def slopes_at(self, moves: Mapping[str, Numbers]) -> Mapping[str, Mapping[str, Any]]:
        """Each quantity's sensitivities at all points, with these inputs moved and the totals at their estimates."""
        values: dict[str, Any] = {name: self._estimates[name] + moves.get(name, 0.0) for name in self._inputs}
        for name, total in self._table.totals.items():
            values[name] = float(total.value)
        return self._equations.sweep(values, self._table.size, Sweep(self._estimates, {})).c

    def gradient(self, c: Mapping[str, Any], of_totals: _Gradients, rows: _Rows, size: int) -> Numbers:
        """A row for each variable, from a quantity's sensitivities at `size` points."""
        found = np.zeros((len(self.variables), size))
        for name, slope in c.items():
            if name in of_totals:
                found += of_totals[name][:, None] * slope
            for variable, move in self._moves.get(name, {}).items():
                found[variable] += np.where(move[rows] == 0, 0, slope * move[rows])  # an exact input needs no slope
        return found

    def _terms(self, names: Sequence[str], shift: Numbers, totals: ShiftedTotals) -> dict[str, tuple[Numbers, Numbers]]:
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

    def _find_independent_variables(self) -> _Gradients:
        """As many as give the totals the rest of their covariances. It returns the gradients by all variables."""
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
        for variance, axis in zip(variances, axes.T, strict=True):
            weights = np.zeros(len(axis))
            if variance > _LEAST_VARIANCE:
                weights = axis / scales / math.sqrt(variance)
            self._add_variable(weights, list(totals)[abs(axis).argmax()])
        by_independent = u[:, None] * (axes * np.sqrt(np.maximum(variances, 0)))
        found = {}
        for (name, total), rest in zip(totals.items(), by_independent, strict=True):
            by_shared = [total.loadings.get(variation, [0.0])[0] for variation in self._shared]
            found[name] = np.concatenate([by_shared, rest])
        return found

    def _add_variable(self, weights: Numbers, of_total: str) -> None:
        """The weighted sum of the totals' independent errors. A scatter moves no input, and goes by its total."""
        variable, most_moved, largest = len(self.variables), of_total, 0.0
        for variation, name, move in self.independent_moves():
            part = np.zeros(self._table.size)  # of this error at each point in the variable
            for weight, total in zip(weights, self._table.totals.values(), strict=True):
                part += weight * total.loadings.get(variation, 0.0)
            if not part.any():
                continue
            moves = self._moves.setdefault(name, {})
            moves[variable] = moves.get(variable, 0.0) + part * move
            if (size := float(part @ part)) > largest:
                most_moved, largest = name, size
        self.variables.append(most_moved)

    def independent_moves(self) -> Iterator[tuple[Variation, str, Numbers]]:
        """How far each independent error moves each input, at its own point."""
        propagation = self._table.propagation
        for block in blocks_of(propagation.sources):
            if block.shared:
                continue
            for name, _ in block.members:
                for variation, move in propagation.own_loadings({name: 1.0}, block).items():
                    yield variation, name, move
