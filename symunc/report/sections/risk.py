"""The consumer's and the producer's risk, where the spread of a process is known."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.numeric import NIL
from symunc.decide.conformity import Conformity
from symunc.decide.risk import Risk
from symunc.model.decision_rules import FOUR_CASES
from symunc.notation.nodes import MINUS, SLASH, THIN, Fence, Glyphs, Math, Script, row, upright
from symunc.report import operands, signs
from symunc.report.document import Axes, Block, Equation, Plot, Text, Trace
from symunc.report.sheet import Sheet, typed
from symunc.report.tables import axis_label
from symunc.units.parse import PERCENT

_ETA = signs.letter("η")
_INTEGRAL = Glyphs("∫", "large")
_MOST_PLACES = 6  # of a share in per cent


def summary(sheet: Sheet, risk: Risk) -> Text:
    return sheet.say("risk.summary", consumer=_share(sheet, risk.consumer), producer=_share(sheet, risk.producer))


def blocks(sheet: Sheet, name: str, found: Conformity, plot_number: int | None) -> Iterator[Block]:
    """The global risks of JCGM 106, 9.5, as integrals over the true value η.

    g₀ is the density of the process, C the tolerance interval, and P(η) the chance that such an item is accepted.
    """
    risk = found.risk
    assert risk is not None
    density, accepted = signs.applied(signs.letter("g", "0"), _ETA), signs.applied(signs.letter("P"), _ETA)
    one, inside = sheet.number(typed(1)), signs.letter("C")
    lines = [
        Equation(signs.letter("p", "0"), (_integral(inside, density), _share(sheet, risk.conforming))),
        Equation(
            signs.letter("R", "C"),
            (_integral(Script(inside, sup=Glyphs("′", "mark")), density, accepted), _share(sheet, risk.consumer)),
        ),
        Equation(
            signs.letter("R", "P"),
            (_integral(inside, density, Fence(row(one, MINUS, accepted))), _share(sheet, risk.producer)),
        ),
    ]
    text = sheet.say("risk.process", x=sheet.symbol(risk.process))
    if found.acceptance and found.u:
        lines.insert(0, Equation(accepted, (_chance_of_acceptance(sheet, name, found),)))
        if found.dof.is_finite():
            text += (" ", *sheet.say("risk.student", dof=sheet.stating(signs.NU, operands.dof_figure(found.dof))))
        else:
            text += (" ", *sheet.say("risk.normal"))
        if found.rule is FOUR_CASES:
            text += (" ", *sheet.say("risk.four-cases"))
    yield from sheet.introduced((*text, " ", *sheet.say("risk.integrals")), lines)
    if plot_number:
        yield _plot(sheet, name, found, risk, plot_number)


def _share(sheet: Sheet, share: Decimal) -> Math:
    """Three digits, and for a share near 1 three of what it lacks, down to a millionth of a per cent."""
    smaller = min(share, 1 - share)
    places = 0
    if smaller:
        places = min(-smaller.adjusted(), _MOST_PLACES)
    return sheet.fixed(share, places, PERCENT)


def _integral(domain: Math, *factors: Math) -> Math:
    spaced: list[Math] = []
    for factor in factors:
        spaced.extend((factor, THIN))
    return row(Script(_INTEGRAL, domain), *spaced, upright("d"), _ETA)


def _chance_of_acceptance(sheet: Sheet, name: str, found: Conformity) -> Math:
    assert found.acceptance is not None
    if found.dof.is_finite():
        distribution = signs.indexed(signs.letter("F"), "t")
    else:
        distribution = signs.letter("Φ")
    u = sheet.sign(operands.standard(sheet, name, found.u or NIL, sheet.symbol(name)))
    letter = "A"
    if found.tolerance.declared.rule == "simple":
        letter = "T"

    def below(side: str) -> Math:
        limit = signs.letter(letter, sheet.language.word(f"math.{side}-limit"))
        return signs.applied(distribution, row(Fence(row(limit, MINUS, _ETA)), SLASH, u))

    low, high = found.acceptance
    if high.is_finite():
        chance = below("high")
    else:
        chance = sheet.number(typed(1))
    if low.is_finite():
        return row(chance, MINUS, below("low"))
    return chance


def _plot(sheet: Sheet, name: str, found: Conformity, risk: Risk, number: int) -> Plot:
    factor, word = float(sheet.unit(name).factor), sheet.language.word
    true_values = (risk.true_values / factor).tolist()
    limits = [float(end) / factor for end in (found.lower, found.upper) if end.is_finite()]
    start, end = min(true_values[0], *limits), max(true_values[-1], *limits)
    margin = (end - start) / 20
    start, end = start - margin, end + margin
    traces = [
        Trace("line", true_values, (risk.density * factor).tolist(), word("plot.process")),
        Trace("rule", limits, label=word("plot.tolerance")),
    ]
    if found.acceptance:
        low, high = (float(limit) / factor for limit in found.acceptance)
        traces.insert(0, Trace("allowed", [max(low, start), min(high, end)], [start, end], word("plot.accepted")))
    return Plot(
        f"risk-{number}",
        sheet.say("risk.caption", y=sheet.symbol(name)),
        axis_label("η", sheet.unit(name)),
        (Axes(word("plot.density"), tuple(traces), 1.7),),
        sheet.language.decimal_sign,
    )
