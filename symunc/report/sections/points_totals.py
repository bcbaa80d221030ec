"""Sums and averages over all points: their values, and how each error at the points reaches them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from symunc.algebra.numeric import UNITY
from symunc.algebra.tree import Expr, sqrt, total
from symunc.estimate.component import EvaluatedComponent
from symunc.notation.nodes import EMPTY, MINUS, Fence, Math, Root, Script, digits, row
from symunc.points import contributions
from symunc.points.contributions import Contributions
from symunc.points.sources import SCATTER, Member, components_of
from symunc.points.table import PointTable, table_of
from symunc.points.total_inputs import TotalComponent
from symunc.points.totals import Summed
from symunc.report import operands, points, signs
from symunc.report.digits import Figure, to_place_of
from symunc.report.document import Block, Column, Equation, Heading, Paragraph, ReportTable, Text
from symunc.report.numerals import unit_symbol
from symunc.report.sections import points_plot, readings
from symunc.report.sections.points_budget import MOST_COLUMNS
from symunc.report.sheet import MOST_TERMS, Sheet, typed
from symunc.report.statement import plain_text, run_together
from symunc.report.tables import headed

_SAME = Decimal("1e-40")  # a smaller difference is noise of the working precision
_MOST_ERROR_COLUMNS = MOST_COLUMNS - 1  # the values stand beside them
_KINDS = ("points-shared", "points-independent", "points-fit", "points-scatter")  # in the order of their sentences


def section(sheet: Sheet) -> Iterator[Block]:
    table = table_of(sheet.evaluation)
    if table is None:
        return
    for index, (name, summed) in enumerate(table.totals.items(), 1):
        if len(table.totals) > 1:
            yield Heading(sheet.titled(name))
        yield from _Total(sheet, table, summed).blocks()
        if table.is_long and not table.layout.outputs:
            yield points_plot.plot(sheet, table, summed.declared.of, index)
    if table.totals and sheet.evaluation.monte_carlo:
        yield sheet.paragraph("totals.sampled")


class _Total:
    """One sum or average. Its table has a column for each error, with what that error adds at each point."""

    def __init__(self, sheet: Sheet, table: PointTable, summed: Summed) -> None:
        self.sheet, self.table, self.summed = sheet, table, summed
        self.name, self.of = summed.declared.name, summed.declared.of
        self.unit = sheet.unit(self.of)
        self.columns = contributions.of_total(table, summed)
        self.n = sheet.term(signs.letter(sheet.free_letter("NMP")), typed(table.size))
        if "_" in self.of:  # the symbol has a subscript already
            self.term = signs.indexed(Fence(sheet.symbol(self.of)), "j")
        else:
            self.term = signs.indexed(sheet.symbol(self.of), "j")
        divisor = 1
        if summed.declared.average:
            divisor = table.size
        # Through earlier totals, or into another scale, no printed sum gives the figures.
        self.is_plain = abs(summed.factor * divisor - UNITY) < _SAME
        self.is_direct = self.is_plain and table.layout.behind([self.of]).isdisjoint(table.totals)
        u_of_sum = sheet.first.u[self.name] * divisor
        self.sum = sheet.term(row(signs.SIGMA, self.term), sheet.beside(summed.sum, u_of_sum, self.unit))

    def blocks(self) -> Iterator[Block]:
        sheet, declared = self.sheet, self.summed.declared
        result = sheet.term(sheet.symbol(self.name), sheet.estimate(self.name))
        line = sheet.given(result)
        if self.is_plain and not self.summed.shift:
            line = sheet.line(result, self._averaged(self.sum))
        facts = {
            "T": sheet.symbol(self.name),
            "y": sheet.symbol(self.of),
            "N": sheet.stating(sheet.sign(self.n), sheet.figure(self.n)),
        }
        key = "totals.sum"
        if declared.average:
            key = "totals.average"
        yield from sheet.introduced(sheet.say(key, **facts), [line])
        yield from self._tables()
        parts = sheet.first.uncertainties.components[self.name]
        lines: list[Equation] = []
        for part in parts:
            if not self._is_a_column(part):
                lines.extend(self._lines(part))
        if len(parts) > 1:
            formula = sqrt(total(operands.component_uncertainty(sheet, part) ** 2 for part in parts))
            lines.append(sheet.line(operands.uncertainty(sheet, self.name), formula, shown_as=EMPTY))
        if lines:
            yield from sheet.introduced(self._rules(parts), lines)
        elif parts:
            yield Paragraph(self._rules(parts))

    def _averaged(self, of_sum: Expr) -> Expr:
        """From a figure of the sum to that of the total: over N for an average, and else the same."""
        if self.summed.declared.average:
            return of_sum / self.n
        return of_sum

    def _is_a_column(self, part: EvaluatedComponent) -> bool:
        """Whether the table works the component out."""
        assert isinstance(part, TotalComponent)
        is_in_its_unit = self.sheet.unit(self.name).factor == self.unit.factor
        return self.is_direct and is_in_its_unit and len(part.of.members) == 1 and part.of.members[0] in self.columns

    def _components_row(self, members: Sequence[Member]) -> list[Text]:
        """What each column adds to the uncertainty of an average. For a sum that is the row above, and only checked."""
        sheet = self.sheet
        cells: dict[Member, Text] = {}
        for part in sheet.first.uncertainties.components[self.name]:
            if isinstance(part, TotalComponent) and self._is_a_column(part) and part.of.members[0] in members:
                member = part.of.members[0]
                u = sheet.figure(operands.component_uncertainty(sheet, part))
                size = operands.magnitude(sheet, self._combined(member))
                sheet.check_arithmetic(self._averaged(size), u)
                cells[member] = (sheet.number(u),)
        if not cells or not self.summed.declared.average:
            return []
        figures = [cells.get(member, ()) for member in members]
        return [sheet.say("totals.divided", N=sheet.sign(self.n)), (), *figures]

    def _rules(self, parts: Sequence[EvaluatedComponent]) -> Text:
        """A sentence on how each kind of error adds up."""
        sheet, kinds = self.sheet, {part.kind for part in parts}
        sentences = []
        for kind in _KINDS:
            if kind in kinds:
                sentences.append(sheet.say(f"totals.{kind}"))
        for part in parts:
            if part.kind == "points-scatter" and (said := readings.small_sample_text(sheet, part, self.table.size)):
                sentences.append(said[1:])  # without the space that would join it to a sentence
        if any(isinstance(part, TotalComponent) and len(part.behind) > 1 for part in parts):
            sentences.append(sheet.say("totals.correlated"))
        if not self.is_direct and self.is_plain:
            sentences.append(sheet.say("totals.through-totals"))
        if any(part.dof.is_finite() and part.kind == "points-independent" for part in parts):
            sentences.append(sheet.say("totals.dof"))
        return run_together(sentences)

    def _combined(self, member: Member) -> Expr:
        """A column's last entry: Σcⱼuⱼ for an error that all points share, and else √Σ(cⱼuⱼ)²."""
        sheet, column = self.sheet, self.columns[member]
        inner = row(signs.indexed(signs.letter("c"), "j"), signs.indexed(signs.letter("u"), "j"))
        sign: Math = row(signs.SIGMA, inner)
        if not column.shared:
            sign = Root(row(signs.SIGMA, Script(Fence(inner), sup=digits(2))))
        figure = Figure(column.combined, self.unit, is_uncertainty=True)
        return sheet.once(("total", self.name, member), lambda: sheet.term(sign, figure))

    def _lines(self, part: EvaluatedComponent) -> Iterator[Equation]:
        """For a component that no single column works out."""
        assert isinstance(part, TotalComponent)
        sheet = self.sheet
        u, note = operands.component_uncertainty(sheet, part), plain_text(points.source_of(sheet, part))
        members = [member for member in part.of.members if member in self.columns]
        if part.of is SCATTER and self.is_direct and self.summed.squares is not None:
            deviation = Script(Fence(row(self.term, MINUS, sheet.symbol(self.name))), sup=digits(2))
            squares = sheet.term(row(signs.SIGMA, deviation), Figure(self.summed.squares, self.unit**2))
            of_mean = sqrt(squares / (self.n * (self.n - 1)))
            yield sheet.line(u, readings.with_small_sample_factor(sheet, part, of_mean), note=note)
        elif self.is_direct and len(members) == 1:
            size = operands.magnitude(sheet, self._combined(members[0]))
            yield sheet.line(u, self._averaged(size), note=note)
        elif self.is_direct and (variance := self._joint_variance(members)):
            yield sheet.line(u, self._averaged(sqrt(variance)), note=note, shown_as=EMPTY)
        else:
            yield sheet.given(u, note)

    def _joint_variance(self, members: Sequence[Member]) -> Expr | None:
        """Where the correlations are between shared errors that are the same at every point, as a fit's are."""
        sheet, over_points = self.sheet, self.table.layout.over_points
        uncertainties = sheet.first.uncertainties
        member_of = {}
        terms = []
        for member in members:
            name, _ = member
            member_of[name] = member
            terms.append(self._combined(member) ** 2)
        for link in uncertainties.links_within(member_of):
            for name in (link.first, link.second):
                # The printed r is that of whole inputs, and a group's holds only for their first components.
                is_of_a_part = link.grouped and len(uncertainties.components[name]) != 1
                if is_of_a_part or name in over_points:
                    return None
            first, second = self._combined(member_of[link.first]), self._combined(member_of[link.second])
            terms.append(2 * operands.coefficient(sheet, link) * first * second)
        if 0 < len(terms) <= MOST_TERMS:
            return total(terms)
        return None

    def _tables(self) -> Iterator[ReportTable]:
        """The value at each point and each error's contribution, in as many tables as the columns need."""
        sheet, table, members = self.sheet, self.table, list(self.columns)
        caption = self._caption()
        values = {point: self._value(point) for point in table.shown}
        self._check(values.values(), self.sum, shared=True)
        # Exact values have no column of errors, but still get their table.
        for start in range(0, max(len(members), 1), _MOST_ERROR_COLUMNS):
            group = members[start : start + _MOST_ERROR_COLUMNS]
            by_column = [self._cells(member, self.columns[member]) for member in group]
            rows = []
            for point in table.shown:
                cells = [points.point_cell(point), (sheet.number(values[point]),)]
                for column in by_column:
                    cells.append(column[point])
                rows.append(cells)
            sums = self._sum_rows(group)
            columns = (points.point_column(sheet), headed(sheet.symbol(self.of), self.unit), *map(self._header, group))
            yield ReportTable(columns, rows, sums, caption=caption)
            caption = ()  # the later tables continue the first

    def _caption(self) -> Text:
        sheet = self.sheet
        key = "totals.values"
        if self.columns:
            key = "totals.table"
        sentences = [sheet.say(key, y=sheet.symbol(self.of))]
        if self.columns and self.unit.parts:
            sentences.append(sheet.say("totals.in-unit", unit=unit_symbol(self.unit)))
        if self.table.is_long:
            sentences.append(sheet.say("totals.notable"))
        return run_together(sentences)

    def _sum_rows(self, members: Sequence[Member]) -> list[list[Text]]:
        """The values and the shared errors add up with their signs, and independent errors in quadrature."""
        sheet = self.sheet
        added: list[Text] = []
        in_quadrature: list[Text] = []
        for member in members:
            cell = (sheet.number(sheet.figure(self._combined(member))),)
            if self.columns[member].shared:
                added.append(cell)
                in_quadrature.append(())
            else:
                added.append(())
                in_quadrature.append(cell)
        rows = [[sheet.say("totals.added"), (sheet.number(sheet.figure(self.sum)),), *added]]
        if any(in_quadrature):
            rows.append([sheet.say("totals.quadrature"), (), *in_quadrature])
        if divided := self._components_row(members):
            rows.append(divided)
        return rows

    def _value(self, point: int) -> Figure:
        there = self.table.evaluations[point]
        value, u = there.derivation.values[self.of], there.first.u.get(self.of)
        return replace(self.sheet.beside(value, u, self.unit), is_uncertainty=bool(u))

    def _cells(self, member: Member, column: Contributions) -> dict[int, Text]:
        sheet = self.sheet
        largest = max(map(abs, column.terms.values()))
        figures = {point: to_place_of(term, largest, self.unit) for point, term in column.terms.items()}
        self._check(figures.values(), self._combined(member), shared=column.shared)
        return {point: (sheet.number(figure),) for point, figure in figures.items()}

    def _check(self, figures: Iterable[Figure], result: Expr, *, shared: bool) -> None:
        """A column that is short enough to be added up by hand gives its last entry as printed."""
        terms = [self.sheet.term(EMPTY, figure) for figure in figures]
        if not self.table.is_long and len(terms) <= MOST_TERMS:
            if shared:
                formula = total(terms)
            else:
                formula = sqrt(total(term**2 for term in terms))
            self.sheet.check_arithmetic(formula, self.sheet.figure(result))

    def _header(self, member: Member) -> Column:
        parts = components_of(self.sheet.first.uncertainties, member)
        words = ""
        if len(parts) == 1:
            words = points.component_words(self.sheet, parts[:1])
        return Column((self.sheet.symbol(member[0]),), "decimal", (words,))
