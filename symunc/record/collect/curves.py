"""The results and the working figures of fits and characteristics."""

from decimal import Decimal
from itertools import combinations_with_replacement

from symunc.algebra.numeric import NIL, clean_sum
from symunc.estimate.fits import FitResult
from symunc.evaluation import Evaluation
from symunc.propagate.characteristics import CurveResult, Span
from symunc.record.collect.figures import Working, figure
from symunc.record.schema2 import curves

_MOST_RESIDUALS = 1000  # no report lists as many
_STEPS = 4  # a characteristic is tabulated at quarters of each interval


def fits(evaluation: Evaluation) -> list[curves.FitResult]:
    return [_fit(fit) for fit in evaluation.inputs.fits]


def characteristics(evaluation: Evaluation) -> dict[str, curves.CharacteristicResult]:
    return {curve.declared.name: _characteristic(curve) for curve in evaluation.curves}


def working(evaluation: Evaluation) -> Working:
    for fit in evaluation.inputs.fits:
        yield from _of_fit(fit)
    for name in evaluation.outputs:
        if evaluation.inputs.fits and name in evaluation.first.u:
            yield from _in_budget(evaluation, name)
    for curve in evaluation.curves:
        yield from _along(evaluation, curve)


def _fit(fit: FitResult) -> curves.FitResult:
    chi_squared = None
    if fit.declared.is_absolute:
        chi_squared = fit.chi_squared
    return curves.FitResult(
        names=list(fit.declared.names), s=figure(fit.s, fit.y_unit.factor), chi2=figure(chi_squared)
    )


def _of_fit(fit: FitResult) -> Working:
    names = fit.declared.names
    prefix = f"fit {names[0]}"
    yield f"{prefix} points", len(fit.residuals)
    yield f"{prefix} spare", fit.spare
    yield f"{prefix} squares", fit.chi_squared
    yield f"{prefix} probability", fit.probability
    if "weight" in fit.sums:  # the means may have more digits than any double in the record
        yield f"{prefix} mean x", fit.sums["x"] / fit.sums["weight"]
        yield f"{prefix} mean y", fit.sums["y"] / fit.sums["weight"]
    for key, value in fit.sums.items():
        yield f"{prefix} sum {key}", value
    for index, residual in enumerate(fit.residuals[:_MOST_RESIDUALS]):
        yield f"{prefix} residual {index}", residual
    for first, second in combinations_with_replacement(range(len(names)), 2):
        pair = f"{names[first]} {names[second]}"
        yield f"{prefix} covariance {pair}", fit.covariance[first][second]
        if fit.normal:
            yield f"{prefix} normal {pair}", fit.normal[first][second]
    for scatter in fit.declared.scatters:
        if scatter.readings:
            yield f"{prefix} readings {scatter.name}", sum(scatter.readings, NIL) * fit.y_unit.factor


def _in_budget(evaluation: Evaluation, output: str) -> Working:
    """The one contribution and share that a fit's coefficients take together."""
    uncertainties, c = evaluation.first.uncertainties, evaluation.first.c(output)
    whole = evaluation.first.u[output] ** 2
    for names, variance in uncertainties.fit_variances(c).items():
        yield f"fit-contribution {output} {names[0]}", variance.sqrt()
        yield f"fit-share {output} {names[0]}", _ratio(variance, whole)
    others = []
    for link in uncertainties.active_links(c):
        if link.origin != "fit":
            others.append(uncertainties.cross_term(link, c))
    yield f"correlated-share-beside-fits {output}", _ratio(clean_sum(others), whole)


def _characteristic(curve: CurveResult) -> curves.CharacteristicResult:
    minima = []
    for span in curve.spans:
        kappa = span.lowest(curve.statistical)
        u = figure(span.u(kappa, curve.statistical), curve.unit.factor)
        minima.append(curves.Minimum(position=figure(span.position(kappa)), u=u))
    needed = within = None
    if curve.needed is not None:
        needed = list(curve.needed)
    if curve.within is not None:
        within = [(figure(low), figure(high)) for low, high in curve.within]
    return curves.CharacteristicResult(minima=minima, needed=needed, within=within)


def _along(evaluation: Evaluation, curve: CurveResult) -> Working:
    prefix = f"characteristic {curve.declared.name}"
    for index, span in enumerate(curve.spans):
        places = {str(step): Decimal(step) / _STEPS for step in range(_STEPS + 1)}
        places |= {"lowest": span.lowest(True), "lowest-linear": span.lowest(False), "widest": span.widest()}
        for place, kappa in places.items():
            yield from _at(evaluation, f"{prefix} {index} {place}", span, kappa)
    for index, lookup in enumerate(curve.declared.lookups):
        yield from _at(evaluation, f"{prefix} lookup {index}", *curve.locate(lookup.position))
    for name, span in curve.bridges:
        kappa = span.kappa(curve.declared.positions[curve.declared.points.index(name)])
        bridged, measured = span.u(kappa, curve.statistical), evaluation.first.u[name]
        yield f"{prefix} bridge {name} u", bridged
        yield f"{prefix} bridge {name} ratio", _ratio(bridged, measured)


def _at(evaluation: Evaluation, prefix: str, span: Span, kappa: Decimal) -> Working:
    left, right = (evaluation.derivation.values[name] for name in span.names)
    value = (1 - kappa) * left + kappa * right
    yield f"{prefix} kappa", kappa
    yield f"{prefix} rest", 1 - kappa
    yield f"{prefix} position", span.position(kappa)
    yield f"{prefix} value", value
    yield f"{prefix} gap", span.u(kappa, False) - span.u(kappa, True)
    for method, statistical in (("statistical", True), ("deterministic", False)):
        u = span.u(kappa, statistical)
        yield f"{prefix} {method} u", u
        yield f"{prefix} {method} relative", _ratio(u, abs(value))


def _ratio(part: Decimal, whole: Decimal) -> Decimal | None:
    if not whole:
        return None
    return part / whole
