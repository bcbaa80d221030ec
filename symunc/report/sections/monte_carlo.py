"""The Monte Carlo evaluation: how it sampled, what it found, and whether it validates first order."""

from collections.abc import Iterator
from decimal import Decimal
from math import exp, lgamma, log1p, pi, sqrt

import numpy as np

from symunc.algebra.numeric import decimal
from symunc.algebra.tree import Expr, symbol
from symunc.notation.nodes import EQUALS, THIN, Accent, Fence, Glyphs, Math, joined, row
from symunc.propagate.monte_carlo import MonteCarlo, Trials, Validation
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Axes, Block, Column, Paragraph, Plot, ReportTable, Strong, Text, Trace
from symunc.report.numerals import with_unit
from symunc.report.plot_limits import MOST_PLOTS
from symunc.report.sections.cells import DASH
from symunc.report.sections.outputs import has_sampled_result
from symunc.report.sections.readings import without_factors
from symunc.report.sheet import Sheet, typed
from symunc.report.tables import axis_label, matrix

_NORMAL_DOF = 1e6  # beyond it, Student's density is the normal one to the eye, and its formula loses digits
_PLOTTED_DEVIATIONS = 3  # the first-order density is drawn at least this far on each side
_PLOTTED_POSITIONS = 400  # enough for a narrow density to look smooth beside a wide histogram


def section(sheet: Sheet) -> Iterator[Block]:
    run = sheet.evaluation.monte_carlo
    if run is None:
        return
    yield Paragraph(_procedure(sheet, run) + without_factors(sheet))
    for index, (name, trials) in enumerate(run.outputs.items(), 1):
        yield table(sheet, name, trials)
        if trials.sampled.u is None:
            if trials.sampled.mean is None:
                yield sheet.paragraph("monte-carlo.no-mean")
            else:
                yield sheet.paragraph("monte-carlo.no-variance")
        if trials.validation is None:
            yield sheet.paragraph("monte-carlo.alone")
        elif sheet.evaluation.outputs[name].method != "monte-carlo":
            yield from validation(sheet, name, trials)
        if index <= MOST_PLOTS and trials.sampled.symmetric[0] < trials.sampled.symmetric[1]:
            yield _plot(sheet, name, trials, index)
    # Where the trials give the result, the section on the outputs has their correlations.
    if 1 < len(run.outputs) <= MOST_PLOTS and not has_sampled_result(sheet):
        yield _correlations(sheet, run)


def _correlations(sheet: Sheet, run: MonteCarlo) -> ReportTable:
    def cell(a: str, b: str) -> Math | str:
        if a == b and run.outputs[a].sampled.u:
            r: Decimal | None = Decimal(1)
        else:
            r = run.correlation(a, b)
        if r is None:
            return "–"
        return sheet.fixed(r, places=3)

    return matrix(sheet, list(run.outputs), cell, sheet.say("outputs.sampled"))


def verdict(sheet: Sheet, name: str, trials: Trials, found: Validation) -> Text:
    """For the opening. Where first order fails, it gives the interval to use instead."""
    unit, key = sheet.unit(name), "summary.validated"
    gap = sheet.quantity(Figure(max(found.low_gap, found.high_gap), unit, least=2))
    figures = sheet.say("summary.gap", gap=gap, tolerance=sheet.quantity(Figure(found.tolerance, unit)))
    if not found.passed:
        key = "summary.not-validated"
        interval = _interval(sheet, name, trials, trials.sampled.shortest)
        figures += (" ", *sheet.say("summary.instead", p=sheet.percent(trials.p), interval=interval))
    if found.may_fail_by_chance:
        figures += (" ", *sheet.say("monte-carlo.by-chance"))
    return (Strong(sheet.language.word(key), is_failure=not found.passed), " ", *figures)


def _procedure(sheet: Sheet, run: MonteCarlo) -> Text:
    count = sheet.stating(signs.letter("M"), typed(run.simulation.trials))
    text = sheet.say("monte-carlo.procedure", trials=count, seed=run.sampling.seed)
    applies = {
        "adaptive": run.sampling.trials is None,
        "student": _draws_from_student(run),
        "joint": bool(run.plan.joints),
        "copula": bool(run.plan.copulas),
    }
    digits = sheet.evaluation.style.digits
    for key, is_true in applies.items():
        if is_true:
            text += (" ", *sheet.say(f"monte-carlo.{key}", digits=digits))
    return text


def _draws_from_student(run: MonteCarlo) -> bool:
    for variable in run.plan.variables:
        for source in variable.sources:
            if source.shape == "normal" and source.dof < np.inf:
                return True
    return False


def _near(sheet: Sheet, name: str, trials: Trials, value: float | Decimal) -> Figure:
    """With the digits that the trials' spread makes meaningful. A quarter of the interval stands for u, if any."""
    low, high = trials.sampled.symmetric
    if not isinstance(value, Decimal):
        value = decimal(value)
    return sheet.beside(value, decimal(high - low) / 4, sheet.unit(name))


def _interval(sheet: Sheet, name: str, trials: Trials, ends: tuple[float, float]) -> Math:
    numbers = [sheet.number(_near(sheet, name, trials, end)) for end in ends]
    separator = row(Glyphs(sheet.language.separator, "mark"), THIN)
    return with_unit(Fence(joined(numbers, separator), "[", "]"), sheet.unit(name))


def table(sheet: Sheet, name: str, trials: Trials) -> ReportTable:
    sampled, unit = trials.sampled, sheet.unit(name)
    p = row(sheet.apart(signs.P), EQUALS, sheet.percent(trials.p))
    if sampled.mean is None:
        words, centre = sheet.say("monte-carlo.median"), sampled.median
    else:
        words, centre = sheet.say("monte-carlo.mean"), sampled.mean
    u = DASH
    if sampled.u is not None:
        u = (sheet.quantity(Figure(decimal(sampled.u), unit)),)
    rows: list[list[Text]] = [
        [(*words, " ", Accent("tilde", sheet.symbol(name))), (sheet.quantity(_near(sheet, name, trials, centre)),)],
        [sheet.say("table.standard"), u],
        [sheet.say("monte-carlo.symmetric", p=p), (_interval(sheet, name, trials, sampled.symmetric),)],
        [sheet.say("monte-carlo.shortest", p=p), (_interval(sheet, name, trials, sampled.shortest),)],
    ]
    if sampled.invalid:
        rows.append([sheet.say("monte-carlo.invalid"), (sheet.number(typed(sampled.invalid)),)])
    return ReportTable(
        (Column(sheet.say("monte-carlo.from-trials", y=sheet.symbol(name)), "text"), Column(sheet.say("table.value"))),
        rows,
        caption=sheet.say("monte-carlo.table", y=sheet.symbol(name)),
    )


def validation(sheet: Sheet, name: str, trials: Trials) -> Iterator[Block]:
    """How far each end of the first-order interval lies from that of the symmetric one (JCGM 101, clause 8)."""
    found = trials.validation
    if found is None or not (found.u or found.tolerance):
        return
    unit, y, word = sheet.unit(name), symbol(name), sheet.language.word
    k = sheet.term(signs.indexed(signs.K, "p"), Figure(found.k))
    half_width = k * operands.standard(sheet, name, found.u, sheet.symbol(name))
    low, high = trials.sampled.symmetric
    sides = (("low", y - half_width, low, found.low_gap), ("high", y + half_width, high, found.high_gap))
    lines = []
    for side, edge, end, gap in sides:
        sampled = sheet.term(signs.letter("y", word(f"math.{side}")), _near(sheet, name, trials, end))
        result = sheet.term(signs.letter("d", word(f"math.{side}")), Figure(gap, unit, least=2))
        lines.append(sheet.line(result, Expr("abs", edge - sampled)))
    tolerance = sheet.stating(signs.letter("δ"), Figure(found.tolerance, unit))
    key = "monte-carlo.validation"
    if found.is_by_shape:
        key = "monte-carlo.validation-by-shape"
    text = sheet.say(key, tolerance=tolerance, digits=sheet.evaluation.style.digits, p=sheet.percent(trials.p))
    yield from sheet.introduced(text, lines)
    if found.passed:
        yield sheet.paragraph("monte-carlo.validated")
    elif found.may_fail_by_chance:
        yield sheet.paragraph("monte-carlo.undecided")
    else:
        yield sheet.paragraph("monte-carlo.not-validated")


def _plot(sheet: Sheet, name: str, trials: Trials, index: int) -> Plot:
    """The histogram of the trials, with the density that first order implies and the shortest interval."""
    sampled, word, factor = trials.sampled, sheet.language.word, float(sheet.unit(name).factor)
    edges = [edge / factor for edge in sampled.edges]
    traces = [Trace("histogram", edges, [density * factor for density in sampled.density], word("plot.sampled"))]
    if trials.validation and trials.validation.u:
        centre, u = float(sheet.evaluation.derivation.values[name]) / factor, float(trials.validation.u) / factor
        reach = _PLOTTED_DEVIATIONS * u
        grid = np.linspace(min(edges[0], centre - reach), max(edges[-1], centre + reach), _PLOTTED_POSITIONS).tolist()
        dof = float(sheet.first.uncertainties.unscaled.dof(sheet.first.c(name)))
        densities = [_density((x - centre) / u, dof) / u for x in grid]
        traces.append(Trace("line", grid, densities, word("plot.first-order")))
    traces.append(Trace("rule", [end / factor for end in sampled.shortest], label=word("plot.shortest")))
    axes = (Axes(word("plot.density"), tuple(traces), 2.2),)
    caption = sheet.say("monte-carlo.caption", y=sheet.symbol(name))
    return Plot(
        f"density-{index}", caption, axis_label(sheet.symbol(name), sheet.unit(name)), axes, sheet.language.decimal_sign
    )


def _density(t: float, dof: float) -> float:
    """Of Student's t."""
    if dof > _NORMAL_DOF:
        return exp(-t * t / 2) / sqrt(2 * pi)
    return exp(lgamma((dof + 1) / 2) - lgamma(dof / 2) - (dof + 1) / 2 * log1p(t * t / dof)) / sqrt(dof * pi)
