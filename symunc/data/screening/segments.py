"""Tables that repeat their header, as a logger does after each start."""

from symunc.data.grid import FileRow
from symunc.data.headers import is_unit
from symunc.data.screening.state import Screening


def skip_repeated_headers(screening: Screening) -> None:
    """Join the segments of a table."""
    header, column = screening.header, screening.column
    if header is None:
        return
    for row in screening.rows:
        if row.at(column) == header.at(column) and row.kinds == header.kinds:
            _skip_header(screening, row, header)


def _skip_header(screening: Screening, repeated: FileRow, header: FileRow) -> None:
    """Leave out a repeated header with the settings above and the units below it, unless the unit changes."""
    labels = {row.label for row in screening.layout.above} - {""}
    known_cells = {row.at(screening.column) for row in screening.layout.above}
    screening.left_out.add(repeated.index)
    screening.repeated_headers.add(repeated.index)
    upwards = range(repeated.index - 1, screening.first, -1)
    rows_under_header = screening.first - header.index - 1
    downwards = range(repeated.index + 1, len(screening.grid.row_numbers))[:rows_under_header]
    for indices in (upwards, downwards):
        for row in map(screening.grid.row, indices):
            is_setting = row.label in labels or screening.likeness(row) in ("misnamed", "remark")
            if row.numeric and not is_setting and not row.is_comment:
                break
            is_new = row.at(screening.column) not in known_cells
            if is_new and is_unit(row.text(screening.column)):
                screening.refused.append((row.index, "gives the next segment another unit"))
            elif is_new and not is_setting and row.index < repeated.index:
                break  # it may be the last reading of the segment above, spoilt
            screening.left_out.add(row.index)
