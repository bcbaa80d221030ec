"""The law of propagation over points (GUM 5.2, G.4), for quantities that may use totals of those same points.

A quantity at one point is moved "here", by the shared variations and those of its own point. If it uses a total, it is
also moved from "elsewhere", by the independent variations of all other points.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from symunc import limits
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.model.declarations.base import Numbers
from symunc.points.figures import Figures
from symunc.points.inherited import dof_behind
from symunc.points.sources import SCATTER, WHOLE, CovarianceBlock, ErrorSource, Variation, blocks_of

Slopes: TypeAlias = Mapping[str, Any]  # by input or total: an array over the chosen points, or one number for all
# How far each variation moves a total: one number if the variation is shared, and else one for each point.
Loadings: TypeAlias = dict[Variation, Numbers]
ALL = slice(None)
_MOST_NAMED = 5  # inputs in a message
_SAME_SHARE = 1e-9  # of an input's u; components that keep their proportions differ only by rounding


@dataclass(frozen=True)
class PointPropagation:
    """Its methods take a quantity as `c`, its sensitivities at the points that `rows` chooses."""

    figures: Figures
    sources: Sequence[ErrorSource]
    totals: Mapping[str, Loadings]
    c_of_totals: Mapping[str, Mapping[str, float]]  # each total's sensitivities to the results of other reports

    def slopes(self, name: str, rows: slice = ALL) -> dict[str, Numbers]:
        """A quantity's sensitivities. Where an input is exact, it does not matter that one is missing."""
        found = {}
        for key, values in self.figures.items():
            if key[0] == "c" and key[1] == name:
                found[key[2]] = values[rows]
        return found

    def own_loadings(self, c: Slopes, block: CovarianceBlock, rows: slice = ALL) -> Loadings:
        """How far a block's variations at a point move the quantity there, leaving the totals aside."""
        found: Loadings = {}
        for member in block.members:
            if member[0] in c:
                size = self.figures["size", member][rows]
                contribution = np.where(size == 0, 0.0, c[member[0]] * size)
                if len(block.members) == 1:
                    return {block.variations[0]: contribution}
                for variation in block.variations:
                    moved = contribution * self.figures["factor", variation, member][rows]
                    found[variation] = found.get(variation, 0.0) + moved
        return found

    def covariance(self, first: Slopes, second: Slopes, rows: slice = ALL) -> Numbers:
        """Of two quantities at the same point."""
        found = np.zeros(self._count(rows))
        for source in (*self.sources, SCATTER):
            one, other = self._here(first, source, rows), self._here(second, source, rows)
            for variation in one.keys() & other.keys():
                found += one[variation] * other[variation]
            found += self._elsewhere(first, second, source, rows)
        return found

    def u_and_dof(self, c: Slopes, rows: slice = ALL) -> tuple[Numbers, Numbers]:
        """The combined standard uncertainty, and its effective degrees of freedom (GUM G.4.1).

        1/ν_eff is Σ share²/ν, where a share is a term's part of the variance. A source is one term at each point,
        or one for all points if a single estimate gives its size at all of them.
        """
        terms = []
        variance = np.zeros(self._count(rows))
        for source in (*self.sources, SCATTER):
            if loadings := self._here(c, source, rows):
                here = sum(loading**2 for loading in loadings.values())
                elsewhere = np.maximum(self._elsewhere(c, c, source, rows), 0)
                terms.append((source, here, elsewhere))
                variance += here + elsewhere
        inverse = np.zeros(len(variance))
        for source, here, elsewhere in terms:
            dof = self.dof(source, c, rows)
            if source.one_estimate:
                inverse += ((here + elsewhere) / variance) ** 2 / dof
            else:
                inverse += (here / variance) ** 2 / dof + self._shares_elsewhere(c, source, variance, rows)
        return np.sqrt(variance), np.where(variance == 0, np.inf, 1 / inverse)

    def dof(self, source: ErrorSource, c: Slopes | None = None, rows: slice = ALL) -> Numbers:
        """The least of the members that bear on the quantity, or of all members.

        Results of other reports take theirs from the inputs behind them.
        """
        if source is SCATTER:
            return np.full(self._count(rows), self.figures.size - 1.0)
        if source.inheritance and c is not None:
            return dof_behind(source.inheritance, self._to_results(c, source), self._count(rows))
        if len(source.members) == 1:
            return self.figures["member-dof", source.members[0]][rows]
        if c is not None and self._totals_in(c, source):
            c = None  # through a total, any member may bear on it
        least = np.full(self._count(rows), np.inf)
        for member in source.members:
            bears = self.figures["size", member][rows] != 0
            if c is not None:
                bears = bears & (c.get(member[0], 0) != 0)
            least = np.minimum(least, np.where(bears, self.figures["member-dof", member][rows], np.inf))
        return least

    def between_points(self, c: Slopes) -> Numbers:
        """The covariance matrix of one quantity's values at all points."""
        size = self.figures.size
        limits.enforce(size, limits.MATRIX_POINTS, "points for a matrix", "Combine them with model.total instead.")
        matrix = np.zeros((size, size))
        for block in blocks_of((*self.sources, SCATTER)):
            own = self.own_loadings(c, block)
            self.require_known_between_points(c, block, own)
            for variation in block.variations:
                through_totals = [(c[name], loading) for name, loading in self._loadings_of(c, variation)]
                if variation not in own and not through_totals:
                    continue
                direct = own.get(variation, np.zeros(size))
                if block.shared:
                    moved = direct + sum(slope * loading for slope, loading in through_totals)
                    matrix += np.outer(moved, moved)
                else:
                    _add_independent(matrix, direct, through_totals)
        return matrix

    def require_known_between_points(self, c: Slopes, block: CovarianceBlock, own: Loadings) -> None:
        """A stated correlation joins inputs as wholes at one point, and may leave open how two points are related."""
        if block.mixed and any(loading.any() for loading in own.values()):
            names = ", ".join(name for name, _ in block.members[:_MOST_NAMED])
            raise ModelError(
                f"{names} are correlated, but only some of their components are common to all points, so the "
                "correlation between two points is unknown.",
                "Declare their common cause as an input of its own, or give all their components the same shared=.",
            )
        for name, index in block.members:
            if block.shared and index == WHOLE and np.any(c.get(name, 0)) and not self._keeps_its_proportions(name):
                raise ModelError(
                    f"{name} is correlated as a whole, but its shared components are in other proportions at each "
                    "point, so the correlation between two points is unknown.",
                    f"Declare each component of {name} as an input of its own, and correlate those.",
                )

    def _keeps_its_proportions(self, name: str) -> bool:
        """Only then do an input's shared components act as one error, whose size is the input's u at each point."""
        u = self.figures["size", (name, WHOLE)]
        index = 0
        while u.any() and ("size", (name, index)) in self.figures:
            shares = self.figures["size", (name, index)][u > 0] / u[u > 0]
            if np.ptp(shares) > _SAME_SHARE:
                return False
            index += 1
        return True

    def _count(self, rows: slice) -> int:
        return len(range(self.figures.size)[rows])

    def _to_results(self, c: Slopes, source: ErrorSource) -> Slopes:
        """The sensitivities to a source's results of other reports, directly and through the totals."""
        found = {}
        for name, _ in source.members:
            found[name] = np.nan_to_num(c.get(name, 0.0))
            for total, c_of_total in self.c_of_totals.items():
                if total in c:
                    found[name] = found[name] + c[total] * c_of_total[name]
        return found

    def _loadings_of(self, c: Slopes, variation: Variation) -> Iterator[tuple[str, Numbers]]:
        """The totals that the quantity uses and that this variation moves, each with its loading."""
        for name, loadings in self.totals.items():
            if name in c and variation in loadings:
                yield name, loadings[variation]

    def _here(self, c: Slopes, source: ErrorSource, rows: slice) -> Loadings:
        """Directly and through the totals, by the shared variations and by those of the point itself."""
        found: Loadings = {}
        for block in source.blocks:
            found |= self.own_loadings(c, block, rows)
            if not self.totals:
                continue
            for variation in block.variations:
                for name, loading in self._loadings_of(c, variation):
                    if not block.shared:
                        loading = loading[rows]
                    found[variation] = found.get(variation, 0.0) + c[name] * loading
        return found

    def _totals_in(self, c: Slopes, source: ErrorSource) -> list[str]:
        """Those that the quantity uses and that this source moves."""
        names = []
        for name, loadings in self.totals.items():
            if name in c and not loadings.keys().isdisjoint(source.variations):
                names.append(name)
        return names

    def _products(self, source: ErrorSource, first: str, second: str) -> Numbers:
        """What the independent variations at each point add to the covariance of two totals."""
        found = np.zeros(self.figures.size)
        one, other = self.totals[first], self.totals[second]
        for block in source.blocks:
            for variation in block.variations:
                if not block.shared and variation in one and variation in other:
                    found += one[variation] * other[variation]
        return found

    def _elsewhere(self, first: Slopes, second: Slopes, source: ErrorSource, rows: slice) -> Any:
        """The covariance that comes through the totals from all other points."""
        found = 0.0
        if self.totals and not source.shared:
            for one, other in product(self._totals_in(first, source), self._totals_in(second, source)):
                products = self._products(source, one, other)
                found = found + first[one] * second[other] * (products.sum() - products[rows])
        return found

    def _shares_elsewhere(self, c: Slopes, source: ErrorSource, variance: Numbers, rows: slice) -> Any:
        """Σ share²/ν over all other points. Each share is a sum over pairs of totals, so their moments are enough."""
        names = self._totals_in(c, source)
        if not names:
            return 0.0
        dof = self.dof(source)
        if np.isinf(dof).all():
            return 0.0
        pairs = list(product(names, names))
        if len(variance) == 1:  # for one point the sum can be taken as it stands
            shares = sum(c[one] * c[other] * self._products(source, one, other) for one, other in pairs) / variance
            return np.delete(shares**2 / dof, rows).sum()
        limits.enforce(len(pairs) * len(dof), limits.POINT_VALUES, "terms of totals", "Use fewer in one equation.")
        products = np.array([self._products(source, *pair) for pair in pairs])
        # Each row is scaled to 1, since a variance's square may not fit a double.
        scales = np.maximum(np.abs(products).max(axis=1, keepdims=True), np.finfo(float).tiny)
        products /= scales
        weights = np.array([c[one] * c[other] / variance for one, other in pairs]) * scales
        everywhere = (weights * (((products / dof) @ products.T) @ weights)).sum(axis=0)
        here = (weights * products[:, rows]).sum(axis=0) ** 2 / dof[rows]
        return np.maximum(everywhere - here, 0)


def _add_independent(matrix: Numbers, direct: Numbers, through_totals: Sequence[tuple[Numbers, Numbers]]) -> None:
    """Adds the covariances from a variation that is new at each point.

    `through_totals` holds, for each total, the quantity's sensitivity to it and the variation's loadings on it.
    """
    matrix[np.diag_indices(len(matrix))] += direct**2
    for slope, loading in through_totals:
        crossed = np.outer(slope, loading * direct)
        matrix += crossed + crossed.T
        for other_slope, other_loading in through_totals:
            matrix += np.outer(slope, other_slope) * (loading @ other_loading)
