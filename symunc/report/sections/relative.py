"""The lines of the relative form of a product of powers (GUM 5.1.6)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import combinations

from symunc.algebra.simplify import unsigned
from symunc.algebra.tree import ONE, ZERO, Expr, number, product, sqrt, symbol, total
from symunc.classes import dataclass
from symunc.derive.derivation import Stage
from symunc.notation.nodes import EMPTY, Fence, Frac, Math, Row, relation, row
from symunc.propagate.relative import (
    Factor,
    are_separate,
    exponent_expr,
    factors_of,
    has_relative_form,
    uncertain_powers,
)
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Column, Equation, Equations, Paragraph, ReportTable, Text
from symunc.report.parts import parts_of
from symunc.report.propagation import propagation_of, term_values, twice
from symunc.report.sections.cells import row_of
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.report.statement import SMALLEST_IN_PERCENT
from symunc.units.parse import PERCENT
from symunc.units.unit import ONE_UNIT, Unit

_MOST_UNDER_A_ROOT = 3  # terms; a root cannot be broken across lines
_LONGEST_UNNAMED = 2.5  # symbols in a factor


@dataclass(frozen=True)
class _Operands:
    """One factor of the product."""

    value: Expr
    u: Expr
    power: Expr
    slopes: Mapping[str, Expr]


@dataclass(frozen=True)
class SeparateFactor:
    """A factor that shares no input with the others, with its total derivatives by its own inputs."""

    value: Expr
    power: Expr
    sensitivities: Mapping[str, Decimal]
    lines: tuple[Equation, ...]  # for its value, if it is not a quantity of the model

    def size(self, sheet: Sheet, source: str) -> Expr:
        """The magnitude of the derivative by one input."""
        slope = abs(self.sensitivities[source])
        unit = sheet.figure(self.value).unit.per(sheet.unit(source))
        if not unit.dimension and slope == 1:
            return ONE
        sign = sheet.sign(self.value)
        if isinstance(sign, Row):
            whole: Math = Fence(sign)
        else:
            whole = sign
        return sheet.term(Fence(signs.partial(whole, sheet.symbol(source)), "|", "|"), Figure(slope, unit))


def separate_factors(sheet: Sheet, name: str) -> list[SeparateFactor] | None:
    """The factors of a product, for methods that take no correlation; None if the relative form does not serve."""
    stage = operands.stages(sheet).get(name)
    if not isinstance(stage, Stage) or not applies(sheet, stage) or len(sheet.first.c(name)) > MOST_TERMS:
        return None
    factors = factors_of(sheet.first, stage)
    if not are_separate(factors):
        return None
    separate = []
    for factor in factors:
        lines: list[Equation] = []
        value = _value(sheet, factor.expr, lines)
        separate.append(SeparateFactor(value, factor.power, factor.sensitivities, tuple(lines)))
    return separate


def applies(sheet: Sheet, stage: Stage) -> bool:
    return has_relative_form(sheet.first, stage)


def ratio(sheet: Sheet, name: str, size: Expr) -> Expr:
    """size/|y| as an operand, in per cent unless it is tiny."""
    y, value = sheet.symbol(name), sheet.evaluation.derivation.values[name]
    if value < 0:
        y = Fence(y, "|", "|")
    share = sheet.value(size) / abs(value)
    return sheet.term(Frac(sheet.sign(size), y), Figure(share, _unit_for(share), is_uncertainty=True))


def line_back(sheet: Sheet, name: str, size: Expr, share: Expr) -> Equation:
    """From a relative uncertainty or error to the amount."""
    return sheet.line(size, share * operands.magnitude(sheet, symbol(name)), shown_as=EMPTY)


def blocks(sheet: Sheet, stage: Stage) -> Iterator[Block]:
    """[u(y)/y]² = Σ[pᵢu(xᵢ)/xᵢ]², with a further term for each pair of correlated factors."""
    name, u = stage.name, operands.uncertainty(sheet, stage.name)
    powers, w = uncertain_powers(sheet.first, stage), ratio(sheet, name, u)
    back = line_back(sheet, name, u, w)
    if len(powers) > MOST_TERMS or sum(len(factor.symbols) for factor in powers) > MOST_TERMS:
        # Too many for a formula. A table can stand for it only if each factor is one independent input.
        are_inputs = all(factor.op == "symbol" and factor.name not in operands.stages(sheet) for factor in powers)
        if are_inputs and not sheet.first.uncertainties.active_links(sheet.first.c(name)):
            yield Paragraph(sheet.say("relative.table", y=sheet.symbol(name)), leads_in=True)
            yield from (_table(sheet, powers, w), Equations((back,)))
        return
    lines: list[Equation] = []
    factors = []
    for factor in factors_of(sheet.first, stage):
        found = _factor(sheet, factor, lines)
        if sheet.value(found.u):
            factors.append(found)
    lines += _combination(sheet, factors, w)
    shape = sheet.formula(product(map(_raised, factors)), inline=True)
    proportion = row(sheet.symbol(name), relation("∝"), shape)
    yield from sheet.introduced(sheet.say("relative.product", form=proportion), [*lines, back])


def _raised(factor: _Operands) -> Expr:
    if factor.power.value == 1:
        return factor.value
    return factor.value**factor.power


def _combination(sheet: Sheet, factors: list[_Operands], w: Expr) -> list[Equation]:
    """The lines from the factors' uncertainties to the relative one, w, with any covariance that it needs."""
    unit = sheet.figure(w).unit
    ratios = [factor.u / factor.value for factor in factors]
    terms = []
    via = []  # the same terms, with each ratio worked out
    for factor, own_ratio, worked_out in zip(factors, ratios, term_values(sheet, ratios, unit), strict=True):
        terms.append(operands.scaled(unsigned(factor.power), own_ratio) ** 2)
        via.append(operands.scaled(unsigned(factor.power), unsigned(worked_out)) ** 2)
    lines: list[Equation] = []
    for a, b in combinations(factors, 2):
        if covariance := _covariance(sheet, a, b, lines):
            cross_term = twice(a.power, b.power, covariance / (a.value * b.value))
            terms.append(cross_term)
            via += term_values(sheet, [cross_term], unit**2)
    is_correlated = len(terms) > len(factors)
    if len(terms) == 1:
        only = factors[0]
        formula = operands.scaled(unsigned(only.power), only.u / operands.magnitude(sheet, only.value))
        lines.append(sheet.line(w, formula))
    elif len(terms) <= _MOST_UNDER_A_ROOT and not is_correlated:
        lines.append(sheet.line(w, sqrt(total(terms)), via=sqrt(total(via))))
    else:
        square = sheet.term(sheet.formula(w**2), Figure(sheet.value(w) ** 2, unit**2))
        lines += [sheet.line(square, total(terms), via=total(via)), sheet.line(w, sqrt(square), shown_as=EMPTY)]
    return lines


def _unit_for(share: Decimal) -> Unit:
    if share >= SMALLEST_IN_PERCENT:
        return PERCENT
    return ONE_UNIT


def _value(sheet: Sheet, expr: Expr, lines: list[Equation]) -> Expr:
    """A factor as one operand: a quantity, a named part, or a short formula that adds the line for its value."""
    parts = parts_of(sheet)
    if expr.op == "symbol":
        return expr
    if parts.length(expr) > _LONGEST_UNNAMED:
        value = parts.name(expr)
        lines += parts.defining_lines()
        return value
    value = sheet.term(sheet.formula(expr, inline=True), parts.figure(expr))
    if sheet.first_time(("factor", expr)):
        lines.append(sheet.line(value, expr, shown_as=EMPTY))
    return value


def _factor(sheet: Sheet, factor: Factor, lines: list[Equation]) -> _Operands:
    """A factor as operands; one that is not a single quantity adds the lines for its value and uncertainty."""
    expr = factor.expr
    if expr.op == "symbol":
        return _Operands(expr, operands.uncertainty(sheet, expr.name), factor.power, {expr.name: number(1)})
    parts, propagation = parts_of(sheet), propagation_of(sheet)
    value = _value(sheet, expr, lines)
    sign = sheet.sign(value)
    slopes = {x: parts.shortened(slope) for x, slope in factor.partials.items()}
    lines += parts.defining_lines()
    u = sheet.call(signs.letter("u"), sign, Figure(factor.u, sheet.figure(value).unit))
    for pair in propagation.pairs(list(slopes)):
        lines.extend(propagation.covariance_lines(*pair))
    lines += propagation.law(u, slopes)
    return _Operands(value, u, factor.power, slopes)


def _covariance(sheet: Sheet, a: _Operands, b: _Operands, lines: list[Equation]) -> Expr | None:
    """Of two factors, with its lines added; None if they are uncorrelated."""
    propagation = propagation_of(sheet)
    pairs = []
    for x in a.slopes:
        pairs += [(x, z) for z in b.slopes if propagation.is_correlated(x, z)]
    for pair in pairs:
        lines.extend(propagation.covariance_lines(*pair))
    terms = []
    for x, z in pairs:
        terms.append(operands.scaled(a.slopes[x], operands.scaled(b.slopes[z], operands.covariance(sheet, x, z))))
    formula = total(terms)
    if formula == ZERO:
        return None
    if formula.op == "symbol":  # the covariance of two quantities, which has its own line
        return formula
    figure = Figure(sheet.value(formula), sheet.figure(a.value).unit * sheet.figure(b.value).unit)
    covariance = sheet.term(signs.applied(signs.letter("u"), sheet.sign(a.value), sheet.sign(b.value)), figure)
    lines.append(sheet.line(covariance, formula))
    return covariance


def _table(sheet: Sheet, powers: Mapping[Expr, Decimal], w: Expr) -> ReportTable:
    unit, rows, terms = sheet.figure(w).unit, [], []
    for factor, power in powers.items():
        formula = operands.uncertainty(sheet, factor.name) / Expr("abs", factor)
        share = Figure(sheet.value(formula), unit)
        sheet.check_arithmetic(formula, share)
        terms.append((exponent_expr(power) * sheet.term(EMPTY, share)) ** 2)
        rows.append(row_of(sheet.sign(factor), sheet.formula(exponent_expr(power), inline=True), sheet.quantity(share)))
    sheet.check_arithmetic(sqrt(total(terms)), sheet.figure(w))
    columns = (
        Column(sheet.say("table.factor")),
        Column(sheet.say("table.power"), "right"),
        Column(sheet.say("table.relative"), "right"),
    )
    combined: list[Text] = [(signs.sloped(sheet.sign(w)),), (), (sheet.quantity(sheet.figure(w)),)]
    return ReportTable(columns, rows, [combined], caption=sheet.say("captions.factors"))
