"""The inputs of the other reports in a chain, as one set of components with their correlations."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from symunc import limits
from symunc.algebra.numeric import INFINITY, UNITY
from symunc.classes import dataclass
from symunc.errors import ModelError, located
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import Link, Uncertainties
from symunc.estimate.groups import Group
from symunc.estimate.measured import evaluate_measured
from symunc.model.declarations.inputs import Input
from symunc.model.declarations.sources import Observed, SourceInput, SourceReport
from symunc.model.declarations.whole import Declarations, Settings
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit

GROUPED = ("simultaneous", "fit")  # the origins of correlations that lie within a group
SHORTER_CHAIN = "Declare some of the results with model.input, with the uncertainty that their reports state."


@dataclass(frozen=True)
class Ancestor:
    """An input of another report."""

    report: SourceReport
    declared: SourceInput
    unit: Unit


def key_of(sha256: str, name: str) -> str:
    """What an input of another report is known by. No declared name has a space."""
    return f"{name} of {sha256}"


def as_model(report: SourceReport) -> Declarations:
    """The report's stated components, as declarations that can be checked and evaluated like a model's own."""
    inputs = []
    for item in report.inputs:
        stated = Input(name=item.name, unit=item.unit, between=item.between, specifications=item.specifications)
        if not item.between:
            stated = replace(stated, value=item.value)
        inputs.append(stated)
    return Declarations(settings=Settings(title=report.title), units=report.units, inputs=tuple(inputs))


def evaluate_sources(
    reports: Sequence[SourceReport], small_sample_factor: Callable[[int], Decimal]
) -> tuple[dict[str, Ancestor], Uncertainties]:
    """Both are keyed by `key_of`. Inputs of different reports are independent."""
    count = sum(len(report.inputs) for report in reports)
    limits.enforce(count, limits.QUANTITIES, "inputs behind the results of other reports", SHORTER_CHAIN)
    ancestors: dict[str, Ancestor] = {}
    components: dict[str, list[EvaluatedComponent]] = {}
    links: list[Link] = []
    groups: list[Group] = []
    for report in reports:
        with located(report.place):
            units = {item.name: parse_unit(item.unit or "", report.units) for item in report.inputs}
            stated = evaluate_measured(as_model(report), units, small_sample_factor).components
        for item in report.inputs:
            key = key_of(report.sha256, item.name)
            ancestors[key] = Ancestor(report, item, units[item.name])
            components[key] = [replace(part, input=key) for part in stated[item.name]]
            if item.observed:
                components[key].insert(0, _observed(key, item.observed, small_sample_factor))
        links += _links(report)
        groups += _groups(report, ancestors, components)
    uncertainties = Uncertainties(components, links, groups)
    _require_possible(uncertainties)
    return ancestors, uncertainties


def _observed(key: str, observed: Observed, small_sample_factor: Callable[[int], Decimal]) -> EvaluatedComponent:
    """What the source evaluated from its own data. The small-sample factor is that of this model's convention."""
    factor = UNITY
    if observed.count is not None:
        factor = small_sample_factor(observed.count)
    return EvaluatedComponent(
        key,
        observed.kind,
        factor * observed.u,
        observed.dof or INFINITY,
        limit=observed.limit,
        small_sample_factor=factor,
        count=observed.count,
    )


def _links(report: SourceReport) -> Iterator[Link]:
    for stated in report.correlations:
        first, second = key_of(report.sha256, stated.first), key_of(report.sha256, stated.second)
        yield Link(first, second, stated.r, stated.origin, grouped=stated.origin in GROUPED)


def _groups(
    report: SourceReport, ancestors: Mapping[str, Ancestor], components: Mapping[str, Sequence[EvaluatedComponent]]
) -> Iterator[Group]:
    """Their correlations are among the report's links."""
    for stated in report.groups:
        keys = [key_of(report.sha256, name) for name in stated.names]
        estimates, u = {}, {}
        for key in keys:
            ancestor, observed = ancestors[key], components[key][0]
            estimates[key] = ancestor.declared.value * ancestor.unit.factor
            u[key] = observed.u / observed.small_sample_factor
        yield Group(stated.origin, estimates, u, {}, components[keys[0]][0].dof)


def _require_possible(uncertainties: Uncertainties) -> None:
    """A source's own evaluation made sure of this, but a record's copy of it may have been edited."""
    limits.enforce(len(uncertainties.links), limits.LINKED_CORRELATIONS, "correlations in the sources", SHORTER_CHAIN)
    for block in uncertainties.blocks():
        limits.enforce(len(block), limits.CORRELATED_INPUTS, "correlated inputs in one source", SHORTER_CHAIN)
        if uncertainties.factor(block) is None:
            raise ModelError(
                "The correlations in a source cannot all hold: their matrix is not positive semidefinite.",
                "Build the source again, and then this model.",
            )
