"""Type A evaluation of repeated readings (GUM 4.2). Numbers here are in the readings' own unit."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from symunc.algebra.numeric import decimal
from symunc.algebra.tree import PI, Expr, sqrt, symbol
from symunc.classes import dataclass
from symunc.errors import ModelError, located
from symunc.estimate import series
from symunc.estimate.angles import full_turn, turns_to_add
from symunc.estimate.autocorrelation import FEWEST_READINGS, Autocorrelation, autocorrelation, is_noticeable
from symunc.estimate.outliers import TESTS, OutlierTest
from symunc.estimate.series import EQUAL_WITHIN_ULP, Sample
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.inputs import Input, Series
from symunc.model.offsets import NARROW_SPREAD, spread_of

_FEWEST_AFTER_REMOVAL = 3  # readings; of two, neither can be told to be the outlier
_COMPUTED_ERROR = 1e-14  # relative, of a reading that was computed in doubles
_s, _n = symbol("s"), symbol("n")


@dataclass(frozen=True)
class Estimator:
    estimate: Callable[[Numbers], Decimal]
    u: Expr  # of s and n


ESTIMATORS = {
    "mean": Estimator(series.mean, _s / sqrt(_n)),
    "median": Estimator(series.median, sqrt(PI / 2) * _s / sqrt(_n)),  # the limit for many normal readings
    "max": Estimator(lambda values: decimal(values.max()), _s),
}


@dataclass(frozen=True)
class Removal:
    value: Decimal
    ground: str  # judgement, dixon, grubbs, or row where a simultaneous reading was removed


@dataclass(frozen=True, eq=False)
class Unwrapped:
    turn: Decimal
    readings: Sample  # without those rejected by judgement


@dataclass(frozen=True, eq=False)
class Statistics:
    options: Series
    sample: Sample  # the readings that are kept, with angles unwrapped
    removals: tuple[Removal, ...]
    test: OutlierTest | None
    estimate: Decimal
    mean: Decimal
    squares: Decimal  # Σ(xₖ − x̄)²
    unwrapped: Unwrapped | None = None
    autocorrelation: Autocorrelation | None = None  # where the readings are declared to have it

    @property
    def kept(self) -> Numbers:
        """The kept readings less a common offset, which no sum over deviations depends on."""
        return self.sample.values

    @property
    def count(self) -> int:
        return len(self.kept)

    @property
    def s(self) -> Decimal:
        return (self.squares / max(self.count - 1, 1)).sqrt()

    @property
    def formula(self) -> Expr:
        if self.options.single:
            return _s
        return ESTIMATORS[self.options.estimator].u

    def overlooked_autocorrelation(self) -> Autocorrelation | None:
        """That of a plain mean whose readings are taken for independent, but clearly are not."""
        if self.options.autocorrelated or not _is_plain_mean(self.options) or not is_noticeable(self.kept):
            return None
        return autocorrelation(self.kept, self.squares)


def evaluate_readings(group: Sequence[Input], own_units: tuple[str, ...]) -> dict[str, Statistics]:
    """Evaluate one input, or several that were read together and so lose whole rows."""
    declared, places, units = {}, {}, {}
    for item in group:
        if item.series is not None:
            declared[item.name], places[item.name], units[item.name] = item.series, item.place, item.unit

    # The readings that the author rejects go first, so that no test sees them.
    grounds: dict[str, dict[int, str]] = {}  # on which each input has lost a row
    keep = np.ones(len(next(iter(declared.values())).values), dtype=bool)
    for name, options in declared.items():
        with located(places[name]):
            _require_enough(name, options)
            grounds[name] = dict.fromkeys(_rejected_rows(name, options, len(group) > 1), "judgement")
            keep[list(grounds[name])] = False

    # Every input is tested once, and on the same rows, so the order of the inputs does not matter.
    tested = keep.copy()
    samples: dict[str, Sample] = {}  # of the tested rows
    unwrapped: dict[str, Unwrapped] = {}
    tests: dict[str, OutlierTest] = {}
    for name, options in declared.items():
        samples[name] = Sample(options.values, options.offset).select(tested)
        turn = full_turn(units[name], own_units)
        if turn is not None and (added := turns_to_add(samples[name].rounded, turn)) is not None:
            samples[name] = samples[name].turned(added, turn)
            unwrapped[name] = Unwrapped(turn, samples[name])
        if options.outliers:
            with located(places[name]):
                _require_three(name, tested, "for an outlier test")
                tests[name] = test = TESTS[options.outliers](samples[name].for_sums())
            if test.rejects:
                row = int(np.flatnonzero(tested)[test.suspect])
                grounds[name][row], keep[row] = test.name, False

    removed = np.flatnonzero(~keep).tolist()
    found = {}
    for name, options in declared.items():
        given = Sample(options.values, options.offset)
        removals = tuple(Removal(given.reading(row), grounds[name].get(row, "row")) for row in removed)
        with located(places[name]):
            if removed:
                _require_three(name, keep, "left after the removal")
            kept = samples[name].select(keep[tested]).for_sums()
            found[name] = _statistics(name, options, kept, removals, tests.get(name), unwrapped.get(name))
    return found


def _statistics(
    name: str,
    options: Series,
    kept: Sample,
    removals: tuple[Removal, ...],
    test: OutlierTest | None,
    unwrapped: Unwrapped | None,
) -> Statistics:
    estimate = mean = kept.mean
    if options.estimator != "mean":
        estimate = kept.restored(ESTIMATORS[options.estimator].estimate(kept.values))
    squares = series.sum_of_products(kept.values, kept.values)
    dependence = None
    if options.autocorrelated:
        _require_fit_for_autocorrelation(name, options, len(kept))
        dependence = autocorrelation(kept.values, squares)
    return Statistics(options, kept, removals, test, estimate, mean, squares, unwrapped, dependence)


def _is_plain_mean(options: Series) -> bool:
    return options.estimator == "mean" and not options.single and options.pooled_s is None


def _require_fit_for_autocorrelation(name: str, options: Series, count: int) -> None:
    if not _is_plain_mean(options):
        raise ModelError(
            "autocorrelated=True gives the uncertainty of a mean from the series itself, so it does not go with "
            "single=, estimator= or pooled_s=.",
            "Drop one of the two options.",
        )
    if count < FEWEST_READINGS:
        raise ModelError(
            f"{name} has {count} readings, which cannot show an autocorrelation.",
            "Take more readings, some dozens at least, or drop autocorrelated=True.",
        )


def _require_enough(name: str, options: Series) -> None:
    if not len(options.values):
        raise ModelError(f"{name} has no readings.", "Give at least two.")
    if len(options.values) == 1 and options.pooled_s is None:
        raise ModelError(
            f"{name} has one reading, and a standard deviation needs at least two.",
            "Give the reading as a plain number with a Type B component, or use Readings(..., pooled_s=...).",
        )


def _require_three(name: str, rows: NDArray[np.bool_], when: str) -> None:
    if (count := int(rows.sum())) < _FEWEST_AFTER_REMOVAL:
        raise ModelError(f"{name} has {count} readings {when}, and at least three are needed.", "Take more readings.")


def _rejected_rows(name: str, options: Series, in_group: bool) -> list[int]:
    """Each entry of `reject` removes one reading."""
    rows: list[int] = []
    for value in options.reject:
        equal = _rows_equal_to(name, value, options)
        if in_group and len(equal) > options.reject.count(value):
            raise ModelError(
                f"{name} has the reading {value} in {len(equal)} rows, so it is unclear which row to reject.",
                "Leave that row out of the data, and say why with model.note.",
            )
        free = next((row for row in equal if row not in rows), None)
        if free is None:
            raise ModelError(
                f"{value} is rejected, but it is not among the readings of {name}.",
                "List readings by their value in the input's unit, once for each to be dropped.",
            )
        rows.append(free)
    return rows


def _rows_equal_to(name: str, value: Decimal, options: Series) -> list[int]:
    """The rows that hold this reading, give or take the rounding of floats, with the nearest first."""
    distances = np.abs(options.values - float(value - options.offset))
    negligible = min(_COMPUTED_ERROR * abs(float(value)), NARROW_SPREAD * spread_of(options.values))
    near = np.flatnonzero(distances <= max(EQUAL_WITHIN_ULP * math.ulp(float(value)), negligible))
    if options.offset:  # the readings were typed with more digits than a float has, and each of them counts
        exact = near[distances[near] == 0]
        if len(exact):
            near = exact
        elif len(np.unique(options.values[near])) > 1:
            raise ModelError(
                f"{value} has too few digits to say which reading of {name} is rejected.",
                "Write the reading in quotes, which keeps all its digits.",
            )
    return sorted(near.tolist(), key=lambda row: distances[row])
