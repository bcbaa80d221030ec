"""The sum of squares of a form at trial coefficients, with the form taken as linear in them."""

from decimal import Decimal
from functools import cached_property

import numpy as np

from symunc.algebra.matrices import Matrix, times
from symunc.algebra.numeric import UndefinedError, clean_sum, decimal
from symunc.classes import dataclass
from symunc.estimate.forms import CompiledForm
from symunc.estimate.least_squares import Points, Vector, dot, products
from symunc.model.declarations.base import Numbers


@dataclass(frozen=True, eq=False)
class Linearised:
    normal: Matrix  # JᵀWJ
    descent: Vector  # JᵀWe, which is zero at a minimum
    chi_squared: Decimal
    residuals: Numbers  # in the unit of y


class SumOfSquares:
    """Each method gives None where the form or a derivative has no value at some point."""

    def __init__(self, points: Points, form: CompiledForm) -> None:
        self._points = points
        self._form = form
        self.x = points.declared.x * float(points.x_unit.factor)
        self._y = points.declared.y * float(points.y_unit.factor)

    @cached_property
    def size_of_y(self) -> float:
        """√(yᵀWy)."""
        return float(np.linalg.norm(self._whitened(self._y[np.newaxis].copy())))

    def triangle(self, coefficients: Vector) -> Numbers | None:
        """R of the QR decomposition of the whitened [J e].

        Its few rows stand for all the points: they have the same JᵀWJ, JᵀWe and eᵀWe.
        """
        return _triangle(self._whitened(self._rows(coefficients)))

    def descent(self, coefficients: Vector, residuals: Numbers) -> Numbers:
        """JᵀWe with the residuals held as given, which shows how J alone changes. It may hold NaN."""
        rows = self._form.over(self.x, coefficients)
        np.multiply(residuals, float(self._points.y_unit.factor), out=rows[-1])
        rows = self._whitened(rows)
        return np.asarray(rows[:-1] @ rows[-1])

    def in_doubles(self, coefficients: Vector) -> Linearised | None:
        rows = self._rows(coefficients)
        residuals = rows[-1] / float(self._points.y_unit.factor)
        triangle = _triangle(self._whitened(rows))
        if triangle is None:
            return None
        columns: list[Vector] = []
        for column in triangle.T.tolist():
            columns.append([decimal(entry) for entry in column])
        return _from_columns(columns, residuals)

    def in_decimals(self, coefficients: Vector) -> Linearised | None:
        points, rows = self._points, []
        for x, y in zip(points.x, points.y, strict=True):
            try:
                value, slopes = self._form.value_and_slopes(x, coefficients)
            except UndefinedError:
                return None
            rows.append([*slopes, clean_sum([y, -value])])
        columns = list(zip(*rows, strict=True))
        return _from_columns([points.whitened(column) for column in columns], points.in_y_unit(columns[-1]))

    def _rows(self, coefficients: Vector) -> Numbers:
        """The slopes by each coefficient, and then the residuals."""
        rows = self._form.over(self.x, coefficients)
        np.subtract(self._y, rows[-1], out=rows[-1])
        return rows

    def _whitened(self, rows: Numbers) -> Numbers:
        """As `Points.whitened`, for each row, which it may overwrite."""
        declared = self._points.declared
        if declared.cov_y is not None:
            return np.asarray(rows @ self._whitening.T)
        if declared.weights is not None or declared.u_y is not None:
            rows *= self._whitening
        return rows

    @cached_property
    def _whitening(self) -> Numbers:
        """L⁻¹ for correlated points, and else the root of each weight."""
        declared = self._points.declared
        if declared.weights is not None:
            return np.sqrt(declared.weights)
        if declared.u_y is not None:
            return 1 / (declared.u_y * float(self._points.y_unit.factor))
        lower = np.zeros((len(self.x), len(self.x)))
        for index, row in enumerate(self._points.cholesky):
            lower[index, : index + 1] = row
        return np.asarray(np.linalg.inv(lower), dtype=np.float64)


def _triangle(rows: Numbers) -> Numbers | None:
    from scipy.linalg import qr

    _, triangle = qr(rows.T, mode="raw", overwrite_a=True, check_finite=False)
    if not np.isfinite(np.square(triangle).sum()):
        return None
    return np.asarray(triangle)


def _from_columns(columns: list[Vector], residuals: Numbers) -> Linearised:
    *slopes, whitened = columns
    return Linearised(products(slopes), times(slopes, whitened), dot(whitened, whitened), residuals)
