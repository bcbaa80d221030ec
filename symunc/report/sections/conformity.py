"""The decision on conformity with a specification, its probability, and a diagram."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.numeric import NIL
from symunc.algebra.tree import ZERO, Expr, substitute, symbol
from symunc.decide.conformity import Conformity, reaches
from symunc.model.decision_rules import FOUR_CASES
from symunc.notation.nodes import MINUS, Accent, row, upright
from symunc.report import operands, signs
from symunc.report.digits import Figure, enough_for
from symunc.report.document import Axes, Block, Equation, Heading, Inline, Paragraph, Plot, Strong, Text, Trace
from symunc.report.plot_limits import MOST_PLOTS
from symunc.report.sections import risk
from symunc.report.sections.readings import without_factors
from symunc.report.sheet import Sheet, typed
from symunc.report.tables import axis_label
from symunc.units.parse import PERCENT

_SIDES = ("low", "high")


def section(sheet: Sheet) -> Iterator[Block]:
    """A rule that all decisions share is stated once before them, and else each before its first use."""
    conformities = sheet.evaluation.conformities
    rules = {found.tolerance.declared.rule for found in conformities.values()}
    for index, (name, found) in enumerate(conformities.items(), 1):
        if len(rules) == 1 and index == 1:
            yield _rule(sheet, found)
        if len(conformities) > 1:
            yield Heading(sheet.titled(name))
        if len(rules) > 1 and sheet.first_time(("rule", found.tolerance.declared.rule)):
            yield _rule(sheet, found)
        yield from _Decision(sheet, name, found).blocks()
        plot_number = None
        if index <= MOST_PLOTS:
            plot_number = index
            yield _diagram(sheet, name, found, index)
        if found.risk:
            yield from risk.blocks(sheet, name, found, plot_number)


def verdict(sheet: Sheet, name: str) -> Text:
    """For the opening: the verdict, with its rule and the figures that decide it."""
    found = sheet.evaluation.conformities[name]
    if found.rule is FOUR_CASES:
        text: Text = (_verdict_word(sheet, found), " ", *_interval_and_limits(sheet, name, found))
    else:
        rule = sheet.say(f"rules.{found.tolerance.declared.rule}.name", source=found.rule.source)
        text = (_verdict_word(sheet, found), " ", *rule, " ")
        text += (*_specification(sheet, name, found), " ", *_accepted(sheet, name, found))
    if found.risk:
        text += (" ", *risk.summary(sheet, found.risk))
    return text


def _verdict_word(sheet: Sheet, found: Conformity) -> Strong:
    if found.rule is FOUR_CASES:
        key = f"conformity.verdict-{found.case}"
    else:
        key = f"verdicts.{found.verdict}"
    return Strong(sheet.language.word(key), is_failure=found.verdict == "fail")


def _finite_sides(low: Decimal, high: Decimal) -> Iterator[tuple[str, Decimal]]:
    """A one-sided interval has an infinite limit, which is never printed."""
    if low.is_finite():
        yield "low", low
    if high.is_finite():
        yield "high", high


def _specification(sheet: Sheet, name: str, found: Conformity) -> Text:
    ends = {}
    for side, limit in _finite_sides(found.lower, found.upper):
        ends[side] = sheet.quantity(exact(sheet, limit, name))
    return sheet.say(f"specification.{'-'.join(ends)}", **ends)


def _interval_and_limits(sheet: Sheet, name: str, found: Conformity) -> Text:
    low, high = (sheet.quantity(sheet.figure(end)) for end in _Decision(sheet, name, found).interval_ends())
    reach = sheet.say("conformity.reach", low=low, high=high, rule=found.rule.source)
    return (*_specification(sheet, name, found), " ", *reach)


def centre(sheet: Sheet, name: str) -> Expr:
    """The estimate that the result states, which under Monte Carlo is the trials' own."""
    outcome = sheet.evaluation.outputs[name].headline
    if outcome.ends is None:
        return symbol(name)
    return sheet.term(Accent("tilde", sheet.symbol(name)), sheet.beside(outcome.centre, outcome.U, sheet.unit(name)))


def exact(sheet: Sheet, value: Decimal, name: str) -> Figure:
    """A stated value in the output's unit, with all its digits."""
    unit = sheet.unit(name)
    if value:
        # Rounding drops the noise of the conversion, and adding zero turns 1E+2 back into 100.
        return typed(Decimal(f"{value / unit.factor:.40e}").normalize() + 0, unit)
    return typed(NIL, unit)


def _rule(sheet: Sheet, found: Conformity) -> Paragraph:
    if found.rule is FOUR_CASES:
        return sheet.paragraph("conformity.rule", rule=found.rule.source)
    return sheet.paragraph(f"rules.{found.tolerance.declared.rule}.text", source=found.rule.source)


def _beside_the_result(sheet: Sheet, name: str, value: Decimal) -> Figure:
    """A computed limit, with the digits that show on which side of it the result lies."""
    outcome, unit = sheet.evaluation.outputs[name].headline, sheet.unit(name)
    estimate = outcome.centre / unit.factor
    return enough_for(sheet.beside(value, outcome.U, unit), estimate.compare)


def _acceptance_limit(sheet: Sheet, name: str, found: Conformity, value: Decimal) -> Figure:
    if value in (found.lower, found.upper):
        return exact(sheet, value, name)
    return _beside_the_result(sheet, name, value)


def _accepted(sheet: Sheet, name: str, found: Conformity) -> Text:
    if found.acceptance is None:
        return sheet.say("acceptance.none")
    ends = {}
    for side, end in _finite_sides(*found.acceptance):
        ends[side] = sheet.quantity(_acceptance_limit(sheet, name, found, end))
    return sheet.say(f"acceptance.{'-'.join(ends)}", **ends)


class _Decision:
    """The letters are those of JCGM 106: T for a tolerance limit, A for an acceptance limit, and w for a guard band."""

    def __init__(self, sheet: Sheet, name: str, found: Conformity) -> None:
        self.sheet, self.name, self.found = sheet, name, found
        self.result, self.unit = sheet.evaluation.outputs[name], sheet.unit(name)
        self.y = centre(sheet, name)
        self.U = operands.half_width(sheet, self.result, self.result.method)
        self.limits: dict[str, Expr] = {}
        for side, limit in _finite_sides(found.lower, found.upper):
            self.limits[side] = self.on_side("T", side, exact(sheet, limit, name))

    def on_side(self, letter: str, side: str, figure: Figure) -> Expr:
        return self.sheet.term(signs.letter(letter, self.sheet.language.word(f"math.{side}-limit")), figure)

    def stated(self, *operands: Expr) -> Text:
        sheet = self.sheet
        items: list[Inline] = [sheet.stating(sheet.sign(operand), sheet.figure(operand)) for operand in operands]
        return sheet.language.listed(items)

    def blocks(self) -> Iterator[Block]:
        if self.found.rule is FOUR_CASES:
            yield from self.four_cases()
        else:
            yield from self.by_acceptance_limits()
        if self.found.trials:
            yield from self.share_of_trials(*self.found.trials)
        elif self.found.u and self.found.probability is not None:
            yield from self.probability(self.found.u, self.found.probability)

    def interval_ends(self) -> list[Expr]:
        sheet, outcome = self.sheet, self.result.headline
        ends = []
        for side, end in zip(_SIDES, outcome.interval, strict=True):
            sign = signs.letter("y", sheet.language.word(f"math.{side}"))
            ends.append(sheet.term(sign, sheet.beside(end, outcome.U, self.unit)))
        return ends

    def four_cases(self) -> Iterator[Block]:
        """Without a decision rule: where the result's interval lies against the limits."""
        sheet, case = self.sheet, self.found.case
        low, high = self.interval_ends()
        if self.result.headline.ends:
            lines = [sheet.given(low), sheet.given(high)]
        else:
            lines = [sheet.line(low, self.y - self.U), sheet.line(high, self.y + self.U)]
        yield from sheet.introduced(sheet.say("conformity.limits", limits=self.stated(*self.limits.values())), lines)
        statement = _verdict_word(sheet, self.found)
        yield Paragraph((*sheet.say(f"conformity.case-{case}"), " ", statement))

    def by_acceptance_limits(self) -> Iterator[Block]:
        """With a decision rule: its guard bands, the acceptance limits, and where the estimate lies against those."""
        sheet, found = self.sheet, self.found
        given, lines = self.uncertainty_ratio()
        bands = self.guard_bands(given, lines)
        for side, band in bands.items():
            if side in self.limits and found.acceptance:
                end = found.acceptance[_SIDES.index(side)]
                limit = self.on_side("A", side, _acceptance_limit(sheet, self.name, found, end))
                if side == "low":
                    lines.append(sheet.line(limit, self.limits[side] + band))
                else:
                    lines.append(sheet.line(limit, self.limits[side] - band))
        if found.verdict in ("conditional-fail", "fail") and not found.rule.is_binary and bands:
            lines.append(self.rejection_limit(bands))
        text = sheet.say("conformity.tolerance", limits=self.stated(*self.limits.values()))
        if "T" in given:
            text += (" ", *sheet.say("conformity.ratio", T=sheet.sign(given["T"])))
        if bands and found.rule.takes_guard:
            text += (" ", *sheet.say("conformity.guard", guard=self.stated(given["guard"])))
        if bands and self.result.headline.ends and not found.rule.needs_both_limits:
            text += (" ", *sheet.say("conformity.asymmetric"))
        yield from sheet.introduced(text, lines) or [Paragraph(text)]
        statement = _verdict_word(sheet, found)
        yield Paragraph((*self.reason(), " ", statement))

    def uncertainty_ratio(self) -> tuple[dict[str, Expr], list[Equation]]:
        """What a guard band's formula may use, and the lines that give it."""
        sheet, found = self.sheet, self.found
        guard = sheet.term(signs.letter(sheet.free_letter("rgγ")), typed(found.tolerance.declared.guard))
        given = {"U": self.U, "guard": guard}
        if found.tur is None or found.tolerance.half_width is None:
            return given, []
        if sheet.free_letter("T?") == "T":
            letter = signs.letter("T")
        else:
            letter = signs.letter("T", "tol")
        given["T"] = sheet.term(letter, Figure(found.tolerance.half_width, self.unit))
        given["TUR"] = sheet.term(upright("TUR"), Figure(found.tur))
        lines = [
            sheet.line(given["T"], (self.limits["high"] - self.limits["low"]) / 2),
            sheet.line(given["TUR"], given["T"] / self.U),
        ]
        return given, lines

    def guard_bands(self, given: dict[str, Expr], lines: list[Equation]) -> dict[str, Expr]:
        """The guard band inside each limit, with its lines added. Empty where there is none."""
        sheet, found, outcome = self.sheet, self.found, self.result.headline
        if found.guard_bands is None or found.rule.guard_band == ZERO or not outcome.U:
            return {}
        letter = sheet.free_letter("wWω")
        if outcome.ends is None or found.rule.needs_both_limits:
            band = sheet.term(signs.letter(letter), Figure(found.guard_bands[0], self.unit))
            lines.append(sheet.line(band, substitute(found.rule.guard_band, given)))
            return dict.fromkeys(_SIDES, band)
        low, high = self.interval_ends()
        bands = {}
        distances = (self.y - low, high - self.y)
        for side, size, distance, reach in zip(_SIDES, found.guard_bands, distances, reaches(outcome), strict=True):
            bands[side] = self.on_side(letter, side, Figure(size, self.unit))
            if side in self.limits or not found.rule.is_binary:
                # The mean of very skewed trials may lie outside their shortest interval.
                if reach:
                    U = distance
                else:
                    U = Expr("max", ZERO, distance)
                lines.append(sheet.line(bands[side], substitute(found.rule.guard_band, given | {"U": U})))
        return bands

    def rejection_limit(self, bands: dict[str, Expr]) -> Equation:
        """Where a conditional fail ends, on the side of the result."""
        if self.result.headline.centre > self.found.upper:
            side, formula = "high", self.limits["high"] + bands["low"]
        else:
            side, formula = "low", self.limits["low"] - bands["high"]
        limit = self.on_side("R", side, _beside_the_result(self.sheet, self.name, self.sheet.value(formula)))
        return self.sheet.line(limit, formula)

    def reason(self) -> Text:
        sheet, found = self.sheet, self.found
        estimate = self.stated(self.y)
        text: Text = ()
        if found.acceptance is None:
            if found.guard_bands is None:
                text = sheet.say("reasons.too-uncertain")
            else:
                text = sheet.say("reasons.overlap")
            if found.rule.is_binary:
                return text
            text += (" ",)
        if found.rule.guard_band == ZERO:
            return sheet.say(f"reasons.simple-{found.verdict}", y=estimate)
        if found.verdict == "fail" and not found.rule.is_binary:
            return text + sheet.say("reasons.far-outside", y=estimate)
        return text + sheet.say(f"reasons.{found.verdict}", y=estimate)

    def share_of_trials(self, inside: int, valid: int) -> list[Block]:
        sheet = self.sheet
        within = sheet.term(signs.letter("M", "c"), Figure(Decimal(inside), typed=Decimal(inside)))
        count = sheet.term(signs.letter("M"), Figure(Decimal(valid), typed=Decimal(valid)))
        share = enough_for(Figure(Decimal(inside) / valid, PERCENT), lambda percentage: percentage == 100)
        line = sheet.line(sheet.term(signs.letter("p", "c"), share), within / count)
        return sheet.introduced(sheet.say("conformity.trials"), [line])

    def probability(self, spread: Decimal, probability: Decimal) -> list[Block]:
        """The probability of conformity (JCGM 106, clause 7), for a normal distribution or Student's t."""
        sheet, dof = self.sheet, self.found.dof
        u = operands.standard(sheet, self.name, spread, sheet.sign(self.y))
        if dof.is_finite():
            distribution = signs.indexed(signs.letter("F"), "t")
        else:
            distribution = signs.letter("Φ")
        lines, below = [], {}
        for side, limit in self.limits.items():
            formula = (limit - self.y) / u
            score = self.on_side("z", side, Figure(sheet.value(formula)))
            lines.append(sheet.line(score, formula))
            below[side] = signs.applied(distribution, sheet.sign(score))
        difference = below.get("high", sheet.number(typed(1)))
        if "low" in below:
            difference = row(difference, MINUS, below["low"])
        lines.append(Equation(signs.letter("p", "c"), (difference, sheet.fixed(probability, 2, PERCENT))))
        key = "conformity.normal"
        if dof.is_finite():
            key = "conformity.student"
        text = sheet.say(key, dof=sheet.stating(signs.NU, operands.dof_figure(dof)))
        return sheet.introduced(text + without_factors(sheet), lines)


def _diagram(sheet: Sheet, name: str, found: Conformity, index: int) -> Plot:
    outcome, factor, word = sheet.evaluation.outputs[name].headline, sheet.unit(name).factor, sheet.language.word
    low, high = outcome.interval
    tolerance = (found.lower, found.upper)
    # The shaded part is where an estimate passes. Under the four cases it is the interval that must lie in it.
    if found.rule is FOUR_CASES:
        shaded, label = tolerance, word("plot.allowed")
        limit_label = word("plot.limit")
    else:
        shaded, label = found.acceptance or (NIL, NIL), word("plot.accepted")
        limit_label = word("plot.tolerance")
    is_shaded = found.rule is FOUR_CASES or found.acceptance is not None
    limits = [limit for limit in tolerance if limit.is_finite()]
    shown = [low, high, *limits]
    if is_shaded:
        shown += [end for end in shaded if end.is_finite()]
    # If all of these coincide, their size sets the margin, and at zero the unit does.
    margin = (max(shown) - min(shown)) / 4 or abs(max(shown)) / 10 or factor
    start, end = min(shown) - margin, max(shown) + margin

    def floats(*values: Decimal) -> list[float]:
        return [float(value / factor) for value in values]

    traces = [
        Trace("rule", floats(*limits), label=limit_label),
        Trace("bar", floats(low, outcome.centre, high), label=word("plot.result")),
    ]
    if is_shaded:
        visible = floats(max(shaded[0], start), min(shaded[1], end))
        traces.insert(0, Trace("allowed", visible, floats(start, end), label))
    return Plot(
        f"conformity-{index}",
        sheet.say("conformity.caption", y=sheet.symbol(name)),
        axis_label(sheet.symbol(name), sheet.unit(name)),
        (Axes(None, tuple(traces), 0.55),),
        sheet.language.decimal_sign,
    )
