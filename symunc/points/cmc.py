"""The formula U ≤ √(a² + (b·x)²) for a scope of accreditation."""

from decimal import ROUND_UP, Decimal

import numpy as np

from symunc.algebra.numeric import decimal
from symunc.classes import dataclass
from symunc.model.declarations.base import Numbers
from symunc.propagate.rounding import to_digits
from symunc.units.unit import Unit

_TOUCHING = 1e-13  # of U²; a point that lies no further above the line is on it
_DIGITS = 12  # so that the rounding of doubles does not round an even 50 up to 51
_STATED_DIGITS = 10  # likewise, after a change of units


@dataclass(frozen=True)
class Capability:
    """A calibration and measurement capability (CMC), in SI units."""

    a: Decimal
    b: Decimal


def capability(x: Numbers, U: Numbers) -> Capability:
    """The a² and b² that minimise Σ(a² + b²x²)/U² while bounding every point from above.

    In the plane of x² and U² that sum is the height of the line above one weighted mean of x². So the solution of this
    linear programme is the edge of the points' upper hull over that mean, which is found exactly.
    """
    x_scale, U_scale = float(abs(x).max()), float(U.max())
    if not x_scale or not U_scale:
        return Capability(_tidy(U_scale), _tidy(0.0))
    squares, heights = (x[U > 0] / x_scale) ** 2, (U[U > 0] / U_scale) ** 2
    weights = heights.min() / heights
    mean = float(weights @ squares / weights.sum())
    squares, heights = np.append(squares, 0.0), np.append(heights, 0.0)  # the origin keeps a² from being negative
    intercept, slope = _edge_over(squares, heights, mean)
    if slope <= 0:  # b² cannot be negative, so the bound is the largest U
        intercept, slope = 1.0, 0.0
    if intercept <= _TOUCHING * heights[:-1].min():
        intercept = 0.0
    return Capability(_tidy(intercept**0.5 * U_scale), _tidy(slope**0.5 * U_scale / x_scale))


def stated(found: Capability, unit: Unit, per: Unit, digits: int) -> tuple[Decimal, Decimal]:
    """a and b in their own units, rounded up so that the formula still bounds every point."""
    a, b = found.a / unit.factor, found.b / unit.factor * per.factor
    return _rounded_up(a, digits), _rounded_up(b, digits)


def _rounded_up(value: Decimal, digits: int) -> Decimal:
    return to_digits(Decimal(f"{value:.{_STATED_DIGITS - 1}e}"), digits, ROUND_UP)


def _edge_over(squares: Numbers, heights: Numbers, mean: float) -> tuple[float, float]:
    """The point that lies highest above the line replaces the line's end on its side, until none is above."""
    left, right = len(squares) - 1, int(squares.argmax())
    mean = min(mean, squares[right] * (1 - _TOUCHING))
    intercept = slope = 0.0
    for _ in range(len(squares)):
        if squares[right] == squares[left]:
            break
        slope = float((heights[right] - heights[left]) / (squares[right] - squares[left]))
        intercept = float(heights[left] - slope * squares[left])
        excess = heights * (1 - _TOUCHING) - (intercept + slope * squares)
        highest = int(excess.argmax())
        if excess[highest] <= 0 or highest in (left, right):
            break
        if squares[highest] <= mean:
            left = highest
        else:
            right = highest
    return intercept, slope


def _tidy(value: float) -> Decimal:
    return decimal(float(f"{value:.{_DIGITS}g}"))
