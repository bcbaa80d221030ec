"""Recording measured quantities."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy

from symunc.data.column import DataColumn
from symunc.errors import ModelError
from symunc.model.arguments import (
    described,
)
from symunc.model.columns import item_in_unit, series_in_unit, unit_or_header
from symunc.model.components import Component, Normal, Size, specification_of
from symunc.model.declarations.inputs import Batch, Batches, Constant, Input, Specification
from symunc.model.declare_points import with_amounts_settled, with_one_number_each, with_points
from symunc.model.draft import Draft
from symunc.model.each import Each
from symunc.model.equations import exact_value
from symunc.model.foreign import refuse_foreign
from symunc.model.values import Between, Counts, Groups, Readings, Summary


def shorthand(u: Size | None, dof: float | None) -> list[Component]:
    """The component that an input's `u=` and `dof=` stand for."""
    if u is not None:
        return [Normal(u, dof=dof)]
    if dof is not None:
        raise ModelError("dof is given without u.", "Give it to its component, as in Rectangular(0.1, dof=8).")
    return []


def declare_constant(draft: Draft, naming: dict[str, Any], value: object) -> Any:
    if isinstance(value, Each):  # no equation's meaning can rest on it, so it is an input with no uncertainty
        return draft.declare(with_one_number_each(draft, Input(**naming), value, "A constant"))[0]
    naming["unit"] = unit_or_header(draft, naming["unit"], value)
    number = item_in_unit(draft, value, exact_value(value, f"The value of {naming['name']}"), naming["unit"])
    return draft.declare(Constant(**naming, value=number))[0]


def declare_input(draft: Draft, naming: dict[str, Any], value: object, components: Sequence[object]) -> Any:
    name = naming["name"]
    components = _flattened(components)
    for component in components:
        if isinstance(component, Between | Counts | Each | Groups | Readings | Summary):
            raise ModelError(
                f"{type(component).__name__} is a value, not a component of uncertainty.",
                f'Put it in the place of the estimate: model.input("{name}", {type(component).__name__}(...), unit).',
            )
        if not isinstance(component, Component):
            raise ModelError(
                f"{described(component)} does not say what kind of uncertainty {name} has.",
                "Write u=... for a standard uncertainty, Rectangular(...) for a limit or Certificate(..., k=2).",
            )
    specifications = tuple(specification_of(item) for item in components if isinstance(item, Component))
    declared = replace(Input(**naming, specifications=specifications), unit=naming["unit"] or "")
    refuse_foreign(value, f"the value of {name}")
    if isinstance(value, Each):
        declared = with_points(draft, declared, value)
    elif isinstance(value, Readings) and isinstance(value._given, Each):
        declared = with_points(draft, declared, value._given, value._series)
    elif isinstance(value, Between):
        unit = unit_or_header(draft, declared.unit or "", value._given)
        low, high = sorted(item_in_unit(draft, *end, unit) for end in zip(value._given, value._ends, strict=True))
        declared = replace(declared, unit=unit, between=(low, high))
    elif isinstance(value, Counts):
        declared = replace(declared, specifications=(Specification("counts", {}), *specifications))
        declared = with_one_number_each(draft, declared, value._count, "Counts")
    elif isinstance(value, Summary):
        scatter = Specification("summary", {"s": value._s, "n": value._n})
        declared = replace(declared, specifications=(scatter, *specifications))
        declared = with_one_number_each(draft, declared, value._mean, "The mean of a Summary")
    elif isinstance(value, Groups):
        declared = _with_batches(draft, declared, value)
    elif isinstance(value, Readings) or (hasattr(value, "__iter__") and not _is_scalar(value)):
        if isinstance(value, Readings):
            readings = value
        else:
            readings = Readings(value)
        unit = unit_or_header(draft, declared.unit or "", readings._given)
        declared = replace(declared, unit=unit, series=series_in_unit(draft, readings._series, readings._given, unit))
        if isinstance(readings._given, DataColumn):
            draft.columns[name] = readings._given
        if readings._rows is not None:
            draft.rows[name] = readings._rows
    elif isinstance(value, sympy.Expr) and value.free_symbols:
        raise ModelError(f"The value of {name} is an expression.", "Use model.define for a computed quantity.")
    else:
        unit = unit_or_header(draft, declared.unit or "", value)
        number = item_in_unit(draft, value, exact_value(value, f"The value of {name}"), unit)
        declared = replace(declared, unit=unit, value=number)
    return draft.declare(with_amounts_settled(draft, declared))[0]


def _flattened(components: Sequence[object]) -> list[object]:
    """An instrument's components may be kept in one list, and given to several inputs."""
    flat: list[object] = []
    for item in components:
        if isinstance(item, list | tuple):
            flat.extend(item)
        else:
            flat.append(item)
    return flat


def _with_batches(draft: Draft, declared: Input, groups: Groups) -> Input:
    unit = declared.unit or ""
    for group in groups._members:
        if isinstance(group, Readings):
            unit = unit_or_header(draft, unit, group._given)
    members = []
    for group in groups._members:
        if isinstance(group, Summary):
            members.append(Batch(summary=group._summary))
        else:
            members.append(Batch(series=series_in_unit(draft, group._series, group._given, unit)))
    return replace(declared, unit=unit, batches=Batches(tuple(members), groups._between))


def _is_scalar(value: object) -> bool:
    return isinstance(value, str) or getattr(value, "ndim", None) == 0
