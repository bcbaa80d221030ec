"""The characteristic limits of a counting measurement (ISO 11929)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from symunc.algebra.tree import ONE, Expr, sqrt, substitute, total
from symunc.decide.detection import CountingLimits, Supposed
from symunc.derive.derivation import Stage
from symunc.notation.nodes import Accent, Math, Script, digits
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Axes, Block, Equation, Plot, Text, Trace
from symunc.report.propagation import root_of_sum, twice
from symunc.report.sections.limit_signs import limit_operand, quantile_operand, unlinked
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.report.tables import axis_label

_U = Accent("tilde", signs.letter("u"))
_PLOTTED_DEVIATIONS = 3.5  # on each side of a normal density, which by then has all but vanished
_SAME = Decimal("1e-40")  # relative; a smaller difference is noise of the working precision
_COUNT_DIGITS = 6  # a supposed count is no whole number, and its difference from the background is what matters
_DEEPEST_CHAIN, _LONGEST_FORMULA = 4, 120  # stages, and nodes


def blocks(sheet: Sheet, found: CountingLimits, probabilities: Text) -> Iterator[Block]:
    """The decision threshold y* = k₁₋α·ũ(0), and the detection limit y# = y* + k₁₋β·ũ(y#).

    ũ(y) is the standard uncertainty that the result would have if its true value were y.
    """
    name = found.declared.name
    k_alpha = quantile_operand(sheet, "k", "α", found.k_alpha)
    k_beta = quantile_operand(sheet, "k", "β", found.k_beta)
    threshold = limit_operand(sheet, name, "threshold", found.threshold)
    text = sheet.say("counting.intro", y=sheet.symbol(name), n=sheet.symbol(found.gross))
    if sheet.evaluation.style.methods[0] != "gum":
        text += (" ", *sheet.say("counting.first-order"))
    yield from sheet.introduced((*text, " ", *probabilities), [sheet.given(k_alpha), sheet.given(k_beta)])

    u = sheet.call(_U, digits(0), Figure(found.at_zero.u, sheet.unit(name)))
    lines = [*_Supposition(sheet, found, found.at_zero).lines(u), sheet.line(threshold, k_alpha * u)]
    yield from sheet.introduced(sheet.say("counting.threshold", y=sheet.symbol(name)), lines)

    if found.at_limit is None or found.limit is None:
        yield sheet.paragraph("counting.no-limit", y=sheet.symbol(name))
        return
    limit = limit_operand(sheet, name, "limit", found.limit)
    u = sheet.call(_U, sheet.sign(limit), Figure(found.at_limit.u, sheet.unit(name)))
    lines = [*_Supposition(sheet, found, found.at_limit).lines(u), sheet.line(limit, threshold + k_beta * u)]
    yield from sheet.introduced(sheet.say("counting.limit", limit=sheet.sign(limit)), lines)


def _tilde(sign: Math) -> Math:
    body = unlinked(sign)
    if isinstance(body, Script):
        return replace(body, base=Accent("tilde", body.base))
    return Accent("tilde", body)


class _Supposition:
    """The lines from a supposed gross count to the result's uncertainty. What changes with the count wears a tilde."""

    def __init__(self, sheet: Sheet, found: CountingLimits, supposed: Supposed) -> None:
        self.sheet, self.supposed = sheet, supposed
        self.name, self.gross = found.declared.name, found.gross
        self.changed: dict[str, Expr] = {}
        for name in supposed.changed:
            self.changed[name] = sheet.term(_tilde(sheet.symbol(name)), Figure(supposed.values[name], sheet.unit(name)))
        count = Figure(supposed.count, sheet.unit(self.gross), least=_COUNT_DIGITS)
        self.changed[self.gross] = sheet.term(_tilde(sheet.symbol(self.gross)), count)

    def lines(self, u: Expr) -> Iterator[Equation]:
        sheet, supposed, stages = self.sheet, self.supposed, operands.stages(self.sheet)
        for name, operand in self.changed.items():
            stage = stages.get(name)
            if isinstance(stage, Stage):
                yield sheet.line(operand, substitute(stage.expr, self.changed))
            else:
                yield sheet.given(operand)
        if len(supposed.c) > MOST_TERMS:
            yield sheet.given(u)
            return
        slopes, squares = {}, []
        for source, value in supposed.c.items():
            if value:
                slopes[source], line = self.slope(source)
                yield from line
                squares.append(self.square(source, slopes[source]))
        crossed = []
        for link in supposed.uncertainties.active_links({source: supposed.c[source] for source in slopes}):
            sign = signs.applied(_U, sheet.symbol(link.first), sheet.symbol(link.second))
            unit = sheet.unit(link.first) * sheet.unit(link.second)
            covariance = sheet.term(sign, Figure(supposed.uncertainties.covariance_of(link), unit))
            crossed.append(twice(slopes[link.first], slopes[link.second], covariance))
        if len(squares) == 1:
            yield sheet.line(u, sqrt(squares[0]))
        else:
            yield from root_of_sum(sheet, u, squares + crossed, plain=not crossed)

    def slope(self, source: str) -> tuple[Expr, list[Equation]]:
        """A sensitivity at the supposed count, and its line unless the count leaves it as it was."""
        sheet, name, value = self.sheet, self.name, self.supposed.c[source]
        if source == name:
            return ONE, []
        usual = operands.sensitivity(sheet, name, source)
        if abs(sheet.value(usual) - value) <= _SAME * abs(value):
            return usual, []
        slope = sheet.term(_tilde(sheet.sign(usual)), Figure(value, sheet.figure(usual).unit))
        formula = self.derivative(name, source, depth=0)
        if formula is None:
            return slope, [sheet.given(slope)]
        return slope, [sheet.line(slope, substitute(formula, self.changed))]

    def derivative(self, name: str, source: str, depth: int) -> Expr | None:
        """By the chain rule, or None where that is too long for a line or passes through an implicit equation."""
        stage = operands.stages(self.sheet)[name]
        if not isinstance(stage, Stage) or depth > _DEEPEST_CHAIN:
            return None
        terms = []
        for argument, partial in stage.partials.items():
            if argument == source:
                terms.append(partial)
            elif source in self.sheet.first.sensitivities[argument]:
                inner = self.derivative(argument, source, depth + 1)
                if inner is None:
                    return None
                terms.append(operands.scaled(partial, inner))
        formula = total(terms)
        if formula.size <= _LONGEST_FORMULA:
            return formula
        return None

    def square(self, source: str, slope: Expr) -> Expr:
        sheet = self.sheet
        if source == self.gross and not sheet.unit(source).parts:
            variance = self.changed[source]  # a count's variance is the count
            if slope == ONE:
                return variance
            return slope**2 * variance
        u = operands.uncertainty(sheet, source)
        if source == self.gross:
            u = sheet.call(_U, sheet.symbol(source), Figure(self.supposed.uncertainties.u[source], sheet.unit(source)))
        return operands.scaled(slope, u) ** 2


def plot(sheet: Sheet, found: CountingLimits, number: int) -> Plot | None:
    """The distributions of results without an effect, and with one at the detection limit."""
    name, word = found.declared.name, sheet.language.word
    factor = float(sheet.unit(name).factor)
    if not found.at_zero.u:
        return None

    def bell(supposed: Supposed) -> tuple[list[float], list[float]]:
        mean, u = float(supposed.values[name]) / factor, float(supposed.u) / factor
        scores = np.linspace(-_PLOTTED_DEVIATIONS, _PLOTTED_DEVIATIONS, 141)
        return (mean + u * scores).tolist(), (np.exp(-(scores**2) / 2) / (u * math.sqrt(math.tau))).tolist()

    traces = [Trace("line", *bell(found.at_zero), word("plot.no-effect"))]
    if found.at_limit:
        x, density = bell(found.at_limit)
        traces.append(Trace("band", x, [0.0] * len(x), word("plot.at-limit"), upper=density))
    traces.append(Trace("rule", [float(found.threshold) / factor], label=word("plot.threshold")))
    return Plot(
        f"detection-{number}",
        sheet.say("counting.caption", y=sheet.symbol(name)),
        axis_label(sheet.symbol(name), sheet.unit(name)),
        (Axes(word("plot.density"), tuple(traces), 1.7),),
        sheet.language.decimal_sign,
    )
