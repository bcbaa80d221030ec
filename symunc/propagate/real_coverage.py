"""What an interval y ± k·u really covers, where that is not the probability that k was chosen for."""

from decimal import Decimal
from statistics import NormalDist

from symunc.algebra.numeric import decimal
from symunc.classes import dataclass
from symunc.estimate.quantiles import covered
from symunc.propagate.conventions import TOLERATED_P
from symunc.propagate.coverage import dominance
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.outputs import OutputResult

_NORMAL = NormalDist()


@dataclass(frozen=True)
class RealCoverage:
    probability: Decimal
    dof: Decimal
    rectangle: str | None = None  # the input whose rectangular contribution dominates


def real_coverage(first: FirstOrder, result: OutputResult) -> RealCoverage | None:
    """None where the stated p holds, and where the interval is not a multiple of a standard uncertainty."""
    name, coverage, headline = result.name, result.coverage, result.headline
    if coverage is None or headline.k is None or not headline.u or not first.u[name]:
        return None
    # A small-sample factor widens the interval, and leaves the distribution as it is.
    plain, c = first.uncertainties.unscaled, first.c(name)
    dof, u = plain.dof(c), plain.combined(c)
    if not u:
        return None
    by_student = None  # a stated p is Student's already
    if coverage.p is None:
        by_student = covered(headline.k * first.u[name] / u, dof)
    found = None
    if result.method != "second-order":  # whose further terms are no part of the rectangle or of the rest
        found = dominance(first, name, 1)
    has_few_dof = dof.is_finite() and by_student is not None and by_student < TOLERATED_P
    if found and coverage.rule != "rectangular" and not (has_few_dof and found.components[0].dof.is_finite()):
        half_width = found.size * Decimal(3).sqrt()
        ratios = float(headline.k * first.u[name] / half_width), float(found.rest / half_width)
        return RealCoverage(decimal(_within(*ratios)), dof, found.components[0].input)
    if by_student is not None:
        return RealCoverage(by_student, dof)
    return None


def _within(reach: float, rest: float) -> float:
    """The probability within ±reach, for a rectangle of half-width 1 plus a normal of standard deviation `rest`."""
    if not rest:
        return min(reach, 1.0)

    def integral(x: float) -> float:
        """Of the normal's distribution function, up to x."""
        return x * _NORMAL.cdf(x / rest) + rest * _NORMAL.pdf(x / rest)

    return min(integral(reach + 1) - integral(reach - 1) - 1, 1.0)
