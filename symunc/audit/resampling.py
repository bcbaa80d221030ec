"""Checking Monte Carlo figures that other random numbers produced.

Another version of NumPy or symunc may draw a different stream from the same seed. Recorded figures that lie within
sampling error of a fresh run are then taken over, so that everything that follows from them is still checked exactly.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import sqrt
from typing import Any

from symunc.sampling.plan import Plan, Sampled, Simulation

_STANDARD_ERRORS = 6
_PAIRS = ("symmetric", "shortest", "extremes")


def adopt(quantities: Mapping[str, Any], plan: Plan, fresh: Simulation) -> Simulation:
    """The recorded simulation if it is consistent with the fresh one, and else the fresh one."""
    try:
        recorded = {target.name: quantities[target.name]["monte_carlo"] for target in plan.targets}
        trials = int(next(iter(recorded.values()))["trials"])
        if trials != (plan.trials or trials) or trials < min(fresh.trials, 100_000):
            return fresh
        error = _STANDARD_ERRORS * sqrt(1 / trials + 1 / fresh.trials)
        targets = {t.name: _as_sampled(recorded[t.name], t.scale, fresh.targets[t.name]) for t in plan.targets}
        correlations = {(a, b): recorded[a]["correlations"][b] for a, b in fresh.correlations}
        alike = all(_is_alike(targets[t.name], fresh.targets[t.name], error, t.p) for t in plan.targets)
        alike &= all(_has_like_moments(targets[n], trials, s, fresh.trials, error) for n, s in fresh.targets.items())
        alike &= all(_is_near(correlations[pair], r, error) for pair, r in fresh.correlations.items())
        alike &= all(
            _is_near(targets[n].invalid / trials, s.invalid / fresh.trials, error / 2) for n, s in fresh.targets.items()
        )
    except (LookupError, TypeError, ValueError, ArithmeticError):
        return fresh
    return replace(fresh, trials=trials, targets=targets, correlations=correlations) if alike else fresh


def _as_sampled(recorded: Mapping[str, Any], scale: float, fresh: Sampled) -> Sampled:
    mean, u = (None if recorded[key] is None else recorded[key] * scale for key in ("mean", "u"))
    ends: dict[str, Any] = {key: (recorded[key][0] * scale, recorded[key][1] * scale) for key in _PAIRS}
    median, invalid = recorded["median"] * scale, int(recorded["invalid"])
    return replace(fresh, invalid=invalid, mean=mean, u=u, median=median, **ends)


def _is_alike(recorded: Sampled, fresh: Sampled, error: float, p: float) -> bool:
    spread = (fresh.symmetric[1] - fresh.symmetric[0]) / 2
    in_tail = error * spread / sqrt(1 - p)
    # The shortest interval's width is as steady as a quantile, but its position converges as a cube root.
    widths = [ends[1] - ends[0] for ends in (recorded.shortest, fresh.shortest)]
    return (
        _is_near(recorded.median, fresh.median, error * spread)
        and recorded.extremes[0] <= recorded.symmetric[0] <= recorded.symmetric[1] <= recorded.extremes[1]
        and all(_is_near(a, b, in_tail) for a, b in zip(recorded.symmetric, fresh.symmetric, strict=True))
        and _is_near(widths[0], widths[1], 2 * in_tail)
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
    return abs(recorded - fresh) <= tolerance + 1e-14 * abs(fresh)
