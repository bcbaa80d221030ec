"""Which rows at the top of a table may be an instrument's settings, where no header shows that they are not."""

from symunc.data.grid import FileRow
from symunc.data.spelling import value_of

_MOST_SETTINGS = 10  # a longer run of rows that are alike is itself a table
_FAR = 10  # times the range of the readings: no scatter, but a year or a count of points


def count_settings(body: list[FileRow], column: int) -> int:
    """How many rows at the top may be settings: they end in one that is unlike all the rows below it."""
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
    if row.label.endswith((":", "=")) and not below[-1].label.endswith((":", "=")):
        return True
    return _is_far_whole_number(row, below, column)


def _is_shortest(row: FileRow, below: list[FileRow]) -> bool:
    for other in below:
        is_closing_line = len(other.filled) == 1 and other is not below[0]
        if len(other.kinds) <= len(row.kinds) and not is_closing_line:
            return False
    return True


def _is_far_whole_number(row: FileRow, below: list[FileRow], column: int) -> bool:
    values = []
    for other in below:
        value = value_of(other.at(column))
        if value is not None:
            values.append(value)
    if not row.text(column).isdecimal() or not values or values[0].is_integer():
        return False
    spread = max(values) - min(values) or abs(values[0])
    return abs(float(row.text(column)) - values[0]) > _FAR * spread
