"""Recording equations, and the model's own units."""

from typing import Any

import numpy as np
import sympy

from symunc import limits
from symunc.errors import ModelError
from symunc.model import caller
from symunc.model.arguments import (
    as_amount,
    as_list,
    as_text,
    described,
)
from symunc.model.declarations.equations import Definition, System
from symunc.model.declarations.whole import Output
from symunc.model.draft import Draft
from symunc.units.names import is_reserved
from symunc.units.parse import NAME, normalised

_LONGEST_UNIT_NAME = 30  # characters; it is printed after every number


def declare_definition(draft: Draft, naming: dict[str, Any], expression: object, empirical: object = False) -> Any:
    expr, typed = draft.equation_as_typed(expression)
    declared = Definition(**naming, expr=expr, empirical=_as_flag(empirical), typed=None if typed == expr else typed)
    return draft.declare(declared)[0]


def _as_flag(empirical: object) -> bool:
    if not isinstance(empirical, bool):
        raise ModelError(f"empirical cannot be {described(empirical)}.", "Give True or False.")
    return empirical


def declare_system(
    draft: Draft,
    names: object,
    equations: object,
    units: object,
    starts: object,
    labels: object,
    symbols: object,
    empirical: object = False,
) -> Any:
    several = isinstance(names, list | tuple)
    name_list = as_list(names, "names") if several else [names]
    limits.enforce(len(name_list), limits.UNKNOWNS, "unknowns in one system", "Split the system.")

    def each(value: object, what: str, *, shared: bool = True) -> list[object]:
        """One for each unknown. A single value serves them all, if it may be `shared`."""
        if isinstance(value, list | tuple | np.ndarray):
            items = as_list(value, what)
        elif shared:
            items = [value] * len(name_list)
        else:
            items = [value]
        if len(items) != len(name_list) or not items:
            raise ModelError(f"There are {len(name_list)} unknowns but {len(items)} {what}.", "Give one for each.")
        return items

    sides, typed_sides = [], []
    for equation in each(equations, "equations", shared=False):
        if not isinstance(equation, sympy.Eq):
            raise ModelError(
                f"model.solve needs an equation, not {described(equation)}.",
                "Write sympy.Eq(left, right), not left == right, with the unknown as a sympy.Symbol.",
            )
        (left, typed_left), (right, typed_right) = map(draft.equation_as_typed, (equation.lhs, equation.rhs))
        sides.append((left, right))
        typed_sides.append((typed_left, typed_right))
    columns = name_list, each(units, "units"), each(labels, "labels"), each(symbols, "tex symbols")
    unknowns = [Definition(**draft.naming(*row)) for row in zip(*columns, strict=True)]
    system = System(
        names=tuple(unknown.name for unknown in unknowns),
        equations=tuple(sides),
        starts=tuple(as_amount(start, "start") for start in each(starts, "starts")),
        empirical=_as_flag(empirical),
        typed=() if typed_sides == sides else tuple(typed_sides),
        place=caller.place(),
    )
    solved = draft.declare(*unknowns)
    draft.listed["systems"].append(system)
    for unknown in unknowns:
        draft.report(Output(name=unknown.name, place=system.place))
    return tuple(solved) if several else solved[0]


def declare_unit(draft: Draft, name: object) -> None:
    spelling = normalised(as_text(name, "The unit's name"))
    if not NAME.fullmatch(spelling) or len(spelling) > _LONGEST_UNIT_NAME:
        raise ModelError(f"{name!r} cannot be a unit's name.", 'Use one word of letters, such as "div".')
    if is_reserved(spelling):
        raise ModelError(f"{spelling} is already a unit.", "Use it as it is, or choose another name.")
    draft.own_units = tuple(dict.fromkeys((*draft.own_units, spelling)))
