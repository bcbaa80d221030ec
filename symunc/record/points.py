"""Quantities over points, between the file and the record's types.

In the file they stand among all other quantities, with a list for each figure. In a typed record `quantities` holds
them at the worked point, which is what the derivation prints, and `points` holds the lists.
"""

from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec import UNSET
from msgspec.structs import replace

from symunc.record.refusal import require
from symunc.record.schema2.equations import Partial
from symunc.record.schema2.results import MethodResult, PointResults, QuantityOverPoints, QuantityResult, Record

FIGURES = ("value", "u", "dof", "k", "U", "interval", "effective_n")
OBJECTS = (
    "text",
    "rounded",
    "monte_carlo",
    "conformity",
    "reference",
    "detection",
    "target",
    "consensus",
    "rejected",
    "anova",
)


def at_point(quantity: QuantityOverPoints, point: int) -> QuantityResult:
    """`point` is counted from 0."""
    found: dict[str, Any] = {}
    for key in (*FIGURES, *OBJECTS):
        entries = getattr(quantity, key)
        if entries is not UNSET and (entries[point] is not None or key in FIGURES):
            found[key] = entries[point]
    if quantity.methods is not UNSET:
        found["methods"] = {}
        for name, method in quantity.methods.items():
            if method.U[point] is not None:  # where a point has no derivative, Monte Carlo alone gives its result
                found["methods"][name] = MethodResult(u=method.u[point], U=method.U[point])
    if quantity.partials is not UNSET:
        found["partials"] = {}
        for x, partial in quantity.partials.items():
            found["partials"][x] = Partial(formula=partial.formula, value=partial.value[point])
    if quantity.sensitivities is not UNSET:
        found["sensitivities"] = {x: slopes[point] for x, slopes in quantity.sensitivities.items()}
    return QuantityResult(
        role=quantity.role, unit=quantity.unit, exponents=quantity.exponents, parts=quantity.parts, **found
    )


def as_in_the_file(keys: dict[str, Any]) -> dict[str, Any]:
    """From a record as plain lists and dictionaries."""
    if "points" in keys:
        keys["quantities"] |= keys["points"].pop("quantities", {})
        for name, row in keys["points"].pop("correlations", {}).items():
            keys["correlations"][name] |= row
    return keys


def from_the_file(keys: dict[str, Any]) -> Record:
    """Raises msgspec's ValidationError for a wrong type."""
    quantities, correlations = keys.get("quantities"), keys.get("correlations")
    if not (isinstance(keys.get("points"), dict) and isinstance(quantities, dict) and isinstance(correlations, dict)):
        return msgspec.convert(keys, Record)
    require(keys["points"].keys().isdisjoint(("quantities", "correlations")), "points", "has wrong keys")
    listed = {}
    for name, quantity in quantities.items():
        if isinstance(quantity, dict) and isinstance(quantity.get("value"), list):
            listed[name] = quantity
    rows: dict[str, dict[str, list[Any]]] = {}
    for name, row in correlations.items():
        if isinstance(row, dict):
            for other, r in row.items():
                if isinstance(r, list):
                    rows.setdefault(name, {})[other] = r
    points = msgspec.convert(keys["points"] | {"quantities": listed, "correlations": rows}, PointResults)
    require(points.worked <= points.count, "points", "has no such point")
    require(all(len(each) == points.count for each in _lists(points)), "points", "is not the length of every list")
    worked = points.worked - 1
    at_worked = {}
    for name, quantity in points.quantities.items():
        at_worked[name] = msgspec.to_builtins(at_point(quantity, worked))
    rows_at_worked = {}
    for name, row in rows.items():
        rows_at_worked[name] = correlations[name] | {other: r[worked] for other, r in row.items()}
    single = keys | {"quantities": quantities | at_worked, "correlations": correlations | rows_at_worked}
    return replace(msgspec.convert(single, Record), points=points)


def schema_of_the_file(schema: dict[str, Any]) -> dict[str, Any]:
    """The JSON Schema of the typed record, with the lists moved as they are in the file."""
    record, points = schema["$defs"]["Record"]["properties"], schema["$defs"]["PointResults"]["properties"]
    entry = "additionalProperties"  # the type of a dictionary's values

    def allow_lists(single: dict[str, Any], listed: dict[str, Any]) -> None:
        single[entry] = {"anyOf": [single[entry], listed[entry]]}

    allow_lists(record["quantities"], points.pop("quantities"))
    allow_lists(record["correlations"][entry], points.pop("correlations")[entry])
    return schema


def _lists(points: PointResults) -> Iterator[list[Any]]:
    for quantity in points.quantities.values():
        for key in (*FIGURES, *OBJECTS):
            if getattr(quantity, key) is not UNSET:
                yield getattr(quantity, key)
        for method in (quantity.methods or {}).values():
            yield from (method.u, method.U)
        for partial in (quantity.partials or {}).values():
            yield partial.value
        yield from (quantity.sensitivities or {}).values()
    for row in points.correlations.values():
        yield from row.values()
