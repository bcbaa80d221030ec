"""Each consensus value: the test of its results' agreement, their weights, and a plot."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import combinations

from symunc.algebra.matrices import Matrix
from symunc.algebra.numeric import NIL, clean_sum
from symunc.algebra.tree import Expr, sqrt, symbol, total
from symunc.decide.consensus import LARGEST_PRINTED_MATRIX, Weighting
from symunc.notation.nodes import EMPTY, MINUS, THIN, Accent, Fence, Glyphs, Math, Script, digits, raised, row
from symunc.report import operands, signs
from symunc.report.digits import Figure, among
from symunc.report.document import Axes, Block, Column, Equation, Heading, Paragraph, Plot, ReportTable, Text, Trace
from symunc.report.numerals import unit_symbol
from symunc.report.plot_limits import MOST_PLOTS
from symunc.report.sections.cells import row_of
from symunc.report.sheet import MOST_TERMS, Sheet, typed
from symunc.report.tables import axis_label, headed, matrix
from symunc.units.parse import PERCENT
from symunc.units.unit import ONE_UNIT, Unit

_CHI_SQUARED = Script(signs.letter("χ"), sup=digits(2))
_X = signs.indexed(signs.letter("x"), "i")
_G = signs.indexed(signs.letter("g"), "i")  # a normalised weight
_BAND_FACTOR = 2  # the phrase plot.band says ± 2u
_SMALLEST_CHECKED = Decimal("1e-30")  # a weight is kept to a fixed number of decimal places
_LEAST_PRINTED = Decimal("0.0001")  # a probability; the catalogues spell it out


def section(sheet: Sheet) -> Iterator[Block]:
    weightings = sheet.evaluation.weightings
    for index, (name, found) in enumerate(weightings.items(), 1):
        if len(weightings) > 1:
            yield Heading(sheet.titled(name))
        yield from _Mean(sheet, found).blocks()
        if index <= MOST_PLOTS:
            yield _plot(sheet, found, index)


def verdict(sheet: Sheet, name: str) -> Text:
    """For the opening: how the mean was taken, and whether its results agree."""
    found = sheet.evaluation.weightings[name]
    text = sheet.say(
        f"consensus.summary-{found.declared.method}",
        y=sheet.symbol(name),
        count=len(found.values),
        tau=sheet.stating(_tau(sheet), Figure(found.tau, sheet.unit(name))),
    )
    return (*text, " ", *_agreement(sheet, found))


def _tau(sheet: Sheet) -> Math:
    if sheet.free_letter("τ?") == "τ":
        return signs.letter("τ")
    return signs.letter("τ", "exc")


def _agreement(sheet: Sheet, found: Weighting) -> Text:
    chi = sheet.stating(_CHI_SQUARED, Figure(found.chi_squared))
    dof = sheet.stating(signs.NU, typed(len(found.values) - 1))
    if found.probability < _LEAST_PRINTED:
        return sheet.say("consensus.far-apart", chi=chi, dof=dof)
    key = "consensus.inconsistent"
    if found.is_consistent:
        key = "consensus.consistent"
    return sheet.say(key, chi=chi, dof=dof, p=sheet.fixed(found.probability, 2, PERCENT))


class _Mean:
    """The weighted mean. Its weights are w at τ = 0, and w′ where an excess spread τ between the results is added."""

    def __init__(self, sheet: Sheet, found: Weighting) -> None:
        self.sheet, self.found, self.declared = sheet, found, found.declared
        self.unit = sheet.unit(found.declared.name)
        self.letter = sheet.free_letter("wWω")
        self.x = [symbol(member) for member in found.declared.members]
        self.u = [operands.uncertainty(sheet, member) for member in found.declared.members]
        self.w, self.whole = self.precisions(self.letter, found.precisions)
        self.mean = sheet.term(
            Script(Accent("bar", signs.letter("x")), signs.letter(self.letter)),
            sheet.beside(found.plain_mean, min(found.u), self.unit),
        )
        self.chi_squared = sheet.term(_CHI_SQUARED, Figure(found.chi_squared))
        self.tau = sheet.term(_tau(sheet), Figure(found.tau, self.unit))
        self.final, self.final_whole = self.w, self.whole
        if found.tau:
            self.final, self.final_whole = self.precisions(self.letter + "′", found.final_precisions)

    def precisions(self, letter: str, values: Sequence[Decimal]) -> tuple[list[Expr], Expr]:
        """Each member's unnormalised weight, and their sum."""
        sheet, unit = self.sheet, self.unit**-2
        each = [sheet.term(_weight(letter, digits(place)), Figure(w, unit)) for place, w in enumerate(values, 1)]
        sign = row(signs.SIGMA, _weight(letter, signs.letter("i")))
        return each, sheet.term(sign, Figure(sum(values, NIL), unit))

    def blocks(self) -> Iterator[Block]:
        sheet, found = self.sheet, self.found
        facts = {"y": sheet.symbol(self.declared.name), "w": sheet.apart(_weight(self.letter, signs.letter("i")))}
        if found.inverse is None:
            text = sheet.say("consensus.independent", **facts)
        else:
            text = sheet.say("consensus.correlated", **facts)
        yield Paragraph(text, leads_in=True)
        yield self.table()
        if found.inverse is not None and len(self.x) <= LARGEST_PRINTED_MATRIX:
            unit: Math | str = "1"
            if self.unit.parts:
                unit = unit_symbol(self.unit**-2)
            yield Paragraph(sheet.say("consensus.matrix", unit=unit), leads_in=True)
            yield self.matrix(found.inverse)
        yield from sheet.introduced(sheet.say("consensus.test"), self.test())
        yield Paragraph(_agreement(sheet, found))
        if self.declared.excess and not found.tau:
            yield sheet.paragraph("consensus.no-excess", delta=sheet.symbol(self.declared.excess))
        elif self.declared.excess:
            yield from self.excess(self.declared.excess)
        if found.tau:
            final = _weight(self.letter + "′", signs.letter("i"))
        else:
            final = _weight(self.letter, signs.letter("i"))
        yield sheet.paragraph("consensus.fixed", w=final, y=sheet.symbol(self.declared.name))

    def sum_line(self, result: Expr, terms: Sequence[Expr], shown_as: Math = EMPTY) -> Equation:
        """result = Σ terms. A long sum is only checked, and its terms are in the table."""
        if len(terms) > MOST_TERMS:
            self.sheet.check_arithmetic(total(terms), self.sheet.figure(result))
            return self.sheet.given(result)
        return self.sheet.line(result, total(terms), shown_as=shown_as)

    def test(self) -> list[Equation]:
        """The mean at τ = 0, and the χ² of the results about it."""
        sheet, w_i = self.sheet, _weight(self.letter, signs.letter("i"))
        # Counting from the first result keeps the weights' digits few, however closely the results agree.
        origin = self.x[0]
        products = [w * (x - origin) for w, x in zip(self.w[1:], self.x[1:], strict=True)]
        sign = row(signs.SIGMA, w_i, THIN, Fence(row(_X, MINUS, sheet.sign(origin))))
        moment = sheet.term(sign, Figure(sheet.value(total(products)), self.unit**-1))
        lines = [
            self.sum_line(self.whole, self.w),
            self.sum_line(moment, products),
            sheet.line(self.mean, origin + moment / self.whole),
        ]
        if self.found.inverse is not None:
            return [*lines, self.quadratic_form(self.found.inverse)]
        squares = [sheet.term(EMPTY, figure) ** 2 for figure in self.deviations()]
        formula = row(signs.SIGMA, raised(signs.indexed(signs.letter("z"), "i"), digits(2)))
        return [*lines, self.sum_line(self.chi_squared, squares, formula)]

    def entry(self, value: Decimal) -> Expr:
        return self.sheet.term(EMPTY, Figure(value, self.unit**-2))

    def matrix(self, inverse: Matrix) -> ReportTable:
        """The inverse of the results' covariance matrix. Each row adds up to that result's weight."""
        sheet, members = self.sheet, self.declared.members
        for entries, w in zip(inverse, self.w, strict=True):
            sheet.check_arithmetic(total(map(self.entry, entries)), sheet.figure(w))

        def cell(first: str, second: str) -> Math:
            return sheet.number(Figure(inverse[members.index(first)][members.index(second)], self.unit**-2))

        return matrix(sheet, members, cell)

    def quadratic_form(self, inverse: Matrix) -> Equation:
        """χ² of correlated results."""
        if len(self.x) > LARGEST_PRINTED_MATRIX:
            return self.sheet.given(self.chi_squared)
        d = []
        for x, value in zip(self.x, self.found.values, strict=True):
            d.append(self.sheet.term(EMPTY, Figure(clean_sum([value, -self.found.plain_mean]), self.unit)))
            self.sheet.check_arithmetic(x - self.mean, self.sheet.figure(d[-1]))
        terms = []
        for i, deviation in enumerate(d):
            terms.append(self.entry(inverse[i][i]) * deviation**2)
        for i, j in combinations(range(len(d)), 2):
            if inverse[i][j]:
                terms.append(2 * self.entry(inverse[i][j]) * d[i] * d[j])
        return self.sum_line(self.chi_squared, terms)

    def deviations(self) -> list[Figure]:
        """Each member's distance from the mean at τ = 0, in its own standard uncertainties."""
        found = self.found
        z = [clean_sum([x, -found.plain_mean]) / u for x, u in zip(found.values, found.u, strict=True)]
        largest = max(map(abs, z))
        return [among(deviation, largest, ONE_UNIT) for deviation in z]

    def excess(self, name: str) -> Iterator[Block]:
        """τ by the closed form of DerSimonian and Laird, or by Mandel and Paule's condition, and what it adds to u."""
        sheet, count = self.sheet, self.sheet.term(signs.N, typed(len(self.x)))
        if self.declared.method == "dersimonian-laird":
            squares = [w**2 for w in self.w]
            sign = row(signs.SIGMA, raised(_weight(self.letter, signs.letter("i")), digits(2)))
            squared = sheet.term(sign, Figure(sheet.value(total(squares)), self.unit**-4))
            formula = sqrt((self.chi_squared - (count - 1)) / (self.whole - squared / self.whole))
            lines = [self.sum_line(squared, squares), sheet.line(self.tau, formula)]
        else:
            lines = [sheet.given(self.tau)]
        lines.append(self.sum_line(self.final_whole, self.final))
        if self.declared.method == "mandel-paule":
            lines.append(self.condition())
        primed = _weight(self.letter + "′", signs.letter("i"))
        text = sheet.say(f"consensus.{self.declared.method}", tau=_tau(sheet), w=primed)
        yield from sheet.introduced(text, lines)
        weights = [symbol(weight) ** 2 for weight in self.declared.weights]
        squared = sheet.term(row(signs.SIGMA, raised(_G, digits(2))), Figure(sheet.value(total(weights))))
        lines = [
            self.sum_line(squared, weights),
            sheet.line(operands.uncertainty(sheet, name), self.tau * sqrt(squared)),
        ]
        yield from sheet.introduced(sheet.say("consensus.excess", tau=_tau(sheet), delta=sheet.symbol(name)), lines)

    def condition(self) -> Equation:
        """That the final weights give χ² = n − 1."""
        sheet, mean = self.sheet, symbol(self.declared.name)
        terms = [w * (x - mean) ** 2 for w, x in zip(self.final, self.x, strict=True)]
        w_i = sheet.term(_weight(self.letter + "′", signs.letter("i")), typed(1))
        sign = row(signs.SIGMA, sheet.formula(w_i * (sheet.term(_X, typed(1)) - mean) ** 2))
        return self.sum_line(sheet.term(sign, Figure(sheet.value(total(terms)))), terms)

    def table(self) -> ReportTable:
        sheet, found, index = self.sheet, self.found, signs.letter("i")
        columns = [
            Column((index,), "right"),
            Column(sheet.say("table.symbol")),
            headed(_X, self.unit),
            headed(signs.applied(signs.letter("u"), _X), self.unit),
            headed(_weight(self.letter, index), self.unit**-2),
            headed(signs.indexed(signs.letter("z"), "i"), ONE_UNIT),
        ]
        if found.tau:
            columns.append(headed(_weight(self.letter + "′", index), self.unit**-2))
        columns.append(headed(_G, ONE_UNIT))
        rows = []
        for place, deviation in enumerate(self.deviations()):
            x, u, w, final = self.x[place], self.u[place], self.w[place], self.final[place]
            weight = sheet.figure(symbol(self.declared.weights[place]))
            if found.inverse is None:
                sheet.check_arithmetic(1 / u**2, sheet.figure(w))
            sheet.check_arithmetic((x - self.mean) / u, deviation)
            figures = [_in(sheet.figure(x), self.unit), _in(sheet.figure(u), self.unit), sheet.figure(w), deviation]
            if found.tau:
                sheet.check_arithmetic(1 / (u**2 + self.tau**2), sheet.figure(final))
                figures.append(sheet.figure(final))
            if abs(weight.value) > _SMALLEST_CHECKED:
                sheet.check_arithmetic(final / self.final_whole, weight)
            figures.append(weight)
            rows.append(row_of(str(place + 1), sheet.sign(x), *map(sheet.number, figures)))
        return ReportTable(tuple(columns), rows, caption=sheet.say("captions.members"))


def _weight(letter: str, index: Math) -> Math:
    """wᵢ, or w′ᵢ."""
    if letter.endswith("′"):
        return Script(signs.letter(letter[0]), index, Glyphs("′", "mark"))
    return signs.letter(letter, index)


def _in(figure: Figure, unit: Unit) -> Figure:
    """For a column, whose numbers share one unit."""
    if figure.unit == unit:
        return figure
    if figure.typed is None:
        least = figure.least
    else:
        least = len(figure.typed.as_tuple().digits)
    return Figure(figure.value, unit, least=max(least, figure.least))


def _plot(sheet: Sheet, found: Weighting, number: int) -> Plot:
    name, word = found.declared.name, sheet.language.word
    factor = sheet.unit(name).factor
    mean = float(sheet.evaluation.derivation.values[name] / factor)
    U = float(_BAND_FACTOR * sheet.first.u[name] / factor)
    values, bars = [], []
    for value, u in zip(found.values, found.u, strict=True):
        values.append(float(value / factor))
        bars.append(float(_BAND_FACTOR * u / factor))
    places = list(range(1, len(found.values) + 1))
    span = [0.5, len(places) + 0.5]
    traces = (
        Trace("band", span, [mean - U] * 2, word("plot.band"), upper=[mean + U] * 2),
        Trace("line", span, [mean] * 2, word("plot.mean")),
        Trace("points", places, values, word("plot.results"), y_errors=bars),
    )
    return Plot(
        f"consensus-{number}",
        sheet.say("consensus.caption", y=sheet.symbol(name)),
        "i",
        (Axes(axis_label(sheet.symbol(name), sheet.unit(name)), traces, 1.8),),
        sheet.language.decimal_sign,
    )
