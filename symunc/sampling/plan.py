"""What to sample, and what comes back. Every number is in coherent SI units."""

from symunc.algebra.tree import Expr
from symunc.classes import dataclass
from symunc.sampling.distributions.base import Distribution

_STRAY_DEVIATIONS = 10  # among a few trials, one has a large share of the variance without being far out


@dataclass(frozen=True)
class Variable:
    """An input or a constant: its estimate plus the sum of its sources, and of its row in a Joint."""

    name: str
    estimate: float
    sources: tuple[Distribution, ...] = ()


@dataclass(frozen=True)
class Joint:
    """A multivariate t (normal for infinite `dof`): variable i gains scales[i] · Σ factor[i][j] zⱼ · √(dof/χ²)."""

    names: tuple[str, ...]
    scales: tuple[float, ...]
    factor: tuple[tuple[float, ...], ...]  # of the correlation matrix; it has as many columns as that has rank
    dof: float


@dataclass(frozen=True)
class Copula:
    """Variables whose total distributions are to reach these correlation coefficients. None is in a Joint."""

    names: tuple[str, ...]
    correlation: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class PlannedFormula:
    name: str
    expr: Expr
    estimate: float


@dataclass(frozen=True)
class PlannedSystem:
    """Unknowns that make every residual zero, with their solution at the estimates."""

    names: tuple[str, ...]
    residuals: tuple[Expr, ...]
    jacobian: tuple[tuple[Expr, ...], ...]  # ∂residual/∂unknown, a row for each residual
    estimates: tuple[float, ...]


@dataclass(frozen=True)
class Target:
    """A variable or a stage whose distribution is wanted."""

    name: str
    p: float
    scale: float  # the size of the unit it is reported in, since the tolerance counts decimal digits
    tail_dof: float  # the least degrees of freedom of a t behind it
    limits: tuple[float, float] | None = None  # the trials between them are counted; either may be infinite

    @property
    def has_mean(self) -> bool:
        """Student's t has moments only of an order below its degrees of freedom."""
        return self.tail_dof > 1

    @property
    def has_variance(self) -> bool:
        return self.tail_dof > 2


@dataclass(frozen=True)
class Plan:
    variables: tuple[Variable, ...]
    joints: tuple[Joint, ...]
    copulas: tuple[Copula, ...]
    stages: tuple[PlannedFormula | PlannedSystem, ...]  # each uses only variables and earlier stages
    targets: tuple[Target, ...]
    trials: int | None  # adaptive if None
    seed: int
    digits: int


@dataclass(frozen=True)
class Sampled:
    """The distribution of one target over the trials in which it is defined."""

    invalid: int  # trials outside the model's domain
    mean: float | None
    u: float | None
    median: float
    symmetric: tuple[float, float]
    shortest: tuple[float, float]
    extremes: tuple[float, float]  # the lowest and the highest trial
    edges: tuple[float, ...]  # of about a hundred bins that span the body of the distribution, for a plot
    density: tuple[float, ...]
    inside: int | None = None  # trials on or between the target's limits, where it has any

    def stray_share(self, trials: int) -> float:
        """The share of the variance that the farthest trial gives, or zero if it is not far out."""
        farthest = max(self.extremes[1] - self.median, self.median - self.extremes[0])
        if not self.u or farthest <= _STRAY_DEVIATIONS * self.u:
            return 0.0
        return (farthest / self.u) ** 2 / (trials - self.invalid)


@dataclass(frozen=True)
class Simulation:
    trials: int
    converged: bool  # False if the adaptive rule met its cap
    targets: dict[str, Sampled]
    correlations: dict[tuple[str, str], float | None]  # for each pair of targets, in the plan's order
    # Pairs whose requested correlation their distributions cannot have, with the one reached.
    unreached: dict[tuple[str, str], float]
