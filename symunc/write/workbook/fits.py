"""A straight line by least squares in cells (GUM H.3), with or without weights or an intercept."""

from decimal import Decimal

from symunc.algebra.numeric import NIL, UNITY
from symunc.estimate.fits import FitResult
from symunc.estimate.series import decimals
from symunc.evaluation import Evaluation
from symunc.model.declarations.curves import Fit, Scatter
from symunc.units.unit import ONE_UNIT, Unit
from symunc.write.workbook.cells import Cell, Formula, Part, formula
from symunc.write.workbook.formulas import literal
from symunc.write.workbook.input_cells import ComponentCells, Detail, InputCells, ReadingColumn

_LINES = ((0, 1), (1,))  # the powers of x
_LARGEST_EXPONENT = 70  # of ten, in a point or a weight, so that the sums of their products fit a double


def is_live(fit: Fit) -> bool:
    if fit.powers not in _LINES or fit.u_x is not None or fit.cov_y is not None:
        return False
    for column in (fit.x, fit.y, fit.u_y, fit.weights):
        if column is not None and abs(Decimal(float(abs(column).max())).adjusted()) > _LARGEST_EXPONENT:
            return False
    return True


class StraightLineCells:
    """The sums are taken about the weighted means of the points, or about the origin for a line through it."""

    def __init__(self, evaluation: Evaluation, result: FitResult) -> None:
        self._evaluation = evaluation
        self._result = result
        self._fit = fit = result.declared
        self._title = ", ".join(fit.names)
        self._details: list[Detail] = []
        self._series: list[ReadingColumn] = []
        self._parts: dict[str, Part] = {}  # what the templates below refer to
        self._x = list(fit.exact_x or decimals(fit.x))
        self._y = list(fit.exact_y or decimals(fit.y))
        self._add_column("x", self._x, result.x_unit)
        self._add_column("y", self._y, result.y_unit)
        self._weights = self._add_weights()
        self._add_sums()

    def coefficient(self, name: str) -> InputCells:
        """The slope or the intercept."""
        if name == self._fit.names[-1]:
            size = self._result.y_unit.factor / self._result.x_unit.factor
            return self._input(name, size, self._formula("{slope}"), self._formula("{s}/SQRT({Sxx})"))
        estimate = self._formula("({mean_y}-{slope}*{mean_x})")
        u = self._formula("{s}*SQRT(1/{W}+{mean_x}^2/{Sxx})")
        return self._input(name, self._result.y_unit.factor, estimate, u)

    def scatter(self, scatter: Scatter) -> InputCells:
        """The mean of new readings, which scatter as the points do."""
        result, series = self._result, None
        estimate: Formula = ()
        count: Formula = (str(scatter.count),)
        if scatter.readings:
            series = ReadingColumn.of(scatter.name, result.y_unit, scatter.readings)
            estimate = formula("AVERAGE({readings})", readings=series.span)
            count = formula("COUNT({readings})", readings=series.span)
        if scatter.weight != 1:
            count = (*count, f"*{literal(scatter.weight)}")
        u = formula("{s}/SQRT({count})", s=self._parts["s"], count=count)
        cells = self._input(scatter.name, result.y_unit.factor, estimate, u)
        if series is not None:
            cells.series.append(series)
        return cells

    def correlation(self) -> Formula:
        """Of the slope and the intercept."""
        return self._formula("-{mean_x}/SQRT({Sxx}/{W}+{mean_x}^2)")

    def _input(self, name: str, size: Decimal, estimate: Formula, u: Formula) -> InputCells:
        """The formulas give numbers in a unit of this size."""
        part = self._evaluation.first.uncertainties.components[name][0]
        own_size = self._evaluation.unit(name).factor
        if (ratio := literal(size / own_size)) != "1":
            u = (*u, f"*{ratio}")
            if estimate:
                estimate = (*estimate, f"*{ratio}")
        dof = Cell(part.dof)
        if not self._fit.is_absolute:
            dof.formula = self._formula(f"COUNT({{x}})-{len(self._fit.names)}")
        value = Cell(self._evaluation.derivation.values[name] / own_size, estimate, display="estimate")
        component = ComponentCells(part, Cell(part.u / own_size, u, display="figure"), dof)
        return InputCells(value, [component], list(self._details), list(self._series))

    def _add_column(self, key: str, numbers: list[Decimal], unit: Unit) -> None:
        """With no spare rows, since the sums would take an empty cell for a zero."""
        self._series.append(ReadingColumn.of(f"{key} ({self._title})", unit, numbers, can_grow=False))
        self._parts[key] = self._series[-1].span

    def _add_weights(self) -> list[Decimal]:
        fit = self._fit
        if fit.u_y is not None:
            self._add_column("u_y", decimals(fit.u_y), self._result.y_unit)
            self._parts["weighted"] = self._formula("/{u_y}^2")
            return [1 / u**2 for u in decimals(fit.u_y)]
        if fit.weights is not None:
            self._add_column("w", decimals(fit.weights), ONE_UNIT)
            self._parts["weighted"] = self._formula("*{w}")
            return decimals(fit.weights)
        self._parts["weighted"] = ()
        return [UNITY] * len(fit.x)

    def _add_sums(self) -> None:
        result, weights = self._result, self._weights
        weight_unit = ONE_UNIT
        if self._fit.is_absolute:
            weight_unit = result.y_unit**-2
        mean_x = NIL
        self._parts["dx"], self._parts["dy"] = self._parts["x"], self._parts["y"]
        if result.is_line:
            total = sum(weights, NIL)
            mean_x = sum((w * x for w, x in zip(weights, self._x, strict=True)), NIL) / total
            mean_y = sum((w * y for w, y in zip(weights, self._y, strict=True)), NIL) / total
            template = "COUNT({x})"
            if self._parts["weighted"]:
                template = "SUMPRODUCT(ISNUMBER({x}){weighted})"
            self._add("W", total, template, weight_unit)
            self._add("mean_x", mean_x, "SUMPRODUCT({x}{weighted})/{W}", result.x_unit)
            self._add("mean_y", mean_y, "SUMPRODUCT({y}{weighted})/{W}", result.y_unit)
            self._parts["dx"], self._parts["dy"] = self._formula("({x}-{mean_x})"), self._formula("({y}-{mean_y})")
        squares = sum((w * (x - mean_x) ** 2 for w, x in zip(weights, self._x, strict=True)), NIL)
        self._add("Sxx", squares, "SUMPRODUCT({dx}^2{weighted})", result.x_unit**2 * weight_unit)
        slope_unit = result.y_unit.per(result.x_unit)
        slope = result.coefficients[-1] / slope_unit.factor
        self._add("slope", slope, "SUMPRODUCT({dx}*{dy}{weighted})/{Sxx}", slope_unit)
        self._parts["s"] = "1"  # stated uncertainties are not scaled by the residuals
        if result.s is not None:
            spare = f"(COUNT({{x}})-{len(self._fit.names)})"
            template = f"SQRT(SUMPRODUCT(({{dy}}-{{slope}}*{{dx}})^2{{weighted}})/{spare})"
            self._add("s", result.s / result.y_unit.factor, template, result.y_unit)

    def _add(self, key: str, value: Decimal, template: str, unit: Unit) -> None:
        cell = Cell(value, self._formula(template), display="figure")
        self._parts[key] = cell
        self._details.append(Detail(self._title, None, f"fit-{key}", cell, unit))

    def _formula(self, template: str) -> Formula:
        return formula(template, **self._parts)
