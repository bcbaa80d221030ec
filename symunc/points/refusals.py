"""Declarations that have no meaning in a table of points."""

import numpy as np

from symunc.errors import ModelError
from symunc.model.declarations.base import Amount
from symunc.points.layout import PointLayout


def check_table(layout: PointLayout) -> None:
    for total in layout.model.totals:
        _require_over_points(layout, total.of, "so there is nothing to add up", total.place)
        if total.scatter and layout.size < 2:
            raise ModelError("One point has no scatter.", "Give more points, or leave scatter out.", total.place)
    if layout.tabulation.along:
        _require_over_points(layout, layout.tabulation.along, "so it cannot order them", layout.tabulation.place)
    _check_amounts_at_each_point(layout)
    _refuse_correlated_totals(layout)
    for claim in layout.model.claims:
        _require_one_value(layout, claim.name, "A claim", claim.place)
    for curve in layout.model.characteristics:
        for name in curve.points:
            _require_one_value(layout, name, "A control point", curve.place)
    _check_rejected_readings(layout)


def _check_amounts_at_each_point(layout: PointLayout) -> None:
    """Limits, reference values and targets can differ between points only where their quantity does."""

    def check(name: str, place: str, *amounts: Amount | None) -> None:
        if any(amount and amount.each for amount in amounts):
            _require_over_points(layout, name, "so one amount holds for it", place)

    for requirement in layout.model.requirements:
        check(requirement.name, requirement.place, requirement.lower, requirement.upper, requirement.within)
    for reference in layout.model.references:
        check(reference.name, reference.place, reference.value, reference.u)
    for target in layout.model.targets:
        check(target.name, target.place, target.amount)


def _refuse_correlated_totals(layout: PointLayout) -> None:
    for correlation in layout.model.correlations:
        for name in (correlation.first, correlation.second):
            if name in layout.totals:
                raise ModelError(
                    f"The correlations of {name} follow from its points.",
                    "Correlate the inputs behind it.",
                    correlation.place,
                )


def _check_rejected_readings(layout: PointLayout) -> None:
    for item in layout.model.inputs:
        if item.each is None or item.series is None:
            continue
        for value in item.series.reject:
            if not np.any(item.each.values == float(value)):
                raise ModelError(
                    f"{value} is rejected, but it is not among the readings of {item.name} at any point.",
                    "List readings by their value in the input's unit.",
                    item.place,
                )


def _require_over_points(layout: PointLayout, name: str, consequence: str, place: str) -> None:
    if name not in layout.over_points:
        raise ModelError(
            f"{name} is the same at every point, {consequence}.", "Name a quantity that depends on an Each.", place
        )


def _require_one_value(layout: PointLayout, name: str, what: str, place: str) -> None:
    if name in layout.over_points:
        raise ModelError(
            f"{what} is about one value, and {name} has one at each point.",
            "To judge every point, give model.require or model.reference its limits with Each.",
            place,
        )
