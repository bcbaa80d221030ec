"""The plan for a target uncertainty: what each input may have, if it alone is changed."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.numeric import NIL
from symunc.algebra.tree import ONE, Expr, sqrt, total
from symunc.decide.target import Allowance, Planning, ReadingsNeeded
from symunc.notation.nodes import Math, relation, row
from symunc.report import operands, signs
from symunc.report.digits import Figure, enough_for
from symunc.report.document import Block, Column, Equation, Heading, Paragraph, ReportTable, Strong, Text
from symunc.report.joining import items_separated
from symunc.report.sections.conformity import centre
from symunc.report.sections.expanded import coverage_operand
from symunc.report.sheet import MOST_TERMS, Sheet, as_stated, typed

_MOST_NAMED = 4  # inputs, in the opening


def section(sheet: Sheet) -> Iterator[Block]:
    plannings = sheet.evaluation.plannings
    for name, planning in plannings.items():
        if len(plannings) > 1:
            yield Heading(sheet.titled(name))
        yield from _Plan(sheet, name, planning).blocks()


def verdict(sheet: Sheet, name: str) -> Text:
    """For the opening: whether the target is met, and if not, what would meet it."""
    planning = sheet.evaluation.plannings[name]
    target = sheet.stating(_sign(sheet, name, planning), _stated(sheet, name, planning))
    if planning.is_met:
        return (Strong(sheet.language.word("target.met")), " ", *sheet.say("target.is", target=target))
    text = (Strong(sheet.language.word("target.missed")), " ", *sheet.say("target.is", target=target), " ")
    ways = []
    for source in _by_size(sheet, name, planning):
        allowance = planning.inputs[source]
        if allowance.u is None:
            continue
        sign, figure = _allowed(sheet, source, allowance, None)
        if allowance.cancels:
            ways.append(sheet.stating(sign, figure))
        elif allowance.u < sheet.first.u[source]:
            ways.append(row(sign, relation("≤"), sheet.quantity(figure)))
    if not ways:
        by_first_order = any(allowance.possible for allowance in planning.inputs.values())
        if by_first_order:
            return text + sheet.say("target.beyond-first-order")
        return text + sheet.say("target.no-single")
    separator = f" {sheet.language.word('target.or')} "
    either = items_separated(separator, ways[:_MOST_NAMED])
    if _is_exact(sheet, name):
        return text + sheet.say("target.takes", ways=either)
    return text + sheet.say("target.takes-roughly", ways=either)


def _is_exact(sheet: Sheet, name: str) -> bool:
    """Whether the headline method is the one that the plan inverts."""
    return sheet.evaluation.outputs[name].method in ("gum", "maximum")


def _sign(sheet: Sheet, name: str, planning: Planning) -> Math:
    letter = signs.letter(_letter(planning), sheet.language.word("math.target"))
    return signs.applied(letter, sheet.symbol(name))


def _letter(planning: Planning) -> str:
    if planning.declared.expanded:
        return "U"
    return "u"


def _stated(sheet: Sheet, name: str, planning: Planning) -> Figure:
    if planning.stated.relative:
        return Figure(planning.stated.value, sheet.unit(name))
    return as_stated(planning.stated.stated)


def _allowed(sheet: Sheet, source: str, allowance: Allowance, subscript: str | None) -> tuple[Math, Figure]:
    """The largest u, or under a maximum error the largest limit."""
    if allowance.limit is None:
        letter, size = ("u", allowance.u)
    else:
        letter, size = ("Δ", allowance.limit)
    return signs.applied(signs.letter(letter, subscript), sheet.symbol(source)), Figure(size or NIL, sheet.unit(source))


def _by_size(sheet: Sheet, name: str, planning: Planning) -> list[str]:
    """The inputs that matter most come first."""
    return sorted(planning.inputs, key=lambda source: planning.inputs[source].rest)


class _Plan:
    def __init__(self, sheet: Sheet, name: str, planning: Planning) -> None:
        self.sheet, self.name, self.planning, self.unit = sheet, name, planning, sheet.unit(name)
        self.is_maximum = planning.u is None
        self.stated = sheet.term(_sign(sheet, name, planning), _stated(sheet, name, planning))
        self.target = self.stated
        if planning.k is not None and planning.u is not None:
            letter = signs.letter("u", sheet.language.word("math.target"))
            self.target = sheet.call(letter, sheet.symbol(name), Figure(planning.u, self.unit))
        self.sources = _by_size(sheet, name, planning)[:MOST_TERMS]

    def blocks(self) -> Iterator[Block]:
        sheet, planning = self.sheet, self.planning
        yield from self.goal()
        if self.is_maximum:
            text = sheet.say("target.maximum")
        else:
            text = sheet.say("target.method")
        allowances = [planning.inputs[source] for source in self.sources]
        if any(allowance.cross for allowance in allowances):
            text += (" ", *sheet.say("target.correlated"))
        if any(allowance.cancels for allowance in allowances):
            text += (" ", *sheet.say("target.cancels"))
        if not _is_exact(sheet, self.name):
            text += (" ", *sheet.say("target.first-order"))
        lines: list[Equation] = []
        for source in self.sources:
            lines.extend(self.allowance(source))
        yield from sheet.introduced(text, lines)
        counts: list[Equation] = []
        for source in self.sources:
            counts.extend(self.readings(source))
        yield from sheet.introduced(sheet.say("target.readings"), counts)
        yield self.table()
        if len(planning.inputs) > len(self.sources):
            yield sheet.paragraph("target.more", count=len(planning.inputs) - len(self.sources))

    def goal(self) -> list[Block]:
        """The target beside what is achieved, and the standard uncertainty that it comes to."""
        sheet, planning, result = self.sheet, self.planning, self.sheet.evaluation.outputs[self.name]
        lines = []
        if planning.stated.relative:
            share = as_stated(planning.stated.stated)
            factor = sheet.term(sheet.quantity(share), share, is_number=True)
            lines.append(sheet.line(self.stated, factor * Expr("abs", centre(sheet, self.name))))
        if self.target is not self.stated and result.coverage:
            lines.append(sheet.line(self.target, self.stated / coverage_operand(sheet, result.coverage)))
        goal = planning.stated.value / self.unit.factor
        achieved = enough_for(Figure(planning.achieved, self.unit), goal.compare)
        sign = signs.applied(signs.letter(_letter(planning)), sheet.symbol(self.name))
        key = "target.intro-missed"
        if planning.is_met:
            key = "target.intro-met"
        target = sheet.stating(sheet.sign(self.stated), sheet.figure(self.stated))
        text = sheet.say(key, target=target, achieved=sheet.stating(sign, achieved))
        if planning.k is not None:
            text += (" ", *sheet.say("target.k-held"))
        return sheet.introduced(text, lines) or [Paragraph(text)]

    def allowance(self, source: str) -> Iterator[Equation]:
        """What the other inputs contribute, and the largest u or limit that this leaves for one.

        With the input's own contribution v, u² = rest² + 2qv + v², where q comes from its correlations. The `room` is
        the v at which u is the target.
        """
        sheet, allowance = self.sheet, self.planning.inputs[source]
        c = operands.magnitude(sheet, operands.sensitivity(sheet, self.name, source))
        letter = "u"
        if self.is_maximum:
            letter = "Δ"
        sign = signs.letter(letter, sheet.language.word("math.rest"))
        rest = sheet.call(sign, sheet.symbol(source), Figure(allowance.rest, self.unit))
        if self.is_maximum:
            yield sheet.line(rest, self.limits_of_others(source))
            room = self.target - rest
        elif allowance.cross:
            own = operands.scaled(c, operands.uncertainty(sheet, source))
            cross = sheet.call(signs.letter("q"), sheet.symbol(source), Figure(allowance.cross, self.unit))
            yield self.cross_line(source, cross)
            yield sheet.line(rest, sqrt(operands.uncertainty(sheet, self.name) ** 2 - 2 * cross * own - own**2))
            room = sqrt(cross**2 + self.target**2 - rest**2) - cross
        elif allowance.rest:
            own = operands.scaled(c, operands.uncertainty(sheet, source))
            yield sheet.line(rest, sqrt(operands.uncertainty(sheet, self.name) ** 2 - own**2))
            room = sqrt(self.target**2 - rest**2)
        else:
            room = self.target
        if allowance.u is not None:
            if c == ONE:
                yield sheet.line(self.largest(source), room)
            else:
                yield sheet.line(self.largest(source), room / c)

    def largest(self, source: str) -> Expr:
        subscript = self.sheet.language.word("math.max")
        return self.sheet.term(*_allowed(self.sheet, source, self.planning.inputs[source], subscript), is_call=True)

    def limits_of_others(self, source: str) -> Expr:
        sheet, allowance = self.sheet, self.planning.inputs[source]
        own = operands.scaled(
            operands.magnitude(sheet, operands.sensitivity(sheet, self.name, source)),
            sheet.call(signs.letter("Δ"), sheet.symbol(source), self.present_limit(source)),
        )
        whole = Figure(allowance.rest + sheet.value(own), self.unit)
        return sheet.call(signs.letter("Δ"), sheet.symbol(self.name), whole) - own

    def present_limit(self, source: str) -> Figure:
        parts = self.sheet.first.uncertainties.components[source]
        return Figure(sum((part.bound for part in parts), NIL), self.sheet.unit(source))

    def cross_line(self, source: str, cross: Expr) -> Equation:
        sheet, c = self.sheet, self.sheet.first.c(self.name)
        others = [other for other in sheet.first.uncertainties.covariances[source] if c.get(other)]
        if len(others) > MOST_TERMS:
            return sheet.given(cross)
        terms = []
        for other in others:
            slope = operands.sensitivity(sheet, self.name, other)
            terms.append(operands.scaled(slope, operands.covariance(sheet, source, other)))
        formula = total(terms) / operands.uncertainty(sheet, source)
        if c[source] > 0:
            return sheet.line(cross, formula)
        return sheet.line(cross, -formula)

    def readings(self, source: str) -> Iterator[Equation]:
        """How many readings the allowed u takes, if their standard deviation stays as it is."""
        sheet, needed = self.sheet, self.planning.inputs[source].readings
        if needed is None or needed.exact is None:
            return
        x, first = sheet.symbol(source), sheet.first.uncertainties.components[source][0]
        now = sheet.call(signs.letter("n"), x, typed(needed.now))
        room = self.largest(source) ** 2
        if needed.others:
            room -= sheet.call(signs.letter("u", "B"), x, Figure(needed.others, sheet.unit(source))) ** 2
        figure = enough_for(Figure(needed.exact), lambda count: count.to_integral_value("ROUND_CEILING"))
        fewest = sheet.call(signs.letter("n", "min"), x, figure)
        yield sheet.line(fewest, now * operands.component_uncertainty(sheet, first) ** 2 / room)

    def table(self) -> ReportTable:
        sheet, inputs = self.sheet, self.planning.inputs
        has_readings = any(inputs[source].readings for source in self.sources)
        kind = "u"
        if self.is_maximum:
            kind = "limit"
        keys = ["table.symbol", f"target.{kind}-now", f"target.{kind}-allowed"]
        if has_readings:
            keys.append("target.count")
        rows = []
        for source in self.sources:
            allowance = inputs[source]
            now = sheet.figure(operands.uncertainty(sheet, source))
            if self.is_maximum:
                now = self.present_limit(source)
            if allowance.u is not None:
                allowed: Text = (sheet.quantity(sheet.figure(self.largest(source))),)
            elif allowance.possible:
                allowed = sheet.say("target.any")
            else:
                allowed = sheet.say("target.none")
            cells: list[Text] = [(sheet.symbol(source),), (sheet.quantity(now),), allowed]
            if has_readings:
                cells.append(self.count(allowance.readings))
            rows.append(cells)
        return ReportTable(tuple(Column(sheet.say(key)) for key in keys), rows, caption=sheet.say("captions.target"))

    def count(self, needed: ReadingsNeeded | None) -> Text:
        if needed is None:
            return ()
        if needed.count is None:
            return self.sheet.say("target.no-count")
        return (self.sheet.number(Figure(Decimal(needed.count), typed=Decimal(needed.count))),)
