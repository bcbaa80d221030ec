"""Skewed distributions of a quantity that cannot be negative."""

import math
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np

from symunc.algebra.tree import ONE, Expr, sqrt, symbol
from symunc.classes import dataclass
from symunc.sampling.distributions.base import ESTIMATE, NORMAL_COST, Distribution
from symunc.sampling.program import Array

_u, _x = symbol("u"), symbol(ESTIMATE)


@dataclass(frozen=True)
class Positive(Distribution):
    """Its mean is the estimate, and its standard deviation u."""

    u_formula = _u

    relative_u: float  # u over the mean

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        return cls(u, u / parameters[ESTIMATE])

    @property
    def mean(self) -> float:
        return self.u / self.relative_u

    @property
    def bounds(self) -> tuple[float, float]:
        return self.offset - self.mean, math.inf

    @property
    def is_symmetric(self) -> bool:
        return False


@dataclass(frozen=True)
class LogNormalDistribution(Positive):
    """The logarithm of the quantity is normal, with the standard deviation `sigma`."""

    shape = "log-normal"
    drawn_with = (("sigma", sqrt(Expr("log", 1 + (_u / _x) ** 2))),)

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p(self.relative_u**2))

    def quantile(self, scores: Array) -> Array:
        return self.offset + self.mean * np.expm1(self.sigma * scores - self.sigma**2 / 2)

    def draw(self, generator: "np.random.Generator", estimate: float, out: Array) -> None:
        generator.standard_normal(out=out)
        out *= self.sigma
        out -= self.sigma**2 / 2
        np.exp(out, out=out)
        out *= self.mean
        out += _origin(self, estimate)


@dataclass(frozen=True)
class GammaDistribution(Positive):
    """The gamma distribution of shape α = (x/u)² and scale θ = u²/x."""

    shape = "gamma"
    drawn_with: ClassVar[tuple[tuple[str, Expr], ...]] = (("alpha", (_x / _u) ** 2), ("theta", _u**2 / _x))

    @property
    def alpha(self) -> float:
        return self.relative_u**-2

    @property
    def theta(self) -> float:
        return self.u * self.relative_u

    @property
    def cost(self) -> int:
        return 2 * NORMAL_COST

    def quantile(self, scores: Array) -> Array:
        from scipy.special import gammainccinv, gammaincinv, ndtr

        tail = ndtr(-np.abs(scores))
        standard = np.where(scores < 0, gammaincinv(self.alpha, tail), gammainccinv(self.alpha, tail))
        quantiles: Array = self.offset + (standard - self.alpha) * self.theta
        return quantiles

    def draw(self, generator: "np.random.Generator", estimate: float, out: Array) -> None:
        generator.standard_gamma(self.alpha, out=out)
        out *= self.theta
        out += _origin(self, estimate)


@dataclass(frozen=True)
class PoissonMean(GammaDistribution):
    """What a count of n says of its Poisson mean: a gamma distribution whose mean and variance are both n.

    An empty count is taken as a count of one, since it does not show that the mean is zero.
    """

    shape = "poisson"
    u_formula = sqrt(Expr("max", _x, ONE))
    drawn_with = ()

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        count = parameters[ESTIMATE]
        mean = max(count, 1.0)
        return cls(u, u / mean, offset=mean - count)


def _origin(distribution: Positive, estimate: float) -> float:
    """Where the trials start. That is exactly zero for an input's own distribution, so that no trial is negative."""
    origin = estimate + distribution.offset - distribution.mean
    return 0.0 if abs(origin) <= 4 * math.ulp(distribution.mean) else origin
