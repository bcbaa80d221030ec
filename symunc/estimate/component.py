"""The component of uncertainty: the unit that budgets, degrees of freedom and Monte Carlo all work from."""

from collections.abc import Mapping
from dataclasses import field, replace
from decimal import Decimal

from symunc.algebra.numeric import INFINITY, NIL, UNITY, Evaluator
from symunc.algebra.tree import Expr
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.estimate.anova import Anova
from symunc.estimate.quantiles import two_sided_quantile
from symunc.model.amounts import Size, Stated, size_of
from symunc.model.declarations.inputs import Specification
from symunc.model.kinds import KINDS, LIMIT, Kind
from symunc.sampling.distributions.base import ESTIMATE, Distribution
from symunc.sampling.distributions.positive import PoissonMean, Positive
from symunc.sampling.distributions.unbounded import NormalDistribution
from symunc.units.parse import parse_unit
from symunc.units.unit import ONE_UNIT, Unit

UNLIMITED_FACTOR = 3  # a component with no limit counts as this many standard uncertainties
_FROM_OBSERVATIONS = ("readings", "groups", "fit")  # the kinds besides those of KINDS that are Type A


@dataclass(frozen=True, eq=False)
class EvaluatedComponent:
    input: str
    kind: str  # readings, fit, lookup, or a key of KINDS
    u: Decimal
    dof: Decimal
    shape: str = "normal"
    limit: Decimal | None = None
    label: str | None = None
    parameters: Mapping[str, Size] = field(default_factory=dict)
    small_sample_factor: Decimal = UNITY  # already in u
    count: int | None = None  # of the observations whose own scatter gave u
    source: str | None = None
    declared_type: str | None = None
    estimate: Decimal = NIL  # of its input, on which a skewed distribution depends
    offset: Decimal = NIL  # how far the middle of its limits lies above the estimate
    largest_error: Decimal | None = None  # where that is not `limit`, the half-width
    anova: Anova | None = None  # of readings in groups

    @property
    def is_statistical(self) -> bool:
        """Whether u comes from this model's own observations. Whatever computes asks this, and never `type`."""
        if self.kind in KINDS:
            return KINDS[self.kind].statistical
        return self.kind in _FROM_OBSERVATIONS

    @property
    def evaluated_type(self) -> str:
        if self.is_statistical:
            return "A"
        return "B"

    @property
    def type(self) -> str:
        """The label that is printed."""
        return self.declared_type or self.evaluated_type

    @property
    def is_unlimited(self) -> bool:
        return self.limit is None and self.largest_error is None

    @property
    def bound(self) -> Decimal:
        """What it adds to a maximum error."""
        if self.largest_error is not None:
            return self.largest_error
        if self.limit is not None:
            return self.limit
        return UNLIMITED_FACTOR * self.u

    @property
    def distribution(self) -> Distribution:
        """Of the input's deviation from its estimate, in SI units. It needs a u above zero."""
        family = _family_of(self.kind)
        parameters = {key: float(size.value) for key, size in self.parameters.items()}
        found = family.stated(float(self.u), float(self.dof), parameters | {ESTIMATE: float(self.estimate)})
        if self.offset:
            return replace(found, offset=float(self.offset))
        return found


def _family_of(kind: str) -> type[Distribution]:
    """What comes from observations is normal, or Student's t for finite degrees of freedom (JCGM 101, 6.4.9)."""
    if kind in KINDS:
        return KINDS[kind].distribution
    return NormalDistribution


def stated_component(
    name: str, stated: Specification, unit: Unit, estimate: Decimal, own_units: tuple[str, ...]
) -> EvaluatedComponent:
    """A component from its stated parameters: Type B evaluation (GUM 4.3), a count, or the summary of a series."""
    kind = KINDS[stated.kind]
    dof = INFINITY
    if stated.dof is not None:
        dof = stated.dof
    parameters = {}
    for key, amount in stated.parameters.items():
        if key in kind.plain:
            plain = Stated(amount.number, parse_unit(amount.unit))
            parameters[key] = Size(plain.value, plain)
        else:
            parameters[key] = size_of(amount, unit, estimate, own_units)
    # An interval at a level of confidence is divided by its quantile (GUM 4.3.4), Student's if ν is stated.
    if "p" in parameters:
        k = two_sided_quantile(parameters["p"].value, dof)
        parameters["k"] = Size(k, Stated(k, ONE_UNIT))
    values = {key: size.value for key, size in parameters.items()} | {ESTIMATE: estimate}
    _require_fitting_unit(name, kind, unit, own_units)
    kind.require_sensible(values)
    count = None
    if "n" in values:  # the summary of a series
        count, dof = int(values["n"]), values["n"] - 1

    def worked_out(formula: Expr | None) -> Decimal | None:
        if formula is None:
            return None
        return Evaluator(values)(formula)

    limit = worked_out(kind.limit_from(set(parameters)))
    if limit is not None:
        values[LIMIT] = limit
    return EvaluatedComponent(
        name,
        stated.kind,
        Evaluator(values)(kind.u),
        dof,
        kind.shape,
        limit,
        stated.label,
        parameters,
        count=count,
        source=stated.source,
        declared_type=stated.type,
        estimate=estimate,
        offset=worked_out(kind.offset) or NIL,
        largest_error=worked_out(kind.bound),
    )


def _require_fitting_unit(name: str, kind: Kind, unit: Unit, own_units: tuple[str, ...]) -> None:
    if kind.distribution is PoissonMean:
        physical = [part for part, _ in unit.named if part.trait or (part.dimension and part.printed not in own_units)]
        if physical or unit.factor != 1:
            raise ModelError(
                f"{name} is a number of counts, so it cannot be in {unit}.",
                "Declare the counts with no unit, and divide them by the time or the volume in the equation.",
            )
    elif issubclass(kind.distribution, Positive) and unit.sole("scale"):
        raise ModelError(
            f"A {kind.shape} distribution starts at zero, and the zero of {unit} is only a convention.",
            f"Declare {name} in K, or declare the temperature difference that is positive.",
        )
