"""The operands that the parts of a fit's derivation share."""

from decimal import Decimal

from symunc.algebra.tree import Expr, sqrt
from symunc.estimate.fits import FitResult
from symunc.notation.nodes import MINUS, NEGATIVE, THIN, Fence, Math, Script, digits, joined, raised, row, upright
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Equation
from symunc.report.sheet import Sheet, typed
from symunc.units.unit import ONE_UNIT, Unit

W = signs.indexed(signs.letter("w"))


def _coordinate(sheet: Sheet, letter: str) -> Math:
    """A capital where the model has a symbol such as x₁, which would be taken for the first point's."""
    if sheet.has_numbered(letter):
        return signs.letter(letter.upper())
    return signs.letter(letter)


class FitTerms:
    def __init__(self, sheet: Sheet, fit: FitResult) -> None:
        declared = fit.declared
        self.sheet, self.fit, self.declared = sheet, fit, declared
        self.is_weighted = declared.is_absolute or declared.weights is not None
        if declared.is_absolute:
            self.weight_unit = fit.y_unit**-2
        else:
            self.weight_unit = ONE_UNIT
        self.x, self.y = _coordinate(sheet, "x"), _coordinate(sheet, "y")
        self.x_j, self.y_j = signs.indexed(self.x), signs.indexed(self.y)
        self.residual_letter = sheet.free_letter("edq")
        self.residual = signs.indexed(signs.letter(self.residual_letter))
        self.n = sheet.term(signs.N, typed(len(fit.residuals)))
        if declared.cov_y is None:
            self.chi_squared = self.sum([raised(self.residual, digits(2))], fit.chi_squared, fit.y_unit**2)
        else:
            e = signs.letter(self.residual_letter)
            self.chi_squared = sheet.term(self.matrix_product(e, e), Figure(fit.chi_squared))
        self.s = sheet.term(signs.letter("s"), Figure(fit.s or Decimal(0), fit.y_unit))

    def sum_sign(self, factors: list[Math]) -> Math:
        """Σ of the factors, with the weight where there is one."""
        weights = []
        if self.is_weighted:
            weights = [W]
        return row(signs.SIGMA, joined(weights + factors, THIN))

    def sum(self, factors: list[Math], value: Decimal, unit: Unit) -> Expr:
        return self.sheet.term(self.sum_sign(factors), Figure(value, self.weight_unit * unit))

    def matrix_product(self, left: Math, right: Math) -> Math:
        """aᵀV⁻¹b, which takes the place of a weighted sum for correlated points."""
        inverse = raised(signs.letter("V", self.y), row(NEGATIVE, digits(1)))
        return joined([raised(left, upright("T")), inverse, right], THIN)

    def scatter_lines(self) -> list[Equation]:
        """The line for s, unless the points' uncertainties were stated and no s is estimated."""
        if self.declared.is_absolute:
            return []
        return [self.sheet.line(self.s, sqrt(self.chi_squared / (self.n - len(self.declared.names))))]

    def times_s(self, formula: Expr) -> Expr:
        if self.declared.is_absolute:
            return formula
        return self.s * formula

    def variance(self, name: str) -> Expr:
        sheet = self.sheet
        figure = Figure(sheet.first.u[name] ** 2, sheet.unit(name) ** 2)
        return sheet.term(signs.squared(signs.letter("u"), sheet.symbol(name)), figure)

    def uncertainty_lines(self) -> list[Equation]:
        """Each coefficient's u, from the diagonal of the covariance matrix."""
        lines = []
        for name in self.declared.names:
            lines.append(self.sheet.line(operands.uncertainty(self.sheet, name), sqrt(self.variance(name))))
        return lines

    def total_weight(self) -> Expr:
        """Of a line, as the next two are."""
        if self.is_weighted:
            return self.sum([], self.fit.sums["weight"], ONE_UNIT)
        return self.n

    def x_mean(self) -> Expr:
        sums = self.fit.sums
        return self.sheet.term(signs.mean(self.x), Figure(sums["x"] / sums["weight"], self.fit.x_unit))

    def x_spread(self) -> Expr:
        deviation = Fence(row(self.x_j, MINUS, signs.mean(self.x)))
        return self.sum([Script(deviation, sup=digits(2))], self.fit.sums["xx"], self.fit.x_unit**2)
