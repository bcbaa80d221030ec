"""Where a released symunc gave another figure than this one does, and why."""

import math
from collections.abc import Iterator
from dataclasses import replace

from symunc.algebra.numeric import INFINITY
from symunc.audit.checks import Case
from symunc.errors import ModelError
from symunc.estimate.quantiles import probability_below
from symunc.model.declarations.whole import Declarations
from symunc.model.offsets import is_narrow
from symunc.propagate.coverage import SHAPE_FACTORS
from symunc.record.reading import Opened
from symunc.units.parse import parse_unit

_SAME = 1e-7  # relative; a probability was worked in doubles, and its tails lose digits
_VALIDATED_WITH_STUDENT = ("1.0.0", "1.1.0")
_LISOWSKI = {"sum-arithmetic", "sum-geometric", "dominant-component"}
# What has been corrected since 1.0.0, by the trait of the units that it concerns.
_BY_UNITS = {
    "scale": "temperatures in °C or °F",
    "turn": "revolutions",
    "angle": "angles",
    "level": "levels such as dBm",
}


def as_evaluated_then(opened: Opened) -> Declarations:
    """The recorded model, with the rules of its version wherever those were other than today's, but not wrong."""
    model = opened.model
    if _version(opened) not in _VALIDATED_WITH_STUDENT:
        return model
    return replace(model, settings=replace(model.settings, validates_with_student=True))


def changed_rules(case: Case) -> Iterator[str]:
    """Notes on what a new build would state otherwise, though the record is right by its own rules."""
    evaluation = case.evaluation
    by_shape = any(result.coverage and result.coverage.rule in SHAPE_FACTORS for result in evaluation.outputs.values())
    if evaluation.model.settings.validates_with_student and evaluation.monte_carlo and by_shape:
        yield (
            f"symunc {_version(case.opened)} held an interval with Student's k against the trials. symunc has since "
            "been corrected to test the interval that the report states, so a new build may validate it otherwise."
        )


def explanation(opened: Opened) -> str:
    """What to add to a failed verdict on a record whose model touches something that has been corrected since."""
    version = _version(opened)
    topics: list[str] = []
    if version == "1.0.0":
        topics += _corrected_after_1_0_0(opened.model)
    if version in ("1.0.0", "1.1.0"):
        topics += _corrected_after_1_1_0(opened.model)
    if not topics:
        return ""
    return (
        f"symunc {version} wrote this record, and symunc has since been corrected in how it treats "
        f"{', '.join(dict.fromkeys(topics))}. "
        "Unless the record was edited, its figure is wrong for that reason: build the model again."
    )


def _version(opened: Opened) -> str | None:
    if opened.as_written.schema == 1:
        return "1.0.0"
    return opened.record.provenance.versions.get("symunc")


def redefined(case: Case, path: str, stated: object) -> str:
    """A note if a figure that differs is right by the definition that its schema gave it; else nothing."""
    _, name, key = (*path.split(".", 2), "", "")[:3]
    if case.opened.as_written.schema == 1 and key == "conformity.probability":
        return _probability_from_the_normal(case, name, path, stated)
    return ""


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


def _corrected_after_1_0_0(model: Declarations) -> Iterator[str]:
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


def _corrected_after_1_1_0(model: Declarations) -> Iterator[str]:
    settings = model.settings
    methods = {settings.method, *settings.compare}
    if (model.totals or model.uses) and (settings.convention == "cnbop" or methods & _LISOWSKI):
        yield "totals and results of other reports as indirect measurements"
    if not model.totals:
        return
    if settings.convention == "wecc":
        yield "small-sample factors in totals"
    if "second-order" in methods:
        yield "second-order terms in totals"
    if len(model.uses) > 1:
        yield "the degrees of freedom of totals over related results"
    if model.correlations:
        yield "stated correlations in totals"
    if model.consensus:
        yield "the excess of a consensus in totals"
