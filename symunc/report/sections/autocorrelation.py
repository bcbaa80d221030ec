"""The autocorrelation of one input's readings, and the formulas that allow for it."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from symunc.algebra.numeric import decimal
from symunc.algebra.tree import Expr, substitute, total
from symunc.estimate import series
from symunc.estimate.autocorrelation import DOF, EFFECTIVE_N, Autocorrelation, U
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.type_a import Statistics
from symunc.notation.nodes import EQUALS, MINUS, PLUS, SLASH, Fence, Math, Script, digits, raised, row, subscripted
from symunc.report import signs
from symunc.report.digits import Figure
from symunc.report.document import Axes, Block, Column, Paragraph, Plot, ReportTable, Text, Trace
from symunc.report.plot_limits import MOST_PLOTTED
from symunc.report.sheet import Sheet, typed
from symunc.report.tables import axis_label

_MOST_LISTED = 24  # lags; past these the plot stands for the table
_LAGS_IN_A_ROW = 6
_MOST_DOTTED = 60  # values; the dots of more would run together
_FEWEST_LAGS_PLOTTED = 10  # so that a plot shows r beyond the few lags that are summed


def coefficients(sheet: Sheet, name: str, found: Statistics) -> Iterator[Block]:
    """How r is defined, where it reaches zero, and its values up to there."""
    dependence = _of(found)
    x, k, last = sheet.symbol(name), _lag(sheet), dependence.last_lag
    later = subscripted(x, row(signs.letter("j"), PLUS, k))
    products = row(signs.SIGMA, _deviation(signs.indexed(x), x), _deviation(later, x))
    formula = row(signs.letter("r", k), EQUALS, products, SLASH, _squares_sign(x))
    text = sheet.say("autocorrelation.coefficients", k=k, formula=formula)
    stated_last = sheet.stating(_last_lag(sheet), typed(last))
    if not last:
        first = sheet.stating(signs.letter("r", "1"), Figure(decimal(dependence.r[0])))
        yield Paragraph((*text, " ", *sheet.say("autocorrelation.none", first=first, last=stated_last)))
        return
    text += (" ", *sheet.say("autocorrelation.last-lag", next=sheet.stating(k, typed(last + 1)), last=stated_last))
    yield Paragraph(text, leads_in=last < _MOST_LISTED)
    if last < _MOST_LISTED:
        yield _table(sheet, dependence)


def formulas(sheet: Sheet, component: EvaluatedComponent, found: Statistics) -> tuple[tuple[Expr, Expr], Expr, Expr]:
    """The effective number with its formula, and the formulas for u and for the degrees of freedom."""
    dependence = _of(found)
    x, unit, r = sheet.symbol(component.input), sheet.unit(component.input), signs.letter("r", _lag(sheet))
    effective = signs.letter("n", sheet.language.word("autocorrelation.subscript"))
    given = {
        "n": sheet.term(signs.N, typed(dependence.count)),
        "c": sheet.term(_last_lag(sheet), typed(dependence.last_lag)),
        "sum_r": sheet.term(row(signs.SIGMA, r), Figure(dependence.sum_r)),
        "sum_r2": sheet.term(row(signs.SIGMA, raised(r, digits(2))), Figure(dependence.sum_r2)),
        "squares": sheet.term(_squares_sign(x), Figure(dependence.squares * unit.factor**2, unit**2)),
        "n_eff": sheet.term(effective, Figure(dependence.effective_n)),
    }
    if 0 < dependence.last_lag < _MOST_LISTED:
        listed = [sheet.term(r, Figure(decimal(value))) for value in dependence.r[: dependence.last_lag]]
        sheet.check_arithmetic(total(listed), sheet.figure(given["sum_r"]))
        sheet.check_arithmetic(total(value**2 for value in listed), sheet.figure(given["sum_r2"]))
    return (given["n_eff"], substitute(EFFECTIVE_N, given)), substitute(U, given), substitute(DOF, given)


def plots(sheet: Sheet, name: str, found: Statistics) -> Iterator[Plot]:
    """The readings in their order, and r against the lag."""
    dependence, word = _of(found), sheet.language.word
    if not dependence.squares:
        return
    x, sign = sheet.symbol(name), sheet.language.decimal_sign
    index = list(sheet.evaluation.inputs.statistics).index(name) + 1

    scaled, scale = series.scaled_deviations(found.kept)
    stride = ceil(found.count / MOST_PLOTTED)
    numbers, deviations = list(range(1, found.count + 1, stride)), (scaled[::stride] * float(scale)).tolist()
    traces = [Trace("zero", ()), *_joined(numbers, deviations)]
    caption = sheet.say("autocorrelation.series-caption", x=x)
    if stride > 1:
        caption += (" ", *sheet.say("autocorrelation.thinned", stride=stride))
    axes = Axes(axis_label(word("autocorrelation.deviation"), sheet.unit(name)), tuple(traces), 1.2)
    yield Plot(f"series-{index}", caption, word("autocorrelation.number"), (axes,), sign)

    r = np.concatenate([[1.0], dependence.r[: max(2 * dependence.last_lag, _FEWEST_LAGS_PLOTTED)]])
    stride = ceil(len(r) / MOST_PLOTTED)
    traces = [Trace("zero", ()), *_joined(list(range(0, len(r), stride)), r[::stride].tolist())]
    traces.append(Trace("rule", [dependence.last_lag], label=word("autocorrelation.summed")))
    caption = sheet.say("autocorrelation.caption", x=x)
    yield Plot(f"autocorrelation-{index}", caption, word("autocorrelation.lag"), (Axes("r", tuple(traces), 1.2),), sign)


def _of(found: Statistics) -> Autocorrelation:
    assert found.autocorrelation is not None
    return found.autocorrelation


def _joined(x: list[int], y: list[float]) -> list[Trace]:
    traces = [Trace("line", x, y)]
    if len(x) <= _MOST_DOTTED:
        traces.append(Trace("points", x, y))
    return traces


def _table(sheet: Sheet, dependence: Autocorrelation) -> ReportTable:
    """Each row goes on from the one above, and the last value is the first that is not summed."""
    values = dependence.r[: dependence.last_lag + 1].tolist()
    width = min(len(values), _LAGS_IN_A_ROW)
    rows: list[list[Text]] = []
    for start in range(0, len(values), width):
        part = values[start : start + width]
        if len(part) > 1:
            lags = f"{start + 1}–{start + len(part)}"
        else:
            lags = str(start + 1)
        cells: list[Text] = [(sheet.number(Figure(decimal(value))),) for value in part]
        rows.append([(lags,), *cells, *[()] * (width - len(part))])
    k = _lag(sheet)
    columns = [Column((k,)), Column((signs.letter("r", k),), "decimal"), *[Column((), "decimal")] * (width - 1)]
    return ReportTable(tuple(columns), rows, caption=sheet.say("captions.autocorrelation"))


def _lag(sheet: Sheet) -> Math:
    """Not k, which is the coverage factor."""
    return signs.letter(sheet.free_letter("lmτ"))


def _last_lag(sheet: Sheet) -> Math:
    return signs.letter(sheet.free_letter("LCΛ"))


def _deviation(reading: Math, x: Math) -> Math:
    return Fence(row(reading, MINUS, signs.mean(x)))


def _squares_sign(x: Math) -> Math:
    return row(signs.SIGMA, Script(_deviation(signs.indexed(x), x), sup=digits(2)))
