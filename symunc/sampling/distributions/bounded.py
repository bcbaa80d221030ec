"""Distributions that lie between two limits."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import field
from typing import Self

import numpy as np

from symunc.algebra.tree import sqrt, symbol
from symunc.classes import dataclass
from symunc.sampling.distributions.base import Distribution
from symunc.sampling.program import Array

_UNIFORM_COST = 10  # additions that take as long as one draw
_BISECTIONS = 53  # one for each bit of a double
_a, _beta = symbol("a"), symbol("beta")


@dataclass(frozen=True)
class Bounded(Distribution):
    """Symmetric about the middle of its limits. In the formulas, `a` is the half-width."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """How far each limit lies from the middle."""

    @property
    def bounds(self) -> tuple[float, float]:
        return self.offset - self.reach, self.offset + self.reach

    def quantile(self, scores: Array) -> Array:
        distances = self.reach * self._lower_quantile(-np.abs(scores))
        return self.offset + np.copysign(distances, scores)

    @abstractmethod
    def _lower_quantile(self, scores: Array) -> Array:
        """The quantiles at negative scores, between limits of ±1."""


@dataclass(frozen=True)
class TrapezoidalDistribution(Bounded):
    """GUM 4.3.9, drawn as the sum of two rectangles (JCGM 101, 6.4.4)."""

    shape = "trapezoidal"
    u_formula = _a * sqrt((1 + _beta**2) / 6)

    beta: float  # the width of the top over that of the base

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        return cls(u, parameters["beta"])

    @property
    def reach(self) -> float:
        return self.u * math.sqrt(6 / (1 + self.beta**2))

    @property
    def cost(self) -> int:
        return _UNIFORM_COST

    def draw(self, generator: "np.random.Generator", estimate: float, out: Array) -> None:
        _uniform(generator, estimate + self.offset, self.reach * (1 + self.beta) / 2, out)
        if self.beta < 1:
            out += _uniform(generator, 0.0, self.reach * (1 - self.beta) / 2, np.empty_like(out))

    def _lower_quantile(self, scores: Array) -> Array:
        from scipy.special import ndtr

        below, beta = ndtr(scores), self.beta
        on_slope = below < (1 - beta) / (2 * (1 + beta))
        slope = np.sqrt(2 * below * (1 - beta**2)) - 1
        top = (below - 0.5) * (1 + beta)
        quantiles: Array = np.where(on_slope, slope, top)
        return quantiles


@dataclass(frozen=True)
class RectangularDistribution(TrapezoidalDistribution):
    """GUM 4.3.7: a trapezoid whose top is as wide as its base."""

    shape = "rectangular"
    u_formula = _a / sqrt(3)

    beta: float = field(default=1.0, init=False)

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        return cls(u)


@dataclass(frozen=True)
class TriangularDistribution(TrapezoidalDistribution):
    """GUM 4.3.9: a trapezoid with no top."""

    shape = "triangular"
    u_formula = _a / sqrt(6)

    beta: float = field(default=0.0, init=False)

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        return cls(u)


@dataclass(frozen=True)
class UShapedDistribution(Bounded):
    """The arcsine distribution: a sinusoid at a random phase (JCGM 101, 6.4.6)."""

    shape = "u-shaped"
    u_formula = _a / sqrt(2)

    @property
    def reach(self) -> float:
        return self.u * math.sqrt(2)

    def draw(self, generator: "np.random.Generator", estimate: float, out: Array) -> None:
        _uniform(generator, 0.0, math.pi / 2, out)
        np.sin(out, out=out)
        out *= self.reach
        out += estimate + self.offset

    def _lower_quantile(self, scores: Array) -> Array:
        from scipy.special import erf

        quantiles: Array = np.sin(math.pi / 2 * erf(scores / math.sqrt(2)))
        return quantiles


@dataclass(frozen=True)
class CurvilinearDistribution(Bounded):
    """The curvilinear trapezoid: a rectangle whose half-width is itself rectangular, a ± d (JCGM 101, 6.4.3)."""

    shape = "curvilinear"
    u_formula = sqrt(_a**2 / 3 + symbol("d") ** 2 / 9)

    inexactness: float  # d over a

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        return cls(u, parameters["d"] / parameters["a"])

    @property
    def half_width(self) -> float:
        return self.u / math.sqrt(1 / 3 + self.inexactness**2 / 9)

    @property
    def reach(self) -> float:
        return self.half_width * (1 + self.inexactness)

    @property
    def cost(self) -> int:
        return 2 * _UNIFORM_COST

    def draw(self, generator: "np.random.Generator", estimate: float, out: Array) -> None:
        _uniform(generator, self.half_width, self.half_width * self.inexactness, out)
        out *= _uniform(generator, 0.0, 1.0, np.empty_like(out))
        out += estimate + self.offset

    def _lower_quantile(self, scores: Array) -> Array:
        """By bisection, since the distribution function has no elementary inverse."""
        from scipy.special import ndtr

        below = ndtr(scores)
        distance = np.zeros_like(below)
        for halving in range(1, _BISECTIONS):
            further = distance + 0.5**halving
            distance = np.where(self._tail(further) >= below, further, distance)
        quantiles: Array = -distance
        return quantiles

    def _tail(self, distance: Array) -> Array:
        """The probability beyond a distance from the middle, on one side: the mean of that of each rectangle."""
        narrowest = (1 - self.inexactness) / (1 + self.inexactness)
        if narrowest == 1:
            return (1 - distance) / 2
        start = np.maximum(distance, narrowest)  # narrower rectangles do not reach so far
        tail: Array = (1 - start + distance * np.log(start)) / (2 * (1 - narrowest))
        return tail


def _uniform(generator: "np.random.Generator", centre: float, limit: float, out: Array) -> Array:
    """The midpoints of 2³² equal cells: more cells than a run has trials, for half the random bits of a double."""
    cells = generator.bit_generator.random_raw((len(out) + 1) // 2).view(np.int32)
    cell_width = limit / 2**31
    np.copyto(out, cells[: len(out)])  # converting first takes half the time of converting while multiplying
    out *= cell_width
    out += centre + cell_width / 2
    return out
