"""The result of a least-squares fit, whatever its curve and its weights are."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property

from symunc.algebra.matrices import Matrix, times
from symunc.algebra.numeric import INFINITY, NIL, decimal
from symunc.classes import dataclass
from symunc.estimate.forms import CompiledForm, compile_form
from symunc.estimate.groups import Group
from symunc.estimate.least_squares import Points, Vector, dot
from symunc.estimate.nonlinear import refine, search
from symunc.estimate.polynomials import basis, fit_polynomial
from symunc.estimate.york import fit_york
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.curves import Fit, Scatter
from symunc.model.declarations.whole import Declarations
from symunc.model.fit_checks import check_fit
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit


@dataclass(frozen=True, eq=False)
class FitResult:
    """In SI units, but for the residuals."""

    declared: Fit
    x_unit: Unit
    y_unit: Unit
    coefficients: Vector
    cofactors: Matrix  # (JᵀWJ)⁻¹
    residuals: Numbers  # in the unit of y
    chi_squared: Decimal  # eᵀWe, which is the plain sum of squares without weights
    sums: Mapping[str, Decimal]  # those of the estimator's formulas; see fit_polynomial
    normal: Matrix  # JᵀWJ, for a form or for correlated points
    form: CompiledForm | None
    span: tuple[Decimal, Decimal]  # the least and the greatest x

    @property
    def is_line(self) -> bool:
        return self.declared.powers == (0, 1)

    @property
    def spare(self) -> int:
        """How many more points there are than coefficients."""
        return len(self.residuals) - len(self.coefficients)

    @property
    def dof(self) -> Decimal:
        if self.declared.is_absolute:  # the uncertainties were stated, and not estimated from the residuals
            return INFINITY
        return Decimal(self.spare)

    @property
    def s(self) -> Decimal | None:
        """The standard deviation of a point of unit weight, where the residuals give it."""
        if self.declared.is_absolute:
            return None
        return (self.chi_squared / self.spare).sqrt()

    @property
    def probability(self) -> Decimal | None:
        """That of a larger χ², where the points' stated uncertainties can be tested by it."""
        if not self.declared.is_absolute or not self.spare:
            return None
        from scipy.special import chdtrc

        return decimal(chdtrc(self.spare, float(self.chi_squared)))

    @cached_property
    def covariance(self) -> Matrix:
        """Of the coefficients. Relative weights leave its scale open, so s² from the residuals sets it (GUM H.3.2)."""
        if self.declared.is_absolute:
            return self.cofactors
        variance = self.chi_squared / self.spare
        rows = []
        for row in self.cofactors:
            rows.append([variance * entry for entry in row])
        return rows

    @property
    def group(self) -> Group:
        """The coefficients, and the new readings whose u comes from the same s."""
        estimates = dict(zip(self.declared.names, self.coefficients, strict=True))
        means, u = {}, {}
        for scatter in self.declared.scatters:
            means[scatter.name] = sum(scatter.readings, NIL) / scatter.count * self.y_unit.factor
            u[scatter.name] = (self.s or NIL) / (scatter.count * scatter.weight).sqrt()
        return Group.from_covariance("fit", estimates, self.covariance, self.dof).with_uncorrelated(means, u)

    def scatter_named(self, name: str) -> Scatter | None:
        return next((scatter for scatter in self.declared.scatters if scatter.name == name), None)

    def value_at(self, x: Decimal) -> Decimal:
        """Raises UndefinedError where a form has no value."""
        if self.form is not None:
            return self.form.value(x, self.coefficients)
        return dot(basis(x, self.declared.powers), self.coefficients)

    def at(self, x: Decimal) -> tuple[Decimal, Decimal]:
        """The fitted value and its standard uncertainty."""
        if self.form is not None:
            value, slopes = self.form.value_and_slopes(x, self.coefficients)
        else:
            value, slopes = self.value_at(x), basis(x, self.declared.powers)
        variance = dot(slopes, times(self.covariance, slopes))
        return value, max(variance, NIL).sqrt()


def fit(declared: Fit, model: Declarations) -> FitResult:
    """A form by Newton's method, a line with errors in x too by York's, and any other polynomial in closed form."""
    check_fit(declared)
    points = _points(declared, model)
    form = None
    if declared.form is not None:
        form = compile_form(declared, model)
        solution = refine(points, form)
    elif declared.u_x is not None and declared.u_y is not None:
        solution = fit_york(points, declared.u_x, declared.u_y)
    else:
        solution = fit_polynomial(points)
    return FitResult(
        declared=declared,
        x_unit=points.x_unit,
        y_unit=points.y_unit,
        coefficients=solution.coefficients,
        cofactors=solution.cofactors,
        residuals=solution.residuals,
        chi_squared=solution.chi_squared,
        sums=solution.sums,
        normal=solution.normal,
        form=form,
        span=points.span,
    )


def search_minimum(declared: Fit, model: Declarations) -> tuple[Decimal, ...]:
    """The solution to declare with a form, in its coefficients' units."""
    return search(_points(declared, model), compile_form(declared, model))


def _points(declared: Fit, model: Declarations) -> Points:
    return Points(declared, parse_unit(declared.x_unit, model.units), parse_unit(declared.y_unit, model.units))


def find_read_back(fits: Sequence[FitResult], name: str) -> tuple[FitResult, Scatter | None] | None:
    """The fit that `name` is read back from, with its readings; those are None if a declared quantity was read back."""
    for result in fits:
        for read_back in result.declared.read_backs:
            if read_back.name == name:
                return result, result.scatter_named(read_back.response)
    return None
