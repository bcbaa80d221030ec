"""Each kind of stated component: its distribution, and the formulas that both evaluation and the report use."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cached_property

from symunc.algebra.tree import Expr, sqrt, substitute, symbol, total
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.sampling.distributions.base import ESTIMATE, Distribution
from symunc.sampling.distributions.bounded import (
    CurvilinearDistribution,
    RectangularDistribution,
    TrapezoidalDistribution,
    TriangularDistribution,
    UShapedDistribution,
)
from symunc.sampling.distributions.positive import GammaDistribution, LogNormalDistribution, PoissonMean
from symunc.sampling.distributions.unbounded import NormalDistribution, StudentDistribution

LIMIT = "limit"  # a name in the formulas, besides ESTIMATE and each component's own parameters
LARGEST_COUNT = 10**15  # of readings behind a summary, so that it is exact in a double
_MOST_DECADES = 100  # between u and a positive estimate, so that the square of their ratio fits a double
_a, _below, _above = symbol("a"), symbol("below"), symbol("above")


@dataclass(frozen=True)
class Kind:
    """A way to state a component. Several kinds may lead to one distribution."""

    distribution: type[Distribution]
    limit: Expr | None = None  # the half-width
    own_u: Expr | None = None  # where people write u otherwise than the distribution's formula does
    plain: tuple[str, ...] = ()  # parameters that are plain numbers; the others are in the input's unit
    clause: str = ""  # where the evaluation is published
    statistical: bool = False  # whether u comes from the observations themselves, which is Type A
    offset: Expr | None = None  # how far the middle of the limits lies above the estimate
    bound: Expr | None = None  # the largest error, where that is not the half-width
    check: Callable[[Mapping[str, Decimal]], None] | None = None  # raises ModelError for senseless parameters

    @property
    def shape(self) -> str:
        return self.distribution.shape

    @cached_property
    def u(self) -> Expr:
        """In terms of the parameters, of ESTIMATE, and of LIMIT where the half-width has to be worked out first."""
        if self.own_u is not None:
            return self.own_u
        if self.limit in (None, _a):
            return self.distribution.u_formula
        return substitute(self.distribution.u_formula, {"a": symbol(LIMIT)})

    def require_sensible(self, given: Mapping[str, Decimal]) -> None:
        """`given` holds the parameters and ESTIMATE, in SI units."""
        if self.check is not None:
            self.check(given)

    def limit_from(self, given: set[str]) -> Expr | None:
        """The limit without the terms that a data sheet leaves out."""
        if self.limit is None:
            return None
        return total(term for term in self.limit.parts("add") if set(term.symbols) <= given | {ESTIMATE})


def _check_trapezoid(given: Mapping[str, Decimal]) -> None:
    if not 0 <= given["beta"] <= 1:
        raise ModelError(f"beta is {given['beta']}.", "Give the width of the top over that of the base, from 0 to 1.")


def _check_student(given: Mapping[str, Decimal]) -> None:
    if float(given["nu"]) <= 2:
        raise ModelError(
            f"Student's t with nu = {given['nu']} has no standard deviation.",
            "Give nu above 2. For a u that rests on so few degrees of freedom, write Normal(u, dof=...).",
        )


def _check_curvilinear(given: Mapping[str, Decimal]) -> None:
    if given["d"] > given["a"]:
        raise ModelError(
            "In Curvilinear(a, d), d is larger than a, so the half-width could be negative.",
            "Give the half-width first, and then how well it is known.",
        )


def _check_positive(given: Mapping[str, Decimal]) -> None:
    if given[ESTIMATE] <= 0:
        raise ModelError(
            "A log-normal or a gamma distribution has the estimate as its mean, which must be above zero.",
            "Declare the positive quantity itself, or a factor with the estimate 1. For limits, use Limits.",
        )
    if given["u"] and abs((given["u"] / given[ESTIMATE]).adjusted()) > _MOST_DECADES:
        raise ModelError("u is out of all proportion to the estimate.", "Check the two numbers and their units.")


def _check_counts(given: Mapping[str, Decimal]) -> None:
    count = given[ESTIMATE]
    if count < 0 or count != count.to_integral_value():
        raise ModelError(
            f"{count} cannot be a number of counts.",
            "Give the whole number that was counted. Subtract a background, or divide by the time, in the equation.",
        )


def _check_summary(given: Mapping[str, Decimal]) -> None:
    if given["n"] > LARGEST_COUNT:
        raise ModelError(f"A Summary cannot have n = {given['n']}.", "Write Summary(mean, s, n), in that order.")
    if given["n"] < 2 or given["n"] != given["n"].to_integral_value():
        raise ModelError(
            f"A Summary cannot have n = {given['n']}: a standard deviation needs at least two readings.",
            "Write Summary(mean, s, n) with a whole n. For an s from earlier work, use Readings(..., pooled_s=...).",
        )


def _unequal_limits(distribution: type[Distribution]) -> Kind:
    return Kind(
        distribution,
        (_below + _above) / 2,
        clause="GUM 4.3.8",
        offset=(_above - _below) / 2,
        bound=Expr("max", _below, _above),
    )


KINDS = {
    "normal": Kind(NormalDistribution, clause="GUM 4.3.1"),
    "certificate": Kind(
        NormalDistribution, own_u=symbol("U") / symbol("k"), plain=("k", "p"), clause="GUM 4.3.3, 4.3.4"
    ),
    "rectangular": Kind(RectangularDistribution, _a, clause="GUM 4.3.7"),
    "triangular": Kind(TriangularDistribution, _a, clause="GUM 4.3.9"),
    "u-shaped": Kind(UShapedDistribution, _a, clause="GUM H.1.3.4"),
    "trapezoidal": Kind(TrapezoidalDistribution, _a, plain=("beta",), clause="GUM 4.3.9", check=_check_trapezoid),
    "resolution": Kind(
        RectangularDistribution, symbol("step") / 2, own_u=symbol("step") / sqrt(12), clause="GUM F.2.2.1"
    ),
    "between": Kind(RectangularDistribution, (symbol("high") - symbol("low")) / 2, clause="GUM 4.3.7"),
    "meter": Kind(
        RectangularDistribution,
        symbol("reading") * Expr("abs", symbol(ESTIMATE))
        + symbol("of_range") * symbol("range")
        + symbol("digits") * symbol("resolution"),
        plain=("reading", "of_range", "digits"),
        clause="GUM 4.3.7",
    ),
    "accuracy-class": Kind(
        RectangularDistribution, symbol("index") / 100 * symbol("range"), plain=("index",), clause="GUM 4.3.7"
    ),
    "log-normal": Kind(LogNormalDistribution, check=_check_positive),
    "gamma": Kind(GammaDistribution, check=_check_positive),
    "student": Kind(StudentDistribution, plain=("nu",), check=_check_student),
    "curvilinear": Kind(
        CurvilinearDistribution, _a, clause="JCGM 101, 6.4.3", bound=_a + symbol("d"), check=_check_curvilinear
    ),
    "limits-rectangular": _unequal_limits(RectangularDistribution),
    "limits-triangular": _unequal_limits(TriangularDistribution),
    "limits-u-shaped": _unequal_limits(UShapedDistribution),
    "counts": Kind(PoissonMean, statistical=True, check=_check_counts),
    "summary": Kind(
        NormalDistribution,
        own_u=symbol("s") / sqrt(symbol("n")),
        plain=("n",),
        clause="GUM 4.2.3",
        statistical=True,
        check=_check_summary,
    ),
}
