"""The working of Lisowski's three approximate methods, which hold only for uncorrelated inputs and p = 0.95.

Each input is expanded by itself, from U_A = t·u_A and Δ_B = √3·u_B. The result is F·√Σ(cᵢUᵢ)².
"""

from collections.abc import Iterator
from decimal import Decimal

from symunc.algebra.simplify import unsigned
from symunc.algebra.tree import Expr, sqrt, substitute, total
from symunc.notation.nodes import EQUALS, Math, row
from symunc.propagate.conventions import STATED_P
from symunc.propagate.methods.approximate import Approximation, Share
from symunc.propagate.outputs import OutputResult
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, Paragraph
from symunc.report.propagation import root_of_sum
from symunc.report.sections import relative
from symunc.report.sections.readings import without_factors
from symunc.report.sheet import MOST_TERMS, Sheet, typed


def blocks(sheet: Sheet, result: OutputResult, method: str, working: Approximation) -> Iterator[Block]:
    name, U = result.name, operands.half_width(sheet, result, method)
    if not working.shares:
        return
    if note := without_factors(sheet):
        yield Paragraph(note[1:])  # without the space that would join it to a sentence
    p = sheet.term(signs.P, typed(STATED_P))
    u_A, u_B = _of(sheet, "u", "A", name, working.u_A), _of(sheet, "u", "B", name, working.u_B)
    if working.takes_dominant_factor:
        if working.type_a_dominates:
            key, factor = "approximate.direct-A", _student(sheet, next(iter(working.shares.values())))
        else:
            key, factor = "approximate.direct-B", p * sqrt(3)
        yield from sheet.introduced(sheet.say(key), [sheet.line(U, factor * sqrt(u_A**2 + u_B**2))])
        return

    lines: list[Equation] = []
    expanded, slopes = {}, {}
    for x, share in working.shares.items():
        expanded[x] = _input(sheet, x, share, working.rule, p, lines)
        slopes[x] = operands.sensitivity(sheet, name, x)
    yield from sheet.introduced(sheet.say("approximate.inputs"), lines)
    if working.direct:
        yield from sheet.introduced(sheet.say("approximate.direct"), [sheet.given(U)])
        return
    # The three methods have the same F, so only the first shows which type dominates.
    if working.u_A and working.u_B and sheet.first_time(("types", name)):
        lines = _of_one_type(sheet, "A", u_A, working, slopes) + _of_one_type(sheet, "B", u_B, working, slopes)
        yield from sheet.introduced(sheet.say("approximate.types"), lines)

    F = sheet.term(signs.letter("F"), Figure(working.F))
    text = sheet.say(_reason_for_factor(working), F=_factor(sheet, F))
    if factors := relative.separate_factors(sheet, name):
        lines = _relative(sheet, name, factors, expanded, F, U)
        yield from sheet.introduced((*text, " ", *sheet.say("approximate.relative")), lines)
        return
    root = sheet.call(signs.letter("U", "0"), sheet.symbol(name), Figure(sheet.value(U) / working.F, sheet.unit(name)))
    squares = [operands.scaled(slopes[x], size) ** 2 for x, size in expanded.items()]
    yield from sheet.introduced(text, [*_in_quadrature(sheet, root, squares), sheet.line(U, F * root)])


def _of_one_type(sheet: Sheet, kind: str, u: Expr, working: Approximation, slopes: dict[str, Expr]) -> list[Equation]:
    """The part of the output's u that is of Type A, or of Type B."""
    squares = []
    for x, share in working.shares.items():
        size = share.u_B
        if kind == "A":
            size = share.u_A
        if size:
            squares.append(operands.scaled(slopes[x], _of(sheet, "u", kind, x, size)) ** 2)
    return _in_quadrature(sheet, u, squares)


def _in_quadrature(sheet: Sheet, result: Expr, squares: list[Expr]) -> list[Equation]:
    if len(squares) > MOST_TERMS:
        return [sheet.given(result)]
    return root_of_sum(sheet, result, squares)


def _reason_for_factor(working: Approximation) -> str:
    if not working.u_A:
        return "approximate.only-b"
    if not working.u_B:
        return "approximate.only-a"
    if working.type_a_dominates:
        return "approximate.type-a"
    return "approximate.comparable"


def _of(sheet: Sheet, letter: str, kind: str | None, name: str, value: Decimal) -> Expr:
    """An operand such as u_A(x), in the unit of x."""
    return sheet.call(signs.letter(letter, kind), sheet.symbol(name), Figure(value, sheet.unit(name)))


def _factor(sheet: Sheet, F: Expr) -> Math:
    exact = row(sheet.sign(F), EQUALS, sheet.formula(2 / sqrt(3), inline=True))
    if sheet.value(F) == 1:
        return sheet.stating(sheet.sign(F), sheet.figure(F))
    return sheet.stating(exact, sheet.figure(F))


def _student(sheet: Sheet, share: Share) -> Expr:
    assert share.t is not None and share.dof is not None
    sign = signs.applied(signs.indexed(signs.letter("t"), "p"), sheet.number(operands.dof_figure(share.dof)))
    return sheet.term(sign, Figure(share.t))


def _input(sheet: Sheet, name: str, share: Share, rule: Expr, p: Expr, lines: list[Equation]) -> Expr:
    """One input's expanded uncertainty by the method's rule, with its lines added."""
    U_A, limit = _of(sheet, "U", "A", name, share.U_A), _of(sheet, "Δ", "B", name, share.limit_B)
    U = _of(sheet, "U", None, name, share.U)
    if not (share.u_A and share.u_B):  # one step is enough
        if share.u_A:
            formula = _student(sheet, share) * _of(sheet, "u", "A", name, share.u_A)
        else:
            formula = sqrt(3) * _of(sheet, "u", "B", name, share.u_B)
        if share.u_B and "p" in rule.symbols:
            lines.append(sheet.line(U, p * formula))
        else:
            lines.append(sheet.line(U, formula))
        return U
    if sheet.first_time(("expanded by type", name)):
        lines.append(sheet.line(U_A, _student(sheet, share) * _of(sheet, "u", "A", name, share.u_A)))
        lines.append(sheet.line(limit, sqrt(3) * _of(sheet, "u", "B", name, share.u_B)))
    lines.append(sheet.line(U, substitute(rule, {"U_A": U_A, "limit_B": limit, "p": p})))
    return U


def _relative(
    sheet: Sheet, name: str, factors: list[relative.SeparateFactor], expanded: dict[str, Expr], F: Expr, U: Expr
) -> list[Equation]:
    lines, terms = [], []
    for factor in factors:
        if factor.value.name in expanded:
            size = expanded[factor.value.name]
        else:
            pieces = [operands.scaled(factor.size(sheet, x), expanded[x]) ** 2 for x in factor.sensitivities]
            figure = Figure(sheet.value(sqrt(total(pieces))), sheet.figure(factor.value).unit)
            size = sheet.call(signs.letter("U"), sheet.sign(factor.value), figure)
            lines += [*factor.lines, *root_of_sum(sheet, size, pieces)]
        terms.append(operands.scaled(unsigned(factor.power), size / factor.value) ** 2)
    share = relative.ratio(sheet, name, U)
    return [*lines, sheet.line(share, F * sqrt(total(terms))), relative.line_back(sheet, name, U, share)]
