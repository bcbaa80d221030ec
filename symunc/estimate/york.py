"""The straight line through points that are uncertain in both coordinates.

It follows York et al., Am. J. Phys. 72 (2004) 367, for uncorrelated errors. Their iteration may end in any minimum of
χ², and noisy points have several. So χ² is first scanned over all slopes in doubles, and York's equation is then
solved in decimals from the least minimum.
"""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from itertools import pairwise

import numpy as np

from symunc.algebra.numeric import NIL, NOISE, clean_sum, decimal
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.estimate.least_squares import Points, Solution, Vector, dot, in_si, weighted_squares
from symunc.estimate.polynomials import residuals_of
from symunc.model.declarations.base import Numbers

# A weight changes over a decade or two of the slope, around its point's u(y)/u(x). So does χ², at its fastest.
_SLOPES_PER_DECADE = 20
_MARGIN_DECADES = 6  # beyond the outermost u(y)/u(x), where no weight changes against the others any more
_FARTHEST_DECADE = 30  # from the slope of the diagonal through the points
_BISECTIONS = 60  # more than a double has bits
_SECANT_STEPS = 40  # from the scan's slope it takes only a few
_SECOND_START = Decimal("1e-12")  # how far the secant rule's second slope lies from the first, as a share
_SETTLED = Decimal("1e-48")  # of the slope; the sums leave few more of the sixty digits
_TIE = 1e-10  # minima that differ by less than this share are equal, as those of symmetric points are


@dataclass(frozen=True)
class _Sums:
    """The terms of York's equation, slope = above/below, at a trial slope."""

    weights: Vector
    betas: Vector
    weight: Decimal
    x: Decimal
    y: Decimal
    above: Decimal
    below: Decimal


def fit_york(points: Points, u_x: Numbers, u_y: Numbers) -> Solution:
    """The covariance is York's, from the stated uncertainties alone: the residuals do not scale it."""
    x, y = points.x, points.y
    width = max(x) - min(x)
    if not width:
        raise ModelError(
            "The fit's design is singular: one distinct value of x cannot fix 2 coefficients.",
            "Measure at more values of x.",
        )
    x_spreads, y_spreads = in_si(u_x, points.x_unit), in_si(u_y, points.y_unit)
    height = max(y) - min(y) or max(y_spreads) or width
    scan = _Scan(
        _scaled(x, x[0], width),
        _scaled(y, y[0], height),
        _scaled(x_spreads, NIL, width),
        _scaled(y_spreads, NIL, height),
    )
    diagonal = height / width
    sums_at = partial(_sums, points, x_spreads, y_spreads)
    slope = _solve(sums_at, start=decimal(scan.best()) * diagonal, diagonal=diagonal)
    found = sums_at(slope)
    if not found.below:
        raise _unsettled()

    # The uncertainties are those of an ordinary weighted line through the adjusted positions x̄ + βⱼ.
    shifts = dot(found.weights, found.betas)
    shift = shifts / found.weight
    centre = found.x / found.weight + shift
    spread = dot(found.weights, [(beta - shift) ** 2 for beta in found.betas])
    if not spread:
        raise _unsettled()
    cofactors = [[1 / found.weight + centre**2 / spread, -centre / spread], [-centre / spread, 1 / spread]]
    coefficients = [clean_sum([found.y, -slope * found.x]) / found.weight, slope]
    residuals = residuals_of(points, coefficients)
    sums = {
        "weight": found.weight,
        "x": found.x,
        "y": found.y,
        "xy": found.above,
        "xx": found.below,
        "shifts": shifts,
        "centre": centre,
        "spread": spread,
    }
    chi_squared = weighted_squares(found.weights, residuals)
    return Solution(coefficients, cofactors, points.in_y_unit(residuals), chi_squared, sums)


def _scaled(values: Vector, origin: Decimal, size: Decimal) -> Numbers:
    return np.array([float((value - origin) / size) for value in values])


class _Scan:
    """χ² against the slope, with the best intercept for each. The points are scaled to a unit square."""

    def __init__(self, x: Numbers, y: Numbers, u_x: Numbers, u_y: Numbers) -> None:
        self._x, self._y = x, y
        self._u_x, self._u_y = u_x, u_y

    def best(self) -> float:
        """The slope of the least minimum, and of equal minima the greatest slope."""
        with np.errstate(all="ignore"):
            slopes = self._grid()
            falls = {slope: self._at(slope)[1] > 0 for slope in slopes}
            minima = {}  # χ² at each
            for left, right in pairwise(slopes):
                if falls[left] and not falls[right]:
                    slope = self._bisect(left, right)
                    chi_squared, _ = self._at(slope)
                    if np.isfinite(chi_squared):
                        minima[slope] = chi_squared
            of_vertical, _ = self._at(slopes[-1])
        least = min(minima.values(), default=np.inf)
        if not least < of_vertical:
            raise _unsettled()
        return max(slope for slope, chi_squared in minima.items() if chi_squared <= least * (1 + _TIE))

    def _grid(self) -> list[float]:
        decades = np.log10(self._u_y / self._u_x)
        decades = np.clip(decades[np.isfinite(decades)], -_FARTHEST_DECADE, _FARTHEST_DECADE)
        low = decades.min(initial=0) - _MARGIN_DECADES
        high = decades.max(initial=0) + _MARGIN_DECADES
        sizes = np.logspace(low, high, int((high - low) * _SLOPES_PER_DECADE))
        # The second slope below zero keeps a bisection from landing on zero, where a point without u(y) has no weight.
        return [*(-sizes[::-1]).tolist(), float(-sizes[0] / 3), *sizes.tolist()]

    def _at(self, slope: float) -> tuple[float, float]:
        """χ², and how fast it falls with the slope."""
        weights = 1 / (self._u_y**2 + (slope * self._u_x) ** 2)
        dx = self._x - weights @ self._x / weights.sum()
        dy = self._y - weights @ self._y / weights.sum()
        residuals = dy - slope * dx
        betas = weights * (dx * self._u_y**2 + slope * dy * self._u_x**2)
        return float(weights @ residuals**2), float(2 * (weights * betas) @ residuals)

    def _bisect(self, falling: float, rising: float) -> float:
        for _ in range(_BISECTIONS):
            middle = (falling + rising) / 2
            if self._at(middle)[1] > 0:
                falling = middle
            else:
                rising = middle
        return falling


def _solve(sums_at: Callable[[Decimal], _Sums], start: Decimal, diagonal: Decimal) -> Decimal:
    """The secant rule on York's equation. `diagonal` is the size against which a slope counts as zero."""

    def imbalance(slope: Decimal) -> Decimal:
        sums = sums_at(slope)
        return sums.above - slope * sums.below

    previous = start + _SECOND_START * max(abs(start), _SECOND_START * diagonal)
    previous_imbalance = imbalance(previous)
    slope = start
    for _ in range(_SECANT_STEPS):
        if abs(slope) < NOISE * diagonal:
            return NIL
        current = imbalance(slope)
        if current == previous_imbalance:
            break
        step = current * (slope - previous) / (previous_imbalance - current)
        if abs(step) <= _SETTLED * max(abs(slope), _SECOND_START * diagonal):
            return slope + step
        previous, previous_imbalance, slope = slope, current, slope + step
    raise _unsettled()


def _sums(points: Points, u_x: Vector, u_y: Vector, slope: Decimal) -> _Sums:
    """With wⱼ = 1/[u²(yⱼ) + b²u²(xⱼ)] and βⱼ = wⱼ[(xⱼ − x̄)u²(yⱼ) + b(yⱼ − ȳ)u²(xⱼ)], at the slope b."""
    weights = []
    for in_x, in_y in zip(u_x, u_y, strict=True):
        variance = in_y**2 + (slope * in_x) ** 2
        if not variance:
            raise _unsettled()
        weights.append(1 / variance)
    weight, x_sum, y_sum = sum(weights, NIL), dot(weights, points.x), dot(weights, points.y)
    x_mean, y_mean = x_sum / weight, y_sum / weight
    betas, above, below = [], [], []
    for x, y, in_x, in_y, w in zip(points.x, points.y, u_x, u_y, weights, strict=True):
        dx, dy = clean_sum([x, -x_mean]), clean_sum([y, -y_mean])
        beta = w * (dx * in_y**2 + slope * dy * in_x**2)
        betas.append(beta)
        above.append(w * beta * dy)
        below.append(w * beta * dx)
    return _Sums(weights, betas, weight, x_sum, y_sum, clean_sum(above), clean_sum(below))


def _unsettled() -> ModelError:
    return ModelError(
        "York's method does not settle on a slope for these points: no line fits them better than a vertical one, "
        "or than a level one through a point that has no u_y.",
        "Check u_x and u_y, and the data.",
    )
