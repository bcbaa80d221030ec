"""The Type A evaluation of readings in groups, with their one-way analysis of variance (GUM H.5)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from math import ceil

from symunc.algebra.tree import Expr, sqrt, total
from symunc.estimate.anova import Anova, BatchStatistics
from symunc.estimate.component import EvaluatedComponent
from symunc.notation.nodes import EQUALS, MINUS, Fence, Math, digits, raised, row, subscripted, upright
from symunc.propagate.rounding import place_of, to_place
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Axes, Block, Column, Equation, Inline, Paragraph, Plot, ReportTable, Text, Trace
from symunc.report.plot_limits import MOST_PLOTTED
from symunc.report.sections import readings
from symunc.report.sections.cells import DASH, row_of
from symunc.report.sheet import Sheet, typed
from symunc.report.statement import run_together
from symunc.report.tables import axis_label, headed
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit

_MOST_LISTED_GROUPS = 60  # about a page of rows; more are left to the record
_MOST_LISTED_READINGS = 30  # of one group
_SIGNIFICANCE = Decimal("0.05")  # the customary level of the F test, which only chooses a sentence and never u
_SMALLEST_P = Decimal("0.0001")  # further out, the F distribution says nothing about real readings


def blocks(sheet: Sheet, component: EvaluatedComponent, found: Anova) -> Iterator[Block]:
    page = _Page(sheet, component, found)
    yield from page.groups()
    yield from page.estimate()
    yield from page.analysis()
    yield from page.test()
    yield from page.uncertainty()
    if (found.squares_between or found.squares_within) and readings.has_room_for_plots(sheet):
        yield page.plot()


def _spread_unit(sheet: Sheet, found: Anova, unit: Unit) -> Unit:
    """The unit that the summaries give their standard deviations in, as µV beside a mean in V; or else `unit`."""
    stated = set()
    for batch in found.declared.members:
        if not batch.summary:
            return unit
        stated.add(batch.summary.s.unit)
    if len(stated) > 1 or stated == {""}:
        return unit
    own = parse_unit(stated.pop(), sheet.evaluation.model.units)
    if own.dimension and own.dimension == unit.dimension:
        return own
    return unit


class _Page:
    """The operands that the steps share."""

    def __init__(self, sheet: Sheet, component: EvaluatedComponent, found: Anova) -> None:
        self.sheet, self.component, self.found = sheet, component, found
        self.name = component.input
        self.x, self.unit = sheet.symbol(self.name), sheet.unit(self.name)
        self.spread_unit = _spread_unit(sheet, found, self.unit)
        self.is_listed = len(found.batches) <= _MOST_LISTED_GROUPS
        self.is_balanced = len({batch.count for batch in found.batches}) == 1
        self.n = sheet.term(signs.N, typed(found.count))
        self.J = sheet.term(signs.letter(sheet.free_letter("JGQ")), typed(len(found.batches)))
        self.size_sign, self.s_sign = signs.indexed(signs.N), signs.indexed(signs.letter("s"))
        self.mean_sign = signs.indexed(signs.mean(self.x))
        # A term for each listed group, with which the sums over the table are checked.
        self.listed: tuple[BatchStatistics, ...] = ()
        if self.is_listed:
            self.listed = found.batches
        self.means = [sheet.term(self.mean_sign, figure) for figure in self._mean_figures(self.listed)]
        self.deviations = [sheet.term(self.s_sign, self._spread(batch.s or Decimal(0))) for batch in self.listed]
        self.estimate_term = sheet.term(self.x, sheet.estimate(self.name))
        self.grand_mean = self.estimate_term
        # The sums of squares are about the mean of all readings, which is then not the estimate.
        if found.declared.between and not self.is_balanced:
            figure = sheet.beside(found.grand_mean * self.unit.factor, component.u, self.unit)
            self.grand_mean = sheet.term(signs.mean(self.x), figure)
        self.squares_between = sheet.term(self._part("SS", "b"), self._squared(found.squares_between))
        self.squares_within = sheet.term(self._part("SS", "w"), self._squared(found.squares_within))
        self.mean_square_between = sheet.term(self._part("MS", "b"), self._squared(found.mean_square_between))
        self.mean_square_within = sheet.term(self._part("MS", "w"), self._squared(found.mean_square_within))

    def groups(self) -> Iterator[Block]:
        sheet, found = self.sheet, self.found
        n = sheet.stating(sheet.sign(self.n), sheet.figure(self.n))
        J = sheet.stating(sheet.sign(self.J), sheet.figure(self.J))
        text = sheet.say("anova.groups", x=self.x, size=self.size_sign, mean=self.mean_sign, s=self.s_sign, n=n, J=J)
        origins = (batch.series.origin for batch in found.declared.members if batch.series)
        for origin in list(dict.fromkeys(origins))[:_MOST_LISTED_GROUPS]:
            text += readings.origin_text(sheet, origin)
        if found.turn is not None:
            text += (" ", *readings.unwrapping(sheet, found.turn, self.unit))
        longest = max(len(batch.readings or ()) for batch in found.batches)
        if not self.is_listed or longest > _MOST_LISTED_READINGS:
            text += (" ", *sheet.say("anova.in-record"))
        yield Paragraph(text, leads_in=self.is_listed)
        if self.is_listed:
            yield self._table_of_groups(with_readings=0 < longest <= _MOST_LISTED_READINGS)

    def estimate(self) -> Iterator[Block]:
        """The mean of the groups' means if the groups may differ, and else the mean of all readings."""
        sheet, found = self.sheet, self.found
        if not found.declared.between:
            yield from sheet.introduced(sheet.say("anova.pooled-mean"), [self._grand_mean_line()])
            return
        figure = self._sum_figure(found.mean_of_means * len(found.batches))
        self._check_sum(self.means, figure)
        text = sheet.say("anova.mean-of-means")
        lines = [sheet.line(self.estimate_term, sheet.term(row(signs.SIGMA, self.mean_sign), figure) / self.J)]
        if not self.is_balanced:
            text += (" ", *sheet.say("anova.weighted", mean=sheet.sign(self.grand_mean)))
            lines.append(self._grand_mean_line())
        yield from sheet.introduced(text, lines)

    def analysis(self) -> Iterator[Block]:
        """The table of the sums of squares and the mean squares, between and within the groups."""
        sheet = self.sheet
        between, within = [], []
        for batch, mean, s in zip(self.listed, self.means, self.deviations, strict=True):
            between.append(batch.count * (mean - self.grand_mean) ** 2)
            if batch.count > 1:
                within.append((batch.count - 1) * s**2)
        self._check_sum(between, sheet.figure(self.squares_between))
        self._check_sum(within, sheet.figure(self.squares_within))
        between_sum = row(signs.SIGMA, self.size_sign, self._squared_deviation(self.grand_mean))
        within_sum = row(signs.SIGMA, Fence(row(self.size_sign, MINUS, digits(1))), raised(self.s_sign, digits(2)))
        rows = [
            self._row("between", self.squares_between, between_sum, self.J - 1, self.mean_square_between),
            self._row("within", self.squares_within, within_sum, self.n - self.J, self.mean_square_within),
        ]
        headers = ("anova.variation", "anova.squares", "sheet.dof", "anova.mean-square")
        between_sign, within_sign = sheet.sign(self.mean_square_between), sheet.sign(self.mean_square_within)
        yield Paragraph(sheet.say("anova.table", between=between_sign, within=within_sign), leads_in=True)
        columns = tuple(Column(sheet.say(header)) for header in headers)
        yield ReportTable(columns, rows, caption=sheet.say("captions.anova"))

    def test(self) -> Iterator[Block]:
        """The two standard deviations, and the F test."""
        sheet, found, word = self.sheet, self.found, self.sheet.language.word
        size = sheet.term(signs.letter("n", word("anova.size")), Figure(found.effective_size))
        s_within = sheet.term(signs.letter("s", word("anova.w")), self._spread(found.s_within))
        s_between = sheet.term(signs.letter("s", word("anova.b")), self._spread(found.s_between))
        squared_sizes = sheet.term(row(signs.SIGMA, raised(self.size_sign, digits(2))), typed(found.squared_counts))
        sentences = [sheet.say("anova.parts", size=sheet.sign(size))]
        if self.is_balanced:
            size_formula = self.n / self.J
        else:
            size_formula = (self.n - squared_sizes / self.n) / (self.J - 1)
        lines = [sheet.line(s_within, sqrt(self.mean_square_within)), sheet.line(size, size_formula)]
        if found.s_between:
            lines.append(sheet.line(s_between, sqrt((self.mean_square_between - self.mean_square_within) / size)))
        else:
            sentences.append(sheet.say("anova.no-excess"))
        if found.F is None or found.p is None:
            sentences.append(sheet.say("anova.no-scatter"))
            yield from sheet.introduced(run_together(sentences), lines)
            return
        F = sheet.term(signs.letter("F", word("anova.observed")), Figure(found.F))
        lines.append(sheet.line(F, self.mean_square_between / self.mean_square_within))
        yield from sheet.introduced(run_together(sentences), lines)
        yield Paragraph(self._verdict(found.p))

    def uncertainty(self) -> Iterator[Block]:
        """u = s/√N, where the N independent observations are the groups' means, or else all readings."""
        sheet, found = self.sheet, self.found
        if found.declared.between:
            key, observations, observed = "anova.from-means", self.J, self.mean_sign
            figure = self._squared(found.squares_of_means)
            self._check_sum([(mean - self.estimate_term) ** 2 for mean in self.means], figure)
            squares = sheet.term(row(signs.SIGMA, self._squared_deviation(self.estimate_term)), figure)
        else:
            key, observations, observed = "anova.from-all", self.n, self.x
            squares = self.squares_between + self.squares_within
        s = sheet.call(signs.letter("s"), observed, self._spread(found.s))
        u = readings.with_small_sample_factor(sheet, self.component, s / sqrt(observations))
        lines = [
            sheet.line(s, sqrt(squares / (observations - 1))),
            sheet.line(operands.component_uncertainty(sheet, self.component), u),
            sheet.line(readings.dof_operand(sheet, self.component), observations - 1),
        ]
        text = sheet.say(key) + readings.small_sample_text(sheet, self.component, found.observations)
        yield from sheet.introduced(text, lines)

    def plot(self) -> Plot:
        """Each group's mean less the estimate, with its standard deviation of the mean."""
        sheet, found, word = self.sheet, self.found, self.sheet.language.word
        stride = ceil(len(found.batches) / MOST_PLOTTED)
        numbers = list(range(1, len(found.batches) + 1, stride))
        scale = self.unit.factor / self.spread_unit.factor
        deviations, bars = [], []
        for batch in found.batches[::stride]:
            deviations.append(float((batch.mean - found.estimate) * scale))
            bars.append(float((batch.s or 0) * scale) / batch.count**0.5)
        ends, u = [0.5, len(found.batches) + 0.5], float(self.component.u / self.spread_unit.factor)
        traces = (
            Trace("band", ends, [-u, -u], "± u", [u, u]),
            Trace("zero", ()),
            Trace("points", numbers, deviations, word("anova.means"), y_errors=bars),
        )
        axes = Axes(axis_label(word("anova.deviation"), self.spread_unit), traces, 1.5)
        index = list(sheet.first.uncertainties.components).index(self.name) + 1
        caption = sheet.say("anova.caption", x=self.x)
        return Plot(f"groups-{index}", caption, word("anova.group"), (axes,), sheet.language.decimal_sign)

    def _table_of_groups(self, *, with_readings: bool) -> ReportTable:
        sheet = self.sheet
        columns = [
            Column((signs.letter("j"),), "right"),
            Column((self.size_sign,), "right"),
            headed(self.mean_sign, self.unit),
            headed(self.s_sign, self.spread_unit),
        ]
        if with_readings:
            columns.append(Column(sheet.say("anova.readings"), "text"))
        rows = []
        for number, (batch, mean, s) in enumerate(zip(self.found.batches, self.means, self.deviations, strict=True), 1):
            cells = row_of(str(number), sheet.number(typed(batch.count)), sheet.number(sheet.figure(mean)))
            if batch.s is None:
                cells.append(DASH)
            else:
                cells.append((sheet.number(sheet.figure(s)),))
            if with_readings:
                if batch.readings is None:
                    cells.append(DASH)
                else:
                    cells.append(readings.listed(sheet, batch.readings))
            rows.append(cells)
        return ReportTable(tuple(columns), rows, caption=sheet.say("captions.groups"))

    def _grand_mean_line(self) -> Equation:
        figure = self._sum_figure(self.found.grand_mean * self.found.count)
        self._check_sum([batch.count * mean for batch, mean in zip(self.listed, self.means, strict=True)], figure)
        weighted = self.sheet.term(row(signs.SIGMA, self.size_sign, self.mean_sign), figure)
        return self.sheet.line(self.grand_mean, weighted / self.n)

    def _row(self, key: str, squares: Expr, summed: Math, dof: Expr, mean_square: Expr) -> list[Text]:
        sheet = self.sheet
        dof_figure = typed(sheet.value(dof))
        sheet.check_arithmetic(dof, dof_figure)
        sheet.check_arithmetic(squares / dof, sheet.figure(mean_square))
        return [
            sheet.say(f"anova.{key}"),
            (row(sheet.sign(squares), EQUALS, sheet.stating(summed, sheet.figure(squares))),),
            (sheet.stating(sheet.formula(dof), dof_figure),),
            (sheet.quantity(sheet.figure(mean_square)),),
        ]

    def _verdict(self, p: Decimal) -> Text:
        sheet = self.sheet
        if p < _SMALLEST_P:
            stated: Inline = sheet.language.word("anova.tiny")
        else:
            stated = sheet.number(Figure(p))
        if p >= _SIGNIFICANCE:
            return sheet.say("anova.insignificant", p=stated)
        sentences = [sheet.say("anova.significant", p=stated)]
        if not self.found.declared.between:
            sentences.append(sheet.say("anova.understated"))
        return run_together(sentences)

    def _check_sum(self, terms: list[Expr], figure: Figure) -> None:
        """So that the table of groups has the digits that give this sum."""
        if terms:
            self.sheet.check_arithmetic(total(terms), figure)

    def _mean_figures(self, batches: Sequence[BatchStatistics]) -> list[Figure]:
        """Stated means as typed, with the zeros that Python drops from 10.000060; others beside their uncertainty."""
        stated = {batch: typed(batch.mean, self.unit) for batch in batches if batch.readings is None}
        place = min((place_of(figure.typed) for figure in stated.values() if figure.typed), default=0)
        figures = []
        for batch in batches:
            if batch in stated and stated[batch].typed is not None:
                figures.append(replace(stated[batch], typed=to_place(batch.mean, place)))
            else:
                figures.append(self.sheet.beside(batch.mean * self.unit.factor, self.component.u, self.unit))
        return figures

    def _sum_figure(self, value: Decimal) -> Figure:
        return Figure(value * self.unit.factor, self.unit, least=self.sheet.figure(self.estimate_term).least + 1)

    def _spread(self, value: Decimal) -> Figure:
        return Figure(value * self.unit.factor, self.spread_unit)

    def _squared(self, value: Decimal) -> Figure:
        return Figure(value * self.unit.factor**2, self.spread_unit**2)

    def _squared_deviation(self, centre: Expr) -> Math:
        return raised(Fence(row(self.mean_sign, MINUS, self.sheet.sign(centre))), digits(2))

    def _part(self, letters: str, key: str) -> Math:
        return subscripted(upright(letters), upright(self.sheet.language.word(f"anova.{key}")))
