"""The results and the working figures of decisions and claims."""

from decimal import Decimal
from typing import Any

from symunc.decide.conformity import Conformity
from symunc.decide.consensus import LARGEST_PRINTED_MATRIX
from symunc.decide.decisions import DetectionLimits
from symunc.decide.detection import CountingLimits
from symunc.decide.line_detection import LineLimits
from symunc.decide.target import Planning
from symunc.evaluation import Evaluation
from symunc.record.collect.figures import Working, figure
from symunc.record.schema2.decisions import (
    ClaimResult,
    ConformityResult,
    ConsensusResult,
    DetectionResult,
    InstrumentResult,
    ReferenceResult,
    RiskResult,
    TargetOfInput,
    TargetResult,
)


def keys(evaluation: Evaluation, name: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    size = evaluation.unit(name).factor
    if conformity := evaluation.conformities.get(name):
        found["conformity"] = _conformity(conformity, size)
    if first := next((each for each in evaluation.comparisons if each.declared.name == name), None):
        found["reference"] = ReferenceResult(
            difference=figure(first.difference, size),
            U=figure(first.U, size),
            agrees=first.agrees,
            En=figure(first.normalised_error),
        )
    if weighting := evaluation.weightings.get(name):
        found["consensus"] = ConsensusResult(chi2=figure(weighting.chi_squared), tau=figure(weighting.tau, size))
    if limits := evaluation.detections.get(name):
        found["detection"] = _detection(limits, size)
    if planning := evaluation.plannings.get(name):
        found["target"] = _target(evaluation, planning, size)
    return found


def _conformity(found: Conformity, size: Decimal) -> ConformityResult:
    acceptance = risk = None
    if found.acceptance:
        acceptance = figure(found.acceptance[0], size), figure(found.acceptance[1], size)
    if found.risk:
        risk = RiskResult(consumer=figure(found.risk.consumer), producer=figure(found.risk.producer))
    return ConformityResult(
        rule=found.rule.source,
        case=found.case,
        probability=figure(found.probability),
        verdict=found.verdict,
        acceptance=acceptance,
        tur=figure(found.tur),
        risk=risk,
    )


def _detection(found: DetectionLimits, size: Decimal) -> DetectionResult:
    threshold, limit = figure(found.threshold, size), figure(found.limit, size)
    if isinstance(found, LineLimits):
        return DetectionResult(threshold=threshold, limit=limit, quantification=figure(found.quantification, size))
    return DetectionResult(threshold=threshold, limit=limit)


def _target(evaluation: Evaluation, planning: Planning, size: Decimal) -> TargetResult:
    inputs = {}
    for name, allowance in planning.inputs.items():
        count = None
        if allowance.readings:
            count = allowance.readings.count
        u = figure(allowance.u, evaluation.unit(name).factor)
        inputs[name] = TargetOfInput(possible=allowance.possible, u=u, n=count)
    return TargetResult(u=figure(planning.u, size), inputs=inputs)


def instrument_checks(evaluation: Evaluation) -> list[InstrumentResult]:
    results = []
    for check in evaluation.instrument_checks:
        size = evaluation.unit(check.declared.name).factor
        results.append(
            InstrumentResult(
                quantity=check.declared.name,
                error=figure(check.error, size),
                U=figure(check.U, size),
                relative=figure(check.relative),
                method_1=check.method_1,
                method_2=check.method_2,
            )
        )
    return results


def claims(evaluation: Evaluation) -> list[ClaimResult]:
    results = []
    for found in evaluation.verdicts:
        claim = found.claim
        results.append(ClaimResult(quantity=claim.name, what=claim.what, agrees=found.agrees, cause=found.cause))
    return results


def working(evaluation: Evaluation) -> Working:
    for name, conformity in evaluation.conformities.items():
        yield f"conformity {name} lower", conformity.lower
        yield f"conformity {name} upper", conformity.upper
        yield f"conformity {name} u", conformity.u
        yield f"conformity {name} dof", conformity.dof
        yield from _of_conformity(name, conformity)
    for name in evaluation.weightings:
        yield from _of_consensus(evaluation, name)
    for name, limits in evaluation.detections.items():
        if isinstance(limits, LineLimits):
            yield from _of_line(name, limits)
        else:
            yield from _of_counting(name, limits)
    for name, planning in evaluation.plannings.items():
        yield from _of_target(name, planning)
    for index, comparison in enumerate(evaluation.comparisons):
        yield f"reference {index} value", comparison.value
        yield f"reference {index} u", comparison.u.value
        yield f"reference {index} k", comparison.k
    for index, check in enumerate(evaluation.instrument_checks):
        yield f"instrument {index} reference", check.reference
        yield f"instrument {index} covariance", check.covariance
        yield f"instrument {index} k", check.k
        yield f"instrument {index} max-relative", check.max_relative
        yield f"instrument {index} max-error", check.max_error.value if check.max_error else None
    for index, verdict in enumerate(evaluation.verdicts):
        yield f"claim {index} derived", verdict.derived
        yield f"claim {index} slipped", verdict.slipped
        yield f"claim {index} formula", verdict.formula_value
    for index, test in enumerate(evaluation.model.qualitative):
        for place, state in enumerate(test.states or (True, False)):
            yield f"qualitative {index} share {place}", test.outcomes.count(state) / len(test.outcomes)


def _of_conformity(name: str, found: Conformity) -> Working:
    for side, end in zip(("lower", "upper"), found.acceptance or (), strict=False):
        yield f"conformity {name} acceptance {side}", end
    if found.trials:
        yield f"conformity {name} trials inside", found.trials[0]
        yield f"conformity {name} trials valid", found.trials[1]
    if found.risk:
        yield f"conformity {name} process conforming", found.risk.conforming


def _of_consensus(evaluation: Evaluation, name: str) -> Working:
    found = evaluation.weightings[name]
    yield f"consensus {name} count", len(found.values)
    yield f"consensus {name} dof", len(found.values) - 1
    yield f"consensus {name} chi2", found.chi_squared
    yield f"consensus {name} probability", found.probability
    yield f"consensus {name} tau", found.tau
    yield f"consensus {name} plain-mean", found.plain_mean
    for member, precision in zip(found.declared.members, found.precisions, strict=True):
        yield f"consensus {name} precision {member}", precision
    if found.inverse is not None and len(found.inverse) <= LARGEST_PRINTED_MATRIX:
        for row, entries in enumerate(found.inverse):
            for column, entry in enumerate(entries):
                yield f"consensus {name} inverse {row} {column}", entry


def _of_line(name: str, found: LineLimits) -> Working:
    yield f"detection {name} readings", found.readings
    yield f"detection {name} points", len(found.fit.residuals)
    yield f"detection {name} dof", found.fit.spare
    yield f"detection {name} s", found.s
    yield f"detection {name} mean", found.mean
    yield f"detection {name} squares", found.squares
    yield f"detection {name} t-alpha", found.t_alpha
    yield f"detection {name} t-beta", found.t_beta
    yield f"detection {name} t-two-sided", found.t_two_sided
    yield f"detection {name} quantification", found.quantification


def _of_counting(name: str, found: CountingLimits) -> Working:
    yield f"detection {name} k-alpha", found.k_alpha
    yield f"detection {name} k-beta", found.k_beta
    for where, supposed in (("zero", found.at_zero), ("limit", found.at_limit)):
        if supposed is None:
            continue
        yield f"detection {name} {where} u", supposed.u
        yield f"detection {name} {where} u-gross", supposed.uncertainties.u[found.gross]
        for changed in supposed.changed:
            yield f"detection {name} {where} value {changed}", supposed.values[changed]
        for source, slope in supposed.c.items():
            yield f"detection {name} {where} sensitivity {source}", slope
        for link in supposed.uncertainties.active_links(supposed.c):
            covariance = supposed.uncertainties.covariance_of(link)
            yield f"detection {name} {where} covariance {link.first} {link.second}", covariance


def _of_target(name: str, planning: Planning) -> Working:
    yield f"target {name} stated", planning.stated.value
    yield f"target {name} k", planning.k
    yield f"target {name} achieved", planning.achieved
    for source, allowance in planning.inputs.items():
        yield f"target {name} {source} rest", allowance.rest
        yield f"target {name} {source} cross", allowance.cross
        yield f"target {name} {source} limit", allowance.limit
        if allowance.readings:
            yield f"target {name} {source} readings", allowance.readings.now
            yield f"target {name} {source} others", allowance.readings.others
