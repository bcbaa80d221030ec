"""Readings in groups, and their one-way analysis of variance (GUM H.5). Numbers are in the readings' own unit."""

from decimal import Decimal
from functools import cached_property

import numpy as np

from symunc import limits
from symunc.algebra.numeric import NIL, clean_sum, decimal
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.estimate import series
from symunc.estimate.angles import full_turn, turns_to_add
from symunc.estimate.series import Sample
from symunc.model.amounts import size_of
from symunc.model.declarations.inputs import Batch, Batches, Input
from symunc.model.kinds import KINDS
from symunc.units.parse import parse_unit


@dataclass(frozen=True, eq=False)
class BatchStatistics:
    count: int
    mean: Decimal
    squares: Decimal  # about its own mean
    readings: Sample | None  # None for a summary

    @property
    def s(self) -> Decimal | None:
        if self.count < 2:
            return None
        return (self.squares / (self.count - 1)).sqrt()


@dataclass(frozen=True, eq=False)
class Anova:
    declared: Batches
    batches: tuple[BatchStatistics, ...]
    turn: Decimal | None  # a whole turn, if angles were unwrapped

    @cached_property
    def count(self) -> int:
        return sum(batch.count for batch in self.batches)

    @cached_property
    def grand_mean(self) -> Decimal:
        return clean_sum(batch.count * batch.mean for batch in self.batches) / self.count

    @cached_property
    def mean_of_means(self) -> Decimal:
        return clean_sum(batch.mean for batch in self.batches) / len(self.batches)

    @cached_property
    def squares_of_means(self) -> Decimal:
        """Σ(x̄ⱼ − their mean)², in which every group counts alike."""
        squares = NIL
        for batch in self.batches:
            squares += clean_sum([batch.mean, -self.mean_of_means]) ** 2
        return squares

    @cached_property
    def squares_between(self) -> Decimal:
        """Σnⱼ(x̄ⱼ − x̄)², about the mean of all readings."""
        squares = NIL
        for batch in self.batches:
            squares += batch.count * clean_sum([batch.mean, -self.grand_mean]) ** 2
        return squares

    @cached_property
    def squares_within(self) -> Decimal:
        return sum((batch.squares for batch in self.batches), NIL)

    @property
    def dof_between(self) -> int:
        return len(self.batches) - 1

    @property
    def dof_within(self) -> int:
        return self.count - len(self.batches)

    @property
    def mean_square_between(self) -> Decimal:
        return self.squares_between / self.dof_between

    @property
    def mean_square_within(self) -> Decimal:
        return self.squares_within / self.dof_within

    @property
    def F(self) -> Decimal | None:
        """None where no group has any scatter."""
        if not self.squares_within:
            return None
        return self.mean_square_between / self.mean_square_within

    @cached_property
    def p(self) -> Decimal | None:
        """The probability of so large an F if the groups do not differ."""
        if self.F is None:
            return None
        from scipy.special import fdtrc

        return decimal(fdtrc(float(self.dof_between), float(self.dof_within), float(self.F)))

    @property
    def squared_counts(self) -> int:
        return sum(batch.count**2 for batch in self.batches)

    @property
    def effective_size(self) -> Decimal:
        """n₀, which is the size of each group where they are equal."""
        return (self.count - Decimal(self.squared_counts) / self.count) / self.dof_between

    @property
    def s_between(self) -> Decimal:
        """The spread of the groups' own means, beyond what the scatter within explains; zero if it explains all."""
        excess = clean_sum([self.mean_square_between, -self.mean_square_within])
        return (max(excess, NIL) / self.effective_size).sqrt()

    @property
    def s_within(self) -> Decimal:
        return self.mean_square_within.sqrt()

    @property
    def observations(self) -> int:
        """How many independent observations the estimate is the mean of: the groups, or else all readings."""
        if self.declared.between:
            return len(self.batches)
        return self.count

    @property
    def estimate(self) -> Decimal:
        if self.declared.between:
            return self.mean_of_means
        return self.grand_mean

    @property
    def s(self) -> Decimal:
        """Of those observations."""
        squares = self.squares_between + self.squares_within
        if self.declared.between:
            squares = self.squares_of_means
        return (squares / (self.observations - 1)).sqrt()

    @property
    def u(self) -> Decimal:
        return self.s / Decimal(self.observations).sqrt()


def analyse_batches(item: Input, own_units: tuple[str, ...]) -> Anova:
    declared = item.batches
    assert declared is not None
    if len(declared.members) < 2:
        raise ModelError(
            f"{item.name} needs at least two groups, and has {len(declared.members)}.",
            "Give one list or Summary for each day, operator or bottle. A single series needs no Groups.",
        )
    limits.enforce(len(declared.members), limits.QUANTITIES, "groups", "Merge neighbouring groups.")
    samples = [_sample(item.name, number, batch) for number, batch in enumerate(declared.members, 1)]
    samples, turn = _unwrapped(samples, full_turn(item.unit, own_units))
    unit = parse_unit(item.unit or "", own_units)
    found = []
    for batch, sample in zip(declared.members, samples, strict=True):
        if batch.summary is None:
            exact = sample.for_sums()
            squares = series.sum_of_products(exact.values, exact.values)
            found.append(BatchStatistics(len(exact), exact.mean, squares, sample))
        else:
            s = size_of(batch.summary.s, unit, batch.summary.mean * unit.factor, own_units).value / unit.factor
            found.append(BatchStatistics(batch.summary.n, sample.reading(0), (batch.summary.n - 1) * s**2, None))
    anova = Anova(declared, tuple(found), turn)
    if not anova.dof_within:
        raise ModelError(
            f"Each group of {item.name} has one reading, so nothing shows the scatter within a group.",
            "Give the readings as one plain list.",
        )
    return anova


def _unwrapped(samples: list[Sample], turn: Decimal | None) -> tuple[list[Sample], Decimal | None]:
    """Angles are unwrapped over all groups at once. The turn is returned only if they were."""
    added = turns_to_add(np.concatenate([sample.rounded for sample in samples]), turn)
    if turn is None or added is None:
        return samples, None
    unwrapped, start = [], 0
    for sample in samples:
        unwrapped.append(sample.turned(added[start : start + len(sample)], turn))
        start += len(sample)
    return unwrapped, turn


def _sample(name: str, number: int, batch: Batch) -> Sample:
    """A group's readings, or its mean alone."""
    if batch.summary is not None:
        KINDS["summary"].require_sensible({"n": Decimal(batch.summary.n)})
        return Sample(np.zeros(1), batch.summary.mean)
    if batch.series is None or not len(batch.series.values):
        raise ModelError(f"Group {number} of {name} has no readings.", "Leave that group out.")
    return Sample(batch.series.values, batch.series.offset)
