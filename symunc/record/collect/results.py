"""Every result of an evaluation as one typed value, which needs no report."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

import msgspec

from symunc.algebra.numeric import decimal, precise
from symunc.evaluation import Evaluation
from symunc.findings import Fact, Finding
from symunc.model.amounts import Stated
from symunc.model.declarations.inputs import Constant, Input
from symunc.points.table import Tabulated
from symunc.record.collect import curves, decisions, equations, inputs, outputs, points, sources
from symunc.record.collect.figures import Working, figure
from symunc.record.schema2 import whole
from symunc.record.schema2.results import FindingResult, QuantityResult, Results, StatedFact
from symunc.record.stored_model import stored

FINDING = "finding"  # leads the name of a figure in a finding
# Their figures have working names.
_NOT_NAMED = ("findings", "points", "partials", "sensitivities", "exponents", "parts")
_CUSTOMARY = {"zero": Decimal(0), "one": Decimal(1), "95 %": Decimal("0.95"), "99 %": Decimal("0.99")}
_LONGEST_NAMED_LIST = 1000  # no report prints each item of a longer one
_NUMBER = re.compile(r"-?[0-9]{1,400}(/[1-9][0-9]{0,400}|(\.[0-9]{1,400})?(E[-+][0-9]{1,3})?)")


@precise()
def results(evaluation: Evaluation) -> Results:
    stages = {}
    for stage in evaluation.derivation.stages:
        for name in stage.names:
            stages[name] = stage
    quantities = {}
    for name in evaluation.declared:
        derivatives = equations.keys(evaluation, name, stages.get(name))
        quantities[name] = msgspec.structs.replace(quantity(evaluation, name), **derivatives)
    found = Results(
        quantities=quantities,
        correlations=outputs.correlations(evaluation),
        characteristics=curves.characteristics(evaluation),
        instrument_checks=decisions.instrument_checks(evaluation),
        claims=decisions.claims(evaluation),
        fits=curves.fits(evaluation),
        findings=[_finding(finding) for finding in evaluation.findings],
    )
    if isinstance(evaluation, Tabulated):
        return msgspec.structs.replace(found, points=points.over_points(evaluation, found, quantity))
    return found


def quantity(evaluation: Evaluation, name: str) -> QuantityResult:
    """Without its derivatives, which take long to spell."""
    declared_unit, unit = evaluation.declared[name].unit, evaluation.unit(name)
    if declared_unit is None:
        declared_unit = str(unit)
    return QuantityResult(
        role=_role(evaluation, name),
        unit=declared_unit,
        value=figure(evaluation.derivation.values[name], unit.factor),
        u=figure(evaluation.u(name), unit.factor),
        dof=figure(evaluation.first.dof.get(name)),
        **outputs.keys(evaluation, name),
        **decisions.keys(evaluation, name),
        **inputs.keys(evaluation, name),
    )


def named_figures(evaluation: Evaluation, found: Results, model: whole.Declarations) -> dict[str, Decimal]:
    """Every number that a printed figure can be tied to: by its working name, or by its path in the record."""
    lists = [_working(evaluation), _by_path(found, ""), _by_path(model, "model"), _facts(evaluation)]
    if isinstance(evaluation, Tabulated):
        lists += [_by_path(stored(evaluation.model), "worked-model"), points.working(evaluation, _of_one_point)]
    figures = dict(_CUSTOMARY)
    for listed in lists:
        for name, value in listed:
            if value is not None:
                if isinstance(value, Decimal):
                    figures[name] = value
                else:
                    figures[name] = decimal(value)
    return {name: value for name, value in figures.items() if value.is_finite()}


def _working(evaluation: Evaluation) -> Working:
    for topic in (equations, outputs, inputs, curves, decisions, sources):
        yield from topic.working(evaluation)


def _of_one_point(evaluation: Evaluation) -> Working:
    for name, value in evaluation.derivation.values.items():
        yield f"value {name}", value
    yield from outputs.working(evaluation)


def _facts(evaluation: Evaluation) -> Working:
    """Named by the finding's subject and not by its position, which a later symunc's findings would move."""
    repeats: Counter[str] = Counter()
    for finding in evaluation.findings:
        names = []
        for fact in finding.facts.values():
            if isinstance(fact, tuple) and fact:
                names.append(fact[0])
        subject = " ".join([FINDING, finding.code, finding.variant, *names])
        repeats[subject] += 1
        for key, fact in finding.facts.items():
            number: object = fact
            if isinstance(fact, Stated):
                number = fact.number
            if isinstance(number, Decimal | int):
                yield f"{subject} {repeats[subject]} {key}", number


def _role(evaluation: Evaluation, name: str) -> Literal["input", "constant", "intermediate", "output"]:
    if name in evaluation.outputs:
        return "output"
    if isinstance(evaluation.declared[name], Constant):
        return "constant"
    if isinstance(evaluation, Tabulated) and name in evaluation.table.totals:
        return "intermediate"
    if isinstance(evaluation.declared[name], Input):
        return "input"
    return "intermediate"


def _finding(finding: Finding) -> FindingResult:
    facts = {key: _fact(fact) for key, fact in finding.facts.items()}
    return FindingResult(
        code=finding.code, variant=finding.variant, facts=facts, points=list(finding.points) or msgspec.UNSET
    )


def _fact(fact: Fact) -> str | int | float | StatedFact | list[str] | None:
    if isinstance(fact, tuple):
        return list(fact)
    if isinstance(fact, Stated):
        return StatedFact(value=figure(fact.number), unit=str(fact.unit))
    if isinstance(fact, Decimal):
        return figure(fact)
    if isinstance(fact, int):
        return fact
    return str(fact)


def _by_path(node: object, path: str) -> Working:
    """Each number inside a part of the record. An empty path stands for the top."""
    prefix = ""
    if path:
        prefix = f"{path}."
    for key, child in _children(node):
        if isinstance(child, str):
            if _NUMBER.fullmatch(child):
                yield from _typed_number(child, f"{prefix}{key}")
        elif isinstance(child, (float, int)):
            if not isinstance(child, bool):
                yield f"{prefix}{key}", child
        else:
            yield from _by_path(child, f"{prefix}{key}")


def _typed_number(text: str, path: str) -> Working:
    """A typed number is stored as text, and one in an equation as a fraction."""
    above, _, below = text.partition("/")
    if not below:
        yield path, Decimal(above)
        return
    yield path, Decimal(above) / Decimal(below)
    yield f"{path} numerator", Decimal(above)
    yield f"{path} denominator", Decimal(below)


def _children(node: object) -> Iterator[tuple[object, object]]:
    if isinstance(node, msgspec.Struct):
        for key in node.__struct_fields__:
            if key not in _NOT_NAMED and (child := getattr(node, key)) is not None and child is not msgspec.UNSET:
                yield key, child
    elif isinstance(node, dict):
        yield from node.items()
    elif isinstance(node, list | tuple):
        is_long_series = len(node) > _LONGEST_NAMED_LIST and isinstance(node[0], float)
        if not is_long_series:
            yield from enumerate(node)
