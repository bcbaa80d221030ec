"""Declaring a result of another report as an input."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from symunc import limits
from symunc.chain import ancestry
from symunc.chain.opening import OpenedSource, Sources
from symunc.errors import ModelError, nearest
from symunc.estimate.source_inputs import SHORTER_CHAIN
from symunc.evaluation import Evaluation
from symunc.model.arguments import as_name
from symunc.model.declarations.inputs import Input
from symunc.model.declarations.sources import Use
from symunc.model.draft import Draft
from symunc.points.table import table_of
from symunc.propagate.linearity import LinearityCheck
from symunc.units.parse import parse_unit

_MOST_NAMED = 12  # quantities in a message
_ONE_MODEL = (
    "Write that report's inputs and equations into this model, and use Monte Carlo. Or declare the result with "
    "model.input and the uncertainty that its report states, if nothing else here shares its inputs."
)


def declare_use(
    draft: Draft, sources: Sources, path: object, quantity: object, name: object, label: object, tex: object
) -> Any:
    """What `Model.use` does. The arguments are as the user gave them, and the result is the new input's symbol."""
    wanted = as_name(quantity)
    source = sources.open(path)
    _require_quantity(source.evaluation, wanted, source.file.name)
    declared = source.evaluation.declared[wanted]
    if name is None:
        _require_free(draft, wanted)
        name = wanted
        if tex is None:
            tex = declared.tex
    unit = _unit_of(draft, source.evaluation, wanted, source.file.name)
    if label is None:
        label = declared.label
    naming = draft.naming(name, unit, label, tex)
    symbol = _declare(draft, naming, source, wanted)
    sources.files.append(source.file)
    return symbol


def _declare(draft: Draft, naming: dict[str, Any], source: OpenedSource, quantity: str) -> Any:
    evaluation, measure = source.evaluation, source.evaluation.derivation.measures[quantity]
    shown = source.file.name
    is_linear = _is_linear(evaluation, quantity)
    u = evaluation.first.u.get(quantity)
    if u is None or (u == 0 and not is_linear):  # as for x² at x = 0, which is not exact
        raise ModelError(
            f"A result is passed on by its sensitivities, and first order gives {quantity} in {shown} no uncertainty.",
            _ONE_MODEL,
        )
    sensitivities = ancestry.sensitivities_of(evaluation, source.sha256, quantity)
    behind = ancestry.reports_behind(evaluation, source.sha256, quantity, sensitivities)
    reports = ancestry.merged(draft.listed["sources"], (replace(each, place=naming["place"]) for each in behind))
    limits.enforce(len(draft.listed["uses"]) + 1, limits.SOURCES, "results from other reports", SHORTER_CHAIN)
    method = "gum"  # only an output has a method of its own
    if quantity in evaluation.outputs:
        method = evaluation.outputs[quantity].method
    use = Use(
        name=naming["name"],
        report=source.sha256,
        quantity=quantity,
        sensitivities=sensitivities,
        method=method,
        is_linear=is_linear,
        is_difference=measure.temperature == "difference",
        may_be_difference=measure.may_be_difference,
        place=naming["place"],
    )
    symbol = draft.declare(Input(**naming, value=_value_of(evaluation, quantity)))[0]
    draft.listed["uses"].append(use)
    draft.listed["sources"] = reports  # last, since a call that fails can undo only what it appended
    return symbol


def _value_of(evaluation: Evaluation, quantity: str) -> Decimal:
    """In its own unit, without the zeros that arithmetic leaves at the end, which would read as typed digits."""
    value = (evaluation.derivation.values[quantity] / evaluation.unit(quantity).factor).normalize()
    return value + 0  # 1E+2 becomes 100


def _is_linear(evaluation: Evaluation, quantity: str) -> bool:
    """Whether first order holds for it, in its own report and in all that it rests on."""
    upstream = set(evaluation.first.upstream(quantity))
    for use in evaluation.model.uses:
        if use.name in upstream and not use.is_linear:
            return False
    return not any(LinearityCheck(evaluation.first).findings(quantity, "gum"))


def _require_quantity(evaluation: Evaluation, quantity: str, shown: str) -> None:
    table = table_of(evaluation)
    if table and not table.layout.behind([quantity]).isdisjoint(table.layout.over_points.union(table.totals)):
        raise ModelError(
            f"In {shown}, {quantity} depends on a table of points, and model.use takes only what does not.",
            "Declare its value and its uncertainty with model.input, or add the equations to that model.",
        )
    if quantity in evaluation.declared:
        return
    advice = nearest(quantity, evaluation.declared)
    results = list(evaluation.outputs)
    if results:
        more = ""
        if len(results) > _MOST_NAMED:
            more = ", …"
        advice += f"Its results are {', '.join(results[:_MOST_NAMED])}{more}."
    raise ModelError(f"{shown} has no quantity {quantity}.", advice or "It has no numerical result.")


def _require_free(draft: Draft, name: str) -> None:
    if earlier := draft.quantities.get(name):
        raise ModelError(
            f"The name {name} is declared twice; the first time is at {earlier.place}.",
            f'Give this result another name here, as in name="{name}_2".',
        )


def _unit_of(draft: Draft, evaluation: Evaluation, quantity: str, shown: str) -> str:
    """The unit's spelling. Units of the source's own that it holds become this model's too."""
    unit, own = evaluation.unit(quantity), evaluation.model.units
    text = evaluation.declared[quantity].unit
    if text is None:
        text = str(unit)
    spelt = parse_unit(text, own)
    if (spelt.factor, spelt.dimension) != (unit.factor, unit.dimension):
        raise ModelError(
            f"The unit of {quantity} in {shown} was derived, and cannot be spelt exactly.",
            f"Give {quantity} a unit in its own model, and build that again.",
        )
    for part, _ in spelt.named:
        if part.printed in own and part.printed not in draft.own_units:
            draft.own_units = (*draft.own_units, part.printed)
    return text
