"""Means, standard deviations and correlations that merge block by block and never square a very small number."""

import math
from collections.abc import Sequence

import numpy as np

from symunc.classes import dataclass
from symunc.sampling.draws import row_products
from symunc.sampling.program import Array
from symunc.sampling.ranks import OrderStatistics

_PIECE = 4096  # trials, too few for BLAS to start threads of its own
_SAFE_TO_SQUARE = (1e-100, 1e100)  # deviations whose squares, and sums of them, fit a double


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
    def of(rows: Array, samples: Sequence[OrderStatistics]) -> "Moments":
        """Overwrites the rows, one for each target. `samples` has the finite values of each."""
        if len(rows) == 1 and samples[0].count == rows.size and rows.size % _PIECE == 0:
            return Moments._of_one_target(rows[0], samples[0])
        defined = None
        if any(sample.count < rows.shape[1] for sample in samples):
            defined = np.isfinite(rows)
        centres, scales = np.zeros((len(rows), 1)), np.ones((len(rows), 1))
        for index, sample in enumerate(samples):
            if sample.count:
                centres[index], scales[index] = _standardise(rows[index], sample)

        if defined is None:
            products = row_products(rows, rows)
            count = np.full_like(products, rows.shape[1])
            sums, squares = np.einsum("ik->i", rows)[:, None], products.diagonal()[:, None]
        else:
            np.copyto(rows, 0, where=~defined)
            present = defined.astype(float)
            products, count = row_products(rows, rows), row_products(present, present)
            sums, squares = row_products(rows, present), row_products(rows**2, present)
        offset = _ratio(np.broadcast_to(sums, count.shape), count)
        scatter = np.sqrt(np.maximum(squares - offset * sums, 0))
        correlation = _ratio(products - offset * sums.T, scatter * scatter.T)
        return Moments(count, centres + scales * offset, scales * scatter, correlation)

    @staticmethod
    def _of_one_target(row: Array, sample: OrderStatistics) -> "Moments":
        """The usual block of a long run, with few NumPy calls. Other threads wait while this one is in Python."""
        centre, scale = _standardise(row, sample)
        pieces = row.reshape(-1, _PIECE)
        total, squares = float(np.einsum("k->", row)), float(np.vecdot(pieces, pieces).sum())
        scatter = math.sqrt(max(squares - total**2 / len(row), 0))
        correlation = 0.0
        if scatter:
            correlation = 1.0
        figures = np.array([len(row), centre + scale * total / len(row), scale * scatter, correlation])
        return Moments(*figures.reshape(4, 1, 1))

    def __add__(self, other: "Moments") -> "Moments":
        """The update of Chan, Golub and LeVeque (1979), written for roots of sums of squares."""
        count = self.count + other.count
        share = _ratio(other.count, count)
        shift = other.mean - self.mean
        between = shift * np.sqrt(self.count * share)
        scatter = np.hypot(np.hypot(self.scatter, other.scatter), between)
        own, others, joint = _ratio(np.array([self.scatter, other.scatter, between]), scatter)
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


def _standardise(row: Array, sample: OrderStatistics) -> tuple[float, float]:
    """Takes the median off the row, so that sums of squares do not cancel. Returns it, and the row's new unit."""
    lowest, median, highest = sample.at([0, sample.count // 2, sample.count - 1]).tolist()
    row -= median
    extent = max(highest - median, median - lowest)
    if not extent or _SAFE_TO_SQUARE[0] < extent < _SAFE_TO_SQUARE[1]:
        return median, 1.0
    row /= extent
    return median, extent


def _ratio(numerator: Array, denominator: Array) -> Array:
    """Zero where the denominator is."""
    ratio: Array = np.divide(numerator, denominator, out=np.zeros(numerator.shape), where=denominator != 0)
    return ratio
