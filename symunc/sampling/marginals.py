"""The total distribution of a variable, as a table of its quantiles at the scores of a standard normal."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from symunc.sampling.distributions.base import Distribution
from symunc.sampling.distributions.unbounded import NormalDistribution
from symunc.sampling.program import Array

_REACH = 8  # standard deviations, beyond which no run has a trial
_KNOTS_PER_UNIT = 256  # so close that linear interpolation errs less than any run's sampling does
SCORES = np.linspace(-_REACH, _REACH, 2 * _REACH * _KNOTS_PER_UNIT + 1)
WEIGHTS = np.exp(-(SCORES**2) / 2) / math.sqrt(math.tau) / _KNOTS_PER_UNIT
_LOWER_SCORES = SCORES[SCORES < 0]
_CONVOLUTION_STRIDE = 4  # every fourth knot, since a convolution's cost is quadratic in them


def quantile_table(sources: Sequence[Distribution]) -> Array:
    """The quantiles of the sum of independent sources, at SCORES."""
    normal_u = math.hypot(*(source.u for source in sources if source.is_normal))
    parts = [source for source in sources if not source.is_normal]
    if normal_u:
        parts.append(NormalDistribution(normal_u))
    convolved = _convolved
    if all(source.is_symmetric for source in parts):
        convolved = _convolved_symmetric
    # Widest first, so that each integral runs over the narrower distribution and its integrand is smooth.
    widest, *others = sorted(parts, key=lambda source: -source.u)
    table = _table_of(widest)
    for source in others:
        table = convolved(table, _table_of(source))
    return table


def look_up(table: Array, scores: Array, out: Array) -> None:
    """Linear interpolation, which needs no search since the scores are evenly spaced."""
    position = np.clip((scores + _REACH) * _KNOTS_PER_UNIT, 0, len(table) - 2)
    knot = position.astype(np.intp)
    position -= knot
    np.multiply(np.diff(table).take(knot), position, out=out)
    out += table.take(knot)


def _mirrored(lower: Array) -> Array:
    return np.concatenate([lower, [0.0], -lower[::-1]])


def _table_of(source: Distribution) -> Array:
    if source.is_symmetric:
        return _mirrored(source.quantile(_LOWER_SCORES))
    return source.quantile(SCORES)


def _convolved(wide: Array, narrow: Array) -> Array:
    """The table of a sum. Its upper half is the lower half of the negated sum, which keeps that tail's digits."""
    sums = (wide + narrow)[::_CONVOLUTION_STRIDE]
    from_below = _scores_of(sums, wide, narrow)
    from_above = -_scores_of(-sums, -wide[::-1], -narrow[::-1])
    scores = np.maximum.accumulate(np.where(from_below < 0, from_below, from_above))
    return np.interp(SCORES, scores, sums)


def _convolved_symmetric(wide: Array, narrow: Array) -> Array:
    """The table of a sum whose median is zero, and whose upper half mirrors the lower."""
    sums = (wide + narrow)[: len(_LOWER_SCORES) : _CONVOLUTION_STRIDE]
    scores = _scores_of(sums, wide, narrow)
    return _mirrored(np.interp(_LOWER_SCORES, np.append(scores, 0), np.append(sums, 0)))


def _scores_of(sums: Array, wide: Array, narrow: Array) -> Array:
    """The normal scores of P(X + Y ≤ s) = E[P(X ≤ s − Y)]."""
    nodes, weights = narrow[::_CONVOLUTION_STRIDE], WEIGHTS[::_CONVOLUTION_STRIDE] * _CONVOLUTION_STRIDE
    below = np.einsum("k,kj->j", weights, np.interp(sums - nodes[:, None], wide, ndtr(SCORES), left=0))
    scores: Array = ndtri(np.clip(below, np.finfo(float).tiny, 1))
    return scores
