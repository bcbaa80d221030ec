"""Conformity, comparison with reference values, instrument checks and qualitative tests."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.numeric import NIL
from symunc.algebra.tree import Expr, sqrt, symbol, total
from symunc.evaluate.decisions import CONFORMITY_RULE, Comparison, Conformity, InstrumentResult
from symunc.evaluate.methods.table import METHODS
from symunc.model.declarations import Qualitative
from symunc.model.declare_relations import STANDARD_FACTORS
from symunc.notation.nodes import EMPTY, MINUS, PLUS, Accent, Fence, Math, relation, row, subscripted, upright
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Axes, Block, Column, Equation, Heading, Inline, Paragraph, Plot, Strong, Table, Trace
from symunc.report.sections.expanded import expanded_operand
from symunc.report.sections.readings import without_factors
from symunc.report.sheet import Sheet, as_stated, typed
from symunc.report.tables import axis_label
from symunc.units.parse import PERCENT

_MOST_PLOTS = 12


def conformity_section(sheet: Sheet) -> Iterator[Block]:
    conformities = sheet.evaluation.conformities
    if conformities:
        yield sheet.paragraph("conformity.rule", rule=CONFORMITY_RULE)
    for index, (name, found) in enumerate(conformities.items(), 1):
        if len(conformities) > 1:
            yield Heading(sheet.titled(name))
        yield from _conformity(sheet, name, found)
        if index <= _MOST_PLOTS:
            yield _diagram(sheet, name, found, index)


def _centre(sheet: Sheet, name: str) -> Expr:
    """The estimate that the result states, which under Monte Carlo is the trials' own."""
    outcome = sheet.evaluation.outputs[name].headline
    if outcome.ends is None:
        return symbol(name)
    return sheet.term(Accent("tilde", sheet.symbol(name)), sheet.beside(outcome.centre, outcome.U, sheet.unit(name)))


def _exact(sheet: Sheet, value: Decimal, name: str) -> Figure:
    unit = sheet.unit(name)
    return typed(Decimal(f"{value / unit.factor:.40e}").normalize() + 0 if value else NIL, unit)


def _conformity(sheet: Sheet, name: str, found: Conformity) -> Iterator[Block]:
    result, unit, word = sheet.evaluation.outputs[name], sheet.unit(name), sheet.language.word
    outcome, y = result.headline, _centre(sheet, name)
    given = {"low": found.lower, "high": found.upper}
    limits = {
        side: sheet.term(signs.letter("T", word(f"math.{side}-limit")), _exact(sheet, limit, name))
        for side, limit in given.items()
        if limit is not None
    }
    U = expanded_operand(sheet, result, result.method)
    lines: list[Equation] = []
    for side, end, formula in zip(given, outcome.interval, (y - U, y + U), strict=True):
        edge = sheet.term(signs.letter("y", word(f"math.{side}")), sheet.beside(end, outcome.U, unit))
        lines.append(sheet.given(edge) if outcome.ends else sheet.line(edge, formula))
    stated: list[Inline] = [sheet.stating(sheet.sign(limit), sheet.figure(limit)) for limit in limits.values()]
    yield from sheet.introduced(sheet.say("conformity.limits", limits=sheet.language.listed(stated)), lines)
    yield Paragraph(
        (*sheet.say(f"conformity.case-{found.case}"), " ", Strong(word(f"conformity.verdict-{found.case}")))
    )
    if found.u and found.probability is not None:
        u = sheet.call(signs.letter("u"), sheet.sign(y), Figure(found.u, unit))
        lines, scores = [], {}
        for side, limit in limits.items():
            scores[side] = signs.letter("z", word(f"math.{side}-limit"))
            lines.append(sheet.line(sheet.term(scores[side], Figure(sheet.value((limit - y) / u))), (limit - y) / u))
        below = {side: signs.applied(signs.letter("F"), score) for side, score in scores.items()}
        formula_sign = row(
            below.get("high", sheet.number(typed(1))), *((MINUS, below["low"]) if "low" in below else ())
        )
        lines.append(Equation(signs.letter("p", "c"), (formula_sign, sheet.fixed(found.probability, 2, PERCENT))))
        key = "conformity.student" if found.dof.is_finite() else "conformity.normal"
        text = sheet.say(key, dof=sheet.stating(signs.NU, operands.dof_figure(found.dof)))
        yield from sheet.introduced(text + without_factors(sheet), lines)


def _diagram(sheet: Sheet, name: str, found: Conformity, index: int) -> Plot:
    outcome, factor, word = sheet.evaluation.outputs[name].headline, sheet.unit(name).factor, sheet.language.word
    low, high = outcome.interval
    limits = [limit for limit in (found.lower, found.upper) if limit is not None]
    start, end = min(low, *limits), max(high, *limits)
    margin = (end - start) / 4 or abs(end) / 10 or factor
    allowed = (
        start - margin if found.lower is None else found.lower,
        end + margin if found.upper is None else found.upper,
    )

    def floats(*values: Decimal) -> list[float]:
        return [float(value / factor) for value in values]

    traces = (
        Trace("allowed", floats(*allowed), floats(start - margin, end + margin), word("plot.allowed")),
        Trace("rule", floats(*limits), label=word("plot.limit")),
        Trace("bar", floats(low, outcome.centre, high), label=word("plot.result")),
    )
    caption = sheet.say("conformity.caption", y=sheet.symbol(name))
    return Plot(
        f"conformity-{index}",
        caption,
        axis_label(sheet.symbol(name), sheet.unit(name)),
        (Axes(None, traces, 0.55),),
        sheet.language.decimal_sign,
    )


def reference_section(sheet: Sheet) -> Iterator[Block]:
    for found in sheet.evaluation.comparisons:
        yield from _comparison(sheet, found)


def _comparison(sheet: Sheet, found: Comparison) -> Iterator[Block]:
    name = found.declared.name
    result, unit = sheet.evaluation.outputs[name], sheet.unit(name)
    reference = sheet.term(subscripted(sheet.symbol(name), upright("ref")), _exact(sheet, found.value, name))
    u = sheet.call(signs.letter("u"), sheet.sign(reference), Figure(found.u.value, unit))
    U = expanded_operand(sheet, result, result.method)
    if result.headline.ends:
        above = found.value > result.headline.centre
        sign = signs.letter("y", sheet.language.word("math.high" if above else "math.low"))
        end = sheet.term(sign, sheet.beside(result.headline.ends[above], result.headline.U, unit))
        U = Expr("abs", end - _centre(sheet, name))
    difference = sheet.term(signs.letter("D"), Figure(found.difference, unit))
    allowed = sheet.call(signs.letter("U"), sheet.sign(difference), Figure(found.U, unit))
    if not found.u.value:
        formula = U
    elif METHODS[result.method].is_worst_case:
        formula = U + int(found.k) * u
    else:
        formula = sqrt(U**2 + (sheet.term(signs.K, Figure(found.k)) * u) ** 2)
    source = f" ({found.declared.source})" if found.declared.source else ""
    text = sheet.say(
        "reference.intro", value=sheet.stating(sheet.sign(reference), sheet.figure(reference)), source=source
    )
    yield from sheet.introduced(
        text, [sheet.line(difference, _centre(sheet, name) - reference), sheet.line(allowed, formula)]
    )
    test = row(Fence(sheet.sign(difference), "|", "|"), relation("≤" if found.agrees else ">"), sheet.sign(allowed))
    yield sheet.paragraph("reference.agrees" if found.agrees else "reference.differs", test=test)


def instrument_section(sheet: Sheet) -> Iterator[Block]:
    for found in sheet.evaluation.instrument_checks:
        yield from _instrument(sheet, found)


def _instrument(sheet: Sheet, found: InstrumentResult) -> Iterator[Block]:
    name, standard = found.declared.name, found.declared.reference
    unit, same_scale = sheet.unit(name), found.reference == sheet.evaluation.derivation.values[standard]
    reference = (
        symbol(standard)
        if same_scale
        else sheet.term(sheet.symbol(standard), sheet.beside(found.reference, sheet.first.u[standard], unit))
    )
    error = sheet.term(signs.letter("Δ"), Figure(found.error, unit))
    U = sheet.call(signs.letter("U"), sheet.sign(error), Figure(found.U, unit))
    terms = [operands.uncertainty(sheet, x) ** 2 for x in (name, standard)]
    terms += [-2 * operands.covariance(sheet, name, standard)] if found.covariance else []
    lines = [
        sheet.line(error, Expr("abs", symbol(name) - reference)),
        sheet.line(U, sheet.term(signs.K, Figure(found.k)) * sqrt(total(terms))),
    ]
    ratio = sheet.term(signs.letter("R"), Figure(found.relative or NIL, PERCENT))
    worst = sheet.term(row(sheet.sign(error), PLUS, sheet.sign(U)), Figure(found.error + found.U, unit))
    lines += [] if found.relative is None else [sheet.line(ratio, error / Expr("abs", reference))]
    lines += [] if found.max_error is None else [sheet.line(worst, error + U, shown_as=EMPTY)]
    yield from sheet.introduced(
        sheet.say("instrument.intro", x=sheet.symbol(name), reference=sheet.symbol(standard)), lines
    )

    def verdict(passed: bool | None) -> Strong:
        return Strong(sheet.language.word("instrument.passes" if passed else "instrument.fails"))

    def below(operand: Expr, limit: Math, sign: str = "<") -> Math:
        return row(sheet.sign(operand), relation(sign), limit)

    if found.max_relative is not None:
        first, second = below(ratio, sheet.percent(found.max_relative)), below(error, sheet.sign(U), "≤")
        yield sheet.paragraph("instrument.method-1", first=first, second=second, verdict=verdict(found.method_1))
    if found.max_error is not None:
        limit = Figure(found.max_error.value, unit) if found.max_error.relative else as_stated(found.max_error.stated)
        yield sheet.paragraph(
            "instrument.method-2", test=below(worst, sheet.quantity(limit)), verdict=verdict(found.method_2)
        )


def qualitative_section(sheet: Sheet) -> Iterator[Block]:
    tests = sheet.evaluation.model.qualitative
    if tests:
        yield sheet.paragraph("qualitative.intro")
    for test in tests:
        yield from (Heading((test.name,)), Paragraph(outcome_text(sheet, test), leads_in=True), _factors(sheet, test))


def outcome_text(sheet: Sheet, test: Qualitative) -> tuple[Inline, ...]:
    def word(outcome: bool | str) -> str:
        return (
            outcome
            if isinstance(outcome, str)
            else sheet.language.word("qualitative.pass" if outcome else "qualitative.fail")
        )

    count, counted = len(test.outcomes), Counter(test.outcomes)
    if count == 1:
        text = sheet.say("qualitative.single", outcome=Strong(word(test.outcomes[0])))
        return text + ((" ", *sheet.say("qualitative.states", states=", ".join(test.states))) if test.states else ())
    shares: list[Inline] = []
    for state in test.states or (True, False):
        share = sheet.fixed(Decimal(counted[state]) / count, int(100 * counted[state] % count > 0), PERCENT)
        shares += ["; ", Strong(word(state)), " ", share, f" ({counted[state]}/{count})"]
    return sheet.say("qualitative.repeated", shares=tuple(shares[1:]))


def _factors(sheet: Sheet, test: Qualitative) -> Table:
    rows = []
    for factor, rating in test.factors.items():
        if factor in STANDARD_FACTORS:
            name, error, shape = (sheet.say(f"qualitative.{factor}.{key}") for key in ("name", "error", "distribution"))
        else:
            name, error, shape = (factor,), ("–",), ("–",)
        rows.append([name, error, shape, sheet.say(f"ratings.{rating}")])
    headers = ("qualitative.factor", "qualitative.error", "table.distribution", "qualitative.influence")
    return Table(tuple(Column(sheet.say(header), "text") for header in headers), rows)
