"""`Each`, which gives a value, readings, an amount or a limit for each point."""

from collections.abc import Sequence
from dataclasses import field
from decimal import Decimal
from typing import Any

import numpy as np

from symunc import limits
from symunc.classes import dataclass
from symunc.data.column import DataColumn
from symunc.errors import ModelError
from symunc.model import arguments
from symunc.model.arguments import as_list, described
from symunc.model.declarations.base import Amount, Numbers
from symunc.model.foreign import refuse_foreign, require_same_rows, rows_of, unmasked

_FILL_IN = "Give every point a number, or leave the whole point out."


class Each:
    """One for each point of a table, in place of a value, an amount or a limit.

    Args:
        values: A list, an array or a data file's column, with one item for each point. Several of them, or one list
            of lists, give repeated readings at each point.

    Example:
        V_s = model.input("V_s", Each([1, 2, 5]), "V", u=Each([0.001, 0.001, 0.002]))
        V_x = model.input("V_x", Each([1.01, 2.02, 5.04], [1.02, 2.01, 5.06]), "V")  # two runs
    """

    def __init__(self, *values: Any) -> None:
        if not values or not all(map(_is_sequence, values)):
            raise ModelError(
                "Each takes lists, and not single numbers.",
                "Write Each([1, 2, 3]) for three points, or Each([[1, 2, 3], [4, 5, 6]]) for three readings at each "
                "of two points.",
            )
        self._counts: Numbers | None = None  # of the readings at each point
        self._columns: list[Any] = [_listed(column) for column in values]
        first = self._columns[0]
        self._size = len(first)
        if not self._size:
            raise ModelError("Each has no points.", "Give at least one.")
        limits.enforce(self._size, limits.POINTS, "points", "Split the table.")
        if len(values) > 1:
            labels = {}
            for number, column in enumerate(values, 1):
                rows = rows_of(column)
                if rows is not None:
                    labels[f"column {number}"] = rows
            require_same_rows(labels)
            self._counts = np.full(self._size, float(len(values)))
        elif _holds_lists(first):
            self._columns, self._counts = _run_together(first)

    def __repr__(self) -> str:
        return f"Each(<{self._size} points>)"

    def _point_of(self, position: int) -> int:
        """The number of the point that an item of a column belongs to."""
        if self._counts is None or len(self._columns) > 1:
            return position + 1
        return int(np.searchsorted(np.cumsum(self._counts), position, side="right")) + 1


@dataclass(frozen=True)
class Pending(Amount):
    """An amount that was given with Each. The call that knows its quantity reads the numbers."""

    given: Any = field(default=None, compare=False)
    what: str = ""
    is_size: bool = False


def as_amount(value: object, what: str) -> Amount:
    """An amount, or one for each point."""
    if isinstance(value, Each):
        return Pending(Decimal(1), given=value, what=what)
    return arguments.as_amount(value, what)


def as_size(value: object, what: str) -> Amount:
    """An amount that cannot be negative, or one for each point."""
    if isinstance(value, Each):
        return Pending(Decimal(1), given=value, what=what, is_size=True)
    if isinstance(value, Pending):  # from percent() or ppm()
        return Pending(value.number, value.unit, value.relative, given=value.given, what=what, is_size=True)
    return arguments.as_size(value, what)


def empty_point(point: int, what: str) -> ModelError:
    return ModelError(f"{what} is empty at point {point}.", _FILL_IN)


def _is_sequence(value: object) -> bool:
    return hasattr(value, "__iter__") and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _listed(column: Any) -> Any:
    """A data file's column, an array or a list, which later changes by the user do not reach."""
    refuse_foreign(column, "the argument of Each")
    if isinstance(column, DataColumn):
        return column
    if isinstance(column, np.ma.MaskedArray):
        if np.ma.is_masked(column):
            return np.ma.filled(column.astype(float), np.nan)
        return np.array(column)
    if hasattr(column, "__array__"):
        return np.array(column)
    return as_list(column, "The argument of Each")


def _holds_lists(column: Any) -> bool:
    if isinstance(column, DataColumn):
        return False
    if isinstance(column, np.ndarray) and column.dtype.kind != "O":
        return column.ndim > 1
    return _is_sequence(column[0])


def _run_together(lists: Sequence[Any]) -> tuple[list[Any], Numbers]:
    """The readings of all points in one column, and how many each point has."""
    if isinstance(lists, np.ndarray) and lists.ndim == 2 and lists.shape[1]:
        return [lists.reshape(-1)], np.full(len(lists), float(lists.shape[1]))
    readings: list[object] = []
    counts = []
    for point, given in enumerate(lists, 1):
        if not _is_sequence(given):
            raise ModelError(
                f"Point {point} is {described(given)}, but point 1 is a list of readings.",
                "Give a list for every point, or a number for every point.",
            )
        items = as_list(unmasked(given), f"Point {point}")
        if not items:
            raise empty_point(point, "The list of readings")
        readings += items
        counts.append(len(items))
    return [readings], np.array(counts, dtype=float)
