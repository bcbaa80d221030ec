"""The ways to give an input's value other than as one number."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, cast

import numpy as np

from symunc import limits
from symunc.data.column import DataColumn, Reading, cells_of
from symunc.errors import ModelError, choose
from symunc.model.arguments import as_dof, as_list, as_number, as_size, described, is_number
from symunc.model.components import Size
from symunc.model.declarations.base import Amount, Numbers
from symunc.model.declarations.inputs import Series, SeriesSummary
from symunc.model.each import Each, Pending
from symunc.model.each import as_size as as_sizes
from symunc.model.foreign import refuse_foreign, rows_of, unmasked
from symunc.model.kinds import KINDS
from symunc.model.offsets import NARROW_SPREAD, as_typed, split_offset, spread_of
from symunc.model.optional import if_given
from symunc.sampling.distributions.base import ESTIMATE

EXACT_READINGS = 2000  # up to here readings are worked as the decimals that were typed, and past it as doubles
ESTIMATORS = ("mean", "median", "max")
OUTLIER_TESTS = ("dixon", "grubbs")


class Between:
    """A value known only to lie in an interval: its midpoint, with a rectangular distribution (GUM 4.3.7).

    Args:
        low, high: The ends, in the input's unit.

    Example:
        model.input("alpha", Between(10e-6, 13e-6), "1/K")
    """

    def __init__(self, low: float | str, high: float | str) -> None:
        self._given = low, high
        self._ends = as_number(low, "low"), as_number(high, "high")
        if self._ends[0] > self._ends[1]:
            raise ModelError(f"Between({low}, {high}) has its lower end above the upper.", "Swap the two.")


class Counts:
    """Counted events, such as decays or colonies: u = √n, and u = 1 where none was counted.

    Args:
        n: The number of events. Divide by the time or the volume in the equation.

    Example:
        model.input("n_g", Counts(2591))
    """

    def __init__(self, n: int | Each) -> None:
        self._count: Decimal | Each
        if isinstance(n, Each):
            self._count = n
            return
        if hasattr(n, "__len__") and not isinstance(n, str):
            raise ModelError(
                "Counts takes one number of events, not several.",
                "Give their sum, or give the list alone to judge u from its scatter.",
            )
        self._count = as_number(n, "The number of counts")
        KINDS["counts"].require_sensible({ESTIMATE: self._count})


class Summary:
    """Readings that are known only by their statistics: u = s/√n.

    Args:
        mean: Their mean, in the input's unit.
        s: The standard deviation of one reading, as a number in that unit or a string with its own.
        n: The number of readings.

    Example:
        model.input("m", Summary(100.03, "20 mg", 10), "g")
    """

    def __init__(self, mean: float | str | Each, s: Size, n: int | Each) -> None:
        if isinstance(n, Each):
            self._n = as_sizes(n, "n")
        else:
            count = as_number(n, "The number of readings")
            KINDS["summary"].require_sensible({"n": count})
            self._n = Amount(Decimal(int(count)))
        self._mean: Decimal | Each
        if isinstance(mean, Each):
            self._mean = mean
        else:
            self._mean = as_number(mean, "The mean")
        self._s = as_sizes(s, "The standard deviation")

    @property
    def _summary(self) -> SeriesSummary:
        if isinstance(self._mean, Each) or isinstance(self._s, Pending) or isinstance(self._n, Pending):
            raise ModelError("A group is the same at every point, so it cannot hold Each.", "Give it plain numbers.")
        return SeriesSummary(self._mean, self._s, int(self._n.number))


class Readings:
    """Repeated readings, with options for their Type A evaluation (GUM 4.2).

    Args:
        values: A list, an array or a data file's column, or `Each` for readings at every point.
        reject: Readings that are dropped by judgement.
        outliers: A test that drops them, "dixon" or "grubbs".
        estimator: "mean", "median" or "max".
        single: Give the uncertainty of one reading, and not that of the mean.
        pooled_s, pooled_dof: A standard deviation and its degrees of freedom, in place of the series' own.
        autocorrelated: Allow for readings that depend on the ones before, as a logger's do.

    Example:
        model.input("p", Readings([2.22, 2.18, 2.88, 2.16, 2.13], outliers="dixon"), "MPa")
    """

    def __init__(
        self,
        values: Iterable[float] | Each,
        *,
        reject: Iterable[float] = (),
        outliers: str | None = None,
        estimator: str = "mean",
        single: bool = False,
        pooled_s: Size | None = None,
        pooled_dof: float | None = None,
        autocorrelated: bool = False,
    ) -> None:
        if pooled_dof is not None and pooled_s is None:
            raise ModelError("pooled_dof is given without pooled_s.", "Add the pooled standard deviation.")
        dropped = as_list(_several(reject), "reject")
        if isinstance(values, Iterator):
            values = cast(list[float], as_list(values, "The readings"))
        self._given = values  # a data file's column and its items have a unit
        self._rows = rows_of(values)
        offset, differences = Decimal(0), np.zeros(0)
        if not isinstance(values, Each):
            offset, differences = _exact_readings(_several(values))
        if outliers is not None:
            choose("outliers", outliers, OUTLIER_TESTS)
        self._series = Series(
            differences,
            offset=offset,
            reject=tuple(as_typed(value, "A rejected reading") for value in dropped),
            outliers=outliers,
            estimator=choose("estimator", estimator, ESTIMATORS),
            single=bool(single),
            pooled_s=if_given(as_size, pooled_s, "pooled_s"),
            pooled_dof=as_dof(pooled_dof, "pooled_dof"),
            autocorrelated=bool(autocorrelated),
        )


class Groups:
    """Readings by day, operator or bottle, with their analysis of variance (GUM H.5).

    The estimate is the mean of the groups' means, and u comes from their scatter.

    Args:
        groups: For each, a sequence of readings or a `Summary`.
        between: False denies any effect between groups, and pools all the readings.

    Example:
        model.input("m", Groups([[10.1, 10.3], [10.6, 10.4, 10.5], Summary(10.2, 0.1, 4)]), "g")
    """

    def __init__(self, groups: Iterable[Iterable[float] | Summary], *, between: bool = True) -> None:
        if hasattr(groups, "columns"):
            raise ModelError(
                "In a table, either the rows or the columns could be the groups.",
                "Write Groups(frame.to_numpy()) for its rows, or Groups(frame.to_numpy().T) for its columns.",
            )
        refuse_foreign(groups, "the groups")
        if isinstance(groups, Mapping):
            groups = groups.values()
        listed = as_list(groups, "The groups")
        self._members = [_as_group(group, number) for number, group in enumerate(listed, 1)]
        self._between = bool(between)


def _several(values: object) -> object:
    """One number stands for a list of one."""
    if is_number(values):
        return [values]
    return values


def _as_group(group: Any, number: int) -> Readings | Summary:
    if isinstance(group, Summary):
        return group
    if isinstance(group, Readings):
        raise ModelError(
            f"Group {number} is a Readings, whose options do not apply to one group.",
            "Give a plain list of the readings to keep, or a Summary.",
        )
    if isinstance(group, str) or not hasattr(group, "__iter__"):
        raise ModelError(
            f"Group {number} is {described(group)}, and not a list of readings or a Summary.",
            "Write one list for each group, as in Groups([[10.1, 10.3], [10.6, 10.4]]).",
        )
    if isinstance(group, tuple) and len(group) == 2 and hasattr(group[1], "iloc"):  # an item of pandas' groupby
        group = group[1]
    try:
        return Readings(group)
    except ModelError as error:
        raise ModelError(f"Group {number}: {error}") from None


def _exact_readings(values: object) -> tuple[Decimal, Numbers]:
    refuse_foreign(values, "the readings")
    if hasattr(values, "__array__"):
        given = values
    else:
        given = as_list(values, "The readings")
    return split_offset(given, as_numbers(given, "the readings"))


def as_numbers(values: object, what: str) -> Numbers:
    """A copy of a list, an array, a pandas column or a data file's column."""
    if isinstance(values, DataColumn):
        return cells_of(values).values
    refuse_foreign(values, what)
    if hasattr(values, "__array__"):
        array = np.asarray(unmasked(values))
        if array.ndim != 1:
            raise ModelError(f"The array given as {what} has shape {array.shape}.", "Pass one column of it.")
    else:
        items = as_list(values, what.capitalize())
        plain = len(items) > EXACT_READINGS and set(map(type, items)) <= {int, float, Reading}
        if plain:
            array = np.array(items, dtype=float)
        else:
            array = np.fromiter(items, dtype=object, count=len(items))
    limits.enforce(len(array), limits.READINGS, "readings", "Average them in blocks first.")
    if array.dtype.kind in "mM":
        raise ModelError(f"Dates or durations cannot be {what}.", "Give numbers, such as the seconds elapsed.")
    if array.dtype.kind in "iu" or array.dtype == np.float64:
        result = array.astype(np.float64)
    elif array.dtype.kind == "f":
        result = array.astype(str).astype(np.float64)  # float32 20.1 must not turn into 20.100000381
    else:
        result = _item_by_item(array.tolist(), what)
    if len(bad := np.flatnonzero(~np.isfinite(result))):
        raise ModelError(
            f"Item {bad[0] + 1} of {what} is {result[bad[0]]}, which is not a finite number.",
            "Correct it or leave it out; in pandas, dropna() removes empty cells.",
        )
    return result


def _item_by_item(items: list[object], what: str) -> Numbers:
    """The last bits of Python's own arithmetic are dropped, as in 3 * 0.1, unless the items differ by little more."""
    if not items:
        return np.zeros(0)
    refuse_foreign(items[0], f"an item of {what}")
    cleaned = np.array([float(as_number(item, f"Item {index} of {what}")) for index, item in enumerate(items, 1)])
    typed = cleaned.copy()
    for index, item in enumerate(items):
        if isinstance(item, float):
            typed[index] = item
    return np.where(np.abs(cleaned - typed) <= NARROW_SPREAD * spread_of(typed), cleaned, typed)
