"""Recording inputs, equations and fits."""

from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from symunc import limits
from symunc.data.table import Column, require_paired
from symunc.errors import ModelError
from symunc.model import caller
from symunc.model.amounts import size_of
from symunc.model.arguments import (
    as_amount,
    as_integer,
    as_list,
    as_positive,
    as_probability,
    as_text,
    described,
    is_number,
)
from symunc.model.components import Component, specification_of
from symunc.model.declarations import Amount, Definition, Fit, Input, Numbers, Output, System
from symunc.model.draft import Draft
from symunc.model.equations import exact_value
from symunc.model.values import Between, Readings, as_numbers, header_unit, in_unit
from symunc.units.names import built_in
from symunc.units.parse import NAME, normalised


def declare_input(draft: Draft, naming: dict[str, Any], value: object, components: list[object]) -> Any:
    name = naming["name"]
    components = [part for item in components for part in (item if isinstance(item, list | tuple) else [item])]
    for component in components:
        if not isinstance(component, Component):
            raise ModelError(
                f"{described(component)} does not say what kind of uncertainty {name} has.",
                "Write u=... for a standard uncertainty, Rectangular(...) for a limit or Certificate(..., k=2).",
            )
    specifications = tuple(specification_of(item) for item in components if isinstance(item, Component))
    declared = replace(Input(**naming, specifications=specifications), unit=naming["unit"] or "")
    if isinstance(value, Between):
        declared = replace(declared, between=value._ends)
    elif isinstance(value, Readings) or (hasattr(value, "__iter__") and not _is_scalar(value)):
        readings = value if isinstance(value, Readings) else Readings(value)
        unit = _unit_or_header(draft, declared.unit or "", readings._column)
        values, origin = in_unit(readings._series.values, readings._column, draft.unit(unit), draft.own_units)
        declared = replace(declared, unit=unit, series=replace(readings._series, values=values, origin=origin))
        if readings._column is not None:
            draft.columns[name] = readings._column
    elif isinstance(value, sympy.Expr) and value.free_symbols:
        raise ModelError(f"The value of {name} is an expression.", "Use model.define for a computed quantity.")
    else:
        declared = replace(declared, value=exact_value(value, f"The value of {name}"))
    return draft.declare(declared)[0]


def declare_definition(draft: Draft, naming: dict[str, Any], expression: object) -> Any:
    return draft.declare(Definition(**naming, expr=draft.equation(expression)))[0]


def coverage(k: object, p: object) -> dict[str, Any]:
    if k is not None and p is not None and k != "shape":
        raise ModelError("Both k and p are given, but one follows from the other.", "Keep only one of them.")
    return {
        "k": k if k is None or k == "shape" else as_positive(k, "k"),
        "p": None if p is None else as_probability(p),
    }


def report_existing(draft: Draft, quantity: object, unit: object, label: object, tex: object) -> Any:
    """`model.output(x)`, which may still give x a label, a symbol or, if x is computed, a unit."""
    found = draft.known(quantity)
    naming = draft.naming("_", unit, label, tex)
    changes = {key: naming[key] for key in ("unit", "label", "tex") if naming[key] is not None}
    if "unit" in changes and found.unit is not None and draft.unit(changes["unit"]) != draft.unit(found.unit):
        raise ModelError(
            f'{found.name} is declared in "{found.unit}", so it cannot be reported in "{unit}" under that name.',
            f'Write model.output("{found.name}_out", {found.name}, "{unit}").',
        )
    draft.quantities[found.name] = replace(found, **changes)
    return sympy.Symbol(found.name, real=True)


def declare_system(
    draft: Draft, names: object, equations: object, units: object, starts: object, labels: object, symbols: object
) -> Any:
    several = isinstance(names, list | tuple)
    name_list = as_list(names, "names") if several else [names]
    limits.enforce(len(name_list), limits.UNKNOWNS, "unknowns in one system", "Split the system.")

    def each(value: object, what: str, *, shared: bool = True) -> list[object]:
        listed = isinstance(value, list | tuple | np.ndarray)
        items = as_list(value, what) if listed else [value] * (len(name_list) if shared else 1)
        if len(items) != len(name_list) or not items:
            raise ModelError(f"There are {len(name_list)} unknowns but {len(items)} {what}.", "Give one for each.")
        return items

    sides = []
    for equation in each(equations, "equations", shared=False):
        if not isinstance(equation, sympy.Eq):
            raise ModelError(
                f"model.solve needs an equation, not {described(equation)}.",
                "Write sympy.Eq(left, right), not left == right, with the unknown as a sympy.Symbol.",
            )
        sides.append((draft.equation(equation.lhs), draft.equation(equation.rhs)))
    columns = name_list, each(units, "units"), each(labels, "labels"), each(symbols, "tex symbols")
    unknowns = [Definition(**draft.naming(*row)) for row in zip(*columns, strict=True)]
    system = System(
        names=tuple(unknown.name for unknown in unknowns),
        equations=tuple(sides),
        starts=tuple(as_amount(start, "start") for start in each(starts, "starts")),
        place=caller.place(),
    )
    solved = draft.declare(*unknowns)
    draft.listed["systems"].append(system)
    for unknown in unknowns:
        draft.report(Output(name=unknown.name, place=system.place))
    return tuple(solved) if several else solved[0]


def declare_fit(
    draft: Draft, names: object, x: object, y: object, units: tuple[str, str], powers: object, u_x: object, u_y: object
) -> tuple[Any, ...]:
    name_list = as_list(names, "The coefficients' names")
    listed = range(len(name_list)) if powers is None else as_list(powers, "powers")
    exponents = tuple(as_integer(power, "A power", 0, limits.FIT_POWER) for power in listed)
    if not name_list or len(exponents) != len(name_list) or list(exponents) != sorted(set(exponents)):
        raise ModelError(
            f"There are {len(name_list)} names for the powers {list(exponents)}.",
            "Give one name for each power, and the powers once each in ascending order.",
        )
    require_paired([column for column in (x, y, u_x, u_y) if isinstance(column, Column)])
    x_unit, y_unit = (_unit_or_header(draft, draft.unit_text(u), c) for u, c in zip(units, (x, y), strict=True))
    x_values, x_origin = in_unit(as_numbers(x, "x"), x, draft.unit(x_unit), draft.own_units)
    y_values, y_origin = in_unit(as_numbers(y, "y"), y, draft.unit(y_unit), draft.own_units)
    coefficients = [
        Input(**draft.naming(name, _coefficient_unit(draft, x_unit, y_unit, power), None, None))
        for name, power in zip(name_list, exponents, strict=True)
    ]
    fit = Fit(
        names=tuple(coefficient.name for coefficient in coefficients),
        powers=exponents,
        x=x_values,
        y=y_values,
        x_unit=x_unit,
        y_unit=y_unit,
        u_x=_point_uncertainties(draft, u_x, "u_x", x_values, x_unit),
        u_y=_point_uncertainties(draft, u_y, "u_y", y_values, y_unit),
        x_origin=x_origin,
        y_origin=y_origin,
        place=caller.place(),
    )
    symbols = draft.declare(*coefficients)
    draft.listed["fits"].append(fit)
    return tuple(symbols)


def declare_unit(draft: Draft, name: object) -> None:
    spelling = normalised(as_text(name, "The unit's name"))
    if not NAME.fullmatch(spelling) or len(spelling) > 30:
        raise ModelError(f"{name!r} cannot be a unit's name.", 'Use one word of letters, such as "div".')
    if built_in(spelling):
        raise ModelError(f"{spelling} is already a unit.", "Use it as it is, or choose another name.")
    draft.own_units = tuple(dict.fromkeys((*draft.own_units, spelling)))


def _is_scalar(value: object) -> bool:
    return isinstance(value, str) or getattr(value, "ndim", None) == 0


def _unit_or_header(draft: Draft, unit: str, column: object) -> str:
    """With no unit declared, a header's unit is taken over, unless it only scales a plain number."""
    stated = "" if unit else header_unit(column, draft.own_units)
    parsed = draft.unit(stated)
    return stated if parsed.dimension or any(part.trait for part, _ in parsed.named) else unit


def _coefficient_unit(draft: Draft, x_unit: str, y_unit: str, power: int) -> str:
    if not power:
        return y_unit
    if not draft.unit(x_unit).parts:
        return f"Δ{scale}" if (scale := draft.unit(y_unit).sole("scale")) else y_unit
    above, below = (unit if NAME.fullmatch(normalised(unit)) else f"({unit})" for unit in (y_unit, x_unit))
    return f"{above if y_unit else 1}/{below}" + (f"^{power}" if power > 1 else "")


def _point_uncertainties(draft: Draft, given: object, what: str, values: Numbers, unit: str) -> Numbers | None:
    if given is None:
        return None
    if is_number(given) or isinstance(given, str | Amount):
        amount, target = as_amount(given, what), draft.unit(unit)
        at_zero, at_one = (size_of(amount, target, target.factor * v, draft.own_units).value for v in (0, 1))
        return np.asarray(np.abs(values) * float((at_one - at_zero) / target.factor) + float(at_zero / target.factor))
    return in_unit(as_numbers(given, what), given, draft.unit(unit), draft.own_units, temperature=False)[0]
