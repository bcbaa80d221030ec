"""What was given at each point: the readings, the values, and the amounts that differ between points."""

from collections.abc import Iterator
from decimal import Decimal

from symunc.model.declarations.base import PerPoint
from symunc.notation.nodes import Math
from symunc.points.contributions import MOST_READINGS
from symunc.points.table import PointTable, table_of
from symunc.propagate.rounding import MOST_DIGITS
from symunc.report import points, signs
from symunc.report.document import Block, Column, ReportTable, Text
from symunc.report.joining import items_separated
from symunc.report.numerals import unit_symbol
from symunc.report.sections.cells import row_of
from symunc.report.sections.points_budget import MOST_COLUMNS
from symunc.report.sections.points_results import inputs_beside
from symunc.report.sheet import Sheet
from symunc.report.statement import run_together
from symunc.report.tables import headed

_DIGITS = 3  # of a standard uncertainty
_MOST_INPUT_COLUMNS = MOST_COLUMNS + 1  # no column of words stands beside them
_MOST_READING_COLUMNS = MOST_COLUMNS - 1  # the estimate and its u stand beside them


def section(sheet: Sheet) -> Iterator[Block]:
    table = table_of(sheet.evaluation)
    if table is None:
        return
    for name, each in table.layout.readings.items():
        yield _readings(sheet, table, name, each)
    columns: dict[Column, list[Text]] = {}
    for name in _inputs_to_list(table):
        columns |= _estimate_and_u(sheet, table, name)
    listed = list(columns)
    caption = _caption(sheet, table, sheet.say("points.inputs"))
    for start in range(0, len(listed), _MOST_INPUT_COLUMNS):
        group = listed[start : start + _MOST_INPUT_COLUMNS]
        rows = []
        for row, point in enumerate(table.shown):
            cells = [columns[column][row] for column in group]
            rows.append([points.point_cell(point), *cells])
        yield ReportTable((points.point_column(sheet), *group), rows, caption=caption)
        caption = ()  # the later tables continue the first


def _inputs_to_list(table: PointTable) -> Iterator[str]:
    """Those given as values, unless another table has them and their components are stated once for all points."""
    layout = table.layout
    elsewhere: set[str] = set()
    for output in layout.outputs:
        elsewhere.update((output, *inputs_beside(table, output)))
    for total in table.totals.values():
        elsewhere.add(total.declared.of)
    for name in layout.names:
        has_values = name in layout.inputs and name not in layout.readings
        if has_values and (name not in elsewhere or _has_amounts_by_point(table, name)):
            yield name


def _has_amounts_by_point(table: PointTable, name: str) -> bool:
    for component in table.layout.inputs[name].specifications:
        if any(amount.each for amount in component.parameters.values()):
            return True
    return False


def _caption(sheet: Sheet, table: PointTable, text: Text) -> Text:
    if table.is_long:
        return run_together([text, sheet.say("points.in-record")])
    return text


def _estimate_and_u(sheet: Sheet, table: PointTable, name: str) -> dict[Column, list[Text]]:
    """Two columns with their cells; only the first for an input that is exact at every point."""
    x, unit = sheet.symbol(name), sheet.unit(name)
    estimates: list[Text] = []
    uncertainties: list[Text] = []
    is_uncertain = False
    for point in table.shown:
        there = table.evaluations[point]
        u, place = there.first.u[name], 0
        if u:
            is_uncertain = True
            place = points.place_for(u, unit, _DIGITS)
        estimates.append(points.estimate_cell(sheet, there, name))
        uncertainties.append((points.bare(sheet, u, unit, place),))
    columns = {headed(x, unit): estimates}
    if is_uncertain:
        columns[headed(signs.applied(signs.letter("u"), x), unit)] = uncertainties
    return columns


def _readings(sheet: Sheet, table: PointTable, name: str, each: PerPoint) -> ReportTable:
    """A column for each reading if they are few, and else one cell that lists them."""
    unit = sheet.unit(name)
    taken = {point: table.layout.readings_at(each, point) for point in table.shown}
    most = max(map(len, taken.values()))
    is_in_columns = most <= _MOST_READING_COLUMNS
    results = _estimate_and_u(sheet, table, name)
    columns = [Column(sheet.say("points.readings"), "text")]
    if is_in_columns:
        columns = [Column(sheet.say("points.reading", number=index + 1), "decimal") for index in range(most)]
    rows = []
    for row, (point, readings) in enumerate(taken.items()):
        numbers = _numbers(sheet, readings[:MOST_READINGS], name)
        if is_in_columns:
            cells = row_of(*numbers) + [()] * (most - len(numbers))
        else:
            listed = items_separated(f"{sheet.language.separator} ", numbers)
            if len(readings) > MOST_READINGS:
                listed += sheet.say("points.more-readings", count=len(readings))
            cells = [listed]
        for column in results.values():
            cells.append(column[row])
        rows.append([points.point_cell(point), *cells])
    key = "points.readings-of"
    if unit.parts:
        key = "points.readings-in"
    text = sheet.say(key, x=sheet.symbol(name), unit=unit_symbol(unit))
    return ReportTable((points.point_column(sheet), *columns, *results), rows, caption=_caption(sheet, table, text))


def _numbers(sheet: Sheet, readings: list[Decimal], name: str) -> list[Math]:
    """One point's readings, all to the last place that any of them has."""
    unit = sheet.unit(name)
    place = 0
    for reading in readings:
        place = min(place, int(reading.normalize().as_tuple().exponent))
    finest_printable = max(map(abs, readings)).adjusted() + 1 - MOST_DIGITS
    place = max(place, finest_printable)
    return [points.bare(sheet, reading * unit.factor, unit, place) for reading in readings]
