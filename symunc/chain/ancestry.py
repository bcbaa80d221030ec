"""What stands behind one result of an evaluated model, and joining that to what another model already holds."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter

from symunc.algebra.numeric import clean_sum
from symunc.chain.identity import number_of, title_of
from symunc.errors import ModelError
from symunc.estimate.covariance import clusters
from symunc.evaluation import Evaluation
from symunc.model.declarations.inputs import Input
from symunc.model.declarations.sources import Observed, SourceCorrelation, SourceGroup, SourceInput, SourceReport
from symunc.model.kinds import KINDS
from symunc.points.table import table_of

_SAME_FIGURE = Decimal("1e-6")  # relative; a fit is found in doubles, whose last digits differ between machines


def sensitivities_of(evaluation: Evaluation, sha256: str, quantity: str) -> dict[str, dict[str, Decimal]]:
    """By report and input, through the results that the source took from other reports in its turn.

    This is the chain rule: an input that is reached by several paths has the sum of their products.
    """
    uses = {use.name: use for use in evaluation.model.uses}
    paths: dict[tuple[str, str], list[Decimal]] = {}
    for name, outer in evaluation.first.c(quantity).items():
        if name not in uses:
            paths[sha256, name] = [outer]
            continue
        for report, slopes in uses[name].sensitivities.items():
            for ancestor, inner in slopes.items():
                paths.setdefault((report, ancestor), []).append(outer * inner)
    found: dict[str, dict[str, Decimal]] = {}
    for (report, name), terms in paths.items():
        if c := clean_sum(terms):
            found.setdefault(report, {})[name] = c
    return found


def reports_behind(
    evaluation: Evaluation, sha256: str, quantity: str, sensitivities: dict[str, dict[str, Decimal]]
) -> list[SourceReport]:
    """The source and the reports that this result of it rests on, each with only the inputs that bear on it."""
    model, arguments = evaluation.model, evaluation.first.sensitivities[quantity]
    rests_on = []
    for use in model.uses:
        if use.name in arguments and use.report not in rests_on:
            rests_on.append(use.report)
    own = _own_report(evaluation, sha256, tuple(rests_on))
    wanted = {sha256}
    kept = []
    for report in (own, *reversed(model.sources)):  # each comes before those that it rests on
        if report.sha256 in wanted:
            wanted.update(report.rests_on)
            kept.append(_narrowed(report, sensitivities.get(report.sha256, {}).keys()))
    return kept[::-1]


def _own_report(evaluation: Evaluation, sha256: str, rests_on: tuple[str, ...]) -> SourceReport:
    """The source's own uncertain inputs, with their correlations."""
    model, uncertainties = evaluation.model, evaluation.first.uncertainties
    left_out = {use.name for use in model.uses}
    if table := table_of(evaluation):  # no result that can be used depends on these, though they may be correlated
        left_out.update(table.layout.over_points, table.totals)
    inputs = {}
    for item in model.inputs:
        if item.name not in left_out and uncertainties.components[item.name]:
            inputs[item.name] = _source_input(evaluation, item)
    correlations = []
    for link in uncertainties.links:
        if link.first in inputs and link.second in inputs:
            correlations.append(SourceCorrelation(first=link.first, second=link.second, r=link.r, origin=link.origin))
    groups = []
    for group in uncertainties.groups:
        if members := tuple(name for name in group.names if name in inputs):
            groups.append(SourceGroup(origin=group.origin, names=members))
    return SourceReport(
        sha256=sha256,
        title=title_of(model),
        number=number_of(model),
        rests_on=rests_on,
        units=model.units,
        inputs=tuple(inputs.values()),
        correlations=tuple(correlations),
        groups=tuple(groups),
    )


def _source_input(evaluation: Evaluation, item: Input) -> SourceInput:
    """Stated components are copied as declared. Readings and fits are not copied, only the u and dof they gave."""
    part = evaluation.first.uncertainties.components[item.name][0]
    observed = None
    if part.kind not in KINDS:
        dof = None  # a record has no number for infinity
        if part.dof.is_finite():
            dof = part.dof
        observed = Observed(
            kind=part.kind,
            u=part.u / part.small_sample_factor,  # the model that uses it applies its own convention
            dof=dof,
            count=part.count,
            limit=part.limit,
        )
    return SourceInput(
        name=item.name,
        unit=item.unit,
        label=item.label,
        tex=item.tex,
        value=evaluation.derivation.values[item.name] / evaluation.unit(item.name).factor,
        between=item.between,
        observed=observed,
        specifications=item.specifications,
    )


def _narrowed(report: SourceReport, needed: Set[str]) -> SourceReport:
    """Whatever is correlated with a needed input stays too, since another result may depend on it."""
    pairs = [(correlation.first, correlation.second) for correlation in report.correlations]
    for group in report.groups:
        for name in group.names:
            pairs.append((group.names[0], name))
    kept: set[str] = set()
    for block in clusters((item.name for item in report.inputs), pairs):
        if not needed.isdisjoint(block):
            kept.update(block)
    return replace(
        report,
        inputs=tuple(item for item in report.inputs if item.name in kept),
        correlations=tuple(correlation for correlation in report.correlations if correlation.first in kept),
        groups=tuple(group for group in report.groups if group.names[0] in kept),
    )


def merged(held: Sequence[SourceReport], new: Iterable[SourceReport]) -> list[SourceReport]:
    """Each report once, after those that it rests on."""
    reports = {report.sha256: report for report in held}
    for report in new:
        earlier = reports.get(report.sha256)
        if earlier:
            reports[report.sha256] = _joined(earlier, report)
        else:
            reports[report.sha256] = report
    try:
        order = list(TopologicalSorter({key: report.rests_on for key, report in reports.items()}).static_order())
    except CycleError:
        raise ModelError("The sources say that they rest on one another.", "Build each of them again.") from None
    return [reports[key] for key in order]


def _joined(earlier: SourceReport, later: SourceReport) -> SourceReport:
    """Two copies of one report, each with only the inputs that some result needed."""
    known = {item.name: item for item in earlier.inputs}
    inputs = list(earlier.inputs)
    for item in later.inputs:
        if item.name not in known:
            inputs.append(item)
        elif not _agree(known[item.name], item):
            raise ModelError(
                f'Two sources go back to the report "{earlier.title}", but give its input {item.name} differently.',
                "Build that report again, and then each report that uses it, with one version of symunc.",
            )
    correlations = list(earlier.correlations)
    for correlation in later.correlations:
        if correlation.first not in known or correlation.second not in known:
            correlations.append(correlation)
    groups = list(earlier.groups)
    for group in later.groups:
        if group.names[0] not in known:  # a group is kept whole or not at all
            groups.append(group)
    return replace(
        earlier,
        rests_on=tuple(dict.fromkeys((*earlier.rests_on, *later.rests_on))),
        inputs=tuple(inputs),
        correlations=tuple(correlations),
        groups=tuple(groups),
    )


def _agree(first: SourceInput, second: SourceInput) -> bool:
    figures, other_figures = _figures(first), _figures(second)
    if first.unit != second.unit or _kinds(first) != _kinds(second) or len(figures) != len(other_figures):
        return False
    for figure, other in zip(figures, other_figures, strict=True):
        if abs(figure - other) > _SAME_FIGURE * abs(figure):
            return False
    return True


def _kinds(item: SourceInput) -> list[str]:
    return [stated.kind for stated in item.specifications]


def _figures(item: SourceInput) -> list[Decimal]:
    """Those that its components are made from."""
    figures = list(item.between or ())
    if item.observed:
        figures += [item.observed.u, item.observed.dof or Decimal(0)]
    for stated in item.specifications:
        for key in sorted(stated.parameters):
            figures.append(stated.parameters[key].number)
        figures.append(stated.dof or Decimal(0))
    return figures
