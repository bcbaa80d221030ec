"""The comparison of a result with a reference value."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.tree import Expr, sqrt
from symunc.decide.comparison import Comparison
from symunc.notation.nodes import Fence, relation, row, subscripted, upright
from symunc.propagate.methods.table import METHODS
from symunc.report import operands, signs
from symunc.report.digits import Figure, enough_for
from symunc.report.document import Block, Strong, Text
from symunc.report.sections.conformity import centre, exact
from symunc.report.sheet import Sheet

_E_N = signs.letter("E", "n")


def section(sheet: Sheet) -> Iterator[Block]:
    for found in sheet.evaluation.comparisons:
        yield from _comparison(sheet, found)


def verdict(sheet: Sheet, found: Comparison) -> Text:
    """For the opening: whether the result agrees, with what, and by how much."""
    text = sheet.say("reference.summary", value=sheet.quantity(exact(sheet, found.value, found.declared.name)))
    if found.declared.source:
        text += (f" ({found.declared.source})",)
    if found.normalised_error is not None:
        text += (", ", sheet.stating(_E_N, _normalised_error(found.normalised_error)))
    if found.agrees:
        word = sheet.language.word("reference.agreement")
    else:
        word = sheet.language.word("reference.disagreement")
    return (Strong(word, is_failure=not found.agrees), " ", *text, ".")


def _normalised_error(value: Decimal) -> Figure:
    """With the digits that show on which side of 1 it lies."""
    return enough_for(Figure(value, least=3), lambda number: abs(number) <= 1)


def _comparison(sheet: Sheet, found: Comparison) -> Iterator[Block]:
    """The difference D, its expanded uncertainty, and Eₙ = D/U(D), with the reference independent of the result."""
    name = found.declared.name
    result, unit = sheet.evaluation.outputs[name], sheet.unit(name)
    reference = sheet.term(subscripted(sheet.symbol(name), upright("ref")), exact(sheet, found.value, name))
    u = sheet.call(signs.letter("u"), sheet.sign(reference), Figure(found.u.value, unit))
    U = operands.half_width(sheet, result, result.method)
    if result.headline.ends:
        # An interval from Monte Carlo may be asymmetric, so the end on the reference's side counts.
        low, high = result.headline.ends
        side, value = "low", low
        if found.value > result.headline.centre:
            side, value = "high", high
        sign = signs.letter("y", sheet.language.word(f"math.{side}"))
        end = sheet.term(sign, sheet.beside(value, result.headline.U, unit))
        U = Expr("abs", end - centre(sheet, name))
    difference = sheet.term(signs.letter("D"), Figure(found.difference, unit))
    allowed = sheet.call(signs.letter("U"), sheet.sign(difference), Figure(found.U, unit))
    assumption: Text = ()
    if not found.u.value:
        formula = U
    elif METHODS[result.method].is_worst_case:
        formula = U + int(found.k) * u
    else:
        formula = sqrt(U**2 + (sheet.term(signs.K, Figure(found.k)) * u) ** 2)
        assumption = (*sheet.say("reference.independent"), " ")
    source = ""
    if found.declared.source:
        source = f" ({found.declared.source})"
    stated = sheet.stating(sheet.sign(reference), sheet.figure(reference))
    text = (*sheet.say("reference.intro", value=stated, source=source), " ", *assumption, *sheet.say("reference.lines"))
    lines = [sheet.line(difference, centre(sheet, name) - reference), sheet.line(allowed, formula)]
    if found.normalised_error is not None:
        lines.append(sheet.line(sheet.term(_E_N, _normalised_error(found.normalised_error)), difference / allowed))
    yield from sheet.introduced(text, lines)
    size = Fence(sheet.sign(difference), "|", "|")
    if found.agrees:
        yield sheet.paragraph("reference.agrees", test=row(size, relation("≤"), sheet.sign(allowed)))
    else:
        yield sheet.paragraph("reference.differs", test=row(size, relation(">"), sheet.sign(allowed)))
