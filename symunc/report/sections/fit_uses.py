"""What a fit gives besides its coefficients: the scatter of new readings, and the values read back from them."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.numeric import NIL
from symunc.algebra.tree import Expr, sqrt, symbol
from symunc.model.declarations.curves import ReadBack, Scatter
from symunc.notation.nodes import Math, row
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, Text
from symunc.report.joining import items_separated
from symunc.report.sections import readings
from symunc.report.sections.fit_terms import FitTerms
from symunc.report.sheet import Sheet, typed

_SAME = Decimal("1e-20")  # relative: far above the noise of the working precision, and below any printed digit


def blocks(terms: FitTerms) -> Iterator[Block]:
    read_backs = {use.response: use for use in terms.declared.read_backs}
    for scatter in terms.declared.scatters:
        if scatter.readings:
            yield from _scatter(terms, scatter, read_backs.get(scatter.name))
        else:
            yield from _scatter(terms, scatter, None)


def _scatter(terms: FitTerms, scatter: Scatter, read_back: ReadBack | None) -> Iterator[Block]:
    """u = s/√(n·w) for the mean of n new readings, which are taken to scatter as the fit's points do."""
    sheet = terms.sheet
    name = sheet.symbol(scatter.name)
    if read_back:
        subscript = sheet.symbol(read_back.name)
    else:
        subscript = name
    count = sheet.term(signs.letter("n", subscript), typed(scatter.count))
    stated_count = sheet.stating(sheet.sign(count), sheet.figure(count))
    lines = []
    if read_back is None:
        text = sheet.say("fits.scatter", e=name, n=stated_count)
    else:
        key = "fits.readings"
        if scatter.count == 1:
            key = "fits.reading"
        values = _listed(sheet, scatter)
        text = sheet.say(key, x=sheet.symbol(read_back.name), y=name, n=stated_count, values=values)
        if scatter.count > 1:
            lines.append(_mean(terms, scatter, count))

    weighted_count = count
    if scatter.weight != 1 or terms.is_weighted:
        weight = sheet.term(signs.letter("w", subscript), typed(scatter.weight))
        text += (" ", *sheet.say("fits.weight", weight=sheet.stating(sheet.sign(weight), sheet.figure(weight))))
        weighted_count = count * weight
    lines.append(sheet.line(operands.uncertainty(sheet, scatter.name), terms.s / sqrt(weighted_count)))
    yield from sheet.introduced((*text, " ", *sheet.say("fits.same-scatter")), lines)
    if read_back is not None and terms.fit.is_line:
        yield from sheet.introduced(sheet.say("fits.read-back"), _closed_form(terms, read_back.name, weighted_count))


def _listed(sheet: Sheet, scatter: Scatter) -> Text:
    unit = sheet.unit(scatter.name)
    if scatter.count == 1:
        return (sheet.quantity(typed(scatter.readings[0], unit)),)
    if scatter.count > readings.LONGEST_PRINTED:
        low, high = typed(min(scatter.readings), unit), typed(max(scatter.readings), unit)
        return sheet.say("fits.between", low=sheet.quantity(low), high=sheet.quantity(high))
    quantities = [sheet.quantity(typed(reading, unit)) for reading in scatter.readings]
    return items_separated(f"{sheet.language.separator} ", quantities)


def _mean(terms: FitTerms, scatter: Scatter, count: Expr) -> Equation:
    sheet, unit = terms.sheet, terms.fit.y_unit
    each: Math = signs.indexed(sheet.symbol(scatter.name), "i")
    figure = Figure(sum(scatter.readings, NIL) * unit.factor, unit, least=sheet.estimate(scatter.name).least + 1)
    return sheet.line(symbol(scatter.name), sheet.term(row(signs.SIGMA, each), figure) / count, defining=False)


def _closed_form(terms: FitTerms, name: str, weighted_count: Expr) -> list[Equation]:
    """The formula of Eurachem's guide, which is the law of propagation over the line and the readings."""
    sheet = terms.sheet
    slope = operands.magnitude(sheet, symbol(terms.declared.names[1]))
    shares = 1 / weighted_count + 1 / terms.total_weight() + (symbol(name) - terms.x_mean()) ** 2 / terms.x_spread()
    sign = signs.letter(sheet.free_letter("LMZ"), sheet.symbol(name))
    factor = sheet.term(sign, Figure(sheet.value(shares)))
    formula = terms.s * sqrt(factor) / slope
    u = sheet.first.u[name]
    if abs(sheet.value(formula) - u) > _SAME * u:  # the model correlates the readings with a coefficient
        return []
    return [sheet.line(factor, shares), sheet.line(operands.uncertainty(sheet, name), formula)]
