"""Findings on errors that reach a result twice: at its own point, and through a total of the points.

First order and Monte Carlo follow such an error along both ways. Whatever treats each input by itself does not.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np

from symunc.algebra.numeric import decimal
from symunc.evaluation import Evaluation
from symunc.findings import Fact, Finding
from symunc.model.amounts import Stated
from symunc.model.declarations.base import Numbers
from symunc.points.inherited import CANCELLED
from symunc.points.sources import SCATTER_MEMBER, Member, blocks_of, bound_of, size_of
from symunc.points.table import PointTable
from symunc.points.total_inputs import ORIGIN
from symunc.propagate.linearity import TOLERATED_CHANGE, few
from symunc.propagate.methods.table import METHODS
from symunc.propagate.methods.worst_case import limits_of_inputs

_CODE = "through-total"


def findings_at(table: PointTable, point: int) -> Iterator[Finding]:
    there = table.evaluations[point]
    if not table.totals:
        return
    for name in there.outputs:
        if name not in there.first.u:
            continue
        yield from _beside_a_scatter(table, there, name)
        related = _related(there, name)
        if not related:
            continue
        facts: dict[str, Fact] = {"y": (name,), "x": few(related)}
        if name in there.plannings:
            yield Finding(_CODE, "target", facts)
        if any(METHODS[method].is_worst_case for method in there.outputs[name].outcomes):
            yield from _overstated_maximum(table, point, name, facts)
        yield from _uncancelled_changes(there, name, facts)


def _related(there: Evaluation, name: str) -> list[str]:
    """The inputs of a result that have errors in common because one of them is a total."""
    related = []
    for link in there.first.uncertainties.active_links(there.first.c(name)):
        if link.origin == ORIGIN:
            related += [link.first, link.second]
    return list(dict.fromkeys(related))


def _beside_a_scatter(table: PointTable, there: Evaluation, name: str) -> Iterator[Finding]:
    """A scatter stands in for errors of the points, and is not correlated with those errors where they also act."""
    c = {source: slope for source, slope in there.first.c(name).items() if slope}
    totals = {source: table.totals[source] for source in c if source in table.totals}
    for average, summed in totals.items():
        also_acting = []
        for member in summed.replaced:
            source, _ = member
            acts_here = source in c and size_of(there.first.uncertainties, member) > 0
            acts_in_a_total = any(np.any(other.bounds.get(member, 0)) for other in totals.values())
            if acts_here or acts_in_a_total:
                also_acting.append(source)
        if also_acting:
            names = few(list(dict.fromkeys(also_acting)))
            yield Finding(_CODE, "scatter", {"y": (name,), "T": (average,), "x": names})


def _overstated_maximum(table: PointTable, point: int, name: str, facts: Mapping[str, Fact]) -> Iterator[Finding]:
    there = table.evaluations[point]
    c = there.first.c(name)
    added_up = float(sum(abs(c[source]) * limit for source, limit in limits_of_inputs(there.first, name).items()))
    net = _net_maximum(table, point, name)
    if net < CANCELLED * added_up:
        net = 0.0
    if added_up > (1 + TOLERATED_CHANGE) * net:
        yield Finding(_CODE, "maximum", {**facts, "net": _quoted(there, name, decimal(net))})


def _net_maximum(table: PointTable, point: int, name: str) -> float:
    """Σ|c|Δ over the errors of all points, where each c is the sum over all the ways from that error."""
    first = table.evaluations[point].first
    c = {source: float(slope) for source, slope in first.c(name).items()}
    totals = [(c[total], summed.bounds) for total, summed in table.totals.items() if total in c]
    net = 0.0
    for slope, bounds in totals:  # the bound of a scatter has no sign, so nothing of it cancels
        if SCATTER_MEMBER in bounds:
            net += abs(slope * bounds[SCATTER_MEMBER][0])
    for block in blocks_of(table.propagation.sources):
        count, row = table.size, point
        if block.shared:
            count, row = 1, 0  # it has one bound for all points
        for member in block.members:
            moved = _through_totals(member, totals, count)
            if member[0] in c:
                moved[row] += c[member[0]] * float(bound_of(first.uncertainties, member))
            net += abs(moved).sum()
    return float(net)


def _through_totals(member: Member, totals: list[tuple[float, Mapping[Member, Numbers]]], count: int) -> Numbers:
    moved = np.zeros(count)
    for slope, bounds in totals:
        if member in bounds:
            moved += slope * bounds[member]
    return moved


def _uncancelled_changes(there: Evaluation, name: str, facts: Mapping[str, Fact]) -> Iterator[Finding]:
    """Finite changes of two inputs leave a remainder where their derivatives would cancel."""
    outcome, u = there.outputs[name].outcomes.get("elementary"), there.first.u[name]
    if outcome and outcome.u is not None and abs(outcome.u - u) > decimal(TOLERATED_CHANGE) * u:
        yield Finding(_CODE, "elementary", {**facts, "u": _quoted(there, name, u)})


def _quoted(there: Evaluation, name: str, size: Decimal) -> Stated:
    unit = there.unit(name)
    return Stated(Decimal(f"{size / unit.factor:.3g}"), unit)
