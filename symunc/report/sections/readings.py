"""The Type A evaluation of one input: its readings, any removal, their mean and their standard deviation."""

import itertools
from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.tree import Expr, sqrt, substitute, symbol
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.outliers import OutlierTest
from symunc.estimate.series import Sample
from symunc.estimate.type_a import Statistics
from symunc.model.amounts import Size
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.inputs import Origin
from symunc.notation.nodes import MINUS, Fence, Math, Script, digits, relation, row, upright
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Code, Equation, Inline, Paragraph, Text
from symunc.report.numerals import unit_symbol
from symunc.report.sections import autocorrelation
from symunc.report.sheet import Sheet, as_stated, typed
from symunc.report.statement import run_together
from symunc.report.typed_readings import in_columns, one_reading
from symunc.units.unit import Unit

LONGEST_PRINTED = 60  # readings; of more, only the number and the range are given
_SPANS_PRINTED = 8  # of rows that were left out of a file
_MOST_WITH_PLOTS = 8  # inputs


def blocks(sheet: Sheet, component: EvaluatedComponent) -> Iterator[Block]:
    name = component.input
    found, unit = sheet.evaluation.inputs.statistics[name], sheet.unit(name)
    options = found.options
    given = Sample(options.values, options.offset)
    yield listing(sheet, name)
    for removal in found.removals:
        if removal.ground in ("judgement", "row"):
            value = sheet.quantity(one_reading(removal.value, given, unit))
            yield sheet.paragraph(f"readings.{removal.ground}", value=value)
    if found.unwrapped:
        sentences = [unwrapping(sheet, found.unwrapped.turn, unit)]
        if len(found.unwrapped.readings) <= LONGEST_PRINTED:
            sentences.append(sheet.say("readings.unwrapped-list", values=listed(sheet, found.unwrapped.readings)))
        yield Paragraph(run_together(sentences))
    if found.test:
        yield from _test(sheet, name, found.test, given)
    if found.autocorrelation:
        yield from _autocorrelated(sheet, component, found)
        return
    if options.single:
        variant = "single"
    else:
        variant = options.estimator
    dof = sheet.stating(signs.NU, operands.dof_figure(component.dof))
    text = sheet.say(f"readings.{variant}", n=sheet.stating(signs.N, typed(found.count)), dof=dof)
    if options.pooled_s is not None:
        text += (" ", *sheet.say("readings.pooled"))
    text += small_sample_text(sheet, component, found.count)
    yield from sheet.introduced(text, list(_lines(sheet, component, found)))


def listing(sheet: Sheet, name: str) -> Paragraph:
    options = sheet.evaluation.inputs.statistics[name].options
    given = Sample(options.values, options.offset)
    return Paragraph((*_listing(sheet, name, given), *origin_text(sheet, options.origin)))


def _autocorrelated(sheet: Sheet, component: EvaluatedComponent, found: Statistics) -> Iterator[Block]:
    text = sheet.say("autocorrelation.mean", n=sheet.stating(signs.N, typed(found.count)))
    yield from sheet.introduced(text, [_mean_line(sheet, component.input, found)])
    yield from autocorrelation.coefficients(sheet, component.input, found)
    effective_n, u, dof = autocorrelation.formulas(sheet, component, found)
    lines = [
        sheet.line(*effective_n),
        sheet.line(operands.component_uncertainty(sheet, component), with_small_sample_factor(sheet, component, u)),
        sheet.line(dof_operand(sheet, component), dof),
    ]
    text = sheet.say("autocorrelation.effective") + small_sample_text(sheet, component, component.count or 0)
    yield from sheet.introduced(text, lines)
    if has_room_for_plots(sheet):
        yield from autocorrelation.plots(sheet, component.input, found)


def has_room_for_plots(sheet: Sheet) -> bool:
    """Only the first few inputs get theirs, since each takes long to draw. Asking uses one turn."""
    return next(sheet.once("inputs with plots", itertools.count)) < _MOST_WITH_PLOTS


def dof_operand(sheet: Sheet, component: EvaluatedComponent) -> Expr:
    """ν(x), or ν_A(x) beside other components."""
    sign = sheet.apart(operands.component_sign(sheet, component, "ν"))
    return sheet.call(sign, sheet.symbol(component.input), operands.dof_figure(component.dof))


def unwrapping(sheet: Sheet, turn: Decimal, unit: Unit) -> Text:
    return sheet.say("readings.unwrapped", turn=sheet.quantity(Figure(turn * unit.factor, unit, least=7)))


def small_sample_text(sheet: Sheet, component: EvaluatedComponent, count: int) -> Text:
    """A further sentence, where the convention has a factor for so few observations."""
    if component.small_sample_factor != 1:
        return (" ", *sheet.say("readings.small-sample", factor=sheet.number(typed(component.small_sample_factor))))
    if sheet.evaluation.style.convention.small_sample_factor(count) != 1:
        return (" ", *sheet.say("readings.unscaled"))
    return ()


def without_factors(sheet: Sheet) -> Text:
    """A sentence for a step that uses Student's t, in a report whose uncertainties hold small-sample factors."""
    scaled = sheet.first.uncertainties.unscaled is not sheet.first.uncertainties
    if not scaled:
        return ()
    return (" ", *sheet.say("readings.unscaled"))


def with_small_sample_factor(sheet: Sheet, component: EvaluatedComponent, formula: Expr) -> Expr:
    if component.small_sample_factor == 1:
        return formula
    return sheet.term(signs.letter("h"), typed(component.small_sample_factor)) * formula


def origin_text(sheet: Sheet, origin: Origin | None) -> Text:
    if origin is None:
        return ()
    key = "readings.origin"
    if origin.unit:
        key = "readings.converted"
    text: Text = (" ", *sheet.say(key, file=Code(origin.file), column=Code(origin.column), unit=origin.unit))
    return text + origin_remarks(sheet, origin)


def origin_remarks(sheet: Sheet, origin: Origin) -> Text:
    """Where a column's unit was found, and which rows were left out."""
    text: Text = ()
    if origin.basis:
        text += (" ", *sheet.say(f"readings.unit-{origin.basis}"))
    if origin.left_out:
        spans = []
        for first, last in origin.left_out:
            if last > first:
                spans.append(f"{first}–{last}")
            else:
                spans.append(str(first))
        if len(spans) > _SPANS_PRINTED:
            spans[_SPANS_PRINTED:] = ["…"]
        text += (" ", *sheet.say("readings.left-out", rows=", ".join(spans)))
    return text


def aligned(values: Numbers) -> list[Figure]:
    """The values with the same number of decimal places, as on the page they were copied from."""
    return in_columns(Sample(values))


def sized(sheet: Sheet, size: Size, sign: Math, name: str, *, is_call: bool = False) -> Expr:
    """A stated amount as an operand. A share of the estimate is written out as that product."""
    if not size.relative:
        return sheet.term(sign, as_stated(size.stated), is_call=is_call)
    share = as_stated(size.stated)
    return sheet.term(sheet.quantity(share), share, is_number=True) * operands.magnitude(sheet, symbol(name))


def listed(sheet: Sheet, sample: Sample) -> Text:
    pieces: list[Inline] = []
    for figure in in_columns(sample):
        pieces += [f"{sheet.language.separator} ", sheet.number(figure)]
    return tuple(pieces[1:])


def _listing(sheet: Sheet, name: str, sample: Sample) -> Text:
    unit, x = sheet.unit(name), sheet.symbol(name)
    if len(sample) > LONGEST_PRINTED:
        lowest, highest = sample.reading(int(sample.values.argmin())), sample.reading(int(sample.values.argmax()))
        low = sheet.quantity(one_reading(lowest, sample, unit))
        high = sheet.quantity(one_reading(highest, sample, unit))
        return sheet.say("readings.summary", x=x, count=sheet.number(typed(len(sample))), low=low, high=high)
    in_unit: Text = ()
    if unit.parts:
        in_unit = sheet.say("readings.in", unit=unit_symbol(unit))
    return sheet.say("readings.list", x=x, unit=in_unit, values=listed(sheet, sample))


def _mean_line(sheet: Sheet, name: str, found: Statistics) -> Equation:
    x, unit = sheet.symbol(name), sheet.unit(name)
    mean = sheet.beside(found.mean * unit.factor, sheet.first.u[name], unit)
    total = sheet.term(row(signs.SIGMA, signs.indexed(x)), Figure(mean.value * found.count, unit, least=mean.least + 1))
    return sheet.line(sheet.term(signs.mean(x), mean), total / sheet.term(signs.N, typed(found.count)))


def _lines(sheet: Sheet, component: EvaluatedComponent, found: Statistics) -> Iterator[Equation]:
    """The mean, s and u (GUM 4.2.1 to 4.2.3), or u from a pooled s where one is given (4.2.4)."""
    name, options = component.input, found.options
    x, unit = sheet.symbol(name), sheet.unit(name)
    n = sheet.term(signs.N, typed(found.count))
    each, mean_sign = signs.indexed(x), signs.mean(x)
    yield _mean_line(sheet, name, found)
    if options.estimator != "mean":
        estimator = signs.applied(upright(sheet.language.word(f"math.{options.estimator}")), each)
        yield Equation(x, (estimator, sheet.quantity(sheet.estimate(name))))
    if options.pooled_s is None:
        squares = row(signs.SIGMA, Script(Fence(row(each, MINUS, mean_sign)), sup=digits(2)))
        s = sheet.call(signs.letter("s"), x, Figure(found.s * unit.factor, unit))
        yield sheet.line(s, sqrt(sheet.term(squares, Figure(found.squares * unit.factor**2, unit**2)) / (n - 1)))
    else:
        s = sized(sheet, component.parameters["s"], signs.letter("s", "p"), name)
    formula = with_small_sample_factor(sheet, component, substitute(found.formula, {"s": s, "n": n}))
    yield sheet.line(operands.component_uncertainty(sheet, component), formula)


def _test(sheet: Sheet, name: str, test: OutlierTest, given: Sample) -> Iterator[Block]:
    """The test's statistic against its critical value, and whether the suspect reading is removed."""
    if test.name == "dixon":
        working = _dixon(sheet, name, test, given)
    else:
        working = _grubbs(sheet, name, test, given)
    text = sheet.say(f"readings.{test.name}", n=sheet.stating(signs.N, typed(test.count)))
    yield from sheet.introduced(text, working.lines)
    key, sign = "readings.kept", "≤"
    if test.rejects:
        key, sign = "readings.removed", ">"
    critical = sheet.stating(sheet.sign(working.critical), sheet.figure(working.critical))
    comparison = row(sheet.sign(working.statistic), relation(sign), critical)
    yield sheet.paragraph(key, test=comparison, value=sheet.quantity(sheet.figure(working.suspect)))


@dataclass(frozen=True)
class _TestWorking:
    statistic: Expr
    critical: Expr
    suspect: Expr
    lines: list[Equation]


def _dixon(sheet: Sheet, name: str, test: OutlierTest, given: Sample) -> _TestWorking:
    """Q is the wider of the gaps at the two ends, over the range. Its critical value is from a table."""
    n = sheet.apart(signs.N)

    def reading(key: str, rank: Math) -> Expr:
        sign = signs.ranked(sheet.symbol(name), rank)
        return sheet.term(sign, one_reading(test.operands[key], given, sheet.unit(name)))

    lowest, second = reading("lowest", digits(1)), reading("second", digits(2))
    next_highest, highest = reading("next_highest", row(n, MINUS, digits(1))), reading("highest", n)
    gap, suspect = highest - next_highest, highest
    if sheet.value(second - lowest) > sheet.value(gap):
        gap, suspect = second - lowest, lowest
    Q = sheet.term(signs.letter("Q"), Figure(test.statistic))
    critical = sheet.term(signs.letter("Q", sheet.language.word("math.critical")), typed(test.critical))
    return _TestWorking(Q, critical, suspect, [_statistic_line(sheet, Q, gap / (highest - lowest))])


def _grubbs(sheet: Sheet, name: str, test: OutlierTest, given: Sample) -> _TestWorking:
    """G is the largest deviation from the mean, over s. Its critical value follows from Student's t."""
    unit, x = sheet.unit(name), sheet.symbol(name)
    n = sheet.term(signs.N, typed(test.count))
    suspect = sheet.term(signs.indexed(x), one_reading(test.operands["suspect"], given, unit))
    mean = sheet.term(signs.mean(x), Figure(test.operands["mean"] * unit.factor, unit))
    s = sheet.term(signs.letter("s"), Figure(test.operands["s"] * unit.factor, unit))
    t = sheet.term(signs.letter("t"), Figure(test.operands["t"]))
    G = sheet.term(signs.letter("G"), Figure(test.statistic))
    critical = sheet.term(signs.letter("G", sheet.language.word("math.critical")), Figure(test.critical))
    lines = [
        _statistic_line(sheet, G, Expr("abs", suspect - mean) / s),
        sheet.line(critical, (n - 1) / sqrt(n) * sqrt(t**2 / (n - 2 + t**2))),
    ]
    return _TestWorking(G, critical, suspect, lines)


def _statistic_line(sheet: Sheet, statistic: Expr, formula: Expr) -> Equation:
    if not sheet.value(statistic):  # if all readings are equal, the formula would divide by zero
        return sheet.given(statistic)
    return sheet.line(statistic, formula)
