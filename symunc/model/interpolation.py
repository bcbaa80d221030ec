"""Recording a characteristic, and the values read from it."""

from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
from typing import Any

import sympy

from symunc.algebra.numeric import precise
from symunc.errors import ModelError, choose, located
from symunc.model import caller
from symunc.model.amounts import value_of
from symunc.model.arguments import as_amount, as_list, as_name, as_positive, as_size
from symunc.model.curve_positions import CURVE_METHODS, locate_position
from symunc.model.declarations.base import Named
from symunc.model.declarations.curves import Characteristic, Lookup
from symunc.model.declarations.equations import Definition
from symunc.model.declarations.inputs import Input
from symunc.model.draft import LONGEST_STEM, Draft
from symunc.model.optional import if_given
from symunc.units.convert import convert


class Curve:
    """A characteristic known at control points."""

    def __init__(self, draft: Draft, declared: Characteristic) -> None:
        self._draft = draft
        self._declared = declared
        self._values: dict[Decimal, Any] = {}

    def at(self, position: float | str) -> Any:
        """The characteristic's value at a position, as an expression for equations.

        Args:
            position: An exact number in the unit of the positions, or a string with its own.

        Example:
            points = [model.input("I_1", 0.1, "A", u=0.002), model.input("I_2", 0.9, "A", u=0.003)]
            model.output("I_a", model.characteristic("I", points).at(0.5), "A")
        """
        draft, curve = self._draft, self._declared
        with located(caller.place()), precise():
            amount = as_amount(position, "The position")
            where = value_of(amount, draft.unit(curve.position_unit), draft.own_units)
            if where not in self._values:
                self._values[where] = self._look_up(where)
        return self._values[where]

    def _look_up(self, position: Decimal) -> Any:
        draft, curve = self._draft, self._declared
        if CURVE_METHODS[curve.method] is None:
            draft.lookups[curve.name].append(Lookup(position=position, place=caller.place()))
            index, kappa = locate_position(curve.positions, position)
            left, right = (sympy.Symbol(name, real=True) for name in curve.points[index : index + 2])
            return (1 - sympy.Rational(kappa)) * left + sympy.Rational(kappa) * right
        name = f"{curve.name[:LONGEST_STEM]}_at_{len(self._values) + 1}"
        naming = draft.naming(name, draft.quantities[curve.points[0]].unit, None, None)
        draft.lookups[curve.name].append(Lookup(position=position, name=name, place=caller.place()))
        return draft.declare(Input(**naming))[0]


def declare_curve(
    draft: Draft,
    name: object,
    points: object,
    positions: object,
    options: dict[str, object],
    estimate: Callable[[Named, tuple[str, ...]], Decimal],
) -> Curve:
    """`estimate` gives a point's value in its own unit, from the point and the model's own units."""
    title = as_name(name)
    if any(curve.name == title for curve in draft.listed["characteristics"]):
        raise ModelError(f"The characteristic {title} is declared twice.", "Choose another name.")
    controls = _control_points(draft, points)
    if positions is None:
        unit = controls[0].unit or ""
        exact = (
            convert(estimate(point, draft.own_units), draft.unit(point.unit), draft.unit(unit)) for point in controls
        )
        places = [Decimal(f"{value:.11e}").normalize() for value in exact]
    else:
        amounts = [as_amount(position, "A position") for position in as_list(positions, "positions")]
        unit = next((amount.unit for amount in amounts if amount.unit), "")
        places = [value_of(amount, draft.unit(unit), draft.own_units) for amount in amounts]
    if len(places) != len(controls):
        raise ModelError(f"There are {len(controls)} control points but {len(places)} positions.", "Give one for each.")
    ordered = sorted(zip(places, (point.name for point in controls), strict=True))
    for (position, first), (following, second) in pairwise(ordered):
        if position == following:
            raise ModelError(
                f"The control points {first} and {second} have the same position, {position:f}.",
                "Merge the duplicates into one input, or give distinct positions=.",
            )
    ratio, u_max = options["min_ratio"], options["u_max"]
    declared = Characteristic(
        name=title,
        points=tuple(point for _, point in ordered),
        positions=tuple(position for position, _ in ordered),
        position_unit=unit,
        method=choose("method", options["method"], CURVE_METHODS),
        min_ratio=if_given(as_positive, ratio, "min_ratio"),
        u_max=if_given(as_size, u_max, "u_max"),
        place=caller.place(),
    )
    if (
        declared.u_max
        and declared.u_max.unit in ("%", "ppm")
        and str(draft.unit(controls[0].unit)) != declared.u_max.unit
    ):
        raise ModelError("u_max cannot be a share of the value.", "Give it in the unit of the control points.")
    draft.listed["characteristics"].append(declared)
    return Curve(draft, declared)


def _control_points(draft: Draft, points: object) -> list[Named]:
    controls = [draft.known(point) for point in as_list(points, "The control points")]
    if len({point.name for point in controls}) < max(len(controls), 2):
        raise ModelError("A characteristic needs two or more control points, with no duplicate.", "List each once.")
    first = draft.unit(controls[0].unit)
    for point in controls:
        if isinstance(point, Definition):
            raise ModelError(f"The control point {point.name} is computed.", "Declare control points as inputs.")
        unit = draft.unit(point.unit)
        if (unit.dimension, unit.sole("scale"), unit.sole("level")) != (
            first.dimension,
            first.sole("scale"),
            first.sole("level"),
        ):
            raise ModelError(
                f"The control point {point.name} is {unit.described()}, but {controls[0].name} is {first.described()}.",
                "Give all control points in one unit.",
            )
    return controls
