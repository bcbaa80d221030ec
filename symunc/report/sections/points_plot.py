"""The plot of a result over its points, with the tolerance, and with the formula for U where one is stated."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symunc.decide.conformity import VERDICTS
from symunc.model.declarations.base import Numbers
from symunc.points.cmc import stated
from symunc.points.table import PointTable
from symunc.report import signs
from symunc.report.document import Axes, Label, Plot, Trace
from symunc.report.sheet import Sheet
from symunc.report.statement import run_together
from symunc.report.tables import axis_label
from symunc.units.unit import Unit

_STRETCHES = 200  # of a long table, each of which is drawn by its extremes
_MOST_MARKED = 200  # points of a long table that fail
_FAIL = VERDICTS.index("fail")  # as a table's figures hold it
_HEIGHT, _SHARED_HEIGHT = 1.9, 1.3  # inches


def plot(sheet: Sheet, table: PointTable, name: str, number: int) -> Plot:
    """`name` may also be a quantity that is only summed, which is then drawn with its standard uncertainty."""
    along, figures, unit = table.layout.along, table.figures, sheet.unit(name)
    x_label: Label = sheet.language.word("points.point")
    order, x = np.arange(table.size), np.arange(1.0, table.size + 1)
    # The points go by their numbers unless another quantity tells them apart.
    if along != name and np.ptp(figures["value", along]):
        order, x_label = np.array(table.order), axis_label(sheet.symbol(along), sheet.unit(along))
        x = _in_unit(figures["value", along], sheet.unit(along))[order]

    def column(key: str) -> Numbers:
        return _in_unit(figures[key, name], unit)[order]

    if name in sheet.evaluation.outputs:
        y, low, high = column("centre"), column("low"), column("high")
        key = "points.plot"
        if table.is_long:
            key = "points.plot-long"
    else:
        y, u = column("value"), np.nan_to_num(column("u"))
        low, high = y - u, y + u
        key = "points.plot-summed"
    caption = [sheet.say(key, y=sheet.symbol(name))]
    traces: list[Trace] = []
    failed = np.zeros(table.size, dtype=bool)
    if ("verdict", name) in figures:
        failed = figures["verdict", name][order] == _FAIL
        traces += _tolerance(sheet, table, x, column("lower"), column("upper"))
    if low.min() < 0 < high.max():
        traces.append(Trace("zero", ()))
    if table.is_long:
        traces += _long(sheet, x, y, (low, high), failed)
    else:
        traces += _short(sheet, x, y, (low, high), failed)
    y_label = axis_label(sheet.symbol(name), unit)
    if name in table.capabilities and along != name:
        axes = [Axes(y_label, tuple(traces), _SHARED_HEIGHT), _capability(sheet, table, name, x, column("U"))]
        caption.append(sheet.say("points.plot-cmc"))
    else:
        axes = [Axes(y_label, tuple(traces), _HEIGHT)]
    return Plot(f"points-{number}", run_together(caption), x_label, tuple(axes), sheet.language.decimal_sign)


def _in_unit(values: Numbers, unit: Unit) -> Numbers:
    return values / float(unit.factor)


def _tolerance(sheet: Sheet, table: PointTable, x: Numbers, lower: Numbers, upper: Numbers) -> Iterator[Trace]:
    label, kept = sheet.language.word("points.tolerance-plot"), _thinned(len(x))
    if np.isfinite(lower + upper).all() and not table.is_long and np.ptp(x):
        yield Trace("band", x.tolist(), lower.tolist(), label, upper.tolist())
        return
    for limit in (lower, upper):
        if np.isfinite(limit).all():
            yield Trace("dashed", x[kept].tolist(), limit[kept].tolist(), label)
            label = ""


def _short(sheet: Sheet, x: Numbers, y: Numbers, ends: tuple[Numbers, Numbers], failed: Any) -> Iterator[Trace]:
    """An interval from Monte Carlo need not be symmetric, so each bar is drawn about its own middle."""
    middle, half = (ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2
    if not failed.all():
        yield Trace("points", x[~failed].tolist(), middle[~failed].tolist(), y_errors=half[~failed].tolist())
    if failed.any():
        label = sheet.language.word("points.failed-plot")
        yield Trace("failed-points", x[failed].tolist(), middle[failed].tolist(), label, y_errors=half[failed].tolist())


def _long(sheet: Sheet, x: Numbers, y: Numbers, ends: tuple[Numbers, Numbers], failed: Any) -> Iterator[Trace]:
    """Each stretch of points by its mean and by the extremes of its intervals, so that no outlier is hidden."""
    starts = np.linspace(0, len(x), min(len(x), _STRETCHES), endpoint=False).astype(int)
    counts = np.diff(starts, append=len(x))
    middles = (np.add.reduceat(x, starts) / counts).tolist()
    lowest, highest = np.minimum.reduceat(ends[0], starts), np.maximum.reduceat(ends[1], starts)
    yield Trace("band", middles, lowest.tolist(), upper=highest.tolist())
    yield Trace("line", middles, (np.add.reduceat(y, starts) / counts).tolist())
    if failed.any():
        marked = np.flatnonzero(failed)[_thinned(int(failed.sum()), _MOST_MARKED)]
        yield Trace("failed-points", x[marked].tolist(), y[marked].tolist(), sheet.language.word("points.failed-plot"))


def _capability(sheet: Sheet, table: PointTable, name: str, x: Numbers, U: Numbers) -> Axes:
    """U at the points, under the curve of its stated formula."""
    unit = sheet.unit(name)
    a, b = stated(table.capabilities[name], unit, sheet.unit(table.layout.along), sheet.evaluation.style.digits)
    grid, kept = np.linspace(x.min(), x.max(), _STRETCHES), _thinned(len(x))
    formula = Trace("line", grid.tolist(), np.hypot(float(a), float(b) * grid).tolist())
    traces = formula, Trace("points", x[kept].tolist(), U[kept].tolist())
    return Axes(axis_label(sheet.apart(signs.letter("U")), unit), traces, _SHARED_HEIGHT)


def _thinned(count: int, most: int = 2 * _STRETCHES) -> Any:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
