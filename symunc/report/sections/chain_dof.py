"""The degrees of freedom that an output takes from results which go back to the same report."""

from collections.abc import Iterator, Sequence

from symunc.algebra.tree import total
from symunc.estimate.covariance import VarianceTerm
from symunc.estimate.inherited import SOURCE
from symunc.notation.nodes import Math
from symunc.report import operands, signs
from symunc.report.ancestors import Ancestors, Heir, ancestors_of
from symunc.report.digits import Figure
from symunc.report.document import Block, Paragraph, Text
from symunc.report.sections import chain
from symunc.report.sections.cells import first_symbols
from symunc.report.sheet import Sheet

_MOST_PATHS = 4  # products in a cell's arithmetic; more would not fit its column


def blocks(sheet: Sheet, name: str, terms: Sequence[VarianceTerm]) -> Iterator[Block]:
    """For each of an output's terms that joins several results of other reports."""
    ancestors = ancestors_of(sheet)
    if ancestors is None:
        return
    for term in terms:
        members = [part.input for part in term.components]
        if len(members) < 2 or term.components[0].kind != SOURCE or term.dof.is_infinite():
            continue
        c = sheet.first.c(name)
        slopes = ancestors.inheritance.superposed({x: c[x] for x in members})
        heir = Heir(ancestors, name, {key: slopes[key] for key in ancestors.keys if slopes.get(key)})
        text = sheet.say("chain.joint", x=sheet.symbols(members), y=sheet.symbol(name))
        if len(heir.c) < len(slopes):
            text += (" ", *sheet.say("chain.cancelled"))
        yield Paragraph(text, leads_in=True)
        cells = [_by_chain_rule(sheet, ancestors, heir, members, part.input) for part in heir.parts]
        yield chain.contributions(sheet, heir, cells)
        u = operands.uncertainty(sheet, name)
        dof_sign: Math = signs.NU_EFF
        if len(terms) > 1:  # this term is only a part of u, so its symbols name its members
            named = first_symbols(sheet, members)
            figure = Figure(term.variance.sqrt(), sheet.unit(name))
            u, dof_sign = sheet.call(signs.letter("u", named), sheet.symbol(name), figure), signs.letter("ν", named)
        yield from sheet.introduced(sheet.say("chain.joint-dof"), heir.dof_lines(u, dof_sign))


def _by_chain_rule(sheet: Sheet, ancestors: Ancestors, heir: Heir, members: list[str], key: str) -> Text:
    """The cell with the output's sensitivity to one ancestor, as a sum over the results that it reaches."""
    paths = []
    for x in members:
        inner = chain.heir_of(ancestors, x)
        if key in inner.c:
            paths.append(operands.scaled(operands.sensitivity(sheet, heir.name, x), inner.slope(key)))
    figure = sheet.figure(heir.slope(key))
    if len(paths) > _MOST_PATHS:
        return (sheet.quantity(figure),)
    return sheet.in_numbers(total(paths), figure), " = ", sheet.quantity(figure)
