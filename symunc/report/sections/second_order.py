"""The working of the second-order method: higher derivatives, and the terms that they add (note to GUM 5.1.2).

With the inputs' covariance matrix V, the Hessian H and the third derivatives T, u² gains S₂ = ½ tr(HVHV) and
S₃ = Σ cᵢVᵢⱼTⱼₖₗVₖₗ. These are exact to that order only for normal inputs.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import combinations_with_replacement

from symunc.algebra.differentiate import gradient
from symunc.algebra.numeric import NIL
from symunc.algebra.simplify import canonical
from symunc.algebra.tree import HALF, ZERO, Expr, sqrt, substitute, symbol, total
from symunc.derive.derivation import Stage
from symunc.notation.nodes import EMPTY
from symunc.propagate.methods.second_order import Curvature
from symunc.propagate.nonlinearity import second_order_behind
from symunc.propagate.outputs import OutputResult
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, Heading, Paragraph
from symunc.report.parts import parts_of
from symunc.report.propagation import term_values
from symunc.report.sections.expanded import coverage_operand
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.units.parse import PERCENT
from symunc.units.unit import Unit

_MOST_SYMBOLIC = 12  # arguments of one equation
_LARGEST_INLINED = 60  # nodes
_SAME = Decimal("1e-8")  # relative; a large model is swept in doubles
_MOST_LISTED = 2 * MOST_TERMS  # entries of the Hessian, most of which come in equal pairs


def blocks(sheet: Sheet, result: OutputResult, method: str, working: Curvature) -> Iterator[Block]:
    if not working.hessian and not working.third:
        yield sheet.paragraph("second-order.none")
        return
    assert result.coverage is not None
    u, sums = operands.uncertainty_by(sheet, result, method), _sums(sheet, result.name, working)
    yield from _terms(sheet, result.name, working, sums)
    lines = [
        _with_the_sums(sheet, result.name, u, sums),
        sheet.line(operands.half_width(sheet, result, method), coverage_operand(sheet, result.coverage) * u),
    ]
    yield from sheet.introduced(sheet.say("second-order.total"), lines)


def behind_findings(sheet: Sheet) -> Iterator[Block]:
    """The terms that give the figure of a warning on nonlinearity."""
    outputs = sheet.evaluation.outputs
    for name, result in outputs.items():
        outcome = second_order_behind(sheet.evaluation.findings, sheet.first, result)
        if outcome is None or not isinstance(outcome.working, Curvature):
            continue
        if len(outputs) > 1:
            yield Heading(sheet.titled(name))
        sums = _sums(sheet, name, outcome.working)
        yield from _terms(sheet, name, outcome.working, sums)
        u = sheet.call(signs.letter("u", "II"), sheet.symbol(name), Figure(outcome.u or NIL, sheet.unit(name)))
        change = u / operands.uncertainty(sheet, name) - 1
        left = sheet.term(sheet.formula(change, inline=True), Figure(sheet.value(change), PERCENT, least=3))
        lines = [_with_the_sums(sheet, name, u, sums), sheet.line(left, change, shown_as=EMPTY)]
        yield from sheet.introduced(sheet.say("second-order.warned"), lines)


def _sums(sheet: Sheet, name: str, working: Curvature) -> list[Expr]:
    unit = sheet.unit(name) ** 2
    return [
        sheet.term(signs.letter("S", "2"), Figure(working.trace_term, unit)),
        sheet.term(signs.letter("S", "3"), Figure(working.third_term, unit)),
    ]


def _terms(sheet: Sheet, name: str, working: Curvature, sums: list[Expr]) -> Iterator[Block]:
    if len(working.hessian) > _MOST_LISTED:
        yield from sheet.introduced(sheet.say("second-order.many"), [sheet.given(term) for term in sums])
    else:
        yield from _Terms(sheet, name, working).blocks(*sums)


def _with_the_sums(sheet: Sheet, name: str, u: Expr, sums: list[Expr]) -> Equation:
    """The line for u to second order, without a sum that is zero."""
    return sheet.line(u, sqrt(total([operands.uncertainty(sheet, name) ** 2, *filter(sheet.value, sums)])))


class _Terms:
    def __init__(self, sheet: Sheet, name: str, working: Curvature) -> None:
        self.sheet, self.name, self.working = sheet, name, working
        self.rank = {source: index for index, source in enumerate(sheet.first.uncertainties.u)}
        self.c = sheet.first.c(name)
        self.used: dict[tuple[str, ...], Expr] = {}  # the derivatives that the sums hold, by their inputs

    def blocks(self, trace: Expr, third: Expr) -> Iterator[Block]:
        sheet = self.sheet
        correlated = bool(list(sheet.first.uncertainties.links_within(self.c)))
        lines: list[Equation] = []
        if correlated:
            trace_terms = self.correlated_trace(lines)
        else:
            trace_terms = self.trace()
        for result, terms in ((trace, trace_terms), (third, self.third())):
            if not terms and not sheet.value(result):
                continue
            unit = sheet.figure(result).unit
            via = total(term_values(sheet, terms, unit))
            if 0 < len(terms) <= _MOST_LISTED:
                lines.append(sheet.line(result, total(terms), via=via))
            else:
                lines.append(sheet.given(result))
        # The derivatives are printed first, but only the sums tell which ones are needed.
        yield from self.derivatives()
        if correlated:
            yield from sheet.introduced(sheet.say("second-order.correlated"), lines)
        else:
            yield from sheet.introduced(sheet.say("second-order.independent"), lines)

    def derivative(self, value: Decimal, *by: str) -> Expr:
        by = tuple(sorted(by, key=self.rank.__getitem__))
        if by not in self.used:
            self.used[by] = _higher(self.sheet, self.name, by, value)
        return self.used[by]

    def variance(self, a: str, b: str) -> Expr:
        return operands.covariance(self.sheet, a, b)

    def trace(self) -> list[Expr]:
        """The terms of S₂ for independent inputs."""
        u = {x: operands.uncertainty(self.sheet, x) for x in self.c}
        terms = []
        for (a, b), value in self.working.hessian.items():
            if a == b:
                terms.append(HALF * (self.derivative(value, a, a) * u[a] ** 2) ** 2)
            elif self.rank[a] < self.rank[b]:  # (a, b) and (b, a) are equal, and together cancel the ½
                terms.append((self.derivative(value, a, b) * u[a] * u[b]) ** 2)
        return terms

    def correlated_trace(self, lines: list[Equation]) -> list[Expr]:
        """Adds the lines of M = H·V, and returns the terms of ½ tr(M·M)."""
        sheet, hessian = self.sheet, self.working.hessian
        entries = {}
        for (i, j), value in self.working.spread.items():
            unit = sheet.unit(self.name) * sheet.unit(j) * sheet.unit(i) ** -1
            sign = signs.letter("M", signs.listed([sheet.symbol(i), sheet.symbol(j)]))
            entries[i, j] = sheet.term(sign, Figure(value, unit))
            terms = []
            for k in self.linked(j):
                if (i, k) in hessian:
                    terms.append(self.derivative(hessian[i, k], i, k) * self.variance(k, j))
            lines.append(sheet.line(entries[i, j], total(terms)))
        terms = []
        for (i, j), entry in entries.items():
            if i == j:
                terms.append(HALF * entry**2)
            elif self.rank[i] <= self.rank[j] and (j, i) in entries:
                terms.append(entry * entries[j, i])
        return terms

    def linked(self, x: str) -> list[str]:
        """An input, and those of this quantity that it is correlated with: where its row of V is not zero."""
        correlated = self.sheet.first.uncertainties.covariances.get(x, {})
        return [x, *(other for other in correlated if other in self.c)]

    def third(self) -> list[Expr]:
        """The terms of S₃."""
        terms = []
        for (j, k, l), value in self.working.third.items():
            for i in self.linked(j):
                if self.c[i]:
                    term = operands.sensitivity(self.sheet, self.name, i) * self.derivative(value, j, k, l)
                    if k != l:  # it stands for (l, k) too
                        term = 2 * term
                    terms.append(term * self.variance(i, j) * self.variance(k, l))
        return terms

    def derivatives(self) -> Iterator[Block]:
        """Their formulas where the whole model fits in one equation, and else those of each stage, and then values."""
        sheet, stages, parts = self.sheet, operands.stages(self.sheet), parts_of(self.sheet)
        whole = self.inlined(self.name)
        formulas = {}
        if whole is not None:
            formulas = self.formulas(whole)
        if whole is not None and formulas:
            own = stages[self.name]
            if isinstance(own, Stage) and whole != own.printed.expr:
                stated = [Equation(signs.letter("f"), (sheet.formula(whole),))]
                yield from sheet.introduced(sheet.say("second-order.inlined"), stated)
            yield Paragraph(sheet.say("second-order.derivatives"), leads_in=True)
            yield from parts.lines([(term, formula, None) for term, formula in formulas.items()])
            return
        items = []
        for stage in self.upstream():
            for term, formula in _stage_derivatives(sheet, stage):
                items.append((term, formula, None))
        if items:
            yield Paragraph(sheet.say("second-order.stages"), leads_in=True)
            yield from parts.lines([*items])
        values = [sheet.given(term) for term in self.used.values()]
        yield from sheet.introduced(sheet.say("second-order.chained"), values)

    def formulas(self, whole: Expr) -> dict[Expr, Expr]:
        """Each derivative's formula; none if one of them has no value here, or not the one that the sweep found."""
        partials, found = gradient(whole), {}
        for by, term in self.used.items():
            found[term] = _formula(partials, by)
            value, swept = self.sheet.evaluate.or_none(found[term]), self.sheet.figure(term).value
            if value is None or abs(value - swept) > _SAME * abs(swept):
                return {}
        return found

    def inlined(self, name: str) -> Expr | None:
        """The equation in terms of inputs alone, unless that would be long or needs an implicit stage."""
        stages = operands.stages(self.sheet)
        whole = symbol(name)
        for depth in range(_MOST_SYMBOLIC):
            explicit = {}
            for x in whole.symbols:
                if x in stages and operands.varies(self.sheet, x):
                    stage = stages[x]
                    if not isinstance(stage, Stage):
                        return None
                    explicit[x] = stage.printed.expr
            # The quantity's own equation may be of any length, since the report prints it anyway.
            if depth > 1 and whole.size > _LARGEST_INLINED:
                return None
            if not explicit:
                return whole
            if depth:
                whole = canonical(substitute(whole, explicit))
            else:
                whole = explicit[name]
        return None

    def upstream(self) -> list[Stage]:
        """The explicit stages behind the quantity whose second derivatives are few enough to print."""
        needed, found = {self.name}, []
        for stage in reversed(self.sheet.evaluation.derivation.stages):
            if not needed.isdisjoint(stage.names):
                needed.update(stage.arguments)
                if isinstance(stage, Stage) and len(stage.arguments) <= _MOST_SYMBOLIC:
                    found += [stage]
        if len(found) <= MOST_TERMS:
            return found[::-1]
        return []


def _higher(sheet: Sheet, y: str, by: tuple[str, ...], value: Decimal, *, own_equation: bool = False) -> Expr:
    """A derivative as an operand: of the whole model f, or of a stage's `own_equation` by its arguments."""
    below = Unit()
    for x in by:
        below *= sheet.unit(x)
    if own_equation:
        function = sheet.symbol(y)
    else:
        function = signs.letter("f")
    return sheet.term(signs.partial(function, *map(sheet.symbol, by)), Figure(value, sheet.unit(y).per(below)))


def _formula(partials: Mapping[str, Expr], by: tuple[str, ...]) -> Expr:
    formula = partials.get(by[0], ZERO)
    for x in by[1:]:
        formula = gradient(formula).get(x, ZERO)
    return formula


def _stage_derivatives(sheet: Sheet, stage: Stage) -> Iterator[tuple[Expr, Expr]]:
    uncertain = [x for x in stage.arguments if operands.varies(sheet, x)]
    for by in combinations_with_replacement(uncertain, 2):
        formula = _formula(stage.printed.partials, by)
        if formula != ZERO and (value := sheet.evaluate.or_none(formula)) is not None:
            yield _higher(sheet, stage.name, by, value, own_equation=True), formula
