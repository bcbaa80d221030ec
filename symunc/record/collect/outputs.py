"""The results and the working figures of propagation, by every method."""

from decimal import Decimal
from typing import Any

from symunc.algebra.numeric import NIL, clean_sum
from symunc.evaluation import Evaluation
from symunc.propagate.methods.approximate import Approximation
from symunc.propagate.methods.outcome import Outcome
from symunc.propagate.methods.second_order import Curvature
from symunc.propagate.methods.worst_case import Changes, SummedLimits
from symunc.propagate.monte_carlo import MonteCarlo
from symunc.propagate.nonlinearity import second_order_behind
from symunc.propagate.outputs import OutputResult
from symunc.propagate.real_coverage import real_coverage
from symunc.propagate.rounding import round_result, to_digits
from symunc.record.collect.figures import Working, figure
from symunc.record.schema2.results import MethodResult, RoundedResult, TrialsResult


def keys(evaluation: Evaluation, name: str) -> dict[str, Any]:
    result = evaluation.outputs.get(name)
    if result is None:
        return {}
    headline, size = result.headline, evaluation.unit(name).factor
    methods = {}
    for method, outcome in result.outcomes.items():
        methods[method] = MethodResult(u=figure(outcome.u, size), U=figure(outcome.U, size))
    found: dict[str, Any] = {
        "k": figure(headline.k),
        "U": figure(headline.U, size),
        "interval": _ends(headline.interval, size),
        "rounded": RoundedResult(value=f"{result.rounded.value:f}", U=f"{result.rounded.uncertainty:f}"),
        "methods": methods,
    }
    if evaluation.monte_carlo:
        found["monte_carlo"] = _trials(evaluation.monte_carlo, name, size)
    return found


def correlations(evaluation: Evaluation) -> dict[str, dict[str, float | None]]:
    uncertainties = evaluation.first.uncertainties
    pairs = {(link.first, link.second): uncertainties.correlation_of(link) for link in uncertainties.links}
    found: dict[str, dict[str, float | None]] = {}
    for (a, b), r in (pairs | dict(evaluation.output_correlations)).items():
        found.setdefault(a, {})[b] = found.setdefault(b, {})[a] = figure(r)
    return found


def working(evaluation: Evaluation) -> Working:
    first, uncertainties = evaluation.first, evaluation.first.uncertainties
    for name, u in first.u.items():
        yield f"u {name}", u
        yield f"variance {name}", u**2
        yield f"dof {name}", first.dof[name]
    for link in uncertainties.links:
        yield f"covariance {link.first} {link.second}", uncertainties.covariance_of(link)
    for result in evaluation.outputs.values():
        if first.u.get(result.name):
            yield from _budget(evaluation, result.name)
        if result.name in first.u and uncertainties.active_links(c := first.c(result.name)):
            yield f"uncorrelated {result.name}", uncertainties.uncorrelated(c)
        if result.headline.u:
            style, in_own_unit = evaluation.style, result.headline.u / evaluation.unit(result.name).factor
            rounded = round_result(NIL, in_own_unit, style.digits, style.rounding, None)
            yield f"rounded {result.name} u", rounded.uncertainty
        if result.headline.centre and result.headline.U:
            yield f"rounded {result.name} relative U", result.per_cent(evaluation.style) / 100
        if real := real_coverage(first, result):
            yield f"real-coverage {result.name} p", real.probability
            yield f"real-coverage {result.name} dof", real.dof
        yield from _coverage(result)
        for method, outcome in result.outcomes.items():
            yield from _method(result, method, outcome)
        if behind := second_order_behind(evaluation.findings, first, result):
            yield from _method(result, "second-order", behind)


def _ends(ends: tuple[Decimal, Decimal] | tuple[float, float], size: Decimal) -> tuple[float | None, float | None]:
    return figure(ends[0], size), figure(ends[1], size)


def _trials(run: MonteCarlo, name: str, size: Decimal) -> TrialsResult:
    trials = run.outputs[name]
    sampled = trials.sampled
    validates = None
    if trials.validation is not None:
        validates = trials.validation.passed
    with_others = {}
    for other in run.outputs:
        if other != name:
            with_others[other] = figure(run.correlation(name, other))
    return TrialsResult(
        trials=trials.count,
        invalid=sampled.invalid,
        mean=figure(sampled.mean, size),
        median=figure(sampled.median, size),
        u=figure(sampled.u, size),
        symmetric=_ends(sampled.symmetric, size),
        shortest=_ends(sampled.shortest, size),
        extremes=_ends(sampled.extremes, size),
        validates=validates,
        correlations=with_others,
    )


def _budget(evaluation: Evaluation, y: str) -> Working:
    first, uncertainties = evaluation.first, evaluation.first.uncertainties
    c, variance = first.c(y), first.u[y] ** 2
    for x, slope in c.items():
        for index, part in enumerate(uncertainties.components[x]):
            yield f"contribution {y} {x} {index}", slope * part.u
            yield f"share {y} {x} {index}", (slope * part.u) ** 2 / variance
    if links := uncertainties.active_links(c):
        yield f"correlated-share {y}", clean_sum(uncertainties.cross_term(link, c) for link in links) / variance
    if first.dof[y].is_finite():
        yield f"welch-sum {y}", variance**2 / first.dof[y]
    if uncertainties.links or uncertainties.groups:
        for term in uncertainties.terms(c):
            if len(term.components) > 1:
                yield f"group {y} {term.components[0].input} u", term.variance.sqrt()
                yield f"group {y} {term.components[0].input} dof", term.dof


def _coverage(result: OutputResult) -> Working:
    y = result.name
    if result.concise:
        yield f"concise {y} value", result.concise.value
        yield f"concise {y} u", result.concise.uncertainty
    if result.coverage:
        yield f"coverage {y} k", result.coverage.k
        yield f"coverage {y} p", result.coverage.p
        yield f"coverage {y} dof", result.coverage.dof
        if result.coverage.dominance:
            yield f"coverage {y} rest", result.coverage.dominance.rest
    if result.trials:
        yield f"trials {y} p", result.trials.p
    if result.trials and (validation := result.trials.validation):
        yield f"validation {y} u", validation.u
        yield f"validation {y} k", validation.k
        yield f"validation {y} tolerance", validation.tolerance


def _method(result: OutputResult, method: str, outcome: Outcome) -> Working:
    prefix = f"{method} {result.name}"
    yield f"{prefix} centre", outcome.centre
    yield f"{prefix} u", outcome.u
    yield f"{prefix} U", outcome.U
    yield f"{prefix} p", outcome.p
    yield f"{prefix} low", outcome.interval[0]
    yield f"{prefix} high", outcome.interval[1]
    if outcome.centre:
        yield f"{prefix} relative U rounded", to_digits(outcome.U / abs(outcome.centre), 2)
        yield f"{prefix} relative U", outcome.U / abs(outcome.centre)
        yield f"{prefix} relative u", (outcome.u or NIL) / abs(outcome.centre)
    if "gum" in result.outcomes and result.outcomes["gum"].U:
        yield f"{prefix} excess", outcome.U / result.outcomes["gum"].U - 1
    match outcome.working:
        case SummedLimits(limits):
            for x, limit in limits.items():
                yield f"{prefix} limit {x}", limit
        case Changes(steps, changes):
            for x, change in changes.items():
                yield f"{prefix} step {x}", steps[x]
                yield f"{prefix} change {x}", change
                yield f"{prefix} changed {x}", outcome.centre + change
        case Curvature() as curvature:
            yield f"{prefix} trace", curvature.trace_term
            yield f"{prefix} third", curvature.third_term
            for derivatives in (curvature.hessian, curvature.third):
                for by, value in derivatives.items():
                    yield f"{prefix} derivative {' '.join(by)}", value
        case Approximation() as approximation:
            yield f"{prefix} type-A", approximation.u_A
            yield f"{prefix} type-B", approximation.u_B
            yield f"{prefix} factor", approximation.F
            yield f"{prefix} before-factor", outcome.U / approximation.F
            for x, share in approximation.shares.items():
                yield f"{prefix} type-A {x}", share.u_A
                yield f"{prefix} type-B {x}", share.u_B
                yield f"{prefix} student {x}", share.t
                yield f"{prefix} dof {x}", share.dof
