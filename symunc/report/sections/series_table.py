"""Several plain series of readings: their formulas once, and a table with a row for each (GUM 4.2)."""

from collections.abc import Iterator, Sequence

from symunc.algebra.tree import Expr, sqrt
from symunc.estimate.component import EvaluatedComponent
from symunc.notation.nodes import COMMA, EMPTY, EQUALS, MINUS, THIN, WIDE, Fence, Frac, Math, Root, Script, digits, row
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Column, Equation, ReportTable, Text
from symunc.report.sections import readings
from symunc.report.sections.cells import row_of
from symunc.report.sheet import Sheet, typed


def suits(sheet: Sheet, part: EvaluatedComponent) -> bool:
    """Whether the readings are simply averaged, with nothing more to explain."""
    if part.kind != "readings" or part.anova:
        return False
    found = sheet.evaluation.inputs.statistics[part.input]
    options = found.options
    is_edited = found.removals or found.unwrapped or found.test or found.autocorrelation
    return not is_edited and not options.single and options.estimator == "mean" and options.pooled_s is None


def blocks(sheet: Sheet, parts: Sequence[EvaluatedComponent]) -> Iterator[Block]:
    """h is a convention's small-sample factor, and appears only if some series has one."""
    for part in parts:
        yield readings.listing(sheet, part.input)
    has_factors = any(part.small_sample_factor != 1 for part in parts)
    x, n, h = signs.letter(sheet.free_letter("xqξ")), sheet.apart(signs.N), sheet.apart(signs.letter("h"))
    s, u = signs.applied(signs.letter("s"), x), signs.applied(signs.letter("u"), x)
    if any(len(sheet.first.uncertainties.components[part.input]) > 1 for part in parts):
        u = signs.applied(signs.letter("u", "A"), x)  # plain u(x) is that of all the input's components
    total = row(signs.SIGMA, signs.indexed(x))
    squares = row(signs.SIGMA, Script(Fence(row(signs.indexed(x), MINUS, signs.mean(x))), sup=digits(2)))
    numerator = s
    if has_factors:
        numerator = row(h, THIN, s)
    formulas = row(
        Frac(total, n),
        *(COMMA, WIDE, s, EQUALS, Root(Frac(squares, row(n, MINUS, digits(1))))),
        *(COMMA, WIDE, u, EQUALS, Frac(numerator, Root(n))),
    )
    text = sheet.say("readings.series")
    if has_factors:
        text += (" ", *sheet.say("readings.series-factor"))
    elif any(sheet.evaluation.style.convention.small_sample_factor(part.count or 0) != 1 for part in parts):
        text += (" ", *sheet.say("readings.unscaled"))
    yield from sheet.introduced(text, [Equation(signs.mean(x), (formulas,))])
    headers: list[Math] = [n, total, signs.mean(x), squares, s]
    if has_factors:
        headers.append(h)
    columns = [Column((x,))]
    for header in (*headers, u):
        columns.append(Column((header,), "right"))
    rows = [_row(sheet, part, has_factors=has_factors) for part in parts]
    yield ReportTable(tuple(columns), rows, caption=sheet.say("readings.series-caption"))


def _row(sheet: Sheet, part: EvaluatedComponent, *, has_factors: bool) -> list[Text]:
    name = part.input
    found, unit = sheet.evaluation.inputs.statistics[name], sheet.unit(name)

    def operand(figure: Figure) -> Expr:
        return sheet.term(EMPTY, figure)

    mean = sheet.beside(found.mean * unit.factor, sheet.first.u[name], unit)
    n, h = operand(typed(found.count)), operand(typed(part.small_sample_factor))
    total = operand(Figure(mean.value * found.count, unit, least=mean.least + 1))
    squares = operand(Figure(found.squares * unit.factor**2, unit**2))
    s = operand(Figure(found.s * unit.factor, unit, is_uncertainty=True))
    u = operands.component_uncertainty(sheet, part)
    # A reader must be able to follow the row with the formulas above the table.
    sheet.check_arithmetic(total / n, mean)
    sheet.check_arithmetic(sqrt(squares / (n - 1)), sheet.figure(s))
    sheet.check_arithmetic(readings.with_small_sample_factor(sheet, part, s / sqrt(n)), sheet.figure(u))
    shown = [n, total, operand(mean), squares, s]
    if has_factors:
        shown.append(h)
    quantities = [sheet.quantity(sheet.figure(each)) for each in (*shown, u)]
    return row_of(sheet.symbol(name), *quantities)
