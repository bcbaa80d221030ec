"""Order statistics of a long run in little memory, and the coverage intervals of JCGM 101 7.7.

A sorted sample of n values is thinned by cutting it into runs and letting the middle value of each stand for the run.
How many of the n lie below a point has a binomial standard deviation σ. A run that is σ/c long adds a rounding error
of variance σ²/(12c²) to that number, whatever the distribution, and the values kept are all real trials.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from symunc.sampling.program import Array

Counts = NDArray[np.int64]

_TAIL_FINENESS = 8  # c wherever an interval can end
_BODY_FINENESS = 3  # c elsewhere, for the median and the plot
_MERGED_AT_ONCE = 16


@dataclass(frozen=True)
class Ranked:
    """Sorted values, each standing for `weights` trials, or for one if that is None."""

    values: Array
    weights: Counts | None
    count: int

    @staticmethod
    def of(values: Array) -> "Ranked":
        """The finite ones among the values."""
        ordered = np.sort(values)
        finite = ordered[ordered.searchsorted(-np.inf, "right") : ordered.searchsorted(np.inf)]
        return Ranked(finite, None, len(finite))

    def thinned(self, p: float) -> "Ranked":
        if not self.count:
            return Ranked(np.empty(0), None, 0)
        middles, lengths = _runs(self.count, p)
        return Ranked(self.at(middles), lengths, self.count)

    def at(self, ranks: Counts | list[int]) -> Array:
        """Order statistics, counted from zero."""
        return self.values[ranks if self.weights is None else self.weights.cumsum().searchsorted(ranks, "right")]

    def below(self, points: Array) -> Counts:
        positions = self.values.searchsorted(points)
        return positions if self.weights is None else np.append(0, self.weights.cumsum())[positions]

    def median(self) -> float:
        low, high = self.at([(self.count - 1) // 2, self.count // 2]).tolist()
        return float(low + (high - low) / 2)

    def symmetric(self, p: float) -> tuple[float, float]:
        span = self._span(p)
        first = (self.count - span + 1) // 2 - 1
        low, high = self.at([first, first + span]).tolist()
        return low, high

    def shortest(self, p: float) -> tuple[float, float]:
        span = self._span(p)
        if self.weights is None:
            lows, highs = self.values[: self.count - span], self.values[span:]
        else:
            firsts = self.weights.cumsum() - self.weights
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
    weights = np.concatenate(
        [np.ones(part.count, np.int64) if part.weights is None else part.weights for part in parts]
    )
    order = values.argsort(kind="stable")
    return Ranked(values[order], weights[order], sum(part.count for part in parts))


class Cascade:
    """Gathers blocks. Thinned ones are merged in groups and thinned again, so memory grows as the root of the count."""

    def __init__(self, p: float) -> None:
        self._p = p
        self._levels: dict[int, list[Ranked]] = {}

    def add(self, part: Ranked, level: int = 0) -> None:
        waiting = self._levels.setdefault(level, [])
        waiting.append(part)
        if part.weights is not None and len(waiting) >= _MERGED_AT_ONCE:
            self.add(merged(self._levels.pop(level)).thinned(self._p), level + 1)

    def total(self) -> Ranked:
        return merged([part for parts in self._levels.values() for part in parts])


@lru_cache(maxsize=16)
def _runs(count: int, p: float) -> tuple[Counts, Counts]:
    """The middle rank and the length of each run. With rank = n sin²(θ/2), a step of 1/√n in θ is one σ."""
    sigma = 1 / math.sqrt(count)
    tail = min(2 * math.asin(math.sqrt(1 - p)) + 6 * sigma, math.pi / 2)
    angles = np.append(np.arange(0, tail, sigma / _TAIL_FINENESS), np.arange(tail, math.pi / 2, sigma / _BODY_FINENESS))
    lower = np.rint(count * np.sin(angles / 2) ** 2).astype(np.int64)
    bounds = np.sort(np.concatenate([lower, [count // 2], count - lower]))
    lengths = np.diff(bounds)
    firsts, lengths = bounds[:-1][lengths > 0], lengths[lengths > 0]
    # A run of even length has two middles. Taking each in turn keeps the ranks unbiased.
    upper_middle = (lengths % 2 == 0).cumsum() % 2
    return firsts + (lengths - 1 + upper_middle) // 2, lengths
