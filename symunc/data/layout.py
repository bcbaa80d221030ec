"""Where the header is and where the readings start, among titles, settings, units and comments."""

from collections.abc import Sequence
from dataclasses import dataclass

from symunc.data.grid import Row
from symunc.data.headers import Header, looks_like_unit, parse_header
from symunc.data.spelling import is_name, is_number, text_of

_RULE = "-=: "


@dataclass(frozen=True)
class Heading:
    """A row taken as the header."""

    row: Row
    headers: tuple[Header, ...]
    first: int  # the row where its columns start


@dataclass(frozen=True)
class Layout:
    """How the top of a table is to be read."""

    body: Sequence[Row]  # the first rows of readings
    headings: Sequence[Heading]  # the likeliest first; the name that a model asks for decides
    titles: Sequence[Heading]  # rows above, which a word in the first row of readings may have displaced
    has_header: bool


def find_layout(head: Sequence[Row]) -> Layout:
    """The layout of a table that starts with these rows."""
    rows = [row for row in head if row.filled and not row.is_comment]
    top, start = _find_readings(rows)
    above, body = rows[top:start], rows[start:]
    if not body:
        return Layout([], [_heading(row) for row in above[:1]], [], has_header=bool(above))
    headings = _headings_among(above, body[0]) if above else []
    if headings and not _is_title(headings[0].row, body):
        titles = [_heading(row) for row in reversed(rows[:start]) if row.index < headings[0].row.index]
        return Layout(body, headings, titles, has_header=True)
    if len(body) > 1 and _is_header_with_numbers(body[0], body[1]):
        return Layout(body[1:], [_heading(body[0])], headings, has_header=True)
    comments = [row for row in head if row.is_comment and row.filled and row.index < body[0].index]
    commented = _headings_among(comments, body[0]) if comments else []
    commented = [heading for heading in commented if len(heading.row.filled) == len(body[0].filled)]
    if commented or not above or len(above[-1].cells) == 1:
        return Layout(body, commented, headings, has_header=False)
    return Layout(body, headings, [], has_header=False)


def has_number(row: Row) -> bool:
    """Whether any cell of the row is a number."""
    return any(map(is_number, row.cells))


def _find_readings(rows: Sequence[Row]) -> tuple[int, int]:
    """The positions of the last run of text rows above the readings, and of the readings."""
    numeric = [position for position, row in enumerate(rows) if has_number(row)]
    if not numeric:
        return 0, min(1, len(rows))
    top, start = 0, numeric[0]
    for count, position in enumerate(numeric[1:], 1):
        after_text = position > numeric[count - 1] + 1
        if after_text and _are_settings(rows[: numeric[count - 1] + 1], rows[position - 1], rows[position]):
            top, start = numeric[count - 1] + 1, position
    reading = rows[start]
    # A row without a number may be a row of readings all the same, such as 1.O2 or NaN.
    while start > top and not any(map(is_name, rows[start - 1].cells)):
        if start - 1 > top and _is_units(rows[start - 1], reading):
            break
        start -= 1
    return top, start


def _are_settings(earlier: Sequence[Row], header: Row, reading: Row) -> bool:
    """Whether the numbers in the earlier rows are settings, as in `Range;10`, with the table still to come."""
    if not any(map(is_name, header.cells)) or any(row.cells == header.cells for row in earlier):
        return False
    numeric = [row for row in earlier if has_number(row)]
    unlabelled = [row for row in numeric if not is_name(row.cells[row.filled[0]])]
    if unlabelled:
        # A year, a count or a numbered title may stand above a table.
        return len(unlabelled) == 1 and len(header.filled) > len(unlabelled[0].filled)
    if not is_name(reading.cells[reading.filled[0]]):
        return True
    # The readings have labels too, so the supposed header may be just a bad row among them.
    if any(header.at(column) == row.at(column) for row in earlier for column in header.filled[1:]):
        return False
    is_apart = header.index > earlier[-1].index + 1 or len(header.filled) != len(numeric[-1].filled)
    return is_apart or has_number(earlier[0]) or len(earlier[0].filled) == 1


def _headings_among(rows: Sequence[Row], reading: Row) -> list[Heading]:
    columns = set(reading.filled)

    def coverage(row: Row) -> int:
        return len(columns.intersection(row.filled))

    if len(rows) > 1 and _is_units(rows[-1], reading) and coverage(rows[-2]) >= max(1, coverage(rows[-1])):
        return [_heading(rows[-2], units=rows[-1]), _heading(rows[-1])]
    return [_heading(max(reversed(rows), key=coverage))]


def _is_units(row: Row, reading: Row) -> bool:
    """Whether the row holds units above the numbers, or only dashes that stand for none or underline the header."""
    cells = [text_of(row.cells[column]) for column in row.filled]
    if not any(cell.strip(_RULE) for cell in cells):
        return cells != ["-"]
    if len(row.cells) == 1 < len(reading.filled):
        return False
    above_numbers = [text_of(row.at(column)) for column in reading.filled if is_number(reading.cells[column])]
    words = [cell for cell in above_numbers if cell.strip(_RULE)]
    others = [word for word in words if not looks_like_unit(word)]
    return bool(words) and 2 * len(others) <= len(words) and all(map(is_name, others))


def _is_title(row: Row, body: Sequence[Row]) -> bool:
    """Whether the row is one cell at the left of several full columns."""
    is_wide = all(len(reading.filled) > 1 for reading in body[:3])
    return is_wide and len(row.filled) == 1 and row.filled[0] <= body[0].filled[0]


def _is_header_with_numbers(row: Row, below: Row) -> bool:
    """Whether the row is like `t;20;40`, with a name above a number."""
    return any(is_name(cell) and is_number(below.at(column)) for column, cell in enumerate(row.cells))


def _heading(row: Row, units: Row | None = None) -> Heading:
    headers = tuple(
        parse_header(column, text_of(row.cells[column]), text_of(units.at(column)) if units else "")
        for column in row.filled
    )
    return Heading(row, headers, (units or row).index + 1)
