"""Checks on what a recorded model gives for each point."""

from collections.abc import Iterator

import numpy as np

from symunc import limits
from symunc.model.declarations.base import Amount, PerPoint
from symunc.model.declarations.whole import Declarations
from symunc.points.layout import columns_of
from symunc.record.refusal import require

_FIXED = ("p", "beta", "nu", "index")  # the parameters that cannot differ between points


def given(model: Declarations) -> Iterator[str]:
    """Each quantity's name, once for each total, or list of values without readings, that gives it."""
    for total in model.totals:
        yield total.name
    for item in model.inputs:
        if item.each and item.series is None:
            yield item.name


def validate(model: Declarations) -> None:
    columns = list(columns_of(model))
    require(len({column.size for column in columns}) <= 1, "model", "has lists of points that differ in length")
    for column in columns:
        _validate_column(column)
    for item in model.inputs:
        path = f"the input {item.name}"
        require(not item.each or (item.each.counts is None) == (item.series is None), path, "has wrong readings")
        for stated in item.specifications:
            for key, amount in stated.parameters.items():
                require(not amount.each or key not in _FIXED, path, f"cannot have {key} for each point")
                _validate_amount(amount, path, least=0)
                require(key != "k" or not amount.each or amount.each.values.all(), path, "has a k of zero")
    for fit in model.fits:
        for scatter in fit.scatters:
            if scatter.each:
                require(scatter.each.counts is not None, "model.fits", "has readings with no counts")
    for requirement in model.requirements:
        _validate_amount(requirement.lower, "model.requirements")
        _validate_amount(requirement.upper, "model.requirements")
        _validate_amount(requirement.within, "model.requirements", least=0)
    for reference in model.references:
        _validate_amount(reference.value, "model.references")
        _validate_amount(reference.u, "model.references", least=0)
    for target in model.targets:
        _validate_amount(target.amount, "model.targets", least=0)
    names = {quantity.name for quantity in model.quantities}
    plain_inputs = {item.name for item in model.inputs if not item.specifications}
    require(len(model.totals) <= limits.TOTALS, "model.totals", "has too many")
    for total in model.totals:
        require(total.name in plain_inputs and total.of in names, "model.totals", "has a wrong name")
        require(total.average or not total.scatter, "model.totals", "takes the scatter for a sum")
    along = model.tabulation and model.tabulation.along
    require(along is None or along in names, "model.tabulation", "has a wrong name")


def _validate_column(column: PerPoint) -> None:
    require(0 < column.size <= limits.POINTS, "model", "has no points, or too many")
    if column.counts is not None:
        are_whole = ((column.counts >= 1) & (column.counts == np.round(column.counts))).all()
        require(are_whole and column.counts.sum() == len(column.values), "model", "has wrong counts of readings")
    is_same = column.typed is None or [float(number) for number in column.typed] == column.values.tolist()
    require(is_same, "model", "has points that differ from their typed digits")


def _validate_amount(amount: Amount | None, path: str, least: float = -np.inf) -> None:
    if amount and amount.each:
        is_plain = amount.each.counts is None and amount.number == 1
        require(is_plain and amount.each.values.min() >= least, path, "has a wrong amount at some point")
