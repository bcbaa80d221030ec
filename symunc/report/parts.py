"""Long formulas: named parts for a long fraction or root, and a table for more terms than a formula can hold."""

from collections.abc import Iterator

from symunc.algebra.simplify import is_negative, split_power, unsigned
from symunc.algebra.text import as_fraction
from symunc.algebra.tree import COMPARISONS, CONNECTIVES, Expr, product, symbol
from symunc.derive.dimensions import UnitFinder
from symunc.notation.nodes import DOT, PLUS, Glyphs, row
from symunc.report import signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Column, Equation, Equations, Paragraph, ReportTable
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.units.derived import consolidated
from symunc.units.unit import Unit

_LONGEST_INNER = 6  # symbols in a numerator, a radicand or an argument


class Parts:
    """Writes the lines of the model's own expressions. A part keeps its name throughout the report."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._units = UnitFinder(sheet.evaluation.derivation.measures, sheet.evaluate)
        self._names: dict[Expr, Expr] = {}
        self._waiting: list[tuple[Expr, Expr]] = []
        self._lengths: dict[Expr, float] = {}
        self._short: dict[Expr, Expr] = {}
        self._named = 0
        self._letter = sheet.free_letter("QGWZJΞ")

    def unit(self, expr: Expr) -> Unit:
        return consolidated(self._units(expr))

    def figure(self, expr: Expr) -> Figure:
        return Figure(self._sheet.evaluate(expr), self.unit(expr))

    def lines(self, items: list[tuple[Expr, Expr, str | None]]) -> Iterator[Block]:
        """A line for each (result, expression, note), followed by the parts that they name."""
        yield from self._lines(items)
        yield from self.definitions()

    def definitions(self) -> Iterator[Block]:
        """The lines of the parts that have been named since the last call."""
        if self._waiting:
            yield Paragraph(self._sheet.say("model.where"), leads_in=True)
        while self._waiting:
            waiting, self._waiting = self._waiting, []
            yield from self._lines([(name, expr, None) for name, expr in waiting])

    def defining_lines(self) -> list[Equation]:
        """The same as plain lines, the innermost part first, to stand before their use."""
        lines = []
        while self._waiting:
            name, expr = self._waiting.pop()
            lines.append(self._sheet.line(name, self.shortened(expr)))
        return lines[::-1]

    def _lines(self, items: list[tuple[Expr, Expr, str | None]]) -> Iterator[Block]:
        equations: list[Equation] = []
        for result, expr, note in items:
            if expr.op in ("add", "mul") and len(expr.args) > MOST_TERMS:
                equation, table = self._tabulated(result, expr, note)
                yield from (Equations((*equations, equation)), table)
                equations = []
            else:
                equations.append(self._sheet.line(result, self.shortened(expr), note=note))
        if equations:
            yield Equations(tuple(equations))

    def shortened(self, expr: Expr) -> Expr:
        """The expression with names for its long inner parts. Its own sum or product can break across lines."""
        if self.length(expr) <= _LONGEST_INNER:
            return expr
        if expr.op == "add":
            return Expr("add", *map(self._shortened_term, expr.args))
        if is_negative(expr):
            return -self.shortened(unsigned(expr))
        above, below = as_fraction(expr)
        if below:
            return self._inner(product(above)) * self._inner(product(below)) ** -1
        if expr.op == "mul":
            return Expr("mul", *map(self._shortened_factor, expr.args))
        return Expr(expr.op, *map(self._inner, expr.args))

    def _shortened_term(self, term: Expr) -> Expr:
        if len(term.args) > MOST_TERMS:  # it needs a table, and so a name
            return self._inner(term)
        return self.shortened(term)

    def _shortened_factor(self, factor: Expr) -> Expr:
        if self.length(factor) > 2 * _LONGEST_INNER:  # a bracket may break across a line, but not across many
            return self._inner(factor)
        return self.shortened(factor)

    def name(self, expr: Expr) -> Expr:
        if expr.op == "group":
            return self.name(expr.args[0])
        if expr not in self._names:
            self._named += 1
            self._names[expr] = self._sheet.term(signs.letter(self._letter, str(self._named)), self.figure(expr))
            self._waiting.append((self._names[expr], expr))
        return self._names[expr]

    def stands_for(self, name: str, expr: Expr) -> None:
        """A long equation that recurs in its own derivatives is written there as its result."""
        self._names.setdefault(expr, symbol(name))

    def length(self, expr: Expr) -> float:
        """How many symbols it prints, with half of one for each function or root."""
        if expr.op == "symbol":
            return 1
        if not expr.args:
            return 0
        if expr not in self._lengths:
            self._lengths[expr] = sum(map(self.length, expr.args))
            is_whole_power = expr.op == "pow" and expr.args[1].is_number and expr.args[1].value.denominator == 1
            if expr.op not in ("add", "mul") and not is_whole_power:
                self._lengths[expr] += 0.5
        return self._lengths[expr]

    def _inner(self, expr: Expr) -> Expr:
        """A part that cannot break across lines: shortened from within where that is enough, and else named."""
        if self.length(expr) <= _LONGEST_INNER:
            return expr
        if expr not in self._names and expr not in self._short:
            opened = expr.op not in ("add", "group", "min", "max", "piecewise")
            if opened:
                short = Expr(expr.op, *map(self._inner, expr.args))
            else:
                short = expr
            is_condition = expr.op in COMPARISONS + CONNECTIVES
            if (
                self.length(short) > _LONGEST_INNER
                and not is_condition
                and self._sheet.evaluate.or_none(expr) is not None
            ):
                return self.name(expr)
            if opened:
                self._short[expr] = short
            else:
                self._short[expr] = Expr(expr.op, *map(self._inner, expr.args))
        return self._names.get(expr) or self._short[expr]

    def _tabulated(self, result: Expr, expr: Expr, note: str | None) -> tuple[Equation, ReportTable]:
        """A long sum or product as its first two parts and its value, and a table of all the parts."""
        sheet, is_sum = self._sheet, expr.op == "add"
        figures = []
        for part in expr.args:
            if part.op == "symbol":
                figures.append(sheet.figure(part))
            elif is_sum:
                figures.append(Figure(sheet.evaluate(part), sheet.figure(result).unit))
            else:
                figures.append(self.figure(part))
        short = [self._inner(part) for part in expr.args]
        sheet.check_arithmetic(Expr(expr.op, *(sheet.term(row(), figure) for figure in figures)), sheet.figure(result))
        for part, figure in zip(short, figures, strict=True):
            if part.args:
                sheet.check_arithmetic(part, figure)
        if is_sum:
            joint, header = PLUS, "table.term"
        else:
            joint, header = DOT, "table.factor"
        opening = sheet.formula(Expr(expr.op, *short[:2]), inline=not is_sum and split_power(short[1])[1].value < 0)
        equation = sheet.given(result, note)
        outline = row(opening, joint, Glyphs("⋯", "mark"))
        columns = (
            Column(sheet.say("table.number"), "right"),
            Column(sheet.say(header), "text"),
            Column(sheet.say("table.value"), "right"),
        )
        rows = [
            [(str(index),), (sheet.formula(part, inline=True),), (sheet.quantity(figure),)]
            for index, (part, figure) in enumerate(zip(short, figures, strict=True), 1)
        ]
        total = [[(), (equation.left,), (equation.sides[0],)]]
        table = ReportTable(columns, rows, total, caption=sheet.say("captions.parts", y=equation.left))
        return Equation(equation.left, (outline, *equation.sides), note, equation.defines), table


def parts_of(sheet: Sheet) -> Parts:
    return sheet.once("parts", lambda: Parts(sheet))
