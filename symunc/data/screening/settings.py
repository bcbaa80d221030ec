"""Which rows at either end of a table may be settings such as `Rate;2.5`, and no readings."""

from collections.abc import Sequence

from symunc.data.grid import FileRow
from symunc.data.headers import is_unit
from symunc.data.screening.row_patterns import shape_of
from symunc.data.spelling import value_of

_MOST_SETTINGS = 10  # a longer run of rows that are alike is itself a table
_LEAST_NUMBERED_COLUMNS = 3  # `1;2` is as likely the first reading
_LEAST_READINGS = 3  # two may lie close together by chance
_FAR = 10  # times the range of the readings: no scatter, but a rate, a year or a count of points


def count_labelled_settings(rows: list[FileRow], column: int) -> int:
    """How many of the first rows have labels and are unlike those after them. Rows may be given from the bottom up."""
    count = 0
    for position, row in enumerate(rows[:_MOST_SETTINGS]):
        others = rows[position + 1 :]
        # Settings are fewer than the readings, and the number is the one that follows the label.
        if len(others) < max(_LEAST_READINGS, position + 1) or not row.label or row.numeric[:1] != [column]:
            break
        labels = {other.label for other in others}
        if row.label in labels:
            break
        has_the_only_colon = _has_colon(row) and not any(map(_has_colon, others))
        if has_the_only_colon or len(labels) == 1 or _is_far(row, others, column):
            count = position + 1
    return count


def may_be_setting(top: FileRow, below: Sequence[FileRow], column: int) -> bool:
    """Whether the top row of a table with no header is a name and a number, and the labels below are no kin to it."""
    if not top.label or top.numeric[:1] != [column] or not below:
        return False
    if top.label.isupper() and below[0].label.isupper() and len(top.label) == len(below[0].label):
        return False  # a balance's codes, such as ST and US
    return all(shape_of(row.label) != shape_of(top.label) for row in below)


def may_be_header(top: FileRow, below: Sequence[FileRow], column: int) -> bool:
    """Whether the top row numbers the columns, as forms and pandas do, or gives a ratio the unit 1 beside others."""
    if not top.text(column).isdecimal() or all(value.is_integer() for value in _values(below, column)):
        return False
    count = len(top.filled)
    numbers = list(map(value_of, top.texts))
    if count >= _LEAST_NUMBERED_COLUMNS and numbers in ([*range(count)], [*range(1, count + 1)]):
        return True
    return top.text(column) == "1" and any(is_unit(top.text(other)) for other in below[0].numeric)


def count_settings(body: list[FileRow], column: int) -> int:
    """How many rows at the top may be settings, where no name confirms the header."""
    count = 0
    for position, row in enumerate(body[:-1][:_MOST_SETTINGS]):
        below = body[position + 1 :]
        if _stands_out(row, below, column):
            count = position + 1
        elif not row.label and not row.text(column).isdecimal():
            break
    return count


def _stands_out(row: FileRow, below: list[FileRow], column: int) -> bool:
    if _is_shortest(row, below):
        # A row of readings may lack its last ones too, but it usually keeps their separators.
        lacks_separators = len(below) > 2 and len(row.cells) < len(below[0].cells)
        return len(row.filled) == 1 or bool(row.label) or lacks_separators
    if row.label and len(below) > 1 and all(other.kinds[0] == "number" for other in below):
        return True
    if _has_colon(row) and not _has_colon(below[-1]):
        return True
    return _is_far_whole_number(row, below, column)


def _is_shortest(row: FileRow, below: list[FileRow]) -> bool:
    for other in below:
        is_closing_line = len(other.filled) == 1 and other is not below[0]
        if len(other.kinds) <= len(row.kinds) and not is_closing_line:
            return False
    return True


def _has_colon(row: FileRow) -> bool:
    return row.label.endswith((":", "="))


def _is_far_whole_number(row: FileRow, below: list[FileRow], column: int) -> bool:
    values = _values(below, column)
    if not row.text(column).isdecimal() or not values or values[0].is_integer():
        return False
    return _is_far(row, below, column)


def _is_far(row: FileRow, others: list[FileRow], column: int) -> bool:
    value, values = value_of(row.at(column)), _values(others, column)
    if value is None or not values:
        return False
    spread = max(values) - min(values) or abs(values[0])
    return spread > 0 and abs(value - values[0]) > _FAR * spread


def _values(rows: Sequence[FileRow], column: int) -> list[float]:
    values = []
    for row in rows:
        value = value_of(row.at(column))
        if value is not None:
            values.append(value)
    return values
