"""Means, standard deviations and correlations that merge block by block and never square a very small number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symunc.sampling.draws import row_products
from symunc.sampling.program import Array

_SAFE_TO_SQUARE = (1e-100, 1e100)


@dataclass(frozen=True)
class Moments:
    """Entry [i, j] describes target i over the trials in which targets i and j are both defined."""

    count: Array
    mean: Array
    scatter: Array  # √Σ(y − mean)²
    correlation: Array

    @staticmethod
    def empty(targets: int) -> "Moments":
        return Moments(*np.zeros((4, targets, targets)))

    @staticmethod
    def of(rows: Array, ordered: Sequence[Array]) -> "Moments":
        """Overwrites the rows, one for each target. `ordered` has the finite values of each, sorted."""
        centres, scales = np.zeros((len(rows), 1)), np.ones((len(rows), 1))
        complete = all(len(values) == rows.shape[1] for values in ordered)
        defined = None if complete else np.isfinite(rows)
        for index, (row, values) in enumerate(zip(rows, ordered, strict=True)):
            if len(values):
                centre = centres[index] = values[len(values) // 2]
                row -= centre
                extent = max(values[-1] - centre, centre - values[0])
                if extent and not _SAFE_TO_SQUARE[0] < extent < _SAFE_TO_SQUARE[1]:
                    row /= extent
                    scales[index] = extent

        if defined is None:
            products = row_products(rows, rows)
            count = np.full_like(products, rows.shape[1])
            sums, squares = np.einsum("ik->i", rows)[:, None], products.diagonal()[:, None]
        else:
            np.copyto(rows, 0, where=~defined)
            present = defined.astype(float)
            products, count = row_products(rows, rows), row_products(present, present)
            sums, squares = row_products(rows, present), row_products(rows**2, present)
        offset = _ratio(sums, count)
        scatter = np.sqrt(np.maximum(squares - offset * sums, 0))
        correlation = _ratio(products - offset * sums.T, scatter * scatter.T)
        return Moments(count, centres + scales * offset, scales * scatter, correlation)

    def __add__(self, other: "Moments") -> "Moments":
        """The update of Chan, Golub and LeVeque (1979), written for roots of sums of squares."""
        count = self.count + other.count
        share = _ratio(other.count, count)
        shift = other.mean - self.mean
        between = shift * np.sqrt(self.count * share)
        scatter = np.hypot(np.hypot(self.scatter, other.scatter), between)
        own, others, joint = (_ratio(part, scatter) for part in (self.scatter, other.scatter, between))
        correlation = self.correlation * own * own.T + other.correlation * others * others.T + joint * joint.T
        return Moments(count, self.mean + shift * share, scatter, correlation)

    def mean_of(self, target: int) -> float:
        return float(self.mean[target, target])

    def u_of(self, target: int) -> float:
        return float(self.scatter[target, target]) / math.sqrt(max(self.count[target, target] - 1, 1))

    def correlation_of(self, first: int, second: int) -> float | None:
        if not (self.scatter[first, second] and self.scatter[second, first]):
            return None
        return max(-1.0, min(1.0, float(self.correlation[first, second])))


def _ratio(numerator: Array, denominator: Array) -> Array:
    """Zero where the denominator is."""
    ratio: Array = np.divide(numerator, denominator, out=np.zeros(denominator.shape), where=denominator != 0)
    return ratio
