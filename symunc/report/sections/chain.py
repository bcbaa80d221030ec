"""Results that come from other reports: which reports, what stands behind each result, and how they are correlated."""

from collections.abc import Iterator, Sequence

from symunc.algebra.numeric import NIL
from symunc.algebra.tree import Expr, total
from symunc.estimate.covariance import Link
from symunc.estimate.inherited import SOURCE
from symunc.model.declarations.sources import Use
from symunc.notation.names import symbol_of
from symunc.propagate.methods.approximate import Approximation
from symunc.propagate.methods.table import METHODS
from symunc.report import chain_diagram, operands, signs
from symunc.report.ancestors import Ancestors, Heir, ancestors_of
from symunc.report.digits import Figure
from symunc.report.document import (
    JOINED,
    Block,
    Code,
    Column,
    CrossReference,
    Equation,
    Heading,
    Paragraph,
    ReportTable,
    Text,
)
from symunc.report.sections.cells import row_of
from symunc.report.sections.correlation import pair_row, pairs_table
from symunc.report.sections.prescribed import shape_name
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.report.tables import headed

_MOST_DERIVED_PAIRS = 15  # six results; the correlations of more are tabulated


def section(sheet: Sheet) -> Iterator[Block]:
    ancestors = ancestors_of(sheet)
    if ancestors is None:
        return
    yield from reports(sheet)
    if ancestors.keys:
        yield from _ancestors(sheet, ancestors)
    for use in sheet.evaluation.model.uses:
        yield from _one_result(sheet, use, heir_of(ancestors, use.name))
    yield from _correlations(sheet, ancestors)


def reports(sheet: Sheet) -> Iterator[Block]:
    """Which reports the chain holds, and how they follow from one another. A brief report has only this."""
    sources = sheet.evaluation.model.sources
    if sources:
        yield Paragraph(sheet.say("chain.opening", table=CrossReference("chain-reports", "table")), leads_in=True)
        yield _reports(sheet)
        if len(sources) <= chain_diagram.MOST_DRAWN:
            yield chain_diagram.diagram(sheet)


def heir_of(ancestors: Ancestors, name: str) -> Heir:
    c = ancestors.inheritance.sensitivities[name]
    return ancestors.sheet.once(("heir", name), lambda: Heir(ancestors, name, c))


def contributions(sheet: Sheet, heir: Heir, slopes: Sequence[Text], *, with_limits: bool = False) -> ReportTable:
    """A row for each component. `slopes` holds the cell of each one's sensitivity."""
    ancestors, y, unit = heir.ancestors, sheet.symbol(heir.name), sheet.unit(heir.name)
    z = signs.indexed(signs.letter(ancestors.letter))
    columns = [
        Column((z,)),
        Column((signs.sloped(signs.partial(y, z)),), "text"),
        headed(signs.applied(signs.indexed(signs.letter("u")), y), unit),
    ]
    if with_limits:
        columns.append(Column((signs.indexed(signs.letter("Δ")),)))
    rows = []
    for part, slope in zip(heir.parts, slopes, strict=True):
        contribution = sheet.figure(heir.contribution(part))
        sheet.check_arithmetic(heir.slope(part.input) * ancestors.uncertainty(part), contribution)
        cells: list[Text] = [(ancestors.sign(ancestors.part_index(part)),), slope, (sheet.number(contribution),)]
        if with_limits:
            cells.append((sheet.quantity(Figure(part.bound, ancestors.unit(part.input))),))
        rows.append(cells)
    return ReportTable(tuple(columns), rows)


def _cited(sheet: Sheet, sha256: str) -> str:
    """A report's number in the table of reports, as in [2]."""
    reports = sheet.evaluation.model.sources
    numbers = sheet.once("sources", lambda: {report.sha256: number for number, report in enumerate(reports, 1)})
    return f"[{numbers[sha256]}]"


def _reports(sheet: Sheet) -> ReportTable:
    """Two rows for each, since a hash takes most of a line."""
    columns = (
        Column(()),
        Column(sheet.say("chain.title"), "text"),
        Column(sheet.say("chain.number"), "text"),
        Column(sheet.say("chain.rests-on"), "text"),
    )
    rows: list[list[Text]] = []
    for report in sheet.evaluation.model.sources:
        rests_on = ", ".join(_cited(sheet, other) for other in report.rests_on)
        rows.append([(_cited(sheet, report.sha256),), (report.title,), (report.number or "–",), (rests_on or "–",)])
        rows.append([(), (Code(report.sha256),), JOINED, JOINED])
    return ReportTable(columns, rows, caption=sheet.say("chain.reports"), label="chain-reports")


def _ancestors(sheet: Sheet, ancestors: Ancestors) -> Iterator[Block]:
    """The inputs of the other reports that stand behind the results, with a row for each component."""
    z = signs.indexed(signs.letter(ancestors.letter))
    parts = []
    has_several_components = False
    for key in ancestors.keys:
        components = ancestors.behind.components[key]
        parts += [part for part in components if part.u]
        if len(components) > 1:
            has_several_components = True
    u_j = signs.indexed(signs.letter("u"))
    text = sheet.say("chain.ancestors", z=z, u=u_j, table=CrossReference("chain-inputs", "table"))
    if has_several_components:
        text += (" ", *sheet.say("chain.letters"))
    if any(part.small_sample_factor != 1 for part in parts):
        text += (" ", *sheet.say("chain.small-samples"))
    if sheet.evaluation.monte_carlo:
        text += (" ", *sheet.say("chain.drawn"))
    yield Paragraph(text, leads_in=True)
    rows = []
    for part in parts:
        basis = part.label or sheet.language.word(f"kinds.{part.kind}")
        if part.source:
            basis += f" ({part.source})"
        rows.append(
            [
                (ancestors.sign(ancestors.part_index(part)),),
                (_cited(sheet, ancestors.inheritance.ancestors[part.input].report.sha256),),
                ancestors.in_its_report(part.input),
                (basis,),
                (f"{part.type}, {shape_name(sheet, part.shape)}",),
                (sheet.quantity(sheet.figure(ancestors.uncertainty(part))),),
                (operands.dof_number(sheet, part.dof),),
            ]
        )
    columns = (
        Column((z,)),
        Column(sheet.say("chain.report")),
        Column(sheet.say("chain.input"), "text"),
        Column(sheet.say("chain.basis"), "text"),
        Column(sheet.say("chain.distribution"), "text"),
        Column((signs.applied(signs.letter("u"), z),)),
        Column((signs.indexed(signs.NU),), "right"),
    )
    yield ReportTable(columns, rows, caption=sheet.say("chain.inputs"), label="chain-inputs")
    yield from _correlated_ancestors(sheet, ancestors)


def _correlated_ancestors(sheet: Sheet, ancestors: Ancestors) -> Iterator[Block]:
    rows = []
    for link in ancestors.links():
        first, second = ancestors.sign(ancestors.index(link.first)), ancestors.sign(ancestors.index(link.second))
        r = Figure(ancestors.behind.correlation_of(link) or NIL)
        covariance = sheet.figure(ancestors.covariance(link))
        rows.append(row_of(first, second, sheet.number(r), sheet.quantity(covariance)))
    if rows:
        yield Paragraph(sheet.say("chain.correlated"), leads_in=True)
        yield pairs_table(rows)


def _one_result(sheet: Sheet, use: Use, heir: Heir) -> Iterator[Block]:
    """Where a result comes from, and its u and degrees of freedom from the components behind it."""
    x, u = sheet.symbol(use.name), operands.uncertainty(sheet, use.name)
    yield Heading(sheet.titled(use.name))
    estimate, report = sheet.stating(x, sheet.estimate(use.name)), _cited(sheet, use.report)
    text = sheet.say("chain.taken", estimate=estimate, report=report)
    if use.quantity != use.name:
        text = sheet.say("chain.renamed", estimate=estimate, report=report, there=symbol_of(use.quantity))
    if use.method != "gum":
        text += (" ", *sheet.say("chain.other-method", method=sheet.language.word(f"methods.{use.method}.name")))
    if not heir.parts:
        yield Paragraph((*text, " ", *sheet.say("chain.exact")))
        return
    yield Paragraph(text, leads_in=True)
    with_limits = _has_maximum_error(sheet)
    slopes = [(sheet.quantity(sheet.figure(heir.slope(part.input))),) for part in heir.parts]
    yield contributions(sheet, heir, slopes, with_limits=with_limits)
    lines = heir.variance_lines(u, heir.parts)
    dof_lines = heir.dof_lines(u, signs.applied(signs.NU, x))
    key = "chain.combined"
    if dof_lines:
        key = "chain.with-dof"
    yield from sheet.introduced(sheet.say(key), [*lines, *dof_lines])
    if with_limits:
        yield from sheet.introduced(sheet.say("chain.limit"), [_limit(sheet, heir)])
    if _splits_by_type(sheet):
        yield _by_type(sheet, use.name)


def _limit(sheet: Sheet, heir: Heir) -> Equation:
    """The result's maximum error, Σ|cⱼ|Δⱼ over the components behind it."""
    ancestors, whole = heir.ancestors, sheet.first.uncertainties.components[heir.name][0]
    limit = sheet.term(operands.limit_sign(sheet, whole), Figure(whole.bound, sheet.unit(heir.name)))
    if len(heir.parts) > MOST_TERMS:
        return sheet.given(limit)
    terms = []
    for part in heir.parts:
        own = sheet.term(signs.letter("Δ", ancestors.part_index(part)), Figure(part.bound, ancestors.unit(part.input)))
        terms.append(operands.magnitude(sheet, heir.slope(part.input)) * own)
    return sheet.line(limit, total(terms))


def _has_maximum_error(sheet: Sheet) -> bool:
    return any(METHODS[method].is_worst_case for method in sheet.evaluation.style.methods)


def _splits_by_type(sheet: Sheet) -> bool:
    """Lisowski's methods need each input's Type A and Type B parts apart."""
    for result in sheet.evaluation.outputs.values():
        for outcome in result.outcomes.values():
            if isinstance(outcome.working, Approximation):
                return True
    return False


def _by_type(sheet: Sheet, name: str) -> Paragraph:
    stated = {}
    for part in sheet.first.uncertainties.unscaled.by_type(name):
        sign = signs.applied(signs.letter("u", part.evaluated_type), sheet.symbol(name))
        stated[part.evaluated_type] = sheet.stating(sign, Figure(part.u, sheet.unit(name)))
    return sheet.paragraph("chain.by-type", **stated)


def _correlations(sheet: Sheet, ancestors: Ancestors) -> Iterator[Block]:
    """Between results that have ancestors in common (GUM F.1.2.3)."""
    links = [link for link in sheet.first.uncertainties.links if link.origin == SOURCE]
    if not links:
        if len(sheet.evaluation.model.uses) > 1:
            yield sheet.paragraph("chain.uncorrelated")
        return
    yield Heading(sheet.say("chain.correlations"))
    if _has_maximum_error(sheet):
        yield sheet.paragraph("chain.nothing-cancels")
    if len(links) <= _MOST_DERIVED_PAIRS:
        lines = []
        for link in links:
            lines += _covariance_lines(sheet, ancestors, link)
        yield from sheet.introduced(sheet.say("chain.shared"), lines)
        return
    yield Paragraph(sheet.say("chain.shared"), leads_in=True)
    rows = []
    for link in links:
        covariance, r = operands.covariance(sheet, link.first, link.second), operands.coefficient(sheet, link)
        sheet.check_arithmetic(covariance / _spread(sheet, link), sheet.figure(r))
        rows.append(pair_row(sheet, link, r, covariance))
    yield pairs_table(rows)


def _spread(sheet: Sheet, link: Link) -> Expr:
    return operands.uncertainty(sheet, link.first) * operands.uncertainty(sheet, link.second)


def _covariance_lines(sheet: Sheet, ancestors: Ancestors, link: Link) -> list[Equation]:
    covariance = operands.covariance(sheet, link.first, link.second)
    terms = heir_of(ancestors, link.first).covariance_terms(heir_of(ancestors, link.second))
    if len(terms) <= MOST_TERMS:
        found = sheet.line(covariance, total(terms))
    else:
        found = sheet.given(covariance)
    return [found, sheet.line(operands.coefficient(sheet, link), covariance / _spread(sheet, link))]
