"""The measurement model: each equation, evaluated at the estimates."""

from collections.abc import Iterator
from itertools import groupby

from symunc.algebra.tree import ZERO, symbol
from symunc.derive.derivation import ImplicitStage, Stage
from symunc.notation.nodes import EMPTY
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, Equations, Paragraph
from symunc.report.parts import parts_of
from symunc.report.sheet import Sheet, typed


def section(sheet: Sheet) -> Iterator[Block]:
    derivation, parts = sheet.evaluation.derivation, parts_of(sheet)
    for explicit, run in groupby(derivation.stages, lambda stage: isinstance(stage, Stage)):
        stages = list(run)
        if explicit:
            yield from parts.lines(
                [(symbol(s.name), s.expr, sheet.label(s.name)) for s in stages if isinstance(s, Stage)]
            )
        for stage in stages:
            if isinstance(stage, ImplicitStage):
                yield from _implicit(sheet, stage)
    for stage in derivation.stages:
        if isinstance(stage, Stage):
            parts.stands_for(stage.name, stage.expr)
    traits = {
        part.trait
        for unit in {id(m.unit): m.unit for m in derivation.measures.values()}.values()
        for part, _ in unit.named
    }
    readings = any(measure.temperature == "on-scale" for measure in derivation.measures.values())
    for key, applies in (("scale", readings), ("turn", "turn" in traits), ("level", "level" in traits)):
        if applies and derivation.stages:
            yield sheet.paragraph(f"model.{key}")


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
    sides = [
        sheet.line(sheet.term(EMPTY, Figure(sheet.evaluate(side), unit, least=6)), parts.shortened(side))
        for pair, unit in zip(stage.equations, stage.residual_units, strict=True)
        if ZERO not in pair
        for side in pair
        if side.args
    ]
    if sides:
        yield from (Paragraph(sheet.say("model.sides"), leads_in=True), Equations(tuple(sides)))
    yield from parts.definitions()
