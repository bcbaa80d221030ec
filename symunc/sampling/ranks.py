"""Order statistics of a long run in little memory, and the coverage intervals of JCGM 101 7.7.

A sorted sample of n values is thinned by cutting it into runs and letting the middle value of each stand for the run.
How many of the n lie below a point has a binomial standard deviation σ. A run that is σ/c long adds a rounding error
of variance σ²/(12c²) to that number, whatever the distribution, and the values kept are all real trials.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from symunc.classes import dataclass
from symunc.sampling.program import Array

Counts = NDArray[np.int64]

GROUP = 16  # the parts that are merged at once
_FINENESS = 8  # c, wherever the median or an interval's end can be
_MARGIN_SIGMAS = 8  # which they exceed with a probability of 10⁻¹⁴
_PLOT_STRIDE = 4  # a plot needs only every fourth of the runs that an interval does


class OrderStatistics(ABC):
    """Trials that can be looked up by their rank."""

    count: int

    @abstractmethod
    def at(self, ranks: Counts | list[int]) -> Array:
        """The values of these ranks, which ascend and count from zero."""

    def thinned(self, p: float, *, with_body: bool = False) -> "Ranked":
        """The body, where only a plot looks, is two runs unless it is asked for."""
        if not self.count:
            return Ranked(np.empty(0), None, 0)
        middles, lengths = _runs(self.count, p, with_body)
        return Ranked(self.at(middles), lengths, self.count)


@dataclass(frozen=True)
class Ranked(OrderStatistics):
    """Sorted values, each standing for `weights` trials, or for one if that is None."""

    values: Array
    weights: Counts | None
    count: int

    @staticmethod
    def of(values: Array) -> "Ranked":
        """The finite ones among the values."""
        finite = _finite_part(np.sort(values))
        return Ranked(finite, None, len(finite))

    @cached_property
    def _cumulative(self) -> Counts:
        """The number of trials up to and including each value."""
        if self.weights is None:
            return np.arange(1, self.count + 1)
        return self.weights.cumsum()

    def at(self, ranks: Counts | list[int]) -> Array:
        if self.weights is None:
            return self.values[ranks]
        return self.values[self._cumulative.searchsorted(ranks, "right")]

    def below(self, points: Array) -> Counts:
        """The number of trials below each point."""
        positions = self.values.searchsorted(points)
        if self.weights is None:
            return positions
        return np.append(0, self._cumulative)[positions]

    def median(self) -> float:
        low, high = self.at([(self.count - 1) // 2, self.count // 2]).tolist()
        return float(low + (high - low) / 2)

    def symmetric(self, p: float) -> tuple[float, float]:
        """The probabilistically symmetric interval (clause 7.7.2)."""
        span = self._span(p)
        first = (self.count - span + 1) // 2 - 1
        low, high = self.at([first, first + span]).tolist()
        return low, high

    def shortest(self, p: float) -> tuple[float, float]:
        """The shortest interval (clause 7.7.2). With several modes, a region in pieces could be shorter still."""
        span = self._span(p)
        if self.weights is None:
            lows, highs = self.values[: self.count - span], self.values[span:]
        else:
            firsts = self._cumulative - self.weights
            highs = self.at(firsts[: firsts.searchsorted(self.count - span)] + span)
            lows = self.values[: len(highs)]
        best = np.argmin(highs - lows)
        return float(lows[best]), float(highs[best])

    def _span(self, p: float) -> int:
        """The q of clause 7.7.1."""
        return min(int(p * self.count + 0.5), self.count - 1)


def merged(parts: Sequence[Ranked]) -> Ranked:
    if len(parts) == 1:
        return parts[0]
    values = np.concatenate([part.values for part in parts])
    if all(part.weights is None for part in parts):
        values.sort()
        return Ranked(values, None, len(values))
    weights = np.concatenate([_weights_of(part) for part in parts])
    order = values.argsort()
    return Ranked(values[order], weights[order], sum(part.count for part in parts))


def _weights_of(part: Ranked) -> Counts:
    if part.weights is None:
        return np.ones(part.count, np.int64)
    return part.weights


class Cascade:
    """Gathers blocks. Thinned ones are merged in groups and thinned again, so memory grows as the root of the count."""

    def __init__(self, p: float, plotted: int = GROUP) -> None:
        """`plotted` is how many of the first blocks come with their body."""
        self._p = p
        self._plotted = plotted
        self._levels: dict[int, list[Ranked]] = {}
        self.opening: Ranked | None = None  # those blocks, once they are merged

    def add(self, part: Ranked, level: int = 0) -> None:
        waiting = self._levels.setdefault(level, [])
        waiting.append(part)
        if part.weights is None:
            return
        if self.opening is None and len(waiting) == self._plotted:
            self.opening = merged(waiting).thinned(self._p, with_body=True)
        if len(waiting) == GROUP:
            self.add(merged(self._levels.pop(level)).thinned(self._p), level + 1)

    def total(self) -> Ranked:
        return merged(list(chain.from_iterable(self._levels.values())))


@dataclass(frozen=True)
class Body:
    """Two ranges, between the tails and the middle, in which neither an interval's end nor the median will fall."""

    lower: tuple[float, float]
    upper: tuple[float, float]

    @staticmethod
    def of(pilot: Ranked, p: float) -> "Body | None":
        """Judged from a first sample. None where that leaves no room for one."""
        if not pilot.count:
            return None
        tail, middle = _body_angles(pilot.count, p)
        if tail >= middle:
            return None
        first, last = _ranks(pilot.count, np.array([tail, middle])).tolist()
        a, b, c, d = pilot.at([first, last, pilot.count - 1 - last, pilot.count - 1 - first]).tolist()
        if not a < b <= c < d:  # many trials are equal, as those of a count are
            return None
        return Body((a, b), (c, d))

    def rank(self, values: Array) -> OrderStatistics:
        """Like `Ranked.of`, except that values in the body are only counted. This saves most of the sorting."""
        # Both ranges at once, since after each NumPy call a thread may have to wait for the interpreter's lock.
        starts, ends = np.array([self.lower, self.upper]).T
        inside = values > starts[:, None]
        inside &= values < ends[:, None]
        in_lower, in_upper = inside
        rest = values.compress(in_lower == in_upper)  # those in neither, since none is in both
        rest.sort()
        lower_count = int(np.count_nonzero(in_lower))
        upper_count = len(values) - len(rest) - lower_count
        return _OutsideBody(self, _finite_part(rest), lower_count, upper_count)


class _OutsideBody(OrderStatistics):
    """The sorted values outside a body. Those within it stand at its outer ends."""

    def __init__(self, body: Body, rest: Array, lower_count: int, upper_count: int) -> None:
        self.count = len(rest) + lower_count + upper_count
        self._body = body
        self._rest = rest
        self._lower_count, self._upper_count = lower_count, upper_count
        lower_start, middle_end = rest.searchsorted((body.lower[0], body.upper[0]), "right").tolist()
        upper_start = middle_end + lower_count
        self._starts = (lower_start, lower_start + lower_count, upper_start, upper_start + upper_count)

    def at(self, ranks: Counts | list[int]) -> Array:
        ranks = np.asarray(ranks)
        lower, middle, upper, tail = ranks.searchsorted(self._starts).tolist()
        values = np.empty(len(ranks))
        values[:lower] = self._rest[ranks[:lower]]
        values[lower:middle] = self._body.lower[0]
        values[middle:upper] = self._rest[ranks[middle:upper] - self._lower_count]
        values[upper:tail] = self._body.upper[1]
        values[tail:] = self._rest[ranks[tail:] - (self._lower_count + self._upper_count)]
        return values


def _finite_part(ordered: Array) -> Array:
    """Sorting puts −∞ first, and +∞ and NaN last."""
    return ordered[ordered.searchsorted(-np.inf, "right") : ordered.searchsorted(np.inf)]


def _ranks(count: int, angles: Array) -> Counts:
    """With rank = n sin²(θ/2), a step of 1/√n in θ is one σ at every rank."""
    ranks: Counts = np.rint(count * np.sin(angles / 2) ** 2).astype(np.int64)
    return ranks


def _body_angles(count: int, p: float) -> tuple[float, float]:
    margin = _MARGIN_SIGMAS / math.sqrt(count)
    return 2 * math.asin(math.sqrt(1 - p)) + margin, math.pi / 2 - margin


@lru_cache(maxsize=16)
def _runs(count: int, p: float, with_body: bool) -> tuple[Counts, Counts]:
    """The middle rank and the length of each run."""
    tail, middle = _body_angles(count, p)
    angles = np.arange(0, math.pi / 2, 1 / math.sqrt(count) / _FINENESS)
    kept = (angles <= tail) | (angles >= middle)
    if with_body:
        kept[::_PLOT_STRIDE] = True
    lower = _ranks(count, angles[kept])
    bounds = np.sort(np.concatenate([lower, [count // 2], count - lower]))
    lengths = np.diff(bounds)
    firsts, lengths = bounds[:-1][lengths > 0], lengths[lengths > 0]
    # A run of even length has two middles. Taking each in turn keeps the ranks unbiased.
    upper_middle = (lengths % 2 == 0).cumsum() % 2
    return firsts + (lengths - 1 + upper_middle) // 2, lengths
