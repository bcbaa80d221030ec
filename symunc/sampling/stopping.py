"""When an adaptive run has enough trials (JCGM 101 7.9)."""

import math
from functools import reduce
from operator import add

import numpy as np

from symunc.sampling.blocks import Block
from symunc.sampling.moments import Moments
from symunc.sampling.plan import Plan, Target
from symunc.sampling.ranks import merged

LEAST_BATCHES = 10  # clause 7.9.4 allows two, whose scatter is often small by chance
_LEAST_BATCH = 10_000  # trials (clause 7.9.4 b)
_BEYOND_INTERVAL = 100  # trials of each batch, at least (likewise)
VALIDATION_SHARE = 0.2  # of the tolerance, which clause 8.2 advises for validating first order
_REFINING_TRIALS = 10_000_000  # past these trials, or this work, the full tolerance is enough
_REFINING_WORK = 3_000_000_000  # additions
_TARGET_COST = 40  # additions, for sorting and summing one trial of one target
_RESOLVABLE_ULPS = 4  # no number of trials settles a figure more finely than doubles hold it


def tolerance(u: float, digits: int) -> float:
    """Half a unit in the last place of u, once it is rounded to `digits` significant digits (clause 7.9.2)."""
    if not u or not math.isfinite(u):
        return 0.0
    exponent = int(f"{u:.{digits - 1}e}".partition("e")[2])
    return float(f"5e{exponent - digits}")


def least_trials(p: float) -> int:
    """The fewest that leave a trial inside the interval and one beyond each end."""
    return math.ceil(round(2 / min(p, 1 - p), 6))  # 1 − 0.95 is not exact, and must not add a trial


class StoppingRule:
    """Clause 7.9.4: twice the standard deviation of each result's average over batches is within the tolerance."""

    def __init__(self, plan: Plan, cost: int) -> None:
        highest_p = max(target.p for target in plan.targets)
        self._batch_size = max(_LEAST_BATCH, round(_BEYOND_INTERVAL / (1 - highest_p)))
        self._refining_trials = min(_REFINING_TRIALS, _REFINING_WORK // (cost + _TARGET_COST * len(plan.targets)))
        self._trackers = [_Tracker(index, target, plan.digits) for index, target in enumerate(plan.targets)]
        self._batch: list[Block] = []
        self._trials = 0
        self._unsteadiness = math.inf

    @property
    def converged(self) -> bool:
        return self._unsteadiness <= 1

    def is_met(self, block: Block, so_far: Moments) -> bool:
        """Take the next block. `so_far` includes it."""
        self._trials += block.trials
        self._batch.append(block)
        if sum(block.trials for block in self._batch) < self._batch_size:
            return False
        moments = reduce(add, (block.moments for block in self._batch))
        for tracker in self._trackers:
            tracker.add(self._batch, moments)
        self._batch = []
        self._unsteadiness = max(tracker.unsteadiness(so_far) for tracker in self._trackers)
        if self._trials < self._refining_trials:
            return self._unsteadiness <= VALIDATION_SHARE
        return self.converged

    @property
    def is_hopeless(self) -> bool:
        """Whether some target has been undefined in every trial of the least number of batches."""
        return any(tracker.empty_batches >= LEAST_BATCHES and not tracker.ever_defined for tracker in self._trackers)


class _Tracker:
    """The scatter over batches of one target's mean, u, symmetric ends and half-width of the shortest interval."""

    def __init__(self, index: int, target: Target, digits: int) -> None:
        self._index, self._target, self._digits = index, target, digits
        self._batches = 0
        self._averages, self._scatters = np.zeros(5), np.zeros(5)
        self.empty_batches = 0
        self.ever_defined = False

    def add(self, batch: list[Block], moments: Moments) -> None:
        index, target = self._index, self._target
        ranked = merged([block.ranked[index] for block in batch])
        if ranked.count:
            self.ever_defined = True
        if ranked.count < least_trials(target.p):
            self.empty_batches += 1
            return
        low, high = ranked.shortest(target.p)
        mean = u = 0.0  # a moment that does not exist would never settle
        if target.has_mean:
            mean = moments.mean_of(index)
        if target.has_variance:
            u = moments.u_of(index)
        shift = np.array([mean, u, (high - low) / 2, *ranked.symmetric(target.p)]) - self._averages
        self._batches += 1
        self._averages += shift / self._batches  # Welford's update, which keeps no earlier batch
        self._scatters = np.hypot(self._scatters, shift * math.sqrt(1 - 1 / self._batches))

    def unsteadiness(self, so_far: Moments) -> float:
        """Twice the largest standard deviation of an average, in tolerances."""
        if self._batches < LEAST_BATCHES:
            return math.inf
        *_, low, high = self._averages.tolist()
        scale = abs(self._target.scale)
        u = (high - low) / 2
        if self._target.has_variance:
            u = so_far.u_of(self._index)
        resolution = _RESOLVABLE_ULPS * math.ulp(max(abs(low), abs(high)))
        allowed: float = max(tolerance(u / scale, self._digits) * scale, resolution)
        return 2 * float(self._scatters.max()) / math.sqrt(self._batches * (self._batches - 1)) / allowed
