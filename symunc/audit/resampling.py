"""Checking Monte Carlo figures that other random numbers produced.

Another version of NumPy or symunc may draw a different stream from the same seed. Recorded figures that lie within
sampling error of a fresh run are then taken over, so that everything that follows from them is still checked exactly.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import isclose, isfinite, sqrt

from symunc import limits
from symunc.audit.checks import Case, CheckResult
from symunc.record.schema2.results import QuantityResult, TrialsResult
from symunc.sampling.plan import Plan, Sampled, Simulation

_STANDARD_ERRORS = 6  # so many that an honest run, with its many figures, all but never lies further off
_FEWEST_TRIALS = 100_000  # of an adaptive run; fewer would widen the sampling error
_REPEATED = 1e-9  # of the spread: no other stream of random numbers comes this close
_ROUNDING = 1e-14  # relative; a recorded figure has been through a change of units, in doubles


class Resampling:
    """Stands between the fresh run and the evaluation, and remembers whether the record's run took its place."""

    def __init__(self, quantities: Mapping[str, QuantityResult]) -> None:
        self._quantities = quantities
        self._adopted = False
        self._has_heavy_tail = False

    def adopt(
        self, plan: Plan, fresh: Simulation, quantities: Mapping[str, QuantityResult] | None = None
    ) -> Simulation:
        """The recorded simulation if it comes from another stream and fits the fresh one, and else the fresh one.

        `quantities` are those of one point of a table.
        """
        recorded = self._recorded(plan, fresh, quantities or self._quantities)
        if recorded is None or any(_is_repeated(recorded.targets[n], s) for n, s in fresh.targets.items()):
            return fresh
        if recorded.targets == fresh.targets or not _is_consistent(plan, recorded, fresh):
            return fresh
        self._adopted = True
        self._has_heavy_tail = any(sampled.stray_share(fresh.trials) for sampled in fresh.targets.values())
        return recorded

    def check(self, case: Case) -> CheckResult:
        found = CheckResult("monte-carlo", "The trials, drawn again from the recorded seed, give the recorded figures.")
        if self._adopted and case.is_from_this("symunc", "numpy", "scipy"):
            found.faults.append("monte_carlo: the same versions draw other trials from the recorded seed")
        elif self._adopted:
            found.skipped.append(
                "these versions draw other trials from the seed, so the Monte Carlo figures are confirmed only to "
                "within their sampling error, and the extremes not at all"
            )
            if self._has_heavy_tail:
                found.skipped.append(
                    "the tail is heavy, so what the farthest trial adds to the mean and u is unchecked"
                )
        return found

    def _recorded(self, plan: Plan, fresh: Simulation, quantities: Mapping[str, QuantityResult]) -> Simulation | None:
        """None if the record has no whole run of this plan."""
        runs, targets = {}, {}
        for target in plan.targets:
            quantity = quantities.get(target.name)
            if quantity is None or not quantity.monte_carlo:
                return None
            runs[target.name] = quantity.monte_carlo
            sampled = _as_sampled(quantity, quantity.monte_carlo, target.scale, fresh.targets[target.name])
            if sampled is None:
                return None
            targets[target.name] = sampled
        trials = runs[plan.targets[0].name].trials
        if plan.trials:
            is_planned = trials == plan.trials
        else:
            is_planned = min(fresh.trials, _FEWEST_TRIALS) <= trials <= limits.TRIALS
        if not is_planned or any(b not in runs[a].correlations for a, b in fresh.correlations):
            return None
        if any(not 0 <= sampled.invalid < trials for sampled in targets.values()):
            return None
        correlations = {(a, b): runs[a].correlations[b] for a, b in fresh.correlations}
        return replace(fresh, trials=trials, targets=targets, correlations=correlations)


def is_like_correlation(run: TrialsResult, other: str, fresh: float | None, fresh_trials: int) -> bool:
    error = _STANDARD_ERRORS * sqrt(1 / run.trials + 1 / fresh_trials)
    return other in run.correlations and _is_near(run.correlations[other], fresh, error)


def _as_sampled(quantity: QuantityResult, run: TrialsResult, scale: float, fresh: Sampled) -> Sampled | None:
    stated = (run.median, *run.symmetric, *run.shortest, *run.extremes)
    ends = []
    for figure in stated:
        if figure is None or not isfinite(figure * scale):
            return None
        ends.append(figure * scale)
    if not 0 <= run.invalid <= run.trials <= limits.TRIALS:
        return None
    inside = fresh.inside
    if inside is not None and quantity.conformity and 0 <= (quantity.conformity.probability or 0) <= 1:
        inside = round((quantity.conformity.probability or 0) * (run.trials - run.invalid))
    mean = u = None
    if run.mean is not None:
        mean = run.mean * scale
    if run.u is not None:
        u = run.u * scale
    return replace(
        fresh,
        invalid=run.invalid,
        inside=inside,
        mean=mean,
        u=u,
        median=ends[0],
        symmetric=(ends[1], ends[2]),
        shortest=(ends[3], ends[4]),
        extremes=(ends[5], ends[6]),
    )


def _is_repeated(recorded: Sampled, fresh: Sampled) -> bool:
    """Whether some figure shows that the stream is the same, so that every other one must be the same too.

    A quantile may sit on a value that many trials share, so one counts only where it differs from the extremes.
    """
    spread = fresh.symmetric[1] - fresh.symmetric[0]
    pairs = [(recorded.mean, fresh.mean), (recorded.u, fresh.u)]
    if fresh.symmetric != fresh.shortest and not {*fresh.symmetric} & {*fresh.extremes}:
        pairs.append((recorded.symmetric[1] - recorded.symmetric[0], spread))
    if not spread:
        return False
    for stated, drawn in pairs:
        if stated is not None and drawn is not None and isclose(stated, drawn, rel_tol=0, abs_tol=_REPEATED * spread):
            return True
    return False


def _is_consistent(plan: Plan, recorded: Simulation, fresh: Simulation) -> bool:
    """`error` is in standard deviations of the output. That of a share of the trials is at most half of it."""
    error = _STANDARD_ERRORS * sqrt(1 / recorded.trials + 1 / fresh.trials)
    for target in plan.targets:
        stated, drawn = recorded.targets[target.name], fresh.targets[target.name]
        if not (
            _is_alike(stated, drawn, error, target.p)
            and _has_like_moments(stated, recorded.trials, drawn, fresh.trials, error)
            and _is_near(stated.invalid / recorded.trials, drawn.invalid / fresh.trials, error / 2)
            and _is_near((stated.inside or 0) / recorded.trials, (drawn.inside or 0) / fresh.trials, error / 2)
        ):
            return False
    return all(_is_near(recorded.correlations[pair], r, error) for pair, r in fresh.correlations.items())


def _is_alike(recorded: Sampled, fresh: Sampled, error: float, p: float) -> bool:
    spread = (fresh.symmetric[1] - fresh.symmetric[0]) / 2
    in_tail = error * spread / sqrt(1 - p)
    # The shortest interval's width is as steady as a quantile, but its position converges as a cube root.
    recorded_width, fresh_width = recorded.shortest[1] - recorded.shortest[0], fresh.shortest[1] - fresh.shortest[0]
    return (
        _is_near(recorded.median, fresh.median, error * spread)
        and recorded.extremes[0] <= recorded.symmetric[0] <= recorded.symmetric[1] <= recorded.extremes[1]
        and _is_near(recorded.symmetric[0], fresh.symmetric[0], in_tail)
        and _is_near(recorded.symmetric[1], fresh.symmetric[1], in_tail)
        and _is_near(recorded_width, fresh_width, 2 * in_tail)
        and _is_near(recorded.shortest[0], fresh.shortest[0], 2 * spread * error ** (2 / 3))
    )


def _has_like_moments(recorded: Sampled, trials: int, fresh: Sampled, fresh_trials: int, error: float) -> bool:
    """A heavy tail makes the mean and u erratic. Only the fresh run may show that there is one, never the record."""
    margin = error * (fresh.symmetric[1] - fresh.symmetric[0]) / 2
    fresh_share = fresh.stray_share(fresh_trials)
    if not (fresh_share and recorded.u and fresh.u):
        return _is_near(recorded.mean, fresh.mean, margin) and _is_near(recorded.u, fresh.u, margin)
    without_stray = recorded.u * sqrt(max(1 - recorded.stray_share(trials), 0))
    like_mean = _is_near(recorded.mean, fresh.mean, max(margin, error * max(recorded.u, fresh.u)))
    return like_mean and _is_near(without_stray, fresh.u, margin + _STANDARD_ERRORS * fresh_share * fresh.u)


def _is_near(recorded: float | None, fresh: float | None, tolerance: float) -> bool:
    if recorded is None or fresh is None:
        return recorded is fresh
    return abs(recorded - fresh) <= tolerance + _ROUNDING * abs(fresh)
