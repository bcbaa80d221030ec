"""How a characteristic is read between its control points."""

from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

# Each method, with the correlation that it puts between its own values; None where they follow from the points.
CURVE_METHODS = {"statistical": None, "deterministic": 1, "deterministic-independent": 0}


def locate_position(positions: Sequence[Decimal], position: Decimal) -> tuple[int, Fraction]:
    """The index of the interval that serves a position, and the fractional position κ within it."""
    index = min(max(bisect_right(positions, position) - 1, 0), len(positions) - 2)
    start, end = Fraction(positions[index]), Fraction(positions[index + 1])
    return index, (Fraction(position) - start) / (end - start)
