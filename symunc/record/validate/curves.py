"""Checks on recorded fits and characteristics."""

from collections.abc import Iterator
from itertools import pairwise

from symunc.model.curve_positions import CURVE_METHODS
from symunc.model.declarations.curves import Fit
from symunc.model.declarations.whole import Declarations
from symunc.record.refusal import require
from symunc.record.validate.equations import validate_expression


def given(model: Declarations) -> Iterator[str]:
    """Each quantity's name, once for each fit or characteristic that gives it."""
    for fit in model.fits:
        yield from fit.names
        for scatter in fit.scatters:
            yield scatter.name
    for curve in model.characteristics:
        for lookup in curve.lookups:
            if lookup.name:
                yield lookup.name


def validate(model: Declarations) -> None:
    inputs = {item.name for item in model.inputs}
    require(set(given(model)) <= inputs, "model", "has a curve that gives something other than an input")
    possible_points = inputs | {constant.name for constant in model.constants}
    for fit in model.fits:
        ascending = all(low < high for low, high in pairwise(fit.powers))
        terms = len(fit.powers)
        if fit.form is not None:
            terms = len(fit.form.solution)
        require(ascending and terms == len(fit.names) > 0, "model.fits", "has powers or a form that do not fit")
        if fit.form is not None:
            require(fit.form.variable not in fit.names, "model.fits", "has a coefficient as its variable")
            validate_expression(fit.form.expr, "model.fits")
            validate_expression(fit.form.typed or fit.form.expr, "model.fits")
        _validate_uses(fit, model)
    not_yet_read: set[str | None] = set()
    for curve in model.characteristics:
        not_yet_read.update(lookup.name for lookup in curve.lookups)
    for curve in model.characteristics:
        path = "model.characteristics"
        require(curve.method in CURVE_METHODS, path, "has an unknown method")
        require(len(set(curve.points)) == len(curve.points) == len(curve.positions) > 1, path, "lacks points")
        require(set(curve.points) <= possible_points, path, "has a control point that is no input")
        require(not_yet_read.isdisjoint(curve.points), path, "has a control point that is read from it")
        not_yet_read -= {lookup.name for lookup in curve.lookups}
        require(all(low < high for low, high in pairwise(curve.positions)), path, "has positions out of order")
        require(curve.u_max is None or curve.u_max.number >= 0, path, "has a negative u_max")


def _validate_uses(fit: Fit, model: Declarations) -> None:
    computed = {definition.name for definition in model.definitions}
    responses = {use.response for use in fit.read_backs}
    positions = {use.name for use in fit.predictions if use.position is None}
    known = {quantity.name for quantity in model.quantities}
    require({use.name for use in fit.read_backs} <= computed, "model.fits", "reads back what is not computed")
    require(responses | positions <= known, "model.fits", "is used at something that is not declared")
    with_readings = {scatter.name for scatter in fit.scatters if scatter.readings}
    require(with_readings <= responses, "model.fits", "has readings from which nothing is read back")
