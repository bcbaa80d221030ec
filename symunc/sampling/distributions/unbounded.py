"""Distributions that reach to infinity on both sides."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np

from symunc.algebra.tree import sqrt, symbol
from symunc.classes import dataclass
from symunc.sampling.distributions.base import NORMAL_COST, Distribution
from symunc.sampling.program import Array


@dataclass(frozen=True)
class NormalDistribution(Distribution):
    """JCGM 101, 6.4.7. With finite degrees of freedom it is Student's t scaled by u, and so wider than u (6.4.9)."""

    shape = "normal"
    u_formula = symbol("u")

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        return cls(u, dof=dof)

    @property
    def is_normal(self) -> bool:
        return math.isinf(self.dof)

    @property
    def cost(self) -> int:
        return NORMAL_COST if self.is_normal else 3 * NORMAL_COST

    def quantile(self, scores: Array) -> Array:
        if self.is_normal:
            return self.u * scores
        return self.u * _student_quantile(self.dof, scores)

    def draw(self, generator: "np.random.Generator", estimate: float, out: Array) -> None:
        if self.is_normal:
            generator.standard_normal(out=out)
            out *= self.u
        else:
            np.multiply(generator.standard_t(self.dof, len(out)), self.u, out=out)
        out += estimate


@dataclass(frozen=True)
class StudentDistribution(Distribution):
    """Student's t with `dof` degrees of freedom, narrowed so that its standard deviation is u."""

    shape = "student"
    u_formula = symbol("u")
    drawn_with = (("scale", symbol("u") * sqrt((symbol("nu") - 2) / symbol("nu"))),)

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        return cls(u, dof=parameters["nu"])

    @property
    def scale(self) -> float:
        return self.u * math.sqrt((self.dof - 2) / self.dof)

    @property
    def cost(self) -> int:
        return 3 * NORMAL_COST

    def quantile(self, scores: Array) -> Array:
        return self.scale * _student_quantile(self.dof, scores)

    def draw(self, generator: "np.random.Generator", estimate: float, out: Array) -> None:
        np.multiply(generator.standard_t(self.dof, len(out)), self.scale, out=out)
        out += estimate


def _student_quantile(dof: float, scores: Array) -> Array:
    from scipy.special import ndtr, stdtrit

    quantiles: Array = np.copysign(stdtrit(dof, ndtr(-np.abs(scores))), scores)
    return quantiles
