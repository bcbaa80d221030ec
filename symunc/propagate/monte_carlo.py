"""Running the trials, and validating first order against them (JCGM 101, clause 8)."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from statistics import NormalDist
from typing import TypeAlias

from symunc.algebra.numeric import NIL, UNITY, decimal
from symunc.classes import dataclass
from symunc.findings import Finding
from symunc.model.declarations.whole import Sampling
from symunc.propagate.coverage import student
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.sampling_plan import sampling_plan
from symunc.sampling import plan as plans

Progress: TypeAlias = Callable[[int, int | None], None]
Adopt: TypeAlias = Callable[[plans.Plan, plans.Simulation], plans.Simulation]  # lets a record's own run stand in
Revise: TypeAlias = Callable[[FirstOrder, plans.Plan], plans.Plan]  # lets a total be drawn from all its points
_FINEST = Decimal("1e-14")  # relative uncertainty, of which doubles hold only two digits
_WEIGHTY_SHARE = Decimal("0.05")  # of u; a smaller contribution does not show in it
_DOUBLES_NOISE = Decimal("1e-12")  # relative: the spread that rounding gives the trials of an exact result
_CHANCE_DEVIATIONS = 2  # of the scatter of an end; an excess over the tolerance within this proves nothing
_STRAY_SHARE = 0.05  # of the variance, from one trial; near a pole no number of trials brings it down


@dataclass(frozen=True)
class Validation:
    """The first-order interval y ± k·u against the probabilistically symmetric one."""

    u: Decimal
    k: Decimal
    tolerance: Decimal
    low_gap: Decimal
    high_gap: Decimal
    scatter: Decimal = NIL  # roughly, the standard deviation of each end of the trials' interval
    is_by_shape: bool = False  # k is that of a dominant rectangle or trapezoid, and not Student's

    @property
    def passed(self) -> bool:
        return max(self.low_gap, self.high_gap) <= self.tolerance

    @property
    def may_fail_by_chance(self) -> bool:
        return 0 < max(self.low_gap, self.high_gap) - self.tolerance <= _CHANCE_DEVIATIONS * self.scatter


@dataclass(frozen=True)
class Trials:
    """One output's share of a simulation."""

    count: int
    p: Decimal
    sampled: plans.Sampled
    validation: Validation | None  # None where first order has no result


@dataclass(frozen=True)
class MonteCarlo:
    sampling: Sampling
    plan: plans.Plan
    simulation: plans.Simulation
    outputs: Mapping[str, Trials]

    def correlation(self, first: str, second: str) -> Decimal | None:
        found = self.simulation.correlations
        r = found.get((first, second), found.get((second, first)))
        if r is None:
            return None
        return decimal(r)

    def findings(self, first: FirstOrder) -> Iterator[Finding]:
        if not self.simulation.converged:
            yield Finding("sampling", "cap", {"trials": self.simulation.trials})
        for pair, r in self.simulation.unreached.items():
            if pair[0] in first.derivation.values:
                yield Finding("sampling", "unreached", {"x": pair, "r": decimal(r)})
            else:
                yield Finding("sampling", "unreached-source", {"r": decimal(r)})
        for name, trials in self.outputs.items():
            if trials.sampled.invalid:
                yield Finding(
                    "sampling", "invalid", {"y": (name,), "invalid": trials.sampled.invalid, "trials": trials.count}
                )
            if _is_too_fine(first, name, trials.sampled):
                yield Finding("sampling", "resolution", {"y": (name,)})
            elif trials.sampled.stray_share(trials.count) > _STRAY_SHARE:
                yield Finding("sampling", "stray", {"y": (name,)})


def run_monte_carlo(
    sampling: Sampling,
    first: FirstOrder,
    probabilities: Mapping[str, Decimal],
    shape_factors: Mapping[str, Decimal],
    counted: Mapping[str, tuple[Decimal, Decimal]],
    digits: int,
    progress: Progress | None,
    adopt: Adopt | None,
    revise: Revise,
) -> MonteCarlo:
    """Draws the trials, and validates the first-order interval of each output against them.

    `shape_factors` has the k of each output that takes it from the shape of its distribution, and `counted` the
    limits of each whose conforming trials are to be counted.
    """
    from symunc.sampling.simulate import simulate

    plan = sampling_plan(sampling, first, probabilities, digits)
    plan = replace(plan, targets=tuple(_with_limits(target, counted) for target in plan.targets))
    plan = revise(first, plan)
    simulation = simulate(plan, progress)
    if adopt:
        simulation = adopt(plan, simulation)
    outputs = {}
    for name, p in probabilities.items():
        sampled = simulation.targets[name]
        trials = Trials(simulation.trials, p, sampled, None)
        outputs[name] = replace(trials, validation=_validate(first, name, trials, digits, shape_factors.get(name)))
    return MonteCarlo(sampling, plan, simulation, outputs)


def _with_limits(target: plans.Target, counted: Mapping[str, tuple[Decimal, Decimal]]) -> plans.Target:
    if target.name not in counted:
        return target
    lower, upper = counted[target.name]
    return replace(target, limits=(float(lower), float(upper)))


def _is_too_fine(first: FirstOrder, name: str, sampled: plans.Sampled) -> bool:
    """Whether doubles cannot resolve the output's spread, or that of an input that matters to it."""
    values, u = first.derivation.values, first.u.get(name)
    if not u:
        return False
    weighty = [x for x, c in first.c(name).items() if abs(c) * first.u[x] > _WEIGHTY_SHARE * u]
    if sampled.symmetric[0] == sampled.symmetric[1]:
        return True
    return any(first.u[x] < _FINEST * abs(values[x]) for x in (name, *weighty))


def _validate(
    first: FirstOrder, name: str, trials: Trials, digits: int, shape_factor: Decimal | None
) -> Validation | None:
    """Of the interval for the trials' probability, whose k is Student's unless a `shape_factor` is stated for it."""
    from symunc.sampling.stopping import tolerance

    if name not in first.u:
        return None
    plain, c, sampled = first.uncertainties.unscaled, first.c(name), trials.sampled
    u, k = plain.combined(c), shape_factor or student(trials.p, plain.dof(c)).k
    value, unit = first.derivation.values[name], first.derivation.measures[name].unit.factor
    low, high = map(decimal, sampled.symmetric)
    size = u or decimal(sampled.u or 0)
    allowed = NIL
    if size:
        allowed = decimal(tolerance(float(size / unit), digits)) * unit
    if not u and high - low <= _DOUBLES_NOISE * (abs(value) or UNITY):
        return Validation(u, k, allowed, NIL, NIL)
    gaps = abs(value - k * u - low), abs(value + k * u - high)
    if shape_factor:  # the ends of a bounded distribution scatter far less than a normal one's
        return Validation(u, k, allowed, *gaps, is_by_shape=True)
    return Validation(u, k, allowed, *gaps, scatter=u * _scatter_of_an_end(trials))


def _scatter_of_an_end(trials: Trials) -> Decimal:
    """In standard deviations, for a normal distribution: √(α(1 − α)/M) over the density at the quantile α."""
    tail, normal = float(1 - trials.p) / 2, NormalDist()
    return decimal(math.sqrt(tail * (1 - tail) / trials.count) / normal.pdf(normal.inv_cdf(tail)))
