"""The normal and Student distributions.

Importing SciPy takes a fifth of a small model's build, so the usual coverage factors do without it.
"""

from decimal import Decimal
from math import atan, cos, erfc, exp, lgamma, pi, sin, sqrt, tan
from statistics import NormalDist

from symunc.algebra.numeric import decimal
from symunc.errors import ModelError

NORMAL_DOF = 1e15  # from here on, Student's t equals the normal distribution in doubles
_LARGEST_FACTOR = Decimal("1e90")  # SciPy's search for a quantile may stop at 1e100, and return that
_MOST_SUMMED_DOF = 1000  # the sum has ν/2 terms
_LEAST_SUMMED_TAIL = 1e-4  # the sum gives 1 − 2·tail, in which a smaller tail would keep too few digits
_MOST_STEPS = 50  # of Newton's method, which needs about ten


def two_sided_quantile(p: Decimal, dof: Decimal) -> Decimal:
    """t_p(ν): the factor for which ±t covers the probability p (GUM G.3)."""
    tail = float((1 - p) / 2)
    if dof.is_infinite():
        return decimal(-NormalDist().inv_cdf(tail))
    if dof == int(dof) and 1 <= dof <= _MOST_SUMMED_DOF and tail >= _LEAST_SUMMED_TAIL:
        return decimal(_for_whole_dof(float(p), int(dof)))
    from scipy.special import stdtrit

    factor = decimal(-stdtrit(min(float(dof), NORMAL_DOF), tail))
    if not factor.is_finite() or factor > _LARGEST_FACTOR:
        raise ModelError(f"{dof:.2g} degrees of freedom give no usable coverage factor.", "Check dof=, or give k=.")
    return factor


def _for_whole_dof(p: float, dof: int) -> float:
    """Newton's method in θ = atan(t/√ν). The probability is concave in θ, so steps from below never overshoot."""
    slope_at_zero = 2 * exp(lgamma((dof + 1) / 2) - lgamma(dof / 2)) / sqrt(pi)
    theta = atan(NormalDist().inv_cdf((1 + p) / 2) / sqrt(dof))  # t is never below the normal quantile
    for _ in range(_MOST_STEPS):
        further = theta + (p - _within(theta, dof)) / (slope_at_zero * cos(theta) ** (dof - 1))
        if further <= theta:
            break
        theta = further
    return sqrt(dof) * tan(theta)


def _within(theta: float, dof: int) -> float:
    """The probability within ±√ν·tan θ, by the finite sums of Abramowitz and Stegun, 26.7.3 and 26.7.4."""
    first_power, cosine = dof % 2, cos(theta)
    term, series = cosine**first_power, 0.0
    for power in range(first_power, dof - 1, 2):
        series += term
        term *= cosine**2 * (power + 1) / (power + 2)
    if first_power == 0:
        return sin(theta) * series
    return 2 / pi * (theta + sin(theta) * series)


def probability_below(z: Decimal, dof: Decimal) -> Decimal:
    if dof.is_infinite():
        return decimal(erfc(-float(z) / sqrt(2)) / 2)
    from scipy.special import stdtr

    return decimal(stdtr(min(float(dof), NORMAL_DOF), float(z)))


def covered(k: Decimal, dof: Decimal) -> Decimal:
    """The probability within ±k."""
    return 1 - 2 * probability_below(-k, dof)
