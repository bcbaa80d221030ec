"""Each output by every method asked for, and its rounded statement."""

from collections.abc import Mapping
from decimal import Decimal

from symunc.classes import dataclass
from symunc.errors import ModelError, choose, located
from symunc.model.declarations.whole import Declarations, Output
from symunc.propagate.conventions import CONVENTIONS, Convention, coverage_for, requested_coverage
from symunc.propagate.coverage import Coverage
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.linearity import LinearityCheck
from symunc.propagate.methods.outcome import Outcome, Task
from symunc.propagate.methods.table import METHODS, from_trials
from symunc.propagate.monte_carlo import Trials
from symunc.propagate.rounding import ROUNDINGS, Rounded, round_result
from symunc.units.unit import Unit

NOTATIONS = ("pm", "concise", "relative")
DETAILS = ("full", "brief")
_LEAST_KEPT = Decimal("0.95")  # of an uncertainty; rounding it to two digits never keeps less


@dataclass(frozen=True)
class Style:
    """A model's settings, with its convention filling in what it leaves open."""

    convention: Convention
    methods: tuple[str, ...]  # the headline first
    digits: int
    rounding: str
    notation: str
    scales_small_samples: bool
    detail: str

    def small_sample_factor(self, count: int) -> Decimal:
        if self.scales_small_samples:
            return self.convention.small_sample_factor(count)
        return Decimal(1)


@dataclass(frozen=True)
class OutputResult:
    declared: Output
    method: str  # the headline: the model's, or Monte Carlo where no derivative exists
    outcomes: Mapping[str, Outcome]  # always with the GUM's, where first order has a result
    coverage: Coverage | None
    trials: Trials | None
    rounded: Rounded  # with U, in the output's own unit
    concise: Rounded | None  # with u

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def headline(self) -> Outcome:
        return self.outcomes[self.method]

    def is_rounded_down_too_far(self, unit: Unit) -> bool:
        """One digit, or a cap on the decimals, can take a third off a half-width that is rounded to the nearest."""
        return not self.headline.ends and self.rounded.uncertainty * unit.factor < _LEAST_KEPT * self.headline.U

    def per_cent(self, style: Style) -> Decimal:
        """U in per cent of the value, rounded as U is."""
        share = 100 * self.headline.U / abs(self.headline.centre)
        return round_result(share, share, style.digits, style.rounding, None).uncertainty


def style_of(model: Declarations) -> Style:
    settings = model.settings
    with located(settings.place):
        convention = CONVENTIONS[choose("convention", settings.convention, CONVENTIONS)]
        methods = [choose("method", settings.method, METHODS)]
        for compared in settings.compare:
            methods.append(choose("compare", compared, METHODS))
        with_student = []  # for each output
        for output in model.outputs or [Output(name="")]:
            k, p = requested_coverage(settings, output)
            with_student.append(METHODS[methods[0]].uses_student or k == "shape" or p is not None)
        if convention.small_sample_factors and len(set(with_student)) > 1:
            raise ModelError(
                "The small-sample factors stand in for Student's t, so p cannot apply to only some of the outputs.",
                "Give p for the whole model, which switches the factors off, or leave it out.",
            )
        return Style(
            convention,
            tuple(dict.fromkeys(methods)),
            digits=settings.digits or 2,
            rounding=choose("rounding", settings.rounding or convention.rounding, ROUNDINGS),
            notation=choose("notation", settings.notation or convention.notation, NOTATIONS),
            scales_small_samples=bool(convention.small_sample_factors) and not with_student[0],
            detail=choose("detail", settings.detail or "full", DETAILS),
        )


def evaluate_output(
    model: Declarations,
    output: Output,
    style: Style,
    first: FirstOrder,
    linearity: LinearityCheck,
    trials: Trials | None,
) -> OutputResult:
    coverage: Coverage | None = None
    if output.name not in first.u and trials is not None:
        method, outcomes = "monte-carlo", {"monte-carlo": from_trials(trials)}
    else:
        coverage = coverage_for(model.settings, output, first)
        task = Task(output.name, first, coverage, requested_coverage(model.settings, output)[1], linearity, trials)
        method = style.methods[0]
        outcomes = {name: METHODS[name].evaluate(task) for name in dict.fromkeys((*style.methods, "gum"))}
    headline, unit = outcomes[method], first.derivation.measures[output.name].unit

    def rounded(uncertainty: Decimal) -> Rounded:
        value, size = headline.centre / unit.factor, uncertainty / unit.factor
        return round_result(value, size, style.digits, style.rounding, output.decimals)

    concise = None
    if headline.u is not None:
        concise = rounded(headline.u)
    return OutputResult(output, method, outcomes, coverage, trials, rounded(headline.U), concise)
