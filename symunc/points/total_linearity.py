"""The findings on nonlinearity of results that use a total, once the curvature of the total itself is counted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import cast

from symunc.errors import ModelError
from symunc.evaluation import Evaluation
from symunc.findings import Finding
from symunc.points import bias
from symunc.points.curvature import AddedVariance, added_variances
from symunc.points.layout import PointLayout
from symunc.points.table import PointTable
from symunc.points.varied_table import VariedTable
from symunc.propagate.linearity import BLAMED_SHARE, TOLERATED_CHANGE, few

_UNNOTICED = 0.01  # of u; a second-order figure that misses less than this stands
_SIGNS = {"raises": 1, "lowers": -1}  # of the percentage in the findings that quote one


def revise_nonlinearity(table: PointTable, by_point: Mapping[int, list[Finding]]) -> list[Finding]:
    """Takes out of each point's findings those whose figure does not hold, and returns those that replace them."""
    layout, points = table.layout, sorted(table.evaluations)
    worked = table.evaluations[layout.worked]
    names = [name for name in worked.outputs if _terms_behind(layout, name)]
    if not names:
        return []
    varied = VariedTable(table)
    if varied.is_linear or not varied.variables:
        return []
    revised = list(bias.findings(table, varied, names))
    for name, added in added_variances(varied, names, points).items():
        _check_the_terms(worked, name, _terms_behind(layout, name), by_point)
        raising = []
        for index, point in enumerate(points):
            there = table.evaluations[point]
            if name in there.first.u and _revise_at(there, name, added, index, by_point[point]):
                raising.append(point + 1)
        if not raising:
            continue
        finding = Finding("nonlinear", "total", {"y": (name,), "x": _blamed(added)})
        if worked.outputs[name].method != "monte-carlo":
            finding = replace(finding, advice="monte-carlo")
        if name in layout.over_points:
            finding = replace(finding, points=tuple(raising), perhaps_elsewhere=len(points) < layout.size)
        revised.append(finding)
    return revised


def _terms_behind(layout: PointLayout, name: str) -> set[str]:
    """The quantities that are added up on the way to this one."""
    terms = set()
    for total in layout.behind([name]).intersection(layout.totals):
        summed = layout.totals[total].of
        terms |= {summed} | _terms_behind(layout, summed)
    return terms


def _check_the_terms(worked: Evaluation, name: str, terms: set[str], by_point: Mapping[int, list[Finding]]) -> None:
    """Second order takes a total's first-order uncertainty, which is no better than that of its terms."""
    for findings in by_point.values():
        for finding in findings:
            if finding.code == "nonlinear" and terms.intersection(cast(tuple[str, ...], finding.facts.get("y", ()))):
                _refuse_second_order(worked, name, cast(tuple[str, ...], finding.facts["x"]))


def _revise_at(there: Evaluation, name: str, added: AddedVariance, index: int, findings: list[Finding]) -> bool:
    """Whether the result is nonlinear at one point, in a way that the point's own check cannot measure."""
    variance, missed = float(there.first.u[name]) ** 2, added.through_totals[index]
    if abs(missed) <= ((1 + _UNNOTICED) ** 2 - 1) * variance:
        return False
    _refuse_second_order(there, name, _blamed(added))
    seen = variance + added.as_inputs[index]
    for finding in list(findings):
        if finding.code == "nonlinear" and finding.variant in _SIGNS and finding.facts["y"] == (name,):
            # Its figure also has the terms in the point's own errors.
            change = _SIGNS[finding.variant] * float(cast(Decimal, finding.facts["percent"])) / 100
            seen = variance * (1 + change) ** 2
            findings.remove(finding)
    return not (1 - TOLERATED_CHANGE) ** 2 * variance <= seen + missed <= (1 + TOLERATED_CHANGE) ** 2 * variance


def _refuse_second_order(there: Evaluation, name: str, causes: Sequence[str]) -> None:
    result = there.outputs[name]
    if "second-order" in result.outcomes:
        named = ", ".join(cause or "…" for cause in causes)
        raise ModelError(
            f"Second order cannot follow the terms in {named} through a sum over points, and {name} depends on them.",
            'Use "monte-carlo" in its place, which draws the whole table.',
            result.declared.place,
        )


def _blamed(added: AddedVariance) -> tuple[str, ...]:
    ranked = sorted(added.causes, key=lambda cause: -cause[1])
    least = BLAMED_SHARE * ranked[0][1]
    return few(list(dict.fromkeys(name for name, size in ranked if size >= least)))
