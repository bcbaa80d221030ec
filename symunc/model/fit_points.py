"""A fit's data as rows: a point is kept or left out whole, and every typed digit of it counts."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from symunc.algebra.numeric import decimal
from symunc.data.table import DataColumn, require_paired
from symunc.errors import ModelError
from symunc.model.arguments import as_list, as_number, is_number
from symunc.model.columns import in_unit, typed_in_unit
from symunc.model.declarations.base import Amount, Numbers
from symunc.model.declarations.inputs import Origin
from symunc.model.draft import Draft
from symunc.model.foreign import require_same_rows
from symunc.model.values import as_numbers

_LARGEST_EXACT_INTEGER = 2**53  # in a double
_LEAVE_OUT = "Leave the whole point out, or mask the entry, as numpy.ma.masked_invalid does."


def is_one_amount(given: object) -> bool:
    return is_number(given) or isinstance(given, str | Amount)


class Rows:
    """The columns of a fit, by argument. A masked entry in any of them leaves its row out of all."""

    def __init__(self, given: Mapping[str, object]) -> None:
        self.given = given
        require_paired([column for column in given.values() if isinstance(column, DataColumn)])
        _require_same_rows(given)
        self._columns: dict[str, Any] = {}
        for what, column in given.items():
            if what in ("x", "y", "weights") or not is_one_amount(column):
                self._columns[what] = _sequence(column, what)
        self._kept = self._unmasked()
        if self._kept is None:
            self.masked = 0
        else:
            self.masked = int((~self._kept).sum())

    def numbers(self, what: str) -> Numbers:
        column = self.entries(what)
        _refuse_missing(column, what)
        return as_numbers(column, what)

    def coordinate(
        self, what: str, draft: Draft, unit: str
    ) -> tuple[Numbers, tuple[Decimal, ...] | None, Origin | None]:
        """The values in `unit`, the same as decimals if doubles lose some of their digits, and their origin."""
        numbers = self.numbers(what)
        values, origin = in_unit(draft, numbers, self.entries(what), unit)
        if origin or values is not numbers:
            return values, typed_in_unit(draft, self.entries(what), unit), origin
        return values, _lost_digits(self.entries(what), values, what), origin

    def matrix(self, given: object, what: str) -> tuple[Numbers, ...]:
        """A matrix with a row and a column for each point."""
        if hasattr(given, "__array__") and not hasattr(given, "magnitude"):
            given = np.asarray(given)  # iterating a DataFrame would give its headers
        rows = as_list(given, what)
        if not all(hasattr(row, "__iter__") for row in rows):
            raise ModelError(f"{what} must be a matrix.", "Give a list of its rows. Uncorrelated points take u_y.")
        if self._kept is not None:
            if len(rows) != len(self._kept) or any(len(as_list(row, what)) != len(rows) for row in rows):
                raise ModelError(
                    f"{what} is no {len(self._kept)} × {len(self._kept)} matrix.",
                    "Give a row and a column for each point, masked ones included.",
                )
            rows = list(np.array(rows)[np.ix_(self._kept, self._kept)])
        return tuple(as_numbers(row, f"row {index} of {what}") for index, row in enumerate(rows, 1))

    def _unmasked(self) -> Any:
        """Which rows stay, or None if all do."""
        masks = {what: _mask(column) for what, column in self._columns.items()}
        if all(mask is None for mask in masks.values()):
            return None
        kept = np.ones(len(self._columns["x"]), dtype=bool)
        for what, column in self._columns.items():
            if column is not None and len(column) != len(kept):
                raise ModelError(
                    f"The fit has {len(kept)} values of x but {len(column)} of {what}, masked ones included.",
                    "Give one for each point.",
                )
            if (mask := masks[what]) is not None:
                kept &= ~mask
        return kept

    def entries(self, what: str) -> Any:
        column = self._columns[what]
        if self._kept is None:
            return column
        if isinstance(column, list):
            return [item for item, kept in zip(column, self._kept, strict=True) if kept]
        if isinstance(column, DataColumn):
            return column[self._kept]
        return np.asarray(column)[self._kept]


def _sequence(column: object, what: str) -> object:
    """Something that can be read twice, which a generator cannot."""
    if column is None and what not in ("x", "y"):
        return None
    if isinstance(column, DataColumn) or hasattr(column, "__array__") or hasattr(column, "magnitude"):
        return column
    return as_list(column, what)


def _mask(column: object) -> Any:
    """Which entries are masked, or None if none is."""
    if isinstance(column, np.ma.MaskedArray) and column.ndim == 1 and np.ma.getmaskarray(column).any():
        return np.ma.getmaskarray(column)
    if isinstance(column, list) and type(np.ma.masked) in set(map(type, column)):
        return np.array([item is np.ma.masked for item in column])
    return None


def _refuse_missing(column: Any, what: str) -> None:
    """The usual advice, to drop the entry, would shift every later pair."""
    if isinstance(column, DataColumn) or hasattr(column, "magnitude"):
        return
    array = None
    if hasattr(column, "__array__"):
        array = np.asarray(column)
    if array is not None and array.dtype.kind == "f":
        missing = np.flatnonzero(np.isnan(array)).tolist()
    elif array is None or array.dtype == object:
        missing = [i for i, item in enumerate(column) if item is None or (isinstance(item, float) and item != item)]
    else:
        return
    if missing:
        raise ModelError(f"Item {missing[0] + 1} of {what} is missing, and so not a finite number.", _LEAVE_OUT)


def _require_same_rows(given: Mapping[str, Any]) -> None:
    """Pandas columns that each lost other rows, as after x.dropna() and y.dropna(), no longer pair up.

    Unbroken runs of rows are let through, since a fit may pair each row with a later one.
    """
    rows = {what: np.asarray(column.index) for what, column in given.items() if hasattr(column, "iloc")}
    if not all(labels.dtype.kind == "i" and (np.diff(labels) == 1).all() for labels in rows.values()):
        require_same_rows(rows)


def _lost_digits(column: Any, values: Numbers, what: str) -> tuple[Decimal, ...] | None:
    """The entries as decimals, where strings, decimals or long integers hold more digits than the doubles."""
    if isinstance(column, DataColumn) or not len(values):
        return None
    items = column
    if not isinstance(column, list):
        array = np.asarray(column)
        if array.dtype.kind == "f" or (array.dtype.kind in "iu" and abs(values).max() < _LARGEST_EXACT_INTEGER):
            return None
        items = array.tolist()
    if set(map(type, items)) <= {int, float, np.float64} and abs(values).max() < _LARGEST_EXACT_INTEGER:
        return None
    rounded = [decimal(value) for value in values.tolist()]
    typed = []
    for item, value in zip(items, rounded, strict=True):
        if isinstance(item, float):
            typed.append(value)
        else:
            typed.append(as_number(item, f"An item of {what}"))
    if typed == rounded:
        return None
    return tuple(typed)
