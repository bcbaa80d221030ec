"""The limits of detection and quantification of a calibration line (DIN 32645)."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from symunc.algebra.tree import Expr, sqrt, substitute, symbol
from symunc.decide.line_detection import QUANTIFICATION_FACTOR, SPREAD, LineLimits
from symunc.notation.nodes import digits, row
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Axes, Block, Plot, Text, Trace
from symunc.report.plot_limits import MOST_PLOTTED
from symunc.report.sections.limit_signs import limit_operand, quantile_operand
from symunc.report.sheet import Sheet, typed
from symunc.report.tables import axis_label

_PLOTTED_BEYOND = 1.3  # times the largest limit


def blocks(sheet: Sheet, found: LineLimits, probabilities: Text) -> Iterator[Block]:
    """h(x) is the standard uncertainty of a content x that is read back from the line, and each limit a multiple of it.

    That assumes a straight line whose points all scatter alike.
    """
    name, fit = found.declared.name, found.fit
    unit, x = sheet.unit(name), signs.letter("x")
    given = {
        "s_x": sheet.term(signs.letter("s", x), Figure(found.s_x, unit)),
        "p": sheet.term(signs.letter("n", "0"), typed(found.readings)),
        "n": sheet.term(signs.N, typed(len(fit.residuals))),
        "mean": sheet.term(signs.mean(x), Figure(found.mean, unit)),
        "S": sheet.term(signs.letter("S", row(x, x)), Figure(found.squares, unit**2)),
    }
    s = sheet.term(signs.letter("s"), Figure(found.s, fit.y_unit))
    h = signs.letter("h")
    at_zero = sheet.call(h, digits(0), Figure(found.at_zero, unit))
    lines = [
        sheet.given(given["mean"]),
        sheet.given(given["S"]),
        sheet.line(given["s_x"], s / operands.magnitude(sheet, symbol(fit.declared.names[1]))),
        sheet.line(at_zero, given["s_x"] * sqrt(1 / given["p"] + 1 / given["n"] + given["mean"] ** 2 / given["S"])),
    ]
    counts = {key: sheet.stating(sheet.sign(given[key]), sheet.figure(given[key])) for key in ("p", "n")}
    yield from sheet.introduced(sheet.say("line.intro", y=sheet.symbol(name), **counts), lines)

    t_alpha = quantile_operand(sheet, "t", "α", found.t_alpha)
    t_beta = quantile_operand(sheet, "t", "β", found.t_beta)
    lines = [
        sheet.line(limit_operand(sheet, name, "threshold", found.threshold), t_alpha * at_zero),
        sheet.line(limit_operand(sheet, name, "limit", found.limit), (t_alpha + t_beta) * at_zero),
    ]
    dof = sheet.stating(signs.NU, typed(fit.spare))
    yield from sheet.introduced((*probabilities, " ", *sheet.say("line.limits", dof=dof)), lines)

    if found.quantification is None:
        yield sheet.paragraph("line.no-quantification")
        return
    # This limit stands on both sides of its equation, so the lines confirm a solution and do not find it.
    limit = limit_operand(sheet, name, "quantification", found.quantification)
    t = quantile_operand(sheet, "t", "α", found.t_two_sided, halved=True)
    formula: Expr = substitute(SPREAD, given | {"x": limit})
    spread = sheet.call(h, sheet.sign(limit), Figure(sheet.value(formula), unit))
    lines = [sheet.line(spread, formula), sheet.line(limit, QUANTIFICATION_FACTOR * t * spread)]
    yield from sheet.introduced(sheet.say("line.quantification", limit=sheet.sign(limit)), lines)


def plot(sheet: Sheet, found: LineLimits, number: int) -> Plot:
    """The line near the blank, with the band whose edge at zero gives the threshold."""
    fit, name, word = found.fit, found.declared.name, sheet.language.word

    def along(value: Decimal) -> float:
        return float(value / fit.x_unit.factor)

    limits = [along(limit) for limit in (found.threshold, found.limit, found.quantification) if limit is not None]
    x = np.linspace(0, _PLOTTED_BEYOND * (max(limits) or along(found.at_zero)), 81)
    intercept = float(fit.coefficients[0] / fit.y_unit.factor)
    slope = float(fit.coefficients[1] * fit.x_unit.factor / fit.y_unit.factor)
    leverage = (x - along(found.mean)) ** 2 / float(found.squares / fit.x_unit.factor**2)
    half_width = float(found.t_alpha * found.s / fit.y_unit.factor)
    half_widths = half_width * np.sqrt(1 / found.readings + 1 / len(fit.residuals) + leverage)
    y = intercept + slope * x
    points_x, points_y = np.asarray(fit.declared.x, float), np.asarray(fit.declared.y, float)
    near = np.flatnonzero((points_x >= 0) & (points_x <= x[-1]))[:MOST_PLOTTED]
    traces = [
        Trace("band", x.tolist(), (y - half_widths).tolist(), word("plot.prediction"), (y + half_widths).tolist()),
        Trace("line", x.tolist(), y.tolist(), word("plot.fit")),
        Trace("rule", limits, label=word("plot.limits")),
        Trace("points", points_x[near].tolist(), points_y[near].tolist()),
    ]
    key = "line.caption"
    if found.quantification is None:
        key = "line.caption-two"
    return Plot(
        f"detection-{number}",
        sheet.say(key, y=sheet.symbol(name)),
        axis_label("x", fit.x_unit),
        (Axes(axis_label("y", fit.y_unit), tuple(traces), 1.8),),
        sheet.language.decimal_sign,
    )
