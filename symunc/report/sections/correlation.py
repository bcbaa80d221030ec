"""Where each covariance between inputs comes from."""

from collections.abc import Iterator, Sequence

from symunc.algebra.tree import Expr
from symunc.estimate import series
from symunc.estimate.covariance import Link
from symunc.estimate.inherited import SOURCE
from symunc.notation.nodes import EMPTY, MINUS, Fence, Math, row
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Column, Equation, Paragraph, ReportTable, Text
from symunc.report.sections.cells import row_of, unit_line
from symunc.report.sheet import MOST_TERMS, Sheet, typed
from symunc.report.tables import headed
from symunc.units.unit import Unit

_MOST_PRODUCTS = 20  # rows of readings; nobody checks more of them by hand


def section(sheet: Sheet) -> Iterator[Block]:
    """The correlations by their origin. Those between results of other reports are in the section on the chain."""
    uncertainties = sheet.first.uncertainties
    by_origin: dict[str, list[Link]] = {}
    for link in uncertainties.links:
        if link.origin != SOURCE:
            links = by_origin.setdefault(link.origin, [])
            if uncertainties.correlation_of(link) is not None:  # an exact input has none
                links.append(link)
    for origin, links in by_origin.items():
        text = sheet.say(f"correlation.{origin}")
        if len(links) > MOST_TERMS:
            yield Paragraph(text, leads_in=True)
            yield _table(sheet, links)
        else:
            lines: list[Equation] = []
            for link in links:
                lines += _lines(sheet, link)
            yield from sheet.introduced(text, lines)
        if origin == "simultaneous" and sheet.evaluation.verdicts and len(links) == 1:
            yield from _products(sheet, links[0].first, links[0].second)


def pairs_table(rows: Sequence[list[Text]], caption: Text = ()) -> ReportTable:
    """Each row holds two quantities, their correlation coefficient and their covariance."""
    a, b = signs.letter("a"), signs.letter("b")
    headers = (a, b, signs.applied(signs.letter("r"), a, b), signs.applied(signs.letter("u"), a, b))
    return ReportTable(tuple(Column((header,)) for header in headers), rows, caption=caption)


def pair_row(sheet: Sheet, link: Link, r: Expr, covariance: Expr) -> list[Text]:
    pair = sheet.symbol(link.first), sheet.symbol(link.second)
    return row_of(*pair, sheet.number(sheet.figure(r)), sheet.quantity(sheet.figure(covariance)))


def _products(sheet: Sheet, a: str, b: str) -> Iterator[Block]:
    """Each term of the covariance's sum, so that an audit can find the one that a source has wrong."""
    statistics = sheet.evaluation.inputs.statistics
    if statistics[a].count > _MOST_PRODUCTS:
        return
    columns, deviations = [Column((signs.letter("j"),), "right")], []
    for name in (a, b):
        x, unit, kept = sheet.symbol(name), sheet.unit(name), statistics[name].sample
        mean = sheet.term(EMPTY, Figure(statistics[name].mean * unit.factor, unit))
        column = []
        for reading in kept.readings:
            column.append(_worked(sheet, sheet.term(EMPTY, typed(reading, unit)) - mean, unit))
        deviations.append(column)
        columns.append(headed(_deviation(x), unit))
    unit = sheet.unit(a) * sheet.unit(b)
    columns.append(Column(sheet.say("correlation.product"), "decimal", unit=unit_line(unit)))
    rows: list[list[Text]] = []
    for index, (first, second) in enumerate(zip(*deviations, strict=True), 1):
        product = _worked(sheet, first * second, unit)
        numbers = [sheet.number(sheet.figure(operand)) for operand in (first, second, product)]
        rows.append(row_of(str(index), *numbers))
    yield ReportTable(tuple(columns), rows, caption=sheet.say("correlation.products"))


def _deviation(x: Math) -> Math:
    """(xⱼ − x̄)."""
    return Fence(row(signs.indexed(x), MINUS, signs.mean(x)))


def _worked(sheet: Sheet, formula: Expr, unit: Unit) -> Expr:
    """The formula's value as an operand, for a cell that shows no arithmetic."""
    figure = Figure(sheet.value(formula), unit)
    sheet.ties(formula, figure)
    return sheet.term(EMPTY, figure)


def _lines(sheet: Sheet, link: Link) -> Iterator[Equation]:
    """r from the covariance, or the covariance from r, whichever was not given (GUM 5.2.2)."""
    a, b = link.first, link.second
    covariance, r = operands.covariance(sheet, a, b), operands.coefficient(sheet, link)
    spread = operands.uncertainty(sheet, a) * operands.uncertainty(sheet, b)
    # Only the first pair of each origin spells out the formulas.
    shown_as = None
    if not sheet.first_time(("correlation", link.origin, link.stated_covariance)):
        shown_as = EMPTY
    if link.origin == "simultaneous":
        yield sheet.line(covariance, _from_readings(sheet, a, b), shown_as=shown_as)
    elif link.stated_covariance:
        yield sheet.given(covariance)
    if link.grouped or link.stated_covariance:
        yield sheet.line(r, covariance / spread, shown_as=shown_as)
    else:
        yield sheet.line(covariance, r * spread)


def _from_readings(sheet: Sheet, a: str, b: str) -> Expr:
    """The covariance of two means (GUM 5.2.3), or with single= that of two readings."""
    statistics, unit = sheet.evaluation.inputs.statistics, sheet.unit(a) * sheet.unit(b)
    n = sheet.term(signs.N, typed(statistics[a].count))
    sign = row(signs.SIGMA, _deviation(sheet.symbol(a)), _deviation(sheet.symbol(b)))
    value = series.sum_of_products(statistics[a].kept, statistics[b].kept) * unit.factor
    products = sheet.term(sign, Figure(value, unit))
    if statistics[a].options.single:
        formula = products / (n - 1)
    else:
        formula = products / (n * (n - 1))
    # Both inputs have the same number of readings, and so the same factor.
    factor = sheet.first.uncertainties.components[a][0].small_sample_factor
    if factor == 1:
        return formula
    return sheet.term(signs.letter("h"), typed(factor)) ** 2 * formula


def _table(sheet: Sheet, links: Sequence[Link]) -> ReportTable:
    rows = []
    for link in links:
        r, covariance = operands.coefficient(sheet, link), operands.covariance(sheet, link.first, link.second)
        formula = r * operands.uncertainty(sheet, link.first) * operands.uncertainty(sheet, link.second)
        sheet.check_arithmetic(formula, sheet.figure(covariance))
        rows.append(pair_row(sheet, link, r, covariance))
    return pairs_table(rows, sheet.say("captions.correlations"))
