"""The figures of all points, as one array of doubles for each, in coherent SI units.

A figure that does not exist is NaN. Each is known by a tuple:

| Key | Holds |
|---|---|
| value, u, dof and a name | To first order |
| deviation and a name | The value less the quantity's exact offset |
| c or partial, a name and an argument | The sensitivity to an input or a total, or the equation's own derivative |
| size, member-dof or bound, and a member | Of a component |
| factor, a variation and a member | See `sources.factors_of` |
| stated-u, centre, U, k, low, high and a name | By the headline method |
| method-u or method-U, a name and a method | By each method |
| lower, upper, verdict and a name | The tolerance, and the verdict's place in VERDICTS |
| agrees and the place of a reference | 1 or 0 |

Only a table that is worked in arrays has these:

| Key | Holds |
|---|---|
| rounding and a name | How far the rounding of doubles may have moved the value |
| case, tur, band and a name | The case of ILAC-G8:03/2009, the test uncertainty ratio, and the guard band |
| below, above and a name | The lower and the upper limit, less the value |
| difference or difference-U, and the place of a reference | The value less the reference, and U of that |
"""

import math
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from symunc.algebra.numeric import NIL
from symunc.decide.conformity import VERDICTS
from symunc.evaluation import Evaluation
from symunc.model.declarations.base import Numbers
from symunc.points.sources import WHOLE, ErrorSource, blocks_of, bound_of, dof_of, factors_of, size_of
from symunc.propagate.first_order import FirstOrder

Key: TypeAlias = tuple[Any, ...]
OfOnePoint: TypeAlias = dict[Key, Decimal | int | None]


class Figures(dict[Key, Numbers]):
    def __init__(self, size: int) -> None:
        super().__init__()
        self.size = size
        self.offsets: dict[str, Decimal] = {}

    def fill(self, key: Key, values: ArrayLike) -> None:
        """A figure that is the same at every point takes no room."""
        self[key] = np.broadcast_to(np.asarray(values, dtype=np.float64), (self.size,))

    def fill_missing(self, figures: OfOnePoint) -> None:
        """Takes one point's figures for all points, where there are none yet."""
        for key, value in figures.items():
            if key not in self:
                self.fill(key, double(value))

    def put(self, point: int, figures: OfOnePoint) -> None:
        for key, value in figures.items():
            number = double(value)
            if key not in self:
                self.fill(key, math.nan)
            if self[key][point] != number:
                if not self[key].flags.writeable:  # as `fill` leaves it
                    self[key] = self[key].copy()
                self[key][point] = number


def double(value: Decimal | int | None) -> float:
    if value is None:
        return math.nan
    return float(value)


def of_first_order(
    first: FirstOrder, sources: Sequence[ErrorSource], names: Collection[str], offsets: Mapping[str, Decimal]
) -> OfOnePoint:
    """The figures of these quantities at one point."""
    found: OfOnePoint = {}
    for name, value in first.derivation.values.items():
        if name in names:
            found["value", name] = value
            found["deviation", name] = value - offsets.get(name, NIL)
            found["u", name] = first.u.get(name)
            found["dof", name] = first.dof.get(name)
            for x, c in first.sensitivities[name].items():
                found["c", name, x] = c
            for x, partial in first.partials.get(name, {}).items():
                found["partial", name, x] = partial
    uncertainties = first.uncertainties
    for block in blocks_of(sources):
        if any(name in names for name, _ in block.members):
            for member in block.members:
                found["size", member] = size_of(uncertainties, member)
                found["member-dof", member] = dof_of(uncertainties, member)
                found["bound", member] = bound_of(uncertainties, member)
                if member[1] == WHOLE:
                    for index, part in enumerate(uncertainties.components[member[0]]):
                        found["size", (member[0], index)] = part.u
            for (variation, member), factor in factors_of(uncertainties, block).items():
                found["factor", variation, member] = factor
    return found


def of_results(evaluation: Evaluation, names: Collection[str]) -> OfOnePoint:
    """What is stated and decided about these quantities at one point."""
    found: OfOnePoint = {}
    for name in evaluation.declared:
        if name in names:
            found["stated-u", name] = evaluation.u(name)
    for name, result in evaluation.outputs.items():
        if name in names:
            headline = result.headline
            found |= {("centre", name): headline.centre, ("U", name): headline.U, ("k", name): headline.k}
            found["low", name], found["high", name] = headline.interval
            for method, outcome in result.outcomes.items():
                found["method-u", name, method], found["method-U", name, method] = outcome.u, outcome.U
    for name, conformity in evaluation.conformities.items():
        if name in names:
            found["lower", name], found["upper", name] = conformity.lower, conformity.upper
            found["verdict", name] = VERDICTS.index(conformity.verdict)
    for index, comparison in enumerate(evaluation.comparisons):
        if comparison.declared.name in names:
            found["agrees", index] = int(comparison.agrees)
    return found
