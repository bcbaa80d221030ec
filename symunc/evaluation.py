"""The whole evaluation of a model, step by step."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from itertools import combinations

from symunc import limits
from symunc.algebra.numeric import NIL, UNITY, precise
from symunc.classes import dataclass
from symunc.decide.claims import ClaimChecker, Verdict
from symunc.decide.comparison import Comparison
from symunc.decide.conformity import Conformity
from symunc.decide.consensus import Weighting, settle
from symunc.decide.decisions import Decider, DetectionLimits
from symunc.decide.instrument import InstrumentResult
from symunc.decide.plausibility import implausible
from symunc.decide.target import Planning
from symunc.decide.tolerances import tolerances
from symunc.derive.derivation import Derivation
from symunc.derive.stages import derive
from symunc.errors import ModelError, located
from symunc.estimate.data_files import data_file_findings
from symunc.estimate.inputs import Inputs, evaluate_inputs
from symunc.estimate.read_back import extrapolations, with_starts
from symunc.findings import Finding
from symunc.model.declarations.base import Named
from symunc.model.declarations.whole import Declarations, Sampling
from symunc.propagate.characteristics import CurveResult, analyse_curve
from symunc.propagate.conventions import coverage_findings, coverage_for, probability_for
from symunc.propagate.coverage import SHAPE_FACTORS
from symunc.propagate.first_order import FirstOrder, propagate
from symunc.propagate.linearity import LinearityCheck
from symunc.propagate.methods.table import METHODS, need_trials
from symunc.propagate.monte_carlo import Adopt, MonteCarlo, Progress, run_monte_carlo
from symunc.propagate.outputs import OutputResult, Style, evaluate_output, style_of
from symunc.sampling.plan import Plan
from symunc.units.unit import Unit

_MOST_BLAMED = 5  # inputs in a message, which keeps to a line
_DOUBLE_RANGE = range(-307, 308)  # powers of ten; the record holds doubles


@dataclass(frozen=True)
class Evaluation:
    model: Declarations  # with the weights of each consensus filled in
    style: Style
    inputs: Inputs
    first: FirstOrder
    outputs: Mapping[str, OutputResult]
    monte_carlo: MonteCarlo | None
    conformities: Mapping[str, Conformity]
    comparisons: tuple[Comparison, ...]
    instrument_checks: tuple[InstrumentResult, ...]
    weightings: Mapping[str, Weighting]
    detections: Mapping[str, DetectionLimits]
    plannings: Mapping[str, Planning]
    curves: tuple[CurveResult, ...]
    verdicts: tuple[Verdict, ...]
    findings: tuple[Finding, ...]

    @property
    def derivation(self) -> Derivation:
        return self.first.derivation

    @cached_property
    def declared(self) -> Mapping[str, Named]:
        return {quantity.name: quantity for quantity in self.model.quantities}

    def unit(self, name: str) -> Unit:
        return self.derivation.measures[name].unit

    def u(self, name: str) -> Decimal | None:
        """The headline method's standard uncertainty where it has one, and else that of first order."""
        result = self.outputs.get(name)
        if result and (result.headline.u is not None or METHODS[result.method].samples):
            return result.headline.u
        return self.first.u.get(name)

    def correlation(self, a: str, b: str) -> Decimal | None:
        """To first order, or from the trials where those give the result."""
        results = [self.outputs[name] for name in (a, b) if name in self.outputs]
        if self.monte_carlo and len(results) == 2 and a != b and need_trials(result.method for result in results):
            return self.monte_carlo.correlation(a, b)
        if a == b:
            return UNITY if self.u(a) else None
        product = self.first.u.get(a, NIL) * self.first.u.get(b, NIL)
        if not product:
            return None
        r = self.first.covariance(a, b) / product
        return max(min(r, UNITY), -UNITY)  # which rounding may pass in the last digit

    @cached_property
    def output_correlations(self) -> Mapping[tuple[str, str], Decimal | None]:
        return {pair: self.correlation(*pair) for pair in combinations(self.outputs, 2)}


class Steps:
    """The steps that one point of a table takes in a way of its own."""

    def first_order(self, model: Declarations, style: Style) -> tuple[Inputs, FirstOrder]:
        inputs = evaluate_inputs(model, style.small_sample_factor)
        return inputs, propagate(derive(with_starts(model, inputs), inputs.estimates), inputs.uncertainties)

    def to_be_sampled(self, first: FirstOrder, plan: Plan) -> Plan:
        return plan


@precise()
def evaluate(
    model: Declarations, progress: Progress | None = None, adopt: Adopt | None = None, steps: Steps | None = None
) -> Evaluation:
    """Of a model with no points. `points.evaluate` takes any model."""
    steps = steps or Steps()
    style = style_of(model)
    _require_a_purpose(model)
    model, weightings = settle(model, lambda part: steps.first_order(part, style)[1])
    inputs, first = steps.first_order(model, style)
    required = tolerances(model, first.derivation.measures)
    sampling = model.sampling
    if sampling is None and need_trials(style.methods):
        sampling = Sampling(place=model.settings.place)
    _require_results(model, first, sampled=sampling is not None)
    monte_carlo = None
    if sampling and model.outputs:
        probabilities = {output.name: probability_for(model.settings, output) for output in model.outputs}
        counted = {name: (tolerance.lower, tolerance.upper) for name, tolerance in required.items()}
        with located(sampling.place):
            shape_factors = _shape_factors(model, first)
            monte_carlo = run_monte_carlo(
                sampling,
                first,
                probabilities,
                shape_factors,
                counted,
                style.digits,
                progress,
                adopt,
                steps.to_be_sampled,
            )
    linearity = LinearityCheck(first)
    outputs = {}
    for output in model.outputs:
        with located(output.place):
            trials = monte_carlo.outputs[output.name] if monte_carlo else None
            outputs[output.name] = evaluate_output(model, output, style, first, linearity, trials)
    decider, checker = Decider(model, style, inputs, first, outputs), ClaimChecker(model, inputs, first, outputs)
    curves = tuple(analyse_curve(curve, first, model.units) for curve in model.characteristics)

    # The report lists findings in this order.
    findings: list[Finding] = []
    for name, result in outputs.items():
        findings += linearity.findings(name, result.method)
    findings += first.derivation.findings
    findings += implausible(first.derivation, inputs)
    findings += data_file_findings(model)
    findings += inputs.findings
    findings += _too_few_readings(style, inputs)
    findings += _coverage_findings(first, outputs)
    if monte_carlo:
        findings += monte_carlo.findings(first)
    findings += extrapolations(inputs.fits, first.derivation.values)
    for curve in curves:
        findings += curve.findings()
    for weighting in weightings.values():
        findings += weighting.findings()
    findings += _unused_inputs(model, first)

    return Evaluation(
        model,
        style,
        inputs,
        first,
        outputs,
        monte_carlo,
        conformities=decider.conformities(required),
        comparisons=decider.comparisons(),
        instrument_checks=decider.instrument_checks(),
        weightings=weightings,
        detections=decider.detections(),
        plannings=decider.plannings(),
        curves=curves,
        verdicts=tuple(map(checker.check, model.claims)),
        findings=tuple(findings),
    )


def _shape_factors(model: Declarations, first: FirstOrder) -> dict[str, Decimal]:
    if model.settings.validates_with_student:
        return {}
    factors = {}
    for output in model.outputs:
        if output.name in first.u:
            coverage = coverage_for(model.settings, output, first)
            if coverage.rule in SHAPE_FACTORS and coverage.p is not None:
                factors[output.name] = coverage.k
    return factors


def _require_a_purpose(model: Declarations) -> None:
    with located(model.settings.place):
        if not (model.outputs or model.qualitative or model.instrument_checks or model.characteristics):
            raise ModelError("The model has no output.", 'Name its result, as in model.output("y", a * b, "mm^2").')
        limits.enforce(len(model.outputs), limits.OUTPUTS, "outputs", "Make some of them intermediates.")


def _require_results(model: Declarations, first: FirstOrder, *, sampled: bool) -> None:
    places = {quantity.name: quantity.place for quantity in model.quantities}
    for name, value in first.derivation.values.items():
        if name not in first.u and not sampled:
            blamed = [source for source in first.upstream(name) if first.sensitivities[name][source] is None]
            named = ", ".join(blamed[:_MOST_BLAMED])
            raise ModelError(
                f"{name} has no derivative by {named} at the estimates, so first order has no result.",
                "Evaluate it by Monte Carlo: add model.monte_carlo(), or pass --mc.",
                places[name],
            )
        factor = first.derivation.measures[name].unit.factor
        for size in (value / factor, first.u.get(name, NIL) / factor):
            if size and size.adjusted() not in _DOUBLE_RANGE:
                raise ModelError(
                    f"{name} or its uncertainty comes to {size:.1e}, which is not a finite, ordinary number.",
                    "Check the equation, or work with its logarithm.",
                    places[name],
                )


def _too_few_readings(style: Style, inputs: Inputs) -> Iterator[Finding]:
    for name, parts in inputs.uncertainties.components.items():
        if not parts or parts[0].count is None:  # the readings, where there are any, are the first component
            continue
        count = parts[0].count
        if name in inputs.statistics:
            count = inputs.statistics[name].count  # autocorrelated readings count for fewer than were taken
        if count < style.convention.fewest_readings:
            yield Finding("coverage", "few-readings", {"x": (name,), "count": count})


def _coverage_findings(first: FirstOrder, outputs: Mapping[str, OutputResult]) -> Iterator[Finding]:
    for name, result in outputs.items():
        if result.coverage is None:
            continue
        if result.headline.k is not None:
            yield from coverage_findings(result.coverage, first, name)
        if not first.uncertainties.links:
            continue
        for term in first.uncertainties.terms(first.c(name)):
            if term.approximate:
                joined = tuple(dict.fromkeys(part.input for part in term.components))
                yield Finding("dof-correlated", "joined", {"y": (name,), "x": joined, "dof": term.dof})


def _unused_inputs(model: Declarations, first: FirstOrder) -> Iterator[Finding]:
    used = {output.name for output in model.outputs}
    for stage in first.derivation.stages:
        used.update(stage.arguments)
    for fit in model.fits:
        used.update(fit.names)
    for check in model.instrument_checks:
        used.update((check.name, check.reference))
    used.update(requirement.process for requirement in model.requirements if requirement.process)
    for curve in model.characteristics:
        used.update(curve.points, (lookup.name for lookup in curve.lookups if lookup.name))
    for item in model.inputs:
        if item.name not in used:
            yield Finding("unused-input", "unused", {"x": (item.name,)})
