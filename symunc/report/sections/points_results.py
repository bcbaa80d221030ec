"""The opening of a report over points: the verdict on the whole, and the table of results."""

from collections.abc import Callable, Iterator
from decimal import Decimal

import numpy as np

from symunc.decide.conformity import VERDICTS, Conformity, Verdict
from symunc.evaluation import Evaluation
from symunc.notation.nodes import DOT, EQUALS, PLUS, Fence, Glyphs, Math, Root, Script, digits, relation, row
from symunc.points.cmc import stated
from symunc.points.table import PointTable, table_of
from symunc.propagate.methods.table import METHODS
from symunc.propagate.rounding import MOST_DIGITS, place_of
from symunc.report import point_numbers, points, signs, statement
from symunc.report.document import Block, Column, Panel, ReportTable, Strong, Text
from symunc.report.joining import separated
from symunc.report.numerals import numeral, with_unit
from symunc.report.sections import consensus, detection, points_instruments, points_plot, summary, target
from symunc.report.sections.cells import DASH, headed_in_words
from symunc.report.sheet import Sheet, typed
from symunc.report.statement import run_together
from symunc.report.tables import headed

_MOST_NAMED = 8  # shared errors in one sentence
_MOST_INPUT_COLUMNS = 2  # beside the results, which need the rest of the page's width
_MOST_PLOTS = 6  # further results have only their tables
_LEAST_LIMIT_DIGITS = 6  # so that a typed limit is seldom rounded
_DETECTION_DIGITS = 3  # of a decision threshold or a detection limit
_LONGEST_BEFORE_PLOT = 25  # rows; after a longer table the plot and the warnings would leave the first page


def section(sheet: Sheet) -> Iterator[Block]:
    """A model without points has only the ordinary opening."""
    table = table_of(sheet.evaluation)
    if table is None:
        yield from summary.section(sheet)
        return
    # Results with a headline get a panel each, and the others share one.
    lines: list[Text] = []
    for panel in panels(sheet, table):
        if panel.headline:
            yield panel
        else:
            lines += panel.lines
    if lines:
        yield Panel("result", None, (), tuple(lines))
    yield from points_instruments.blocks(sheet, table)
    rest = list(summary.section(points.without_points(sheet, table)))
    tables = [results_table(sheet, table, name) for name in table.layout.outputs]
    plots = []
    for number, name in enumerate(table.layout.outputs[:_MOST_PLOTS], 1):
        plots.append(points_plot.plot(sheet, table, name, number))
    if len(table.shown) * len(tables) > _LONGEST_BEFORE_PLOT:
        yield from (*rest, *plots, *tables)
    else:
        yield from (*tables, *rest, *plots)


def panels(sheet: Sheet, table: PointTable) -> Iterator[Panel]:
    """One for each result. Its headline is the verdict on all points, or else the formula that bounds U."""
    for name in table.layout.outputs:
        headline: Math | Strong | None = None
        lines = [_about(sheet, table, name)]
        if name in sheet.evaluation.conformities:
            headline = _verdict_on_all(sheet, table, name)
            lines.append(_verdict_counts(sheet, table, name))
        if name in table.capabilities:
            formula = _capability(sheet, table, name)
            meaning = sheet.say("points.cmc", x=sheet.symbol(table.layout.along))
            if headline:
                lines.append((formula, ". ", *meaning))
            else:
                headline = formula
                lines.append(meaning)
        lines += _other_verdicts(sheet, table, name)
        lines += _rounded_down(sheet, table, name)
        aside: Text = ()
        if headline:
            aside = _coverage(sheet, table, name)
        yield Panel("result", headline, aside, tuple(lines))


def inputs_beside(table: PointTable, name: str) -> list[str]:
    """The quantities that the table of a result lists before it."""
    layout = table.layout
    behind = layout.behind([name])
    listed = [layout.along]
    for item in layout.model.inputs:
        differs_by_point = item.each or item.name in layout.readings
        if differs_by_point and item.name in behind and item.name != layout.along:
            listed.append(item.name)
    if name in listed:
        listed.remove(name)
    return listed[:_MOST_INPUT_COLUMNS]


def results_table(sheet: Sheet, table: PointTable, name: str) -> ReportTable:
    """A row for each point. A column that only some points have, such as k, has dashes at the others."""
    beside = inputs_beside(table, name)
    columns: dict[Column, dict[int, Text]] = {}
    for point in table.shown:
        there = table.evaluations[point]
        cells = [(points.point_column(sheet), points.point_cell(point))]
        for x in beside:
            cells.append((headed(sheet.symbol(x), sheet.unit(x)), points.estimate_cell(sheet, there, x)))
        cells += [*_result_cells(sheet, there, name), *_decision_cells(sheet, there, name)]
        for column, cell in cells:
            columns.setdefault(column, {})[point] = cell
    rows = []
    for point in table.shown:
        rows.append([by_point.get(point, DASH) for by_point in columns.values()])
    caption = [(*sheet.titled(name), "."), _what_is_stated(sheet, name)]
    if table.is_long:
        caption.append(sheet.say("points.notable"))
    return ReportTable(tuple(columns), rows, caption=run_together(caption), label=f"points-{name}")


def _about(sheet: Sheet, table: PointTable, name: str) -> Text:
    """Which result this is, and which errors its points share."""
    sentences = [sheet.say("points.about", y=sheet.titled(name), count=table.size)]
    uncertainties = sheet.first.uncertainties
    shared: list[Text] = []
    for x in sheet.first.upstream(name):
        parts = uncertainties.components[x]
        common = [part for index, part in enumerate(parts) if table.layout.is_shared(x, index)]
        if x not in table.layout.over_points:
            shared.append((sheet.symbol(x),))
        elif common:
            words = ", ".join(points.component_words(sheet, [part]) for part in common)
            shared.append((sheet.symbol(x), f" ({words})"))
    if shared:
        listed = separated(", ", shared[:_MOST_NAMED])
        if len(shared) > _MOST_NAMED:
            listed += (", …",)
        sentences.append(sheet.say("points.common", errors=listed))
    return run_together(sentences)


def _coverage(sheet: Sheet, table: PointTable, name: str) -> Text:
    """What holds at every point: the probability, or else a fixed k."""
    headline = sheet.evaluation.outputs[name].headline
    if headline.p:
        return (row(sheet.apart(signs.P), EQUALS, sheet.percent(headline.p)),)
    if np.ptp(table.figures["k", name]) != 0:
        return ()
    return statement.coverage_terms(sheet, headline)


def _what_is_stated(sheet: Sheet, name: str) -> Text:
    result = sheet.evaluation.outputs[name]
    p = None
    if result.headline.p:
        p = sheet.percent(result.headline.p)
    if METHODS[result.method].is_worst_case:
        return sheet.say("points.maximum")
    if p is None:
        return sheet.say("points.expanded")
    if result.headline.ends:
        return sheet.say("points.interval", p=p)
    return sheet.say("points.expanded-p", p=p)


def _capability(sheet: Sheet, table: PointTable, name: str) -> Math:
    """U(y) ≤ √(a² + (b·x)²), without a term that is zero."""
    along, unit, sign = table.layout.along, sheet.unit(name), sheet.language.decimal_sign
    a, b = stated(table.capabilities[name], unit, sheet.unit(along), sheet.evaluation.style.digits)
    terms = []
    if a or not b:
        terms = [with_unit(numeral(a, sign), unit)]
    if b:
        terms.append(row(with_unit(numeral(b, sign), unit.per(sheet.unit(along))), DOT, sheet.symbol(along)))
    bound = terms[0]
    if len(terms) == 2:
        constant, proportional = terms
        bound = Root(row(Script(Fence(constant), sup=digits(2)), PLUS, Script(Fence(proportional), sup=digits(2))))
    elif b and (table.figures["value", along] < 0).any():
        bound = Fence(bound, "|", "|")
    return row(signs.applied(_half_width(sheet, name), sheet.symbol(name)), relation("≤"), bound)


def _half_width(sheet: Sheet, name: str) -> Math:
    if METHODS[sheet.evaluation.outputs[name].method].is_worst_case:
        return sheet.apart(signs.letter("Δ"))
    return sheet.apart(signs.letter("U"))


def _verdict_on_all(sheet: Sheet, table: PointTable, name: str) -> Strong:
    kind = _kind(sheet.evaluation.conformities[name])
    failed = len(_points_with(table, name, "fail"))
    unsure = len(_points_with(table, name, "conditional-pass")) + len(_points_with(table, name, "conditional-fail"))
    if failed:
        outcome = "fails"
    elif unsure:
        outcome = "unsure"
    else:
        outcome = "passes"
    text = sheet.say(f"points.{kind}.{outcome}", count=failed or unsure, size=table.size)
    return Strong(statement.plain_text(text), is_failure=bool(failed))


def _points_with(table: PointTable, name: str, verdict: Verdict) -> list[int]:
    """Their numbers as printed, which start at 1."""
    has_verdict = table.figures["verdict", name] == VERDICTS.index(verdict)
    return list((np.flatnonzero(has_verdict) + 1).tolist())


def _kind(conformity: Conformity) -> str:
    """The set of phrases: a decision rule gives verdicts, and without one there are only the four cases."""
    if conformity.tolerance.declared.rule:
        return "verdicts"
    return "cases"


def _verdict_counts(sheet: Sheet, table: PointTable, name: str) -> Text:
    """Which points have each verdict, or in a long table how many, and then the rule that gave them."""
    there = sheet.evaluation.conformities[name]
    declared, sentences = there.tolerance.declared, []
    for verdict in VERDICTS:
        if numbers := _points_with(table, name, verdict):
            word = sheet.language.word(f"points.{_kind(there)}.{verdict}")
            if table.is_long:
                sentences.append(sheet.say("points.so-many", verdict=word, count=len(numbers), size=table.size))
            elif len(numbers) < table.size:
                where = point_numbers.at_points(sheet.language, numbers)
                sentences.append(sheet.say("points.where", verdict=word, where=where))
    if declared.rule is None:
        return run_together([*sentences, sheet.say("conformity.rule", rule=there.rule.source)])
    sentences.append(sheet.say(f"rules.{declared.rule}.name", source=there.rule.source))
    if there.rule.takes_guard:
        guard = "points.guard"
        if declared.guard == 1:
            guard = "points.guard-U"
        sentences.append(sheet.say(guard, guard=sheet.number(typed(declared.guard))))
    return run_together(sentences)


def _other_verdicts(sheet: Sheet, table: PointTable, name: str) -> Iterator[Text]:
    evaluation, language = sheet.evaluation, sheet.language
    for index, comparison in enumerate(evaluation.comparisons):
        if comparison.declared.name == name:
            numbers = (np.flatnonzero(table.figures["agrees", index] == 0) + 1).tolist()
            if numbers:
                text = sheet.say("points.disagrees", where=point_numbers.at_points(language, numbers))
            else:
                text = sheet.say("points.agrees")
            yield (Strong(statement.plain_text(text), is_failure=bool(numbers)),)
    yield from _validation(sheet, table, name)
    if name in evaluation.detections:
        yield _detected(sheet, table, name)
    # The figures of a consensus and of a plan are those of the worked point, and say so.
    there = sheet.say("points.finding", where=point_numbers.at_points(language, [table.layout.worked + 1]))
    if name in evaluation.weightings:
        yield (*there, ": ", *consensus.verdict(sheet, name))
    if name in evaluation.plannings:
        yield _on_target(sheet, table, name)
        if not evaluation.plannings[name].is_met:
            yield (*there, ": ", *target.verdict(sheet, name))


def _numbers_where(table: PointTable, holds: Callable[[Evaluation], bool]) -> list[int]:
    """For a decision that is taken one point at a time, so that every point has its evaluation."""
    return [point + 1 for point in range(table.size) if holds(table.evaluations[point])]


def _on_target(sheet: Sheet, table: PointTable, name: str) -> Text:
    text = sheet.say("points.target-met")
    if missed := _numbers_where(table, lambda there: not there.plannings[name].is_met):
        text = sheet.say("points.target-missed", where=point_numbers.at_points(sheet.language, missed))
    return (Strong(statement.plain_text(text)),)


def _detected(sheet: Sheet, table: PointTable, name: str) -> Text:
    undetected = _numbers_where(table, lambda there: not there.detections[name].is_detected)
    if not undetected:
        text = sheet.say("points.all-detected")
    elif len(undetected) == table.size:
        text = sheet.say("points.none-detected")
    else:
        text = sheet.say("points.not-detected", where=point_numbers.at_points(sheet.language, undetected))
    sentences: list[Text] = [(Strong(statement.plain_text(text)),)]
    if small := _numbers_where(table, lambda there: detection.is_too_small_to_quantify(there, name)):
        sentences.append(sheet.say("points.not-quantified", where=point_numbers.at_points(sheet.language, small)))
    return run_together(sentences)


def _rounded_down(sheet: Sheet, table: PointTable, name: str) -> Iterator[Text]:
    """Of the points that are listed, since no other has a rounded figure in the report."""
    numbers = []
    for point in sorted(table.shown):
        if table.evaluations[point].outputs[name].is_rounded_down_too_far(sheet.unit(name)):
            numbers.append(point + 1)
    if numbers:
        yield sheet.say("points.rounded-down", where=point_numbers.at_points(sheet.language, numbers))


def _validation(sheet: Sheet, table: PointTable, name: str) -> Iterator[Text]:
    """Whether Monte Carlo validates first order at the points where it was run (JCGM 101, clause 8)."""
    was_run = False
    refuted = []
    for point in sorted(table.evaluations):
        result = table.evaluations[point].outputs[name]
        if result.trials and result.method != "monte-carlo":
            was_run = True
            if result.trials.validation and not result.trials.validation.passed:
                refuted.append(point + 1)
    if refuted:
        yield sheet.say("points.not-validated", where=point_numbers.at_points(sheet.language, refuted))
    elif was_run:
        yield sheet.say("points.validated")


def _result_cells(sheet: Sheet, there: Evaluation, name: str) -> Iterator[tuple[Column, Text]]:
    """The value, its half-width or the ends of its interval, and k, each with its column."""
    result, unit, y = there.outputs[name], sheet.unit(name), sheet.symbol(name)
    rounded, place = result.rounded, place_of(result.rounded.value)
    yield headed(y, unit), (points.bare(sheet, rounded.value * unit.factor, unit, place),)
    if result.headline.ends:
        for side, end in zip(("low", "high"), result.headline.ends, strict=True):
            sign = signs.letter("y", sheet.language.word(f"math.{side}"))
            yield headed(sign, unit), (points.bare(sheet, end, unit, place),)
    else:
        half_width = points.bare(sheet, rounded.uncertainty * unit.factor, unit, place_of(rounded.uncertainty))
        yield headed(_half_width(sheet, name), unit), (half_width,)
    if k := statement.coverage_factor(sheet, result.headline):
        yield Column((sheet.apart(signs.K),), "decimal"), (k,)


def _decision_cells(sheet: Sheet, there: Evaluation, name: str) -> Iterator[tuple[Column, Text]]:
    """The limits and the verdict, the first reference value with Eₙ, and the characteristic limits."""
    unit, word = sheet.unit(name), sheet.language.word

    def named(key: str) -> Column:
        return headed_in_words(word(key), unit)

    if found := there.conformities.get(name):
        if found.tolerance.declared.within:
            yield named("points.tolerance"), (row(Glyphs("±", "sign"), points.exact(sheet, found.upper, unit)),)
        else:
            for side, limit in (("lower", found.lower), ("upper", found.upper)):
                if limit.is_finite():
                    yield named(f"points.{side}"), (points.exact(sheet, limit, unit, _digits(there, name, limit)),)
        verdict = word(f"points.{_kind(found)}.{found.verdict}")
        if found.verdict == "fail":
            yield Column((word("points.verdict"),)), (Strong(verdict, is_failure=True),)
        else:
            yield Column((word("points.verdict"),)), (verdict,)
    if comparison := next((each for each in there.comparisons if each.declared.name == name), None):
        reference = points.exact(sheet, comparison.value, unit, _digits(there, name, comparison.value))
        yield named("points.reference"), (reference,)
        if comparison.normalised_error is not None:
            yield Column((signs.letter("E", "n"),), "decimal"), (sheet.fixed(comparison.normalised_error, 2),)
    if limits := there.detections.get(name):
        for key, value in (("threshold", limits.threshold), ("detection", limits.limit)):
            if value is not None:
                yield named(f"points.{key}"), (points.exact(sheet, value, unit, _DETECTION_DIGITS),)


def _digits(there: Evaluation, name: str, value: Decimal) -> int:
    """Enough for a limit to be compared with the stated result."""
    last_place = place_of(there.outputs[name].rounded.value) - 1  # one beyond that of the result
    count = (value / there.unit(name).factor).adjusted() - last_place + 1
    return min(max(count, _LEAST_LIMIT_DIGITS), MOST_DIGITS)
