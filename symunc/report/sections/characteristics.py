"""Each characteristic: its control points, the uncertainty between them, and the values read from it.

It follows Warsza and Puchalski (2018). At the fraction κ of a span, the value is (1 − κ)x₁ + κx₂. The statistical
method propagates the two points' uncertainties, and the deterministic one joins them by a straight line.
"""

from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations, product

import numpy as np

from symunc.algebra.numeric import NIL, decimal
from symunc.algebra.tree import Expr, sqrt, symbol, total
from symunc.model.declarations.curves import Lookup
from symunc.notation.names import symbol_of
from symunc.notation.nodes import EMPTY, MINUS, THIN, Fence, Glyphs, Math, joined, row, subscripted, upright
from symunc.propagate.characteristics import CurveResult, Span
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import (
    Axes,
    Block,
    Column,
    Equation,
    Heading,
    Inline,
    Paragraph,
    Plot,
    ReportTable,
    Text,
    Trace,
)
from symunc.report.numerals import with_unit
from symunc.report.sections.cells import DASH, row_of
from symunc.report.sheet import MOST_TERMS, Sheet, as_stated, typed
from symunc.report.tables import axis_label, headed
from symunc.units.parse import PERCENT

_Z = signs.letter("z")
_MOST_CORRELATED = 8  # values whose correlations are derived; the pairs grow as the square
_U_STATISTICAL, _U_DETERMINISTIC = signs.letter("u", "stat"), signs.letter("u", "det")
_DIFFERENCE = row(_U_DETERMINISTIC, MINUS, _U_STATISTICAL)
_BOTH_METHODS = (True, False)  # values of `statistical`, in the order of the columns
_MOST_IN_QUARTERS = 6  # spans that are each sampled at four places
_MOST_DERIVED_SPANS = MOST_TERMS // 4  # each takes up to four lines
_PLOTTED_POSITIONS = 160  # enough for the curves to look smooth


def section(sheet: Sheet) -> Iterator[Block]:
    for index, curve in enumerate(sheet.evaluation.curves, 1):
        if len(sheet.evaluation.curves) > 1:
            yield Heading((symbol_of(curve.declared.name),))
        yield from _Curve(sheet, curve).blocks(index)


def _gap(span: Span, kappa: Decimal) -> Decimal:
    """How far the deterministic u lies above the statistical one."""
    return span.u(kappa, statistical=False) - span.u(kappa, statistical=True)


class _Curve:
    def __init__(self, sheet: Sheet, curve: CurveResult) -> None:
        self.sheet, self.curve, self.declared = sheet, curve, curve.declared

    def blocks(self, index: int) -> Iterator[Block]:
        sheet, curve = self.sheet, self.curve
        yield Paragraph((*sheet.say("curve.intro"), " ", *sheet.say(f"curve.{self.declared.method}")), leads_in=True)
        yield self.samples()
        if len(curve.spans) <= _MOST_DERIVED_SPANS:
            for span in curve.spans:
                text = sheet.say("curve.interval", points=sheet.symbols(span.names))
                yield from sheet.introduced(text, self.extremes(span))
        yield Paragraph(sheet.say("curve.extremes"), leads_in=True)
        yield self.intervals()
        yield self.plot(index)
        for lookup in self.declared.lookups:
            position = sheet.stating(_Z, typed(lookup.position, curve.position_unit))
            yield from sheet.introduced(sheet.say("curve.lookup", position=position), self.lookup(lookup))
        yield from self.correlations()
        yield from self.advice()

    def position(self, number: Decimal) -> Figure:
        """With digits enough to tell positions apart."""
        unit, narrowest = self.curve.position_unit, min(span.end - span.start for span in self.curve.spans)
        if number.is_finite():
            return self.sheet.beside(number * unit.factor, narrowest * unit.factor, unit)
        return typed(number, unit)

    def value(self, span: Span, kappa: Decimal) -> Decimal:
        values = self.sheet.evaluation.derivation.values
        left, right = span.names
        return (1 - kappa) * values[left] + kappa * values[right]

    def uncertainties(self, span: Span) -> tuple[Expr, Expr]:
        """Of the span's two control points."""
        left, right = span.names
        return operands.uncertainty(self.sheet, left), operands.uncertainty(self.sheet, right)

    def relative(self, span: Span, kappa: Decimal, statistical: bool) -> Decimal | None:
        value = self.value(span, kappa)
        if not value:
            return None
        return span.u(kappa, statistical) / abs(value)

    def samples(self) -> ReportTable:
        """The value and its uncertainty by both methods, at the control points and between them."""
        sheet, curve = self.sheet, self.curve
        # The more spans there are, the fewer rows each gets, so that the table stays on one page.
        if len(curve.spans) <= _MOST_IN_QUARTERS:
            steps = 4
        elif len(curve.spans) <= MOST_TERMS:
            steps = 2
        else:
            steps = 1
        rows = []
        for span in curve.spans:
            for step in range(steps):
                rows.append(self.sample(span, Decimal(step) / steps))
        rows.append(self.sample(curve.spans[-1], Decimal(1)))
        columns = (
            Column(sheet.say("curve.point")),
            headed(_Z, curve.position_unit),
            headed(symbol_of(self.declared.name), curve.unit),
            headed(_U_STATISTICAL, curve.unit),
            headed(_U_DETERMINISTIC, curve.unit),
            headed(signs.letter("w", "stat"), PERCENT),
            headed(signs.letter("w", "det"), PERCENT),
        )
        return ReportTable(columns, rows, caption=sheet.say("captions.characteristic"))

    def sample(self, span: Span, kappa: Decimal) -> list[Text]:
        sheet, unit = self.sheet, self.curve.unit
        control_point: Inline = ""
        if kappa in (0, 1):
            control_point = sheet.symbol(span.names[int(kappa)])
        value = sheet.beside(self.value(span, kappa), span.u(kappa, statistical=False), unit)
        cells = row_of(control_point, sheet.number(self.position(span.position(kappa))), sheet.number(value))
        for statistical in _BOTH_METHODS:
            cells.append((sheet.number(Figure(span.u(kappa, statistical), unit)),))
        for statistical in _BOTH_METHODS:
            share = self.relative(span, kappa, statistical)
            if share is None:
                cells.append(DASH)
            else:
                cells.append((sheet.number(Figure(share, PERCENT, least=3)),))
        return cells

    def propagated(self, span: Span, kappa: Expr, statistical: bool) -> Expr:
        """The formula for u at the fraction κ."""
        u1, u2 = self.uncertainties(span)
        if not statistical:
            line = (1 - kappa) * u1 + kappa * u2
            if self.sheet.value(line) >= 0:
                return line
            return Expr("abs", line)  # beyond the control points, the line may have passed through zero
        cross = []
        if span.covariance:
            cross = [2 * kappa * (1 - kappa) * operands.covariance(self.sheet, *span.names)]
        return sqrt(total([((1 - kappa) * u1) ** 2, (kappa * u2) ** 2, *cross]))

    def extremes(self, span: Span) -> list[Equation]:
        """Where the statistical u is least, and how far the deterministic one can exceed it."""
        sheet, unit = self.sheet, self.curve.unit
        u1, u2 = self.uncertainties(span)
        lowest = span.lowest(statistical=True)
        kappa = sheet.term(signs.letter("κ", "min"), Figure(lowest))
        less_covariance = []
        if span.covariance:
            less_covariance = [-operands.covariance(sheet, *span.names)]
        if 0 < lowest < 1:
            formula = total([u1**2, *less_covariance]) / total([u1**2, u2**2, *less_covariance, *less_covariance])
            lines = [sheet.line(kappa, formula)]
        else:
            lines = [sheet.given(kappa)]  # at an end of the span, which the formula need not give
        least = sheet.term(subscripted(_U_STATISTICAL, upright("min")), Figure(span.u(lowest, statistical=True), unit))
        lines.append(sheet.line(least, self.propagated(span, kappa, statistical=True)))
        # This closed form holds only for two independent, uncertain points.
        if not span.covariance and span.u1 and span.u2:
            ratio = sheet.term(signs.letter("ε"), Figure(span.u2 / span.u1))
            gap = sheet.term(signs.applied(upright("max"), _DIFFERENCE), Figure(_gap(span, span.widest()), unit))
            lines += [
                sheet.line(ratio, u2 / u1),
                sheet.line(gap, u1 * ratio * (1 + ratio - sqrt(2 * ratio)) / (1 + ratio**2)),
            ]
        return lines

    def intervals(self) -> ReportTable:
        """The extremes of every span."""
        sheet, curve, rows = self.sheet, self.curve, []
        for span in curve.spans:
            lowest, widest = span.lowest(curve.statistical), span.widest()
            figures = (
                self.position(span.position(lowest)),
                Figure(span.u(lowest, curve.statistical), curve.unit),
                self.position(span.position(widest)),
                Figure(_gap(span, widest), curve.unit),
            )
            rows.append([sheet.symbols(span.names), *row_of(*map(sheet.number, figures))])
        columns = (
            Column(sheet.say("curve.between")),
            headed(signs.letter("z", "min"), curve.position_unit),
            headed(signs.letter("u", "min"), curve.unit),
            headed(signs.letter("z", "max"), curve.position_unit),
            headed(signs.applied(upright("max"), _DIFFERENCE), curve.unit),
        )
        return ReportTable(columns, rows, caption=sheet.say("captions.intervals"))

    def lookup(self, lookup: Lookup) -> list[Equation]:
        """The lines for κ, the value and its u at one position."""
        sheet, curve = self.sheet, self.curve
        span, fraction = curve.locate(lookup.position)
        z = sheet.term(_Z, typed(lookup.position, curve.position_unit))
        start = sheet.call(_Z, sheet.symbol(span.names[0]), typed(span.start, curve.position_unit))
        end = sheet.call(_Z, sheet.symbol(span.names[1]), typed(span.end, curve.position_unit))
        kappa = sheet.term(signs.KAPPA, Figure(fraction))
        u = span.u(fraction, curve.statistical)
        sign = self.read_at(lookup)
        if lookup.name:
            value = symbol(lookup.name)
            size = operands.uncertainty(sheet, lookup.name)
        else:
            value = sheet.term(sign, sheet.beside(self.value(span, fraction), u, curve.unit))
            size = sheet.call(signs.letter("u"), sign, Figure(u, curve.unit))
        left, right = map(symbol, span.names)
        return [
            sheet.line(kappa, (z - start) / (end - start)),
            sheet.line(value, (1 - kappa) * left + kappa * right, defining=False),
            sheet.line(size, self.propagated(span, kappa, curve.statistical)),
        ]

    def read_at(self, lookup: Lookup) -> Math:
        position = self.sheet.quantity(typed(lookup.position, self.curve.position_unit))
        return signs.applied(symbol_of(self.declared.name), position)

    def correlations(self) -> Iterator[Block]:
        """Of the values read, by the statistical method. The deterministic ones prescribe theirs."""
        lookups = self.declared.lookups
        if not self.curve.statistical or len(lookups) > _MOST_CORRELATED:
            return
        lines: list[Equation] = []
        for first, second in combinations(lookups, 2):
            lines += self.correlation(first, second)
        yield from self.sheet.introduced(self.sheet.say("curve.correlated"), lines)

    def correlation(self, first: Lookup, second: Lookup) -> list[Equation]:
        """The line for r, unless the two values are uncorrelated or one is exact."""
        sheet = self.sheet
        first_weights, second_weights = self.weights(first), self.weights(second)
        terms = []
        for a, b in product(first_weights, second_weights):
            if sheet.first.covariance(a, b):
                terms.append(first_weights[a] * second_weights[b] * operands.covariance(sheet, a, b))
        u_first, u_second = self.statistical_u(first), self.statistical_u(second)
        if not (terms and sheet.value(u_first) and sheet.value(u_second)):
            return []
        formula = total(terms) / (u_first * u_second)
        sign = signs.applied(signs.letter("r"), self.read_at(first), self.read_at(second))
        r = sheet.term(sign, Figure(sheet.value(formula)))
        return [sheet.line(r, formula, shown_as=EMPTY)]

    def statistical_u(self, lookup: Lookup) -> Expr:
        span, kappa = self.curve.locate(lookup.position)
        figure = Figure(span.u(kappa, statistical=True), self.curve.unit)
        return self.sheet.call(signs.letter("u"), self.read_at(lookup), figure)

    def weights(self, lookup: Lookup) -> dict[str, Expr]:
        """1 − κ and κ, by control point. A value at a control point has only that one."""
        span, kappa = self.curve.locate(lookup.position)
        weights = {}
        for name, weight in zip(span.names, (1 - kappa, kappa), strict=True):
            if weight:
                weights[name] = self.sheet.term(EMPTY, Figure(weight))
        return weights

    def advice(self) -> Iterator[Block]:
        """Where u stays within a stated limit, and which control points could be left out."""
        sheet, curve = self.sheet, self.curve
        if curve.u_max is not None:
            limit = sheet.stating(signs.letter("u", "max"), as_stated(curve.u_max.stated))
            ranges: list[Inline] = [self.stretch(*ends) for ends in curve.within or ()]
            key = "curve.nowhere"
            if ranges:
                key = "curve.within"
            yield sheet.paragraph(key, limit=limit, ranges=sheet.language.listed(ranges))
        if curve.needed is not None:
            ratio = sheet.number(typed(self.declared.min_ratio or NIL))
            key = "curve.all-needed"
            if curve.bridges:
                key = "curve.needed"
            text = sheet.say(key, ratio=ratio, points=sheet.symbols(curve.needed))
            yield Paragraph(text, leads_in=bool(curve.bridges))
        if curve.bridges:
            yield self.bridges()

    def stretch(self, start: Decimal, end: Decimal) -> Math:
        """[start, end] in the unit of the positions."""
        sheet = self.sheet
        ends = [sheet.number(self.position(start)), sheet.number(self.position(end))]
        separator = row(Glyphs(sheet.language.separator, "mark"), THIN)
        return with_unit(Fence(joined(ends, separator), "[", "]"), self.curve.position_unit)

    def bridges(self) -> ReportTable:
        """Each control point that could go: its measured u, and the u that the remaining points would give there."""
        sheet, curve, rows = self.sheet, self.curve, []
        for name, span in curve.bridges:
            kappa = span.kappa(self.declared.positions[self.declared.points.index(name)])
            bridged, measured = span.u(kappa, curve.statistical), sheet.first.u[name]
            ratio = DASH
            if measured:
                ratio = (sheet.number(Figure(bridged / measured)),)
            sizes = row_of(sheet.number(Figure(measured, curve.unit)), sheet.number(Figure(bridged, curve.unit)))
            rows.append([(sheet.symbol(name),), sheet.symbols(span.names), *sizes, ratio])
        in_use = _U_DETERMINISTIC
        if curve.statistical:
            in_use = _U_STATISTICAL
        columns = (
            Column(sheet.say("curve.point")),
            Column(sheet.say("curve.between")),
            headed(signs.letter("u"), curve.unit),
            headed(in_use, curve.unit),
            Column(sheet.say("curve.ratio"), "decimal"),
        )
        return ReportTable(columns, rows, caption=sheet.say("captions.bridges"))

    def plot(self, index: int) -> Plot:
        """The absolute uncertainty above, and the relative one below."""
        sheet, curve, word = self.sheet, self.curve, self.sheet.language.word
        # The curves have kinks at the control points, so those are on the grid.
        marked = [*self.declared.positions, *(lookup.position for lookup in self.declared.lookups)]
        even = np.linspace(float(min(marked)), float(max(marked)), _PLOTTED_POSITIONS).tolist()
        grid = sorted({*map(decimal, even), *marked})
        located = [curve.locate(position) for position in grid]
        x = list(map(float, grid))
        u_statistical, w_statistical = self.plotted(located, statistical=True)
        u_deterministic, w_deterministic = self.plotted(located, statistical=False)
        measured = [float(sheet.first.u[name] / curve.unit.factor) for name in self.declared.points]
        absolute = (
            Trace("line", x, u_statistical, word("plot.statistical")),
            Trace("dashed", x, u_deterministic, word("plot.deterministic")),
            Trace("points", list(map(float, self.declared.positions)), measured, word("plot.control-points")),
        )
        relative = (Trace("line", x, w_statistical), Trace("dashed", x, w_deterministic))
        axes = (Axes(axis_label("u", curve.unit), absolute, 1.7), Axes(axis_label("w", PERCENT), relative, 1.3))
        x_label = axis_label("z", curve.position_unit)
        return Plot(f"characteristic-{index}", sheet.say("curve.caption"), x_label, axes, sheet.language.decimal_sign)

    def plotted(self, located: list[tuple[Span, Decimal]], *, statistical: bool) -> tuple[list[float], list[float]]:
        """u in the characteristic's unit, and w in per cent."""
        absolute, relative = [], []
        for span, kappa in located:
            absolute.append(float(span.u(kappa, statistical) / self.curve.unit.factor))
            share = self.relative(span, kappa, statistical)
            if share is None or share > 1:  # near a zero of the value, w would dwarf the rest of the plot
                relative.append(np.nan)
            else:
                relative.append(float(100 * share))
        return absolute, relative
