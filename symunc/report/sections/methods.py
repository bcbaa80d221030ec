"""The methods besides the GUM's own, each derived in full, and the table that compares them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from symunc.algebra.simplify import unsigned
from symunc.algebra.tree import Expr, symbol, total
from symunc.estimate.component import UNLIMITED_FACTOR
from symunc.notation.nodes import EMPTY, PLUS, row
from symunc.propagate.methods.approximate import Approximation
from symunc.propagate.methods.second_order import Curvature
from symunc.propagate.methods.table import METHODS
from symunc.propagate.methods.worst_case import Changes, SummedLimits
from symunc.propagate.outputs import OutputResult
from symunc.report import operands, signs, statement
from symunc.report.digits import Figure, among
from symunc.report.document import Block, Column, Equation, Heading, Inline, Paragraph, ReportTable, Text
from symunc.report.propagation import root_of_sum, term_values, twice
from symunc.report.sections import approximate, monte_carlo, relative, second_order
from symunc.report.sections.cells import DASH, row_of, unit_line
from symunc.report.sections.expanded import coverage_operand, rounding_text
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.report.tables import headed
from symunc.units.parse import PERCENT

BUILT_ON_FIRST_ORDER = ("second-order", "elementary")  # they take its u, or its coverage factor


def headline_section(sheet: Sheet) -> Iterator[Block]:
    """The working of the method that gives the result, unless it has sections of its own as the GUM's has."""
    results = sheet.evaluation.outputs.values()
    for result in results:
        if blocks := _working(sheet, result, result.method):
            if len(results) > 1:
                yield Heading(sheet.titled(result.name))
            yield from blocks
            yield Paragraph(rounding_text(sheet, [result]))


def section(sheet: Sheet) -> Iterator[Block]:
    """The working of each method that is only compared, and the table of all."""
    several = len(sheet.evaluation.outputs) > 1
    for result in sheet.evaluation.outputs.values():
        of_output: Text = ()
        if several:
            of_output = (": ", sheet.symbol(result.name))
        for method in result.outcomes:
            if method != result.method and (blocks := _working(sheet, result, method)):
                yield from (Heading((*sheet.say(f"methods.{method}.name"), *of_output)), *blocks)
        if len(result.outcomes) > 1:
            yield comparison(sheet, result)
        if result.method == "monte-carlo" and result.trials:
            yield from monte_carlo.validation(sheet, result.name, result.trials)


def _working(sheet: Sheet, result: OutputResult, method: str) -> list[Block]:
    working = result.outcomes[method].working
    explain = _WORKINGS.get(type(working))
    if explain and sheet.first.upstream(result.name):
        return list(explain(sheet, result, method, working))
    return []


def comparison(sheet: Sheet, result: OutputResult) -> ReportTable:
    """Each method's u and half-width, and how far that lies from the GUM's."""
    unit, base = sheet.unit(result.name), result.outcomes["gum"].U
    rows = []
    for method, outcome in result.outcomes.items():
        if outcome.u is None:
            u: Inline = "–"
        else:
            u = sheet.number(sheet.figure(operands.uncertainty_by(sheet, result, method)))
        U = operands.half_width(sheet, result, method)
        gap: Inline = "–"
        if base and method != "gum":
            gap = sheet.fixed(outcome.U / base - 1, 1, PERCENT)
        coverage = statement.coverage_terms(sheet, outcome) or DASH
        size = (signs.without_argument(sheet.sign(U)),), (sheet.number(sheet.figure(U)),)
        rows.append([sheet.say(f"methods.{method}.name"), (u,), *size, coverage, (gap,)])
    columns = (
        Column(sheet.say("table.method"), "text"),
        headed(signs.letter("u"), unit),
        Column(()),
        Column(sheet.say("table.half-width"), "decimal", unit=unit_line(unit)),
        Column(sheet.say("table.coverage")),
        Column(sheet.say("table.from-gum"), "right"),
    )
    return ReportTable(columns, rows, caption=sheet.say("methods.comparison", y=sheet.symbol(result.name)))


def _limits(sheet: Sheet, limits: Mapping[str, Decimal]) -> tuple[dict[str, Expr], list[Block]]:
    """Each input's limit as an operand, and the blocks that give those not yet given."""
    known: dict[str, Expr] = sheet.once("limits", dict)
    stated: list[Inline] = []
    lines, unlimited = [], False
    for name in limits:
        if name in known:
            continue
        parts, unit = sheet.first.uncertainties.components[name], sheet.unit(name)
        known[name] = sheet.term(signs.letter("Δ", sheet.symbol(name)), Figure(limits[name], unit))
        pieces = []
        for part in parts:
            if part.is_unlimited:
                unlimited = True
                pieces.append(UNLIMITED_FACTOR * operands.component_uncertainty(sheet, part))
            else:
                pieces.append(sheet.term(operands.limit_sign(sheet, part), Figure(part.bound, unit)))
        if total(pieces).args:  # a single stated limit has no arithmetic to show
            lines.append(sheet.line(known[name], total(pieces)))
        else:
            stated.append(sheet.stating(sheet.sign(known[name]), sheet.figure(known[name])))
    text = sheet.say("methods.limits")
    if unlimited:
        text += (" ", *sheet.say("methods.unlimited"))
    blocks = sheet.introduced(text, lines)
    if stated and not METHODS[sheet.evaluation.style.methods[0]].is_worst_case:  # or else the budget lists them
        blocks.append(sheet.paragraph("methods.stated-limits", limits=sheet.language.listed(stated)))
    return {name: known[name] for name in limits}, blocks


def _sum_line(sheet: Sheet, result: Expr, terms: Sequence[Expr]) -> list[Equation]:
    unit = sheet.figure(result).unit
    if len(terms) <= MOST_TERMS and all(term.op == "abs" and not term.args[0].args for term in terms):
        return [sheet.line(result, total(terms))]  # the terms' values would only repeat them
    via = total(term_values(sheet, terms, unit))
    if len(terms) <= MOST_TERMS:
        return [sheet.line(result, total(terms), via=via)]
    return [sheet.given(result)]


def _maximum(sheet: Sheet, result: OutputResult, method: str, working: SummedLimits) -> Iterator[Block]:
    """The worst case to first order, Σ|cᵢ|Δᵢ, which holds whatever the correlations are."""
    name = result.name
    limits, blocks = _limits(sheet, working.limits)
    yield from blocks
    error = operands.half_width(sheet, result, method)
    is_correlated = sheet.first.uncertainties.active_links(sheet.first.c(name))
    remark: Text = ()
    if is_correlated:
        remark = sheet.say("methods.any-correlation")
    if factors := relative.separate_factors(sheet, name):
        key, lines = "methods.maximum.relative", _relative_maximum(sheet, name, factors, limits, error)
    else:
        terms = [operands.scaled(_size_of_c(sheet, name, x), limit) for x, limit in limits.items()]
        key, lines = "methods.maximum.sum", _sum_line(sheet, error, terms)
    yield from sheet.introduced(statement.run_together([remark, sheet.say(key)]), lines)


def _size_of_c(sheet: Sheet, y: str, x: str) -> Expr:
    c = operands.sensitivity(sheet, y, x)
    if x == y:
        return c
    return Expr("abs", c)


def _relative_maximum(
    sheet: Sheet, name: str, factors: Sequence[relative.SeparateFactor], limits: Mapping[str, Expr], error: Expr
) -> list[Equation]:
    """For a product of powers, Δy/|y| = Σ|pᵢ|Δᵢ/|xᵢ|."""
    lines, terms = [], []
    for factor in factors:
        if factor.value.name in limits:
            limit = limits[factor.value.name]
        else:
            pieces = [operands.scaled(factor.size(sheet, x), limits[x]) for x in factor.sensitivities]
            figure = Figure(sheet.value(total(pieces)), sheet.figure(factor.value).unit)
            limit = sheet.call(signs.letter("Δ"), sheet.sign(factor.value), figure)
            lines += [*factor.lines, sheet.line(limit, total(pieces))]
        terms.append(operands.scaled(unsigned(factor.power), limit / operands.magnitude(sheet, factor.value)))
    share = relative.ratio(sheet, name, error)
    return [*lines, *_sum_line(sheet, share, terms), relative.line_back(sheet, name, error, share)]


def _changes(sheet: Sheet, result: OutputResult, method: str, working: Changes) -> Iterator[Block]:
    """The methods without derivatives, which step each input by its u (Kragten, 1994) or by its limit."""
    name = result.name
    if working.by_limits:
        steps, blocks = _limits(sheet, working.steps)
        yield from blocks
    else:
        steps = {x: operands.uncertainty(sheet, x) for x in working.steps}
    largest = max(map(abs, working.changes.values()))
    changes = {}
    for x, change in working.changes.items():
        changes[x] = sheet.term(signs.letter("δ", sheet.symbol(x)), among(change, largest, sheet.unit(name)))
    yield _table_of_changes(sheet, name, working, steps, changes)

    links = sheet.first.uncertainties.active_links(working.changes)
    half_width = operands.half_width(sheet, result, method)
    if working.by_limits:
        text = sheet.say("methods.maximum-elementary.sum")
        if links:
            text += (" ", *sheet.say("methods.any-correlation"))
        sizes = [Expr("abs", change) for change in changes.values()]
        yield from sheet.introduced(text, _sum_line(sheet, half_width, sizes))
        return
    u = operands.uncertainty_by(sheet, result, method)
    terms = [change**2 for change in changes.values()]
    for link in links:
        terms.append(twice(changes[link.first], changes[link.second], operands.coefficient(sheet, link)))
    if len(terms) <= MOST_TERMS:
        lines = root_of_sum(sheet, u, terms, plain=not links)
    else:
        lines = [sheet.given(u)]
    assert result.coverage is not None
    lines.append(sheet.line(half_width, coverage_operand(sheet, result.coverage) * u))
    yield from sheet.introduced(sheet.say("methods.elementary.sum"), lines)


def _table_of_changes(
    sheet: Sheet, name: str, working: Changes, steps: Mapping[str, Expr], changes: Mapping[str, Expr]
) -> ReportTable:
    """A row for each input: its value after the step, the output there, and the output's change."""
    y, unit = symbol(name), sheet.unit(name)
    rows = []
    for source, change in changes.items():
        x, x_unit = symbol(source), sheet.unit(source)
        digits_of_step = sheet.beside(sheet.value(x), working.steps[source], x_unit).least
        raised = Figure(sheet.value(x + steps[source]), x_unit, least=digits_of_step)
        moved = Figure(sheet.value(y) + working.changes[source], unit, least=sheet.estimate(name).least)
        sheet.check_arithmetic(x + steps[source], raised)
        sheet.check_arithmetic(sheet.term(EMPTY, moved) - y, sheet.figure(change))
        figures = sheet.quantity(raised), sheet.number(moved), sheet.number(sheet.figure(change))
        rows.append(row_of(sheet.symbol(source), *figures))
    each = signs.indexed(signs.letter("x"), "i")
    if working.by_limits:
        stepped = row(each, PLUS, signs.indexed(signs.letter("Δ"), "i"))
    else:
        stepped = row(each, PLUS, signs.applied(signs.letter("u"), each))
    columns = (
        Column((signs.indexed(signs.letter("X"), "i"),)),
        Column((stepped,)),
        headed(signs.applied(signs.letter("f"), stepped), unit),
        headed(signs.indexed(signs.letter("δ"), "i"), unit),
    )
    estimate = sheet.stating(sheet.symbol(name), sheet.estimate(name))
    return ReportTable(columns, rows, caption=sheet.say("methods.changes", y=estimate))


_WORKINGS: dict[type, Callable[[Sheet, OutputResult, str, Any], Iterator[Block]]] = {
    SummedLimits: _maximum,
    Changes: _changes,
    Approximation: approximate.blocks,
    Curvature: second_order.blocks,
}
