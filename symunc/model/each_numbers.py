"""Reading the numbers of an `Each`, once the quantity that they belong to is known."""

from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from symunc import limits
from symunc.data.column import DataColumn, Reading, cells_of
from symunc.data.pairing import first_empty_cell
from symunc.errors import ModelError
from symunc.model import arguments, caller
from symunc.model.column_units import choose_unit
from symunc.model.columns import in_unit, typed_in_unit
from symunc.model.declarations.base import Amount, Numbers, PerPoint
from symunc.model.draft import Draft
from symunc.model.each import Each, Pending, empty_point
from symunc.model.offsets import DOUBLE_DIGITS, as_typed, digit_count
from symunc.units.convert import convert, without_noise

_SHARES = ("%", "‰", "ppm", "ppb")


def numbers_of(draft: Draft, each: Each, unit: str, what: str, *, temperature: bool = True) -> PerPoint:
    """The values or the readings in `unit`, into which a data file's are converted."""
    _count_points(draft, each, what)
    columns, exact = [], []
    for given in each._columns:
        values, typed = _read(each, given, what)
        columns.append(in_unit(draft, values, given, unit, temperature=temperature)[0])
        if temperature and typed is None:
            typed = typed_in_unit(draft, given, unit)
        exact.append(typed)
    values = np.column_stack(columns).reshape(-1)
    limits.enforce(len(values), limits.READINGS, "readings", "Average them in blocks first.")
    if not any(exact):
        return PerPoint(values, each._counts)
    # Where one column has more digits than doubles hold, all are kept as decimals.
    spelt = []
    for typed, column in zip(exact, columns, strict=True):
        spelt.append(typed or [as_typed(x, what) for x in column.tolist()])
    typed = tuple(chain.from_iterable(zip(*spelt, strict=True)))
    return PerPoint(np.array(typed, dtype=np.float64), each._counts, typed)


def settled(draft: Draft, amount: Amount, unit: str | None) -> Amount:
    """An amount of a quantity in `unit`, which is None where it is still to be derived."""
    if not isinstance(amount, Pending):
        return amount
    each, what = amount.given, amount.what
    if each._counts is not None:
        raise ModelError(f"{what} has several numbers at each point.", "Give one for each point, as in Each([1, 2]).")
    (given,) = each._columns
    own_unit, relative = amount.unit, amount.relative
    if isinstance(given, DataColumn):
        own_unit = own_unit or _column_unit(draft, given, unit)
        numbers = numbers_of(draft, each, own_unit or unit or "", what, temperature=not amount.is_size)
    elif own_unit or _are_plain(given):
        numbers = numbers_of(draft, each, own_unit, what)
    else:
        _count_points(draft, each, what)
        own_unit, relative, numbers = _with_units(draft, given, amount, unit)
    if amount.is_size and (negative := np.flatnonzero(numbers.values < 0)).size:
        raise ModelError(f"{what} is negative at point {negative[0] + 1}.", "Give its size, without a sign.")
    return Amount(Decimal(1), own_unit, relative, numbers)


def _count_points(draft: Draft, each: Each, what: str) -> None:
    """Every Each of a model has the same number of points, and a data file's columns have no gaps."""
    columns = [given for given in each._columns if isinstance(given, DataColumn)]
    if columns and (empty := first_empty_cell([*draft.point_columns, *columns])):
        column, row = empty
        cells = cells_of(column)
        point = int((cells.rows < row).sum()) + 1
        raise empty_point(point, f"{cells.surroundings.where}, row {row}: column {cells.header}")
    draft.point_columns += columns
    for number, given in enumerate(each._columns[1:], 2):
        if len(given) != each._size:
            raise ModelError(
                f"In {_lowered(what)}, column 1 has {each._size} points but column {number} has {len(given)}, so point "
                f"{min(each._size, len(given)) + 1} lacks a reading.",
                "Give columns of one length, or one list of readings for each point: Each([[...], [...]]).",
            )
    if draft.points is None:
        draft.points = each._size, what, caller.place()
    count, first, place = draft.points
    if each._size != count:
        raise ModelError(
            f"{what} has {each._size} points, but {_lowered(first)} has {count} (from {place}), so point "
            f"{min(count, each._size) + 1} is incomplete.",
            "Give every Each one item for each point.",
        )


def _lowered(what: str) -> str:
    if what.startswith("The "):
        return "t" + what[1:]
    return what


def _read(each: Each, given: Any, what: str) -> tuple[Numbers, tuple[Decimal, ...] | None]:
    """A column as doubles, and as it was typed where doubles do not hold every digit."""
    if isinstance(given, DataColumn):
        return cells_of(given).values, None
    if isinstance(given, np.ndarray) and given.ndim > 1:
        raise ModelError(f"{what} holds an array of shape {given.shape}.", "Pass one column of it.")
    if isinstance(given, np.ndarray) and given.dtype.kind in "mM":
        raise ModelError(f"{what} holds dates or durations.", "Give numbers, such as the seconds elapsed.")
    if _fit_doubles(given):
        if isinstance(given, np.ndarray) and given.dtype.kind == "f" and given.dtype != np.float64:
            given = given.astype(str)  # so that float32 20.1 stays 20.1
        values = np.array(given, dtype=np.float64)
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            point = each._point_of(int(bad[0]))
            if np.isnan(values[bad[0]]):
                raise empty_point(point, what)
            raise ModelError(f"{what} is infinite at point {point}.", "Check where that value comes from.")
        return values, None
    if isinstance(given, np.ndarray):
        given = given.tolist()
    numbers = []
    for position, item in enumerate(given):
        try:
            numbers.append(_number(item, what))
        except ModelError:
            _refuse(item, each._point_of(position), what)
            raise
    values = np.array(numbers, dtype=np.float64)
    if any(digit_count(number) > DOUBLE_DIGITS for number in numbers):
        return values, tuple(numbers)
    return values, None


def _number(item: object, what: str) -> Decimal:
    if type(item).__name__ in ("Summary", "Counts", "Readings", "Between", "Groups"):
        raise ModelError(what)
    return arguments.as_number(item, what)


def _refuse(item: object, point: int, what: str) -> None:
    """Raises the error for an item that is no number, now with its point."""
    is_nan = isinstance(item, float) and np.isnan(item)
    if item is None or is_nan or (isinstance(item, str) and not item.strip()) or type(item).__name__ == "NAType":
        raise empty_point(point, what) from None
    if type(item).__name__ in ("Summary", "Counts", "Readings", "Between", "Groups"):
        raise ModelError(
            f"Each holds numbers, and point {point} is a {type(item).__name__}.",
            "Put Each inside: Counts(Each(...)), Summary(Each(...), Each(...), n) or Readings(Each(...), ...).",
        ) from None
    arguments.as_number(item, f"{what} at point {point}")


def _fit_doubles(given: Any) -> bool:
    if isinstance(given, np.ndarray):
        if given.dtype.kind in "iu":
            return bool(max(int(given.max()), -int(given.min())) < 10**DOUBLE_DIGITS)
        return bool(given.dtype.kind == "f")
    kinds = set(map(type, given))
    if not kinds <= {int, float, Reading, np.float64}:
        return False
    return int not in kinds or all(abs(item) < 10**DOUBLE_DIGITS for item in given if type(item) is int)


def _are_plain(given: Any) -> bool:
    if isinstance(given, np.ndarray) and given.dtype.kind not in "OU":
        return True
    return not any(isinstance(item, str | Amount | Reading) or hasattr(item, "is_Symbol") for item in given)


def _column_unit(draft: Draft, column: DataColumn, unit: str | None) -> str:
    """A share is kept as one, and anything else stays in the file's unit."""
    cells = cells_of(column)
    stated = choose_unit(cells, None, draft.own_units).text
    if stated or unit is None:
        return stated
    return choose_unit(cells, draft.unit(unit), draft.own_units).text


def _with_units(draft: Draft, given: Any, pending: Pending, unit: str | None) -> tuple[str, bool, PerPoint]:
    """Amounts such as "0.1 mV" and "1 V", all in the unit of the first."""
    amounts = []
    for point, item in enumerate(given, 1):
        if item is None or (isinstance(item, str) and not item.strip()):
            raise empty_point(point, pending.what)
        amounts.append(arguments.as_amount(item, f"{pending.what} at point {point}"))
    first, numbers = amounts[0], []
    for point, amount in enumerate(amounts, 1):
        if (amount.unit, amount.relative) == (first.unit, first.relative):
            numbers.append(amount.number)
            continue
        is_alike = (amount.unit in _SHARES, amount.relative) == (first.unit in _SHARES, first.relative)
        if not is_alike or (unit is None and not (amount.unit and first.unit)):
            raise ModelError(
                f"{pending.what} is {arguments.described(first).strip()} at point 1, but "
                f"{arguments.described(amount).strip()} at point {point}.",
                "Give every point an amount with its unit, or every point a share.",
            )
        source, target = draft.unit(amount.unit or unit), draft.unit(first.unit or unit)
        try:
            numbers.append(without_noise(convert(amount.number, source, target, temperature=not pending.is_size)))
        except ModelError as error:
            raise ModelError(f"{pending.what} at point {point}: {error}") from None
    values = PerPoint(np.array(numbers, dtype=np.float64))
    if any(digit_count(number) > DOUBLE_DIGITS for number in numbers):
        values = replace(values, typed=tuple(numbers))
    return first.unit, first.relative, values
