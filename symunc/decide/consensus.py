"""The weights of a mean of several results for one measurand, and whether those results agree."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain, combinations, combinations_with_replacement

from symunc import limits
from symunc.algebra.matrices import Matrix, inverse, times
from symunc.algebra.numeric import NIL, UNITY, clean_sum, decimal, quadrature
from symunc.classes import dataclass
from symunc.errors import ModelError, located
from symunc.estimate.submodel import names_behind, with_equations_for
from symunc.findings import Finding
from symunc.model.decision_checks import check_consensus
from symunc.model.declarations.base import Amount
from symunc.model.declarations.decisions import Consensus
from symunc.model.declarations.inputs import Specification
from symunc.model.declarations.whole import Declarations
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.rounding import to_digits
from symunc.units.unit import Unit

SIGNIFICANCE = Decimal("0.05")  # the usual level of the χ² test in comparisons
LARGEST_PRINTED_MATRIX = 6  # rows that fit the width of a page
_SINGULAR = Decimal("1e20")  # an entry of the inverse of a correlation matrix
_KEPT_DIGITS = 55  # few enough for an exact sum, and enough that x − mean is uncorrelated with the mean
_NEWTON_STEPS = 500  # far from the root, a step only doubles τ²
_SETTLED = Decimal("1e-40")  # of τ²; the step that is still taken then squares the error
_MOST_NAMED = 8  # members in one message


@dataclass(frozen=True)
class Weighting:
    """How one consensus came about, in SI units. The lists follow its members."""

    declared: Consensus
    values: Sequence[Decimal]
    u: Sequence[Decimal]
    inverse: Matrix | None  # of their covariance matrix; None where they are independent
    precisions: Sequence[Decimal]  # at τ = 0: 1/u², or the row sums of the inverse of the covariance matrix
    plain_mean: Decimal  # at τ = 0
    chi_squared: Decimal
    probability: Decimal  # of a χ² this large
    tau: Decimal
    final_precisions: Sequence[Decimal]
    weights: Sequence[Decimal]  # their sum is exactly 1
    excess_u: Decimal  # of the members' excess errors in the mean

    @property
    def is_consistent(self) -> bool:
        return self.probability >= SIGNIFICANCE

    def findings(self) -> Iterator[Finding]:
        if not self.is_consistent:
            variant = "weighted"
            if self.declared.excess is not None:
                variant = "excess"
            expected = len(self.values) - 1
            yield Finding(
                "inconsistent", variant, {"y": (self.declared.name,), "chi": self.chi_squared, "spare": expected}
            )


def settle(
    model: Declarations, first_order: Callable[[Declarations], FirstOrder]
) -> tuple[Declarations, dict[str, Weighting]]:
    """The model with the weights of each consensus filled in. From there on a mean is an equation like any other."""
    weightings = {}
    for index, declared in enumerate(model.consensus):
        with located(declared.place):
            limits.enforce(index + 1, limits.CONSENSUS_VALUES, "consensus values", "Split the model.")
            check_consensus(declared)
            first = first_order(_behind(model, declared, model.consensus[index:]))
            unit = _common_unit(declared, first)
            weightings[declared.name] = _weigh(declared, first)
            model = _filled(model, weightings[declared.name], unit)
    return model, weightings


def _behind(model: Declarations, declared: Consensus, unsettled: Sequence[Consensus]) -> Declarations:
    """The model with only those equations that the members need."""
    needed = names_behind(model, declared.members)
    for other in unsettled:
        if other.name in needed:
            raise ModelError(
                f"The results of {declared.name} depend on the consensus {other.name}, which is not known before it.",
                "Declare each consensus after all that its results use.",
            )
    return with_equations_for(model, needed)


def _common_unit(declared: Consensus, first: FirstOrder) -> Unit:
    """The first member's. The others may differ from it by a factor, but not by an offset or by 2π."""

    def kind(unit: Unit) -> tuple[object, ...]:
        return unit.dimension, unit.sole("scale"), unit.sole("level"), unit.count("turn"), unit.count("angle")

    leader, *others = declared.members
    unit = first.derivation.measures[leader].unit
    for member in others:
        own = first.derivation.measures[member].unit
        if kind(own) != kind(unit):
            raise ModelError(
                f"A consensus joins results for one measurand, but {leader} is {unit.described()} and {member} is "
                f"{own.described()}.",
                "Give them in one unit.",
            )
    return unit


def _weigh(declared: Consensus, first: FirstOrder) -> Weighting:
    from scipy.special import chdtrc

    members = declared.members
    for member in members:
        if not first.u.get(member):
            raise ModelError(
                f"{member} has no standard uncertainty to first order, so it has no weight in {declared.name}.",
                "Give it an uncertainty, or leave it out of the consensus.",
            )
    values = [first.derivation.values[member] for member in members]
    u = [first.u[member] for member in members]
    pair = next((pair for pair in combinations(members, 2) if first.covariance(*pair)), None)
    if pair and declared.excess:
        raise ModelError(
            f'The method "{declared.method}" needs independent results, but {pair[0]} and {pair[1]} are correlated.',
            'Use method="weighted", which allows for that.',
        )
    matrix = None
    if pair:
        matrix = _inverse_covariance(members, first)
        precisions = times(matrix, [UNITY] * len(members))
        mean = _mean(values, precisions)
        residuals = [clean_sum([value, -mean]) for value in values]
        chi_squared = clean_sum(a * b for a, b in zip(residuals, times(matrix, residuals), strict=True))
    else:
        precisions = _precisions(u, NIL)
        mean, chi_squared = _mean(values, precisions), _chi_squared(values, precisions)
    tau = NIL
    if chi_squared > len(members) - 1 and declared.method == "dersimonian-laird":
        tau = _dersimonian_laird(chi_squared, precisions)
    elif chi_squared > len(members) - 1 and declared.method == "mandel-paule":
        tau = _mandel_paule(values, u)
    final = precisions
    if tau:
        final = _precisions(u, tau**2)
    weights = _normalised(final)
    probability = decimal(chdtrc(len(members) - 1, float(chi_squared)))
    excess_u = to_digits(tau * quadrature(weights), _KEPT_DIGITS)
    return Weighting(
        declared, values, u, matrix, precisions, mean, chi_squared, probability, tau, final, weights, excess_u
    )


def _inverse_covariance(members: Sequence[str], first: FirstOrder) -> list[list[Decimal]]:
    limits.enforce(
        len(members), limits.CORRELATED_RESULTS, "correlated results in one consensus", "Join them in steps."
    )
    u = [first.u[member] for member in members]
    correlations = []
    for a in members:
        correlations.append([first.covariance(a, b) / (first.u[a] * first.u[b]) for b in members])
    inverted = inverse(correlations)
    if inverted is None or max(map(abs, chain.from_iterable(inverted))) > _SINGULAR:
        named = ", ".join(members[:_MOST_NAMED])
        raise ModelError(
            f"One of {named} is fully determined by the others, so their weights cannot be found.",
            "Leave out the result that adds nothing, or give each its own source of uncertainty.",
        )
    for i, j in combinations_with_replacement(range(len(members)), 2):
        # Both halves are read from one, so that rounding leaves the matrix symmetric.
        inverted[i][j] = inverted[j][i] = inverted[i][j] / (u[i] * u[j])
    return inverted


def _precisions(u: Sequence[Decimal], tau_squared: Decimal) -> list[Decimal]:
    return [1 / (own**2 + tau_squared) for own in u]


def _mean(values: Sequence[Decimal], precisions: Sequence[Decimal]) -> Decimal:
    return clean_sum(w * x for w, x in zip(precisions, values, strict=True)) / sum(precisions, NIL)


def _chi_squared(values: Sequence[Decimal], precisions: Sequence[Decimal]) -> Decimal:
    mean = _mean(values, precisions)
    return sum((w * clean_sum([x, -mean]) ** 2 for w, x in zip(precisions, values, strict=True)), NIL)


def _dersimonian_laird(chi_squared: Decimal, precisions: Sequence[Decimal]) -> Decimal:
    """The moment estimate of DerSimonian and Laird (Controlled Clinical Trials 7, 1986)."""
    whole = sum(precisions, NIL)
    # Σw − Σw²/Σw, written so that nothing cancels where one weight dwarfs the others.
    divisor = 2 * sum((a * b for a, b in combinations(precisions, 2)), NIL) / whole
    return ((chi_squared - (len(precisions) - 1)) / divisor).sqrt()


def _mandel_paule(values: Sequence[Decimal], u: Sequence[Decimal]) -> Decimal:
    """The τ for which χ² = n − 1 (Paule and Mandel, J. Res. NBS 87, 1982).

    χ² is a falling, convex function of τ², so Newton's method from zero rises to the root and never passes it.
    """
    tau_squared = NIL
    for _ in range(_NEWTON_STEPS):
        precisions = _precisions(u, tau_squared)
        mean = _mean(values, precisions)
        slope = sum(((w * (x - mean)) ** 2 for w, x in zip(precisions, values, strict=True)), NIL)
        step = (_chi_squared(values, precisions) - (len(values) - 1)) / slope
        tau_squared += step
        if step <= _SETTLED * tau_squared:
            return tau_squared.sqrt()
    raise ModelError("The results lie too many uncertainties apart for a consensus.", "Check their values and units.")


def _normalised(precisions: Sequence[Decimal]) -> list[Decimal]:
    """The sum must be exactly 1, or a mean of temperatures would be no temperature."""
    whole = sum(precisions, NIL)
    weights = [round(w / whole, _KEPT_DIGITS) for w in precisions]
    largest = weights.index(max(weights))
    weights[largest] += 1 - sum(weights, NIL)
    return [weight.normalize() for weight in weights]


def _filled(model: Declarations, found: Weighting, unit: Unit) -> Declarations:
    weights = dict(zip(found.declared.weights, found.weights, strict=True))
    constants = tuple(replace(item, value=weights.get(item.name, item.value)) for item in model.constants)
    inputs = list(model.inputs)
    for index, item in enumerate(inputs):
        if item.name == found.declared.excess:
            parts: tuple[Specification, ...] = ()
            if found.tau:
                size = Amount(to_digits(found.excess_u / unit.factor, _KEPT_DIGITS))
                parts = (Specification("normal", {"u": size}),)
            inputs[index] = replace(item, unit=_difference_unit(unit), specifications=parts)
    return replace(model, constants=constants, inputs=tuple(inputs))


def _difference_unit(unit: Unit) -> str:
    if scale := unit.sole("scale"):
        return f"Δ{scale}"
    if unit.sole("level").startswith("dB"):
        return "dB"
    return str(unit)
