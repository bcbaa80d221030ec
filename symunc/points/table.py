"""What the evaluation of a model over points hands on."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from symunc import limits
from symunc.classes import dataclass
from symunc.evaluation import Evaluation
from symunc.model.declarations.base import Named, Numbers
from symunc.model.declarations.whole import Declarations
from symunc.points.cmc import Capability
from symunc.points.covariances import PointPropagation
from symunc.points.figures import Figures, double
from symunc.points.layout import PointLayout
from symunc.points.totals import Summed


@dataclass(frozen=True, eq=False)
class PointTable:
    layout: PointLayout
    propagation: PointPropagation
    evaluations: Mapping[int, Evaluation]  # of the points that were worked in decimals: all, in a short table
    totals: Mapping[str, Summed]
    capabilities: Mapping[str, Capability]
    shown: tuple[int, ...]  # the points that pages list, in their order: all, or the notable ones of a long table

    @property
    def figures(self) -> Figures:
        return self.propagation.figures

    @property
    def size(self) -> int:
        return self.layout.size

    @property
    def is_long(self) -> bool:
        return self.size > limits.LISTED_POINTS

    @cached_property
    def order(self) -> list[int]:
        return in_order(self.layout, self.figures)

    def correlations(self, a: str, b: str) -> Numbers:
        """Of two quantities at each point; NaN where one of them is exact."""
        found = np.full(self.size, np.nan)
        if len(self.evaluations) < self.size:
            propagation = self.propagation
            with np.errstate(all="ignore"):
                covariance = propagation.covariance(propagation.slopes(a), propagation.slopes(b))
                u_product = self.figures["u", a] * self.figures["u", b]
                found = np.where(u_product > 0, np.clip(covariance / u_product, -1, 1), np.nan)
        for point, evaluation in self.evaluations.items():
            found[point] = double(evaluation.correlation(a, b))
        return found

    def correlation_matrix(self, name: str) -> Numbers:
        """Between the points of one quantity, to first order."""
        with np.errstate(all="ignore"):
            matrix = self.propagation.between_points(self.propagation.slopes(name))
            u = np.sqrt(np.maximum(matrix.diagonal(), 0))
            matrix /= np.where(u > 0, u, np.nan)
            matrix /= u[:, None]
        matrix[np.diag_indices(self.size)] = np.where(u > 0, 1, np.nan)
        return np.clip(matrix, -1, 1, out=matrix)


@dataclass(frozen=True)
class Tabulated(Evaluation):
    """The evaluation of the point that is derived in full, with the findings of all points, and their table."""

    table: PointTable

    @cached_property
    def declared(self) -> Mapping[str, Named]:
        """A total's value is computed, and must not be taken for one that was typed."""
        declared = {quantity.name: quantity for quantity in self.model.quantities}
        for name, total in self.table.totals.items():
            declared[name] = replace(total.as_input, value=None)
        return declared


def table_of(evaluation: Evaluation) -> PointTable | None:
    if isinstance(evaluation, Tabulated):
        return evaluation.table
    return None


def declarations_of(evaluation: Evaluation) -> Declarations:
    """The whole model, with all its points."""
    if isinstance(evaluation, Tabulated):
        return evaluation.table.layout.model
    return evaluation.model


def in_order(layout: PointLayout, figures: Figures) -> list[int]:
    """By the quantity `along`, and as given where that is equal."""
    order: list[int] = np.argsort(figures["deviation", layout.along], kind="stable").tolist()
    return order
