"""The total distribution of a variable, as a table of its quantiles at the scores of a standard normal."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import erf, ndtr, ndtri, stdtrit

from symunc.sampling.draws import half_width, top_ratio
from symunc.sampling.plan import Source
from symunc.sampling.program import Array

_REACH, _KNOTS_PER_UNIT = 8, 256
SCORES = np.linspace(-_REACH, _REACH, 2 * _REACH * _KNOTS_PER_UNIT + 1)
WEIGHTS = np.exp(-(SCORES**2) / 2) / math.sqrt(math.tau) / _KNOTS_PER_UNIT
_LOWER_SCORES = SCORES[SCORES < 0]
_CONVOLUTION_STRIDE = 4


def is_normal(source: Source) -> bool:
    return source.shape == "normal" and math.isinf(source.dof)


def quantile_table(sources: Sequence[Source]) -> Array:
    normal_u = math.hypot(*(source.u for source in sources if is_normal(source)))
    parts = [source for source in sources if not is_normal(source)]
    if normal_u:
        parts.append(Source("normal", normal_u, math.inf))
    # Widest first, so that each integral runs over the narrower distribution and its integrand is smooth.
    widest, *others = sorted(parts, key=lambda source: -source.u)
    table = _mirrored(_lower_quantiles(widest))
    for source in others:
        table = _convolved(table, _mirrored(_lower_quantiles(source)))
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


def _lower_quantiles(source: Source) -> Array:
    below = ndtr(_LOWER_SCORES)
    quantiles: Array
    if source.shape == "normal":
        quantiles = source.u * (_LOWER_SCORES if is_normal(source) else stdtrit(source.dof, below))
    elif source.shape == "u-shaped":
        quantiles = half_width(source) * np.sin(math.pi / 2 * erf(_LOWER_SCORES / math.sqrt(2)))
    else:
        beta = top_ratio(source)
        on_slope = below < (1 - beta) / (2 * (1 + beta))
        slope, top = np.sqrt(2 * below * (1 - beta**2)) - 1, (below - 0.5) * (1 + beta)
        quantiles = half_width(source) * np.where(on_slope, slope, top)
    return quantiles


def _convolved(wide: Array, narrow: Array) -> Array:
    """The table of a sum, from P(X + Y ≤ s) = E[P(X ≤ s − Y)]."""
    sums = (wide + narrow)[: len(_LOWER_SCORES) : _CONVOLUTION_STRIDE]
    nodes, weights = narrow[::_CONVOLUTION_STRIDE], WEIGHTS[::_CONVOLUTION_STRIDE] * _CONVOLUTION_STRIDE
    below = np.einsum("k,kj->j", weights, np.interp(sums - nodes[:, None], wide, ndtr(SCORES), left=0))
    scores = ndtri(np.maximum(below, np.finfo(float).tiny))
    return _mirrored(np.interp(_LOWER_SCORES, np.append(scores, 0), np.append(sums, 0)))
