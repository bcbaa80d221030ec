"""Sums over readings: exact for a series of the length people type, and in doubles for a logger's."""

import math
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from symunc.algebra.numeric import NIL, clean_sum, decimal
from symunc.classes import dataclass
from symunc.model.declarations.base import Numbers
from symunc.model.offsets import is_narrow, spread_of
from symunc.model.values import EXACT_READINGS

EQUAL_WITHIN_ULP = 2  # floats so close differ by the rounding of arithmetic, as 3 * 0.1 and 0.3 do
_MOST_DISTINCT = 50_000  # among more distinct readings the rounding of doubles is tiny, and averages out


@dataclass(frozen=True, eq=False)
class Sample:
    """Readings with all their digits: each is `offset` plus the shortest spelling of its value."""

    values: Numbers
    offset: Decimal = NIL

    def __len__(self) -> int:
        return len(self.values)

    def reading(self, index: int) -> Decimal:
        return self.restored(decimal(self.values[index]))

    def restored(self, value: Decimal) -> Decimal:
        """A value, or a mean of values, on the scale of the readings."""
        if not self.offset:
            return value
        return self.offset + value

    @property
    def readings(self) -> list[Decimal]:
        return [self.restored(value) for value in decimals(self.values)]

    @property
    def rounded(self) -> Numbers:
        if not self.offset:  # which spares a long series a copy
            return self.values
        return self.values + float(self.offset)

    @property
    def mean(self) -> Decimal:
        return self.restored(mean(self.values))

    def select(self, rows: NDArray[np.bool_]) -> "Sample":
        if rows.all():
            return self
        return Sample(self.values[rows], self.offset)

    def turned(self, turns: Numbers, turn: Decimal) -> "Sample":
        """With so many whole turns added to each reading."""
        if len(self) > EXACT_READINGS:
            return Sample(self.values + turns * float(turn), self.offset)
        moved = []
        for value, count in zip(decimals(self.values), turns.tolist(), strict=True):
            moved.append(float(value + int(count) * turn))
        return Sample(np.array(moved), self.offset)

    def for_sums(self) -> "Sample":
        """The same readings, in the form whose sums take every typed digit and none of the doubles' own rounding."""
        if self.offset or not is_narrow(self.values):
            return self
        if spread_of(self.values) <= EQUAL_WITHIN_ULP * math.ulp(float(np.abs(self.values).max())):
            # They are all one reading, so their scatter is to be exactly zero.
            plainest = min(np.unique(self.values).tolist(), key=lambda value: len(repr(value)))
            return Sample(np.full(len(self), plainest))
        if len(self) <= EXACT_READINGS:
            return self
        # A long series is summed in doubles, which hold small differences far better than the readings themselves.
        distinct = np.unique(self.values)
        if len(distinct) > _MOST_DISTINCT:
            return self
        typed = decimals(distinct)
        differences = np.array([float(number - typed[0]) for number in typed])
        return Sample(differences[np.searchsorted(distinct, self.values)], typed[0])


def decimals(values: Numbers) -> list[Decimal]:
    return [Decimal(repr(value)) for value in values.tolist()]


def mean(values: Numbers) -> Decimal:
    if len(values) <= EXACT_READINGS:
        return sum(decimals(values), NIL) / len(values)
    # Counting from the first reading keeps the doubles' digits for what differs.
    return decimal(values[0]) + decimal(float(np.mean(values - values[0])))


def median(values: Numbers) -> Decimal:
    middle = sorted({(len(values) - 1) // 2, len(values) // 2})  # one index for an odd count, and else two
    return mean(np.partition(values, middle)[middle])


def sum_of_products(first: Numbers, second: Numbers) -> Decimal:
    """Σ(aₖ − ā)(bₖ − b̄)."""
    if len(first) <= EXACT_READINGS:
        a_mean, b_mean = mean(first), mean(second)
        return clean_sum((a - a_mean) * (b - b_mean) for a, b in zip(decimals(first), decimals(second), strict=True))
    a, a_scale = scaled_deviations(first)
    b, b_scale = a, a_scale
    if second is not first:
        b, b_scale = scaled_deviations(second)
    return decimal(float(np.sum(a * b))) * a_scale * b_scale


def standard_deviation(values: Numbers) -> Decimal:
    return (sum_of_products(values, values) / (len(values) - 1)).sqrt()


def scaled_deviations(values: Numbers) -> tuple[Numbers, Decimal]:
    """The deviations from the mean over a scale, and that scale. Their squares neither overflow nor vanish."""
    if len(values) <= EXACT_READINGS:
        centre = mean(values)
        exact = [value - centre for value in decimals(values)]
        largest = max(map(abs, exact)) or Decimal(1)
        return np.array([float(deviation / largest) for deviation in exact]), largest
    deviations = values - values[0]
    deviations -= deviations.mean()
    scale = max(float(deviations.max()), -float(deviations.min())) or 1.0
    deviations /= scale
    return deviations, decimal(scale)
