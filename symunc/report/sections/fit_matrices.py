"""The estimators that are written with the Jacobian: those of a form, and of a polynomial through correlated points."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

from symunc.algebra.numeric import UNITY
from symunc.algebra.tree import Expr, substitute, symbol, total
from symunc.estimate.forms import CompiledForm
from symunc.notation.nodes import COMMA, EQUALS, THIN, Math, digits, joined, row
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Column, Equation, Equations, Inline, Paragraph, ReportTable
from symunc.report.sections.cells import row_of
from symunc.report.sections.fit_terms import FitTerms
from symunc.report.sheet import typed


def blocks(terms: FitTerms) -> Iterator[Block]:
    yield from _derivatives(terms)
    if terms.fit.form:
        yield from _minimum(terms, terms.fit.form)
    else:
        yield from _normal_equations(terms)
    yield from _covariance(terms)


def _column(terms: FitTerms, coefficient: Math) -> Math:
    """J_a, the derivatives by a coefficient at every point."""
    return signs.letter(terms.sheet.free_letter("JDG"), coefficient)


def _entry(terms: FitTerms, coefficient: Math) -> Math:
    """J_a,j, that at one point."""
    return _column(terms, row(coefficient, COMMA, signs.letter("j")))


def _weighted_product(terms: FitTerms, coefficient: Math, other: Math | None) -> Math:
    """Of a coefficient's derivatives with another's, or else with the residuals."""
    if terms.declared.cov_y is not None:
        right = signs.letter(terms.residual_letter)
        if other is not None:
            right = _column(terms, other)
        return terms.matrix_product(_column(terms, coefficient), right)
    right = terms.residual
    if other is not None:
        right = _entry(terms, other)
    return terms.sum_sign([_entry(terms, coefficient), right])


def _normal_entry(terms: FitTerms, first: int, second: int) -> Expr:
    """An entry of JᵀWJ. The matrix is symmetric, so both orders of a pair get one symbol."""
    sheet, names = terms.sheet, terms.declared.names
    a, b = names[min(first, second)], names[max(first, second)]
    unit = terms.weight_unit * terms.fit.y_unit**2 * (sheet.unit(a) * sheet.unit(b)) ** -1
    sign = _weighted_product(terms, sheet.symbol(a), sheet.symbol(b))
    return sheet.term(sign, Figure(terms.fit.normal[first][second], unit))


def _derivatives(terms: FitTerms) -> Iterator[Block]:
    sheet, form = terms.sheet, terms.fit.form
    x = sheet.term(terms.x_j, typed(1))  # only its symbol is printed
    formulas = []
    if form:
        partials = form.printed(terms.fit.span, terms.fit.coefficients).partials
        formulas = [sheet.formula(substitute(partials[name], {form.variable: x})) for name in form.names]
    for power in terms.declared.powers:
        if power == 0:
            formulas.append(digits(1))
        elif power == 1:
            formulas.append(sheet.formula(x))
        else:
            formulas.append(sheet.formula(x**power))
    lines = []
    for name, formula in zip(terms.declared.names, formulas, strict=True):
        coefficient = sheet.symbol(name)
        lines.append(Equation(_entry(terms, coefficient), (signs.partial(terms.y, coefficient), formula)))
    yield from sheet.introduced(sheet.say("fits.derivatives"), lines)


def _minimum(terms: FitTerms, form: CompiledForm) -> Iterator[Block]:
    """A form's coefficients have no formula, so the start, the condition of a minimum and the solution are stated."""
    sheet = terms.sheet
    assert terms.declared.form is not None
    starts: list[Inline] = []
    lines = []
    for name, start in zip(form.names, terms.declared.form.start, strict=True):
        starts.append(sheet.stating(sheet.symbol(name), typed(start, sheet.unit(name))))
        lines.append(Equation(sheet.symbol(name), (sheet.quantity(sheet.estimate(name)),)))
    first = sheet.symbol(form.names[0])
    text = sheet.say(
        "fits.minimum",
        start=sheet.language.listed(starts),
        squares=sheet.sign(terms.chi_squared),
        condition=row(_weighted_product(terms, first, None), EQUALS, digits(0)),
    )
    yield from sheet.introduced(text, lines + terms.scatter_lines())


def _normal_equations(terms: FitTerms) -> Iterator[Block]:
    sheet, fit, names = terms.sheet, terms.fit, terms.declared.names
    lines = []
    for index, (name, power) in enumerate(zip(names, terms.declared.powers, strict=True)):
        sign = terms.matrix_product(_column(terms, sheet.symbol(name)), terms.y)
        target = sheet.term(sign, Figure(fit.sums[f"x{power}y"], sheet.unit(name) ** -1))
        summands = (symbol(other) * _normal_entry(terms, index, column) for column, other in enumerate(names))
        lines.append(sheet.line(target, total(summands)))
    yield from sheet.introduced(sheet.say("fits.normal"), lines)


def _covariance(terms: FitTerms) -> Iterator[Block]:
    """A row for each pair of coefficients, which fits the page however many there are."""
    sheet, names = terms.sheet, terms.declared.names

    def covariance(first: int, second: int) -> Expr:
        if first == second:
            return terms.variance(names[first])
        return operands.covariance(sheet, names[min(first, second)], names[max(first, second)])

    # The printed matrices must be inverse to each other, so their product is checked along its diagonal.
    if terms.fit.s is not None:
        product = Figure(terms.fit.s**2, terms.fit.y_unit**2)
    else:
        product = Figure(UNITY)
    indices = range(len(names))
    for index in indices:
        summands = [_normal_entry(terms, index, other) * covariance(other, index) for other in indices]
        sheet.check_arithmetic(total(summands), product)

    p, q = signs.letter("α"), signs.letter("γ")
    columns = (
        Column((joined([p, q], row(COMMA, THIN)),)),
        Column((_weighted_product(terms, p, q),)),
        Column((signs.applied(signs.letter("u"), p, q),)),
    )
    rows = []
    for first, second in combinations_with_replacement(indices, 2):
        pair = joined([sheet.symbol(names[first]), sheet.symbol(names[second])], row(COMMA, THIN))
        entry = sheet.quantity(sheet.figure(_normal_entry(terms, first, second)))
        rows.append(row_of(pair, entry, sheet.quantity(sheet.figure(covariance(first, second)))))
    key = "fits.pairs"
    if terms.declared.is_absolute:
        key = "fits.pairs-absolute"
    yield Paragraph(sheet.say(key), leads_in=True)
    yield ReportTable(columns, rows, caption=sheet.say("captions.pairs"))
    yield Equations(tuple(terms.uncertainty_lines()))
