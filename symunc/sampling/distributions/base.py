"""What every distribution provides."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import field, replace
from typing import ClassVar, Self

import numpy as np

from symunc.algebra.tree import Expr
from symunc.classes import dataclass
from symunc.sampling.program import Array

NORMAL_COST = 35  # of one normal draw, in the units of a program's cost
ESTIMATE = "x"  # the name of the estimate in formulas, and among stated parameters


@dataclass(frozen=True)
class Distribution(ABC):
    """The distribution of a quantity's deviation from its estimate, in doubles. It need not be symmetric."""

    shape: ClassVar[str]  # its key in records and in the language catalogues
    u_formula: ClassVar[Expr]  # u from the parameters that people state: evaluation computes it, and reports print it
    drawn_with: ClassVar[tuple[tuple[str, Expr], ...]] = ()  # its usual parameters, where those are not the stated ones

    u: float
    offset: float = field(default=0.0, kw_only=True)  # how far its mean lies above the estimate
    dof: float = field(default=math.inf, kw_only=True)  # of the Student's t that gives it heavy tails, if one does

    @classmethod
    def stated(cls, u: float, dof: float, parameters: Mapping[str, float]) -> Self:
        """The distribution of a component with this u, these degrees of freedom and these stated parameters."""
        return cls(u)

    @property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest deviation that can occur."""
        return -math.inf, math.inf

    @property
    def is_symmetric(self) -> bool:
        """Whether it is symmetric about the estimate."""
        return not self.offset

    @property
    def is_normal(self) -> bool:
        return False

    @property
    def cost(self) -> int:
        """Of one draw."""
        return NORMAL_COST

    @abstractmethod
    def quantile(self, scores: Array) -> Array:
        """The quantiles at the probabilities Φ(scores). Normal scores resolve both tails, as probabilities do not."""

    @abstractmethod
    def draw(self, generator: "np.random.Generator", estimate: float, out: Array) -> None:
        """Fill `out` with the estimate plus random deviations. Records rely on each stream staying as it is."""

    def in_units_of(self, scale: float) -> Self:
        """Every other field is a ratio, which no scale changes."""
        return replace(self, u=self.u / scale, offset=self.offset / scale)
