"""Each fit: its points, the estimator's formulas with their sums, the coefficients' covariance, and a plot."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.tree import Expr, substitute, symbol, total
from symunc.estimate.series import decimals
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.curves import Fit
from symunc.notation.nodes import EQUALS, Math, Script, digits, row
from symunc.report import signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Column, Equation, Heading, Paragraph, ReportTable, Text
from symunc.report.numerals import unit_symbol
from symunc.report.sections import fit_matrices, fit_plot, fit_sums, fit_uses, readings
from symunc.report.sections.cells import row_of
from symunc.report.sections.fit_terms import FitTerms, W
from symunc.report.sheet import Sheet, typed
from symunc.report.tables import headed
from symunc.units.parse import PERCENT
from symunc.units.unit import ONE_UNIT

_RESIDUAL_DIGITS = 4  # of the largest, whose last place the others share
_MOST_PLACES = 8  # smaller residuals read better with a power of ten
_LARGEST_PRINTED_MATRIX = 10  # rows of cov_y; a wider one would not fit the page
_LEAST_PROBABILITY = Decimal("1e-6")  # the phrase fits.improbable says it in words


def section(sheet: Sheet) -> Iterator[Block]:
    fits = sheet.evaluation.inputs.fits
    for index, fit in enumerate(fits, 1):
        if len(fits) > 1:
            yield Heading(sheet.symbols(fit.declared.names))
        terms = FitTerms(sheet, fit)
        yield from _data(terms)
        if fit.normal:
            yield from fit_matrices.blocks(terms)
        elif fit.is_line:
            yield from fit_sums.line(terms)
        else:
            yield from fit_sums.polynomial(terms)
        yield _degrees_of_freedom(terms)
        yield from fit_uses.blocks(terms)
        yield fit_plot.plot(terms, index)


def _data(terms: FitTerms) -> Iterator[Block]:
    """How the points are weighted and where they come from, the curve's equation, and the points themselves."""
    sheet, declared = terms.sheet, terms.declared
    count = sheet.stating(signs.N, sheet.figure(terms.n))
    text = sheet.say(f"fits.{_weighting(declared)}", n=count, e=terms.residual)
    for letter, origin in ((terms.x, declared.x_origin), (terms.y, declared.y_origin)):
        if origin:
            text += (" ", letter, ":", *readings.origin_text(sheet, origin))
    if declared.masked:
        text += (" ", *sheet.say("fits.masked", count=sheet.number(typed(declared.masked))))
    yield from sheet.introduced(text, [Equation(terms.y, (sheet.formula(_curve(terms)),))])
    if len(declared.x) <= readings.LONGEST_PRINTED:
        yield _points(terms)
    if declared.cov_y is not None:
        yield from _covariance_of_points(terms, declared.cov_y)


def _weighting(declared: Fit) -> str:
    if declared.u_x is not None:
        return "york"
    if declared.u_y is not None:
        return "weighted"
    if declared.cov_y is not None:
        return "generalised"
    if declared.weights is None:
        return "ordinary"
    return "relative"


def _curve(terms: FitTerms) -> Expr:
    x = terms.sheet.term(terms.x, typed(1))
    if form := terms.fit.form:
        return substitute(form.printed(terms.fit.span, terms.fit.coefficients).expr, {form.variable: x})
    summands = []
    for name, power in zip(terms.declared.names, terms.declared.powers, strict=True):
        if power == 0:
            summands.append(symbol(name))
        elif power == 1:
            summands.append(symbol(name) * x)
        else:
            summands.append(symbol(name) * x**power)
    return total(summands)


def _points(terms: FitTerms) -> ReportTable:
    sheet, fit, declared = terms.sheet, terms.fit, terms.declared
    u = signs.letter("u")
    given = [
        (terms.x_j, fit.x_unit, declared.x, declared.exact_x),
        (terms.y_j, fit.y_unit, declared.y, declared.exact_y),
        (signs.applied(u, terms.x_j), fit.x_unit, declared.u_x, None),
        (signs.applied(u, terms.y_j), fit.y_unit, declared.u_y, None),
        (W, ONE_UNIT, declared.weights, None),
    ]
    columns = [Column((signs.letter("j"),), "right")]
    cells: list[list[Math]] = []
    for sign, unit, values, exact in given:
        if values is not None:
            if exact:  # typed with more digits than a double holds
                figures = [Figure(number, typed=number) for number in exact]
            else:
                figures = readings.aligned(values)
            columns.append(headed(sign, unit))
            cells.append([sheet.number(figure) for figure in figures])
    columns.append(headed(terms.residual, fit.y_unit))
    cells.append(_residuals(sheet, fit.residuals))
    rows = []
    for j, line in enumerate(zip(*cells, strict=True), 1):
        rows.append(row_of(str(j), *line))
    return ReportTable(tuple(columns), rows, caption=sheet.say("captions.points"))


def _residuals(sheet: Sheet, values: Numbers) -> list[Math]:
    """All to one decimal place, where that needs no power of ten."""
    residuals = decimals(values)
    largest = max(map(abs, residuals))
    places = _RESIDUAL_DIGITS - 1 - largest.adjusted()
    if largest and 0 <= places <= _MOST_PLACES:
        return [sheet.fixed(residual, places) for residual in residuals]
    return [sheet.number(Figure(residual)) for residual in residuals]


def _covariance_of_points(terms: FitTerms, matrix: tuple[Numbers, ...]) -> Iterator[Block]:
    sheet, unit = terms.sheet, terms.fit.y_unit**2
    if len(matrix) > _LARGEST_PRINTED_MATRIX:
        yield sheet.paragraph("fits.matrix-in-record")
        return
    in_unit: Text = ()
    if unit.parts:
        in_unit = sheet.say("readings.in", unit=unit_symbol(unit))
    yield Paragraph(sheet.say("fits.matrix", unit=in_unit), leads_in=True)
    columns = [Column((signs.letter("j"),), "right")]
    rows = []
    for j, line in enumerate(matrix, 1):
        columns.append(Column((str(j),), "decimal"))
        entries = [sheet.number(typed(entry.normalize())) for entry in decimals(line)]
        rows.append(row_of(str(j), *entries))
    yield ReportTable(tuple(columns), rows)


def _degrees_of_freedom(terms: FitTerms) -> Paragraph:
    """Those of s; or, where the points' uncertainties were stated, the χ² test of them."""
    sheet, fit = terms.sheet, terms.fit
    if not terms.declared.is_absolute:
        return sheet.paragraph("fits.shared-dof", dof=sheet.stating(signs.NU, typed(fit.spare)))
    sign = row(Script(signs.letter("χ"), sup=digits(2)), EQUALS, sheet.sign(terms.chi_squared))
    chi_squared = sheet.stating(sign, sheet.figure(terms.chi_squared))
    text: Text = sheet.say("fits.chi-squared", chi=chi_squared, spare=fit.spare)
    probability = fit.probability
    if probability is not None and probability < _LEAST_PROBABILITY:
        text += (" ", *sheet.say("fits.improbable"))
    elif probability is not None:
        stated = sheet.quantity(Figure(probability, PERCENT, least=3))
        text += (" ", *sheet.say("fits.probability", probability=stated))
    return Paragraph(text)
