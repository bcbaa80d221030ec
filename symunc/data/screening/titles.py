"""Which lines between readings may be the title of another table."""

from symunc.data.grid import FileGrid, FileRow
from symunc.data.layout import is_rule
from symunc.data.spelling import kind_of


def is_title(grid: FileGrid, row: FileRow, first_reading: int, typical: FileRow) -> bool:
    """Whether a row that gives a column no number is a line of text, and not a reading that was skipped."""
    if row.is_comment or not row.filled or is_rule(row):
        return False
    start = row.filled[0]
    if start > max(typical.numeric, default=0):
        return False  # a note beside the table
    if len(row.filled) > 1 and not set(row.kinds) <= {"", "name"}:
        return False
    if kind_of(row.at(start)) != kind_of(typical.at(start)):
        return True
    if not row.label:
        return False
    # Among labelled readings, `Bob;` is a sample that was not measured.
    lacks_separators = len(row.cells) < len(typical.kinds)
    is_set_apart = not grid.row(row.index - 1).filled
    return lacks_separators or is_set_apart or grid.row(row.index + 1).label == grid.row(first_reading).label


def restarts_count(grid: FileGrid, row: FileRow, first_reading: int) -> bool:
    """Whether the row has a label, as `Run;2` has, and the numbers of the first column start again under it."""
    if not row.label or not first_reading < row.index < len(grid.row_numbers) - 2:
        return False
    start = grid.row(first_reading).at(0)
    if kind_of(start) != "number" or grid.row(row.index + 1).at(0) != start:
        return False
    second = grid.row(row.index + 2).at(0)
    return kind_of(second) == "number" and second != start
