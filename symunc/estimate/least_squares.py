"""What every kind of fit shares: its points, their weights, and the shape of its solution."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from operator import mul
from typing import TypeAlias

import numpy as np

from symunc.algebra.matrices import Matrix
from symunc.algebra.numeric import NIL, UNITY, clean_sum, decimal
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.estimate.series import decimals
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.curves import Fit
from symunc.units.unit import Unit

Vector: TypeAlias = Sequence[Decimal]
_LEAST_OWN_VARIANCE = Decimal("1e-14")  # a smaller share is the rounding of a singular matrix in doubles


@dataclass(frozen=True, eq=False)
class Points:
    """A fit's data as decimals in SI units. They are made when first asked for, since a long series may need none."""

    declared: Fit
    x_unit: Unit
    y_unit: Unit

    @cached_property
    def x(self) -> Vector:
        return _as_typed_in_si(self.declared.x, self.declared.exact_x, self.x_unit)

    @cached_property
    def y(self) -> Vector:
        return _as_typed_in_si(self.declared.y, self.declared.exact_y, self.y_unit)

    @property
    def span(self) -> tuple[Decimal, Decimal]:
        """The least and the greatest x."""
        x = self.declared.exact_x or (decimal(self.declared.x.min()), decimal(self.declared.x.max()))
        return min(x) * self.x_unit.factor, max(x) * self.x_unit.factor

    @cached_property
    def weights(self) -> Vector:
        """Of uncorrelated points."""
        if self.declared.weights is not None:
            return decimals(self.declared.weights)
        if self.declared.u_y is not None:
            return [1 / (u * u) for u in in_si(self.declared.u_y, self.y_unit)]
        return [UNITY] * len(self.declared.x)

    def whitened(self, column: Vector) -> Vector:
        """The values made uncorrelated and of equal weight, so that aᵀWb is a plain sum of their products."""
        if self.declared.cov_y is None:
            return [value * root for value, root in zip(column, self._weight_roots, strict=True)]
        # L⁻¹ times the column, by forward substitution.
        solved: list[Decimal] = []
        for value, row in zip(column, self.cholesky, strict=True):
            solved.append(clean_sum([value, -sum(map(mul, row, solved), NIL)]) / row[-1])
        return solved

    @cached_property
    def cholesky(self) -> Matrix:
        """The rows of L, up to its diagonal, where L Lᵀ is the covariance matrix of the points."""
        lower: list[list[Decimal]] = []
        for index, stated in enumerate(self.declared.cov_y or ()):
            covariances = in_si(stated[: index + 1], self.y_unit**2)
            row: list[Decimal] = []
            for covariance, above in zip(covariances, lower, strict=False):
                row.append((covariance - sum(map(mul, row, above), NIL)) / above[-1])
            own_variance = covariances[index] - sum(map(mul, row, row), NIL)
            if own_variance <= _LEAST_OWN_VARIANCE * covariances[index]:
                raise ModelError(
                    f"cov_y is not positive definite: it leaves point {index + 1} no variance of its own.",
                    "Check its entries, and add each point's repeatability to the diagonal.",
                )
            lower.append([*row, own_variance.sqrt()])
        return lower

    @cached_property
    def _weight_roots(self) -> Vector:
        return [weight.sqrt() for weight in self.weights]

    def in_y_unit(self, values: Vector) -> Numbers:
        return np.array([float(value / self.y_unit.factor) for value in values])


@dataclass(frozen=True, eq=False)
class Solution:
    coefficients: Vector
    cofactors: Matrix  # (JᵀWJ)⁻¹, which is the covariance matrix where the weights are absolute
    residuals: Numbers  # in the unit of y
    chi_squared: Decimal  # eᵀWe, which is the plain sum of squares without weights
    sums: Mapping[str, Decimal]  # those of the estimator's formulas
    normal: Matrix = ()  # JᵀWJ, where no such sums give it


def in_si(values: Numbers, unit: Unit) -> list[Decimal]:
    return [value * unit.factor for value in decimals(values)]


def _as_typed_in_si(values: Numbers, exact: Vector | None, unit: Unit) -> list[Decimal]:
    """`exact` holds the values where they were typed with more digits than doubles have."""
    if exact:
        return [value * unit.factor for value in exact]
    return in_si(values, unit)


def weighted_squares(weights: Vector, values: Vector) -> Decimal:
    """Σwⱼeⱼ²."""
    return dot(weights, [value * value for value in values])


def products(columns: Sequence[Vector]) -> Matrix:
    """The sum of products of each pair of columns."""
    rows = []
    for first in columns:
        rows.append([dot(first, second) for second in columns])
    return rows


def dot(first: Vector, second: Vector) -> Decimal:
    return clean_sum([a * b for a, b in zip(first, second, strict=True)])
