"""The steps of screening a column, in order."""

from symunc.data.grid import FileGrid, FileRow, Scan
from symunc.data.layout import TableLayout
from symunc.data.screening.bottom import judge_bottom
from symunc.data.screening.ends import find_edge
from symunc.data.screening.middle import judge_middle
from symunc.data.screening.segments import skip_repeated_headers
from symunc.data.screening.state import Screening
from symunc.data.screening.top import judge_top


def screen(
    grid: FileGrid, layout: TableLayout, header: FileRow | None, column: int, scan: Scan, *, is_named: bool
) -> Screening:
    """Which rows of a column are to be left out, asked about or refused."""
    screening = Screening(grid, layout, header, column, scan)
    skip_repeated_headers(screening)
    top, screening.first_reading = find_edge(screening, screening.span)
    bottom, screening.last_reading = find_edge(screening, screening.span[::-1])
    # A model that names the first or the last row has said that the rows at that end are readings.
    if grid.bounds.first is None:
        judge_top(screening, top, is_confirmed=is_named or grid.bounds.header is not None)
    if not grid.bounds.is_cut:
        judge_bottom(screening, bottom[::-1])
    judge_middle(screening, screening.left_out | {row.index for row in (*top, *bottom)})
    return screening
