"""The measurement model: each equation, evaluated at the estimates."""

from collections.abc import Iterator
from itertools import groupby

from symunc.algebra.tree import ZERO, symbol
from symunc.derive.derivation import Choice, ImplicitStage, Stage
from symunc.notation.nodes import EMPTY
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, Equations, Inline, Paragraph, Text
from symunc.report.joining import separated
from symunc.report.numerals import unit_symbol
from symunc.report.parts import parts_of
from symunc.report.sheet import Sheet, as_stated, typed
from symunc.units.derived import coherent_unit
from symunc.units.parse import RADIAN
from symunc.units.unit import NamedUnit, Unit, single

_DIGITS_OF_A_SIDE = 6  # of an implicit equation, so that a reader sees how closely the two sides agree


def section(sheet: Sheet) -> Iterator[Block]:
    derivation, parts = sheet.evaluation.derivation, parts_of(sheet)
    for explicit, run in groupby(derivation.stages, lambda stage: isinstance(stage, Stage)):
        stages = list(run)
        if explicit:
            yield from parts.lines(
                [(symbol(s.name), s.printed.expr, sheet.label(s.name)) for s in stages if isinstance(s, Stage)]
            )
        for stage in stages:
            if isinstance(stage, ImplicitStage):
                yield from _implicit(sheet, stage.printed)
    for stage in derivation.stages:
        if isinstance(stage, Stage):
            parts.stands_for(stage.name, stage.printed.expr)
    if derivation.stages:
        yield from _choices(sheet)
        yield from _remarks_on_units(sheet)


def _choices(sheet: Sheet) -> Iterator[Block]:
    """How symunc read the equations, wherever it had to choose. Equations that share a choice share its sentence."""
    names: dict[Choice, list[str]] = {}
    units: dict[str, None] = {}  # of the quantities in empirical equations
    for stage in sheet.evaluation.derivation.stages:
        for choice in stage.choices:
            names.setdefault(choice, []).extend(stage.names)
            if choice.key == "empirical":
                units.update(dict.fromkeys((*stage.arguments, *stage.names)))
    stated = [_in_unit(sheet, name) for name in units if sheet.unit(name).parts]
    sentences = []
    for choice, ys in names.items():
        if choice.key == "empirical" and not stated:
            continue
        number: Inline = ""
        if choice.number:
            number = sheet.quantity(as_stated(choice.number))
        listed = separated(", ", stated)
        sentences.append(sheet.say(f"model.choices.{choice.key}", y=sheet.symbols(ys), number=number, units=listed))
    if sentences:
        yield Paragraph(separated(" ", sentences))


def _in_unit(sheet: Sheet, name: str) -> Text:
    return sheet.say("model.in-unit", x=sheet.symbol(name), unit=unit_symbol(sheet.unit(name)))


def _remarks_on_units(sheet: Sheet) -> Iterator[Block]:
    measures = sheet.evaluation.derivation.measures.values()
    named: dict[NamedUnit, None] = {}  # in the order of their first use
    for unit in dict.fromkeys(measure.unit for measure in measures):
        named.update(dict.fromkeys(part for part, _ in unit.named))
    scales = dict.fromkeys(unit_symbol(m.unit) for m in measures if m.temperature == "on-scale")
    applies = {
        "scale": bool(scales),
        "turn": any(part.trait == "turn" for part in named),
        "level": any(part.trait == "level" for part in named),
    }
    sentences = [
        sheet.say(f"model.{key}", scales=sheet.language.listed([*scales])) for key, true in applies.items() if true
    ]
    conversions: list[Inline] = [
        sheet.stating(sheet.quantity(typed(1, single(part))), Figure(part.factor, _coherent(part), least=10))
        for part in named
        if part.factor.normalize().as_tuple().digits != (1,)  # a prefix needs no explaining
    ]
    if conversions:
        sentences += [sheet.say("model.units", conversions=sheet.language.listed(conversions))]
    if sentences:
        yield Paragraph(separated(" ", sentences))


def _coherent(part: NamedUnit) -> Unit:
    if part.trait == "angle" and not part.dimension:
        return RADIAN
    return coherent_unit(part.dimension)


def _implicit(sheet: Sheet, stage: ImplicitStage) -> Iterator[Block]:
    parts = parts_of(sheet)
    stated = [Equation(EMPTY, (sheet.formula(left), sheet.formula(right))) for left, right in stage.equations]
    yield from sheet.introduced(sheet.say("model.implicit", y=sheet.symbols(stage.names)), stated)
    starts = [
        sheet.stating(sheet.symbol(name), typed((start / sheet.unit(name).factor).normalize(), sheet.unit(name)))
        for name, start in zip(stage.names, stage.starts, strict=True)
    ]
    roots = [sheet.given(symbol(name), sheet.label(name)) for name in stage.names]
    yield from sheet.introduced(sheet.say("model.root", start=sheet.language.listed([*starts])), roots)
    sides = []
    for pair, unit in zip(stage.equations, stage.residual_units, strict=True):
        if ZERO in pair:
            continue
        for side in pair:
            if side.args:
                value = sheet.term(EMPTY, Figure(sheet.evaluate(side), unit, least=_DIGITS_OF_A_SIDE))
                sides.append(sheet.line(value, parts.shortened(side)))
    if sides:
        yield from (Paragraph(sheet.say("model.sides"), leads_in=True), Equations(tuple(sides)))
    yield from parts.definitions()
