"""A data file's column, or items taken from one, as readings in a declared unit."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from symunc.algebra.numeric import NIL, decimal
from symunc.data.column import Ambiguity, Cells, DataColumn, Reading, cells_of
from symunc.data.headers import bare_unit
from symunc.data.spelling import Percentage
from symunc.errors import ModelError
from symunc.model.column_units import ColumnUnit, choose_unit, understood
from symunc.model.declarations.base import Numbers
from symunc.model.declarations.inputs import Origin, Series
from symunc.model.draft import Draft
from symunc.model.offsets import DOUBLE_DIGITS, digit_count, is_narrow
from symunc.units.convert import conversion, without_noise
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit

_SHORT_COLUMN = 2000  # up to here a conversion is worked in decimals, so that 1.1 mV is 0.0011 V to the last bit
_SAMPLED_ROWS = 100  # a longer column is searched for long numbers in this many rows

Positions = NDArray[np.intp] | slice


def unit_or_header(draft: Draft, unit: str, given: object) -> str:
    """With no unit declared, a data file's unit is taken over, unless it only scales a plain number."""
    if not unit and (part := next(_parts(given), None)):
        stated = choose_unit(part[1], None, draft.own_units).text
        parsed = draft.unit(stated)
        if parsed.dimension or any(named.trait for named, _ in parsed.named):
            return stated
    return unit


def item_in_unit(draft: Draft, given: object, number: Decimal, unit: str) -> Decimal:
    """The number, converted if it was given as an item of a data file's column."""
    if not isinstance(given, Reading):
        return number
    values, _ = in_unit(draft, np.array([float(given)]), given, unit)
    if typed := typed_in_unit(draft, given, unit):
        return typed[0]
    return decimal(float(values[0]))


def series_in_unit(draft: Draft, series: Series, given: object, unit: str) -> Series:
    """The series of the readings `given`, converted if they come from a data file, and with all their digits."""
    if next(_parts(given), None) is None:
        return series
    absolute = series.values
    if series.offset:
        absolute = series.values + float(series.offset)
    values, origin = in_unit(draft, absolute, given, unit)
    if typed := typed_in_unit(draft, given, unit):
        differences = np.array([number - typed[0] for number in typed], np.float64)
        return replace(series, values=differences, offset=typed[0], origin=origin)
    if values is absolute:
        return replace(series, origin=origin)
    return replace(series, values=values, offset=NIL, origin=origin)


def in_unit(
    draft: Draft, values: Numbers, given: object, declared: str, *, temperature: bool = True
) -> tuple[Numbers, Origin | None]:
    """The values of `given`, converted from the unit that their data file gives them, and where they came from.

    The draft keeps each origin too, so that the report tells of it and raises its doubts whatever the values are for.
    """
    unit, own_units = draft.unit(declared), draft.own_units
    origins = []
    for positions, cells in _parts(given):
        choice = choose_unit(cells, unit, own_units)
        origins.append(_origin(cells, choice, unit, own_units))
        if origins[-1].unit:
            values = values.copy()
            converted = values[positions]
            for rows, text in _units_by_row(cells, choice, unit, own_units):
                factor, offset = _conversion(cells, text, unit, own_units, temperature)
                converted[rows] = _scaled(converted[rows], factor, offset)
            values[positions] = converted
    draft.listed["origins"] += [origin for origin in origins if origin not in draft.listed["origins"]]
    if len(origins) != 1:
        return values, None
    return values, origins[0]


def typed_in_unit(draft: Draft, given: object, declared: str) -> tuple[Decimal, ...] | None:
    """Every typed digit of a column or its items in the declared unit, where doubles would lose some that matter."""
    positions, cells = next(_parts(given), (None, None))
    if cells is None or not isinstance(positions, slice) or not len(cells.values) or not is_narrow(cells.values):
        return None
    step = 1
    if len(cells.rows) > _SHORT_COLUMN:
        step = len(cells.rows) // _SAMPLED_ROWS
    sample = zip(cells.rows[::step].tolist(), cells.values[::step].tolist(), strict=True)
    if all(digit_count(cells.typed(row, value)) <= DOUBLE_DIGITS for row, value in sample):
        return None
    typed = np.array([*map(cells.typed, cells.rows.tolist(), cells.values.tolist())], object)
    unit, own_units = draft.unit(declared), draft.own_units
    choice = choose_unit(cells, unit, own_units)
    if choice.basis != "declared":
        for rows, text in _units_by_row(cells, choice, unit, own_units):
            factor, offset = _conversion(cells, text, unit, own_units, temperature=True)
            typed[rows] = [without_noise(number * factor + offset) for number in typed[rows]]
    return tuple(typed)


def _parts(given: object) -> Iterator[tuple[Positions, Cells]]:
    """Each column that the numbers were taken from, with their positions among the numbers."""
    if isinstance(given, DataColumn):
        yield slice(None), cells_of(given)
        return
    items = [given] if isinstance(given, Reading) else given
    if not isinstance(items, list | tuple) or Reading not in set(map(type, items)):
        return
    found: dict[Cells, dict[int, int]] = {}
    for position, item in enumerate(items):
        if isinstance(item, Reading) and item._column is not None:
            found.setdefault(item._column._whole, {})[position] = item._position
    for whole, taken in found.items():
        positions: Positions = slice(None)
        if len(taken) < len(items):
            positions = np.array(list(taken))
        yield positions, cells_of(DataColumn(whole, np.array(list(taken.values()))))


def _origin(cells: Cells, choice: ColumnUnit, unit: Unit, own_units: tuple[str, ...]) -> Origin:
    texts = []
    if choice.basis != "declared":
        texts = [text for _, text in _units_by_row(cells, choice, unit, own_units)]
    origin = Origin(cells.source.file, cells.header, "", choice.basis, _spans(cells.left_out))
    if any(parse_unit(text, own_units) != unit for text in texts):
        origin = replace(origin, unit=", ".join(text or "1" for text in texts))
    doubts = [*choice.doubts]
    # A slice that leaves a doubtful row out has settled it.
    doubts += [doubt for doubt in cells.doubts if doubt.kind != "kept" or doubt.row in cells.rows]
    if choice.basis == "declared" and str(unit) == "%" and _is_shown_in_percent(cells):
        doubts.append(Ambiguity("percent", "%", 'unit="%"'))
    return replace(origin, doubts=tuple(doubts))


def _is_shown_in_percent(cells: Cells) -> bool:
    place = cells.surroundings
    indices = np.searchsorted(place.grid.row_numbers, cells.rows[:1]).tolist()
    return any(isinstance(place.grid.row(index).at(place.header.column), Percentage) for index in indices)


def _spans(rows: tuple[int, ...]) -> tuple[tuple[int, int], ...]:
    spans: list[tuple[int, int]] = []
    for row in rows:
        if spans and spans[-1][1] == row - 1:
            spans[-1] = spans[-1][0], row
        else:
            spans.append((row, row))
    return tuple(spans)


def _units_by_row(
    cells: Cells, choice: ColumnUnit, unit: Unit, own_units: tuple[str, ...]
) -> Iterator[tuple[Positions, str]]:
    if cells.units is None or choice.basis not in ("suffix", "beside"):
        yield slice(None), choice.text
        return
    texts = list(dict.fromkeys(cells.units.tolist()))
    written = [text for text in texts if bare_unit(text)]
    for text in texts:
        rows = np.flatnonzero(cells.units == text)
        # A unit that is typed once, beside the first reading, holds for all.
        spelling = understood(text if text in written or len(written) > 1 else written[0], unit, own_units)
        if not spelling:
            place = f"{cells.surroundings.where}, row {cells.rows[rows[0]]}, column {cells.header}"
            remedy = "Correct it, or state one unit for all rows with table.column(key, unit=...)."
            raise ModelError(f'{place}: "{text}" is no unit, but other rows are in {choice.text}.', remedy)
        yield rows, spelling


def _conversion(
    cells: Cells, text: str, unit: Unit, own_units: tuple[str, ...], temperature: bool
) -> tuple[Decimal, Decimal]:
    source = parse_unit(text, own_units)
    if source == unit:
        return Decimal(1), NIL
    try:
        return conversion(source, unit, temperature=temperature)
    except ModelError as error:
        remedy = "If the file is wrong, state the column's unit with table.column(key, unit=...)."
        raise ModelError(f'{cells.source.file} gives column "{cells.header}" in {text}. {error}', remedy) from None


def _scaled(values: Numbers, factor: Decimal, offset: Decimal) -> Numbers:
    if len(values) <= _SHORT_COLUMN:
        return np.array([float(without_noise(decimal(value) * factor + offset)) for value in values.tolist()])
    if factor >= 1:
        return values * float(factor) + float(offset)
    return values / float(1 / factor) + float(offset)
