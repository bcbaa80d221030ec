"""Where a released symunc gave another figure than this one does, and why."""

import math
from collections.abc import Iterator

from symunc.algebra.numeric import INFINITY
from symunc.audit.checks import Case
from symunc.errors import ModelError
from symunc.estimate.quantiles import probability_below
from symunc.model.declarations.whole import Declarations
from symunc.model.offsets import is_narrow
from symunc.propagate.monte_carlo import validate
from symunc.record.reading import Opened
from symunc.units.parse import parse_unit

_SAME = 1e-7  # relative; a probability was worked in doubles, and its tails lose digits
# What has been corrected since 1.0.0, by the trait of the units that it concerns.
_BY_UNITS = {
    "scale": "temperatures in °C or °F",
    "turn": "revolutions",
    "angle": "angles",
    "level": "levels such as dBm",
}


def explanation(opened: Opened) -> str:
    """What to add to a failed verdict on a record of 1.0.0 whose model touches something that has been corrected."""
    topics = []
    if opened.as_written.schema == 1:
        topics = list(dict.fromkeys(_corrected_topics(opened.model)))
    if not topics:
        return ""
    return (
        f"symunc 1.0.0 wrote this record, and symunc has since been corrected in how it treats {', '.join(topics)}. "
        "Unless the record was edited, its figure is wrong for that reason: build the model again."
    )


def redefined(case: Case, path: str, stated: object) -> str:
    """A note if a figure that differs is right by the definition that its schema gave it; else nothing."""
    _, name, key = (*path.split(".", 2), "", "")[:3]
    if case.opened.as_written.schema != 1:
        return ""
    if key == "conformity.probability":
        return _probability_from_the_normal(case, name, path, stated)
    if key == "monte_carlo.validates":
        return _validated_with_student(case, name, path, stated)
    return ""


def _validated_with_student(case: Case, name: str, path: str, stated: object) -> str:
    evaluation = case.evaluation
    trials = evaluation.outputs[name].trials
    if not (trials and trials.validation and trials.validation.is_by_shape):
        return ""
    with_student = validate(evaluation.first, name, trials, evaluation.style.digits)
    if with_student is None or with_student.passed is not stated:
        return ""
    return (
        f"{path} is what 1.0.0 found for an interval with Student's k. symunc has since been corrected to test the "
        "interval that the report states, which gives the opposite."
    )


def _probability_from_the_normal(case: Case, name: str, path: str, stated: object) -> str:
    outcome, limits = case.evaluation.outputs[name].headline, case.evaluation.conformities[name]
    if outcome.ends is None:
        return ""
    if outcome.u and isinstance(stated, float):
        low = probability_below((limits.lower - outcome.centre) / outcome.u, INFINITY)
        high = probability_below((limits.upper - outcome.centre) / outcome.u, INFINITY)
        is_normal = math.isclose(stated, high - low, rel_tol=_SAME, abs_tol=_SAME**2)
    else:
        is_normal = outcome.u is None and stated is None
    if not is_normal:
        return ""
    return (
        f"{path} is what 1.0.0 took from the normal distribution. symunc has since been corrected to count the "
        f"trials, which give {limits.probability:.4g}."
    )


def misspelt_formula(case: Case) -> str:
    """Why a formula of this record may be right and yet not have the right value; else nothing."""
    units = (measure.unit for measure in case.evaluation.derivation.measures.values())
    if case.opened.as_written.schema == 1 and any(unit.sole("scale") == "°F" for unit in units):
        return ", but 1.0.0 wrote offsets of °F into a formula's text without their unit"
    return ""


def _corrected_topics(model: Declarations) -> Iterator[str]:
    for text in dict.fromkeys(quantity.unit or "" for quantity in model.quantities):
        try:
            unit = parse_unit(text, model.units)
        except ModelError:
            yield "the spelling of units"
            continue
        for part, _ in unit.named:
            if part.trait in _BY_UNITS:
                yield _BY_UNITS[part.trait]
        if "RH" in text:
            yield "the spelling of units"
    if any(item.series and len(item.series.values) and is_narrow(item.series.values) for item in model.inputs):
        yield "readings that share most of their digits"
    if any(fit.u_x is not None for fit in model.fits):
        yield "York's line"
    if model.systems:
        yield "the choice among an equation's roots"
