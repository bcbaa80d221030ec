"""Fitting a table to a column's width: how it narrows, splits or stands abreast. Widths are in the table's ems."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from symunc.classes import dataclass
from symunc.report.alignment import Aligned, aligned
from symunc.report.document import JOINED, Bar, Column, Inline, ReportTable, Subtotal, Text
from symunc.report.text_layout import breakable, cell_width, longest_unbroken

COLUMN_GAP = 1.0  # at least; spare room widens the gaps, so that all tables share one width
_GAPS_IN_SPARE_ROOM = 5  # a table with fewer keeps the rest as margins, or the eye would lose its row
_NARROWEST_TEXT = 7.0  # a narrower column would hold one word to a line
_LONGEST_SINGLE = 30  # rows; a longer table has several on each line, if they fit
_SMALLEST_SCALE = 0.75  # of the estimated widths, which are generous
_UNWRAPPED_SCALE = 0.9  # a table is set this much smaller before its text wraps
LONGEST_SHRUNK = 26  # rows; a longer table must be able to break across pages
_BLOCK_GAP = 2 * COLUMN_GAP  # between rows that stand abreast
_REMEMBERED = 64  # the same table is laid out for a page and for two columns


@dataclass(frozen=True)
class SetTable:
    table: ReportTable
    sizes: tuple[float, ...]  # of the columns
    wraps: tuple[bool, ...]  # whether a column's text wraps to keep to its size
    spare: float  # room that is left over; where it is negative, a writer that cannot scroll must shrink the table

    @property
    def too_wide(self) -> bool:
        return self.spare < 0

    @property
    def margin(self) -> float:
        """At each side."""
        unused_gaps = max(_GAPS_IN_SPARE_ROOM - (len(self.sizes) - 1), 0)
        return max(self.spare, 0.0) * unused_gaps / _GAPS_IN_SPARE_ROOM / 2

    def room_of_span(self, start: int, count: int) -> float:
        return _total(self.sizes[start : start + count]) + max(self.spare - 2 * self.margin, 0.0)


def fitted(table: ReportTable, room: float) -> Iterator[SetTable]:
    """The table as it is, if it fits. Else its text wraps, and failing that its columns are parted among several."""
    table, natural = _aligned_within(table, room)
    if _total(natural) <= room:
        yield _abreast(table, natural, room)
        return
    least = [_least_size(table, index, size, room) for index, size in enumerate(natural)]
    allowed = room
    if len(table.rows) <= LONGEST_SHRUNK:  # LaTeX can shrink only a table that stays on one page
        allowed = room / _UNWRAPPED_SCALE
    if _total(least) > allowed and _is_bars(table, -1):  # legible numbers matter more
        least.pop()
    # A table is set a little smaller, where that saves splitting it.
    for indices in min(_column_groups(least, room), _column_groups(least, room / _SMALLEST_SCALE), key=len):
        # What is left beyond the least sizes goes to the columns in proportion to what they lack.
        spare = allowed - _total([least[i] for i in indices])
        lacking = sum(natural[i] - least[i] for i in indices)
        share = 1.0
        if lacking:
            share = min(max(spare, 0) / lacking, 1.0)
        sizes = {i: least[i] + share * (natural[i] - least[i]) for i in indices}
        wrapping = {i: size for i, size in sizes.items() if share < 1 and natural[i] > least[i]}
        kept, wraps = tuple(sizes.values()), tuple(i in wrapping for i in indices)
        yield SetTable(_part_of(table, indices, wrapping), kept, wraps, round(room - _total(kept), 3))
        table = replace(table, caption=(), label=None, number=None)  # only the first part has the caption


def _part_of(table: ReportTable, indices: Sequence[int], wrapping: Mapping[int, float]) -> ReportTable:
    """Some of a table's columns. A total with nothing in them but its name is left out."""
    totals = []
    for cells in table.totals:
        if any(cells[index] for index in indices[1:]):
            totals.append(_narrowed(cells, indices, wrapping))
    return replace(
        table,
        columns=tuple(table.columns[index] for index in indices),
        rows=[_narrowed(cells, indices, wrapping) for cells in table.rows],
        totals=totals,
    )


def unsplit(table: ReportTable, room: float) -> tuple[ReportTable, float]:
    """For a page that wraps and scrolls by itself: the table with its numbers aligned, and the scale to set it at."""
    table, natural = _aligned_within(table, room)
    least = [_least_size(table, index, size, room) for index, size in enumerate(natural)]
    return table, min(max(room / _total(least), _SMALLEST_SCALE), 1.0)


def _aligned_within(table: ReportTable, room: float) -> tuple[ReportTable, list[float]]:
    """Numbers with unlike units take more room when they are aligned, so they are only where there is enough."""
    fully_aligned, natural = _measured(table, with_units=True)
    if _total(natural) <= room:
        return (fully_aligned, natural)
    return _measured(table, with_units=False)


@lru_cache(maxsize=_REMEMBERED)
def _alignments(table: ReportTable) -> list[Aligned | None]:
    """Of each column, for the cells that do not span others."""
    found: list[Aligned | None] = []
    for index, column in enumerate(table.columns):
        if column.kind == "text":
            found.append(None)
        else:
            found.append(aligned(_body_cells(table, index)))
    return found


def _with_aligned_numbers(table: ReportTable, *, with_units: bool) -> ReportTable:
    """Each column of numbers padded so that its decimal signs line up, and flush with the side that this needs."""
    rows = [list(cells) for cells in (*table.rows, *table.totals)]
    columns = list(table.columns)
    for index, found in enumerate(_alignments(table)):
        if found and (found.side == "right" or with_units):
            columns[index] = replace(columns[index], kind=found.side)
            own = [cells for cells in rows if not _is_spanning(cells, index)]
            for cells, padded in zip(own, found.cells, strict=True):
                cells[index] = padded
    body = [_like(original, cells) for original, cells in zip(table.rows, rows, strict=False)]
    return replace(table, columns=tuple(columns), rows=body, totals=rows[len(table.rows) :])


@lru_cache(maxsize=_REMEMBERED)
def _measured(table: ReportTable, *, with_units: bool) -> tuple[ReportTable, list[float]]:
    """The table with its numbers aligned, and the natural width of each column."""
    table = _with_aligned_numbers(table, with_units=with_units)
    return table, [max(map(cell_width, _cells(table, index))) for index in range(len(table.columns))]


def _is_bars(table: ReportTable, index: int) -> bool:
    items: list[Inline] = []
    for cells in (*table.header_rows, *table.rows, *table.totals):
        items += cells[index]
    return bool(items) and all(isinstance(item, Bar) for item in items)


def _least_size(table: ReportTable, index: int, natural: float, room: float) -> float:
    if table.columns[index].kind != "text":
        return natural
    unbroken = max(longest_unbroken(cell, room / 2) for cell in _cells(table, index))
    return min(natural, max(_NARROWEST_TEXT, unbroken))


def _narrowed(cells: Sequence[Text], indices: Sequence[int], wrapping: Mapping[int, float]) -> Sequence[Text]:
    """The cells of a row that are in these columns. A span ends where its columns are parted."""
    kept: list[Text] = []
    for index in indices:
        if cells[index] is JOINED:
            kept.append(JOINED if index - 1 in indices else ())
        elif index in wrapping:
            kept.append(breakable(cells[index], wrapping[index]))
        else:
            kept.append(cells[index])
    return _like(cells, kept)


def _like(original: Sequence[Text], cells: Sequence[Text]) -> Sequence[Text]:
    if isinstance(original, Subtotal):
        return Subtotal(cells)
    return cells


def _abreast(table: ReportTable, sizes: list[float], room: float) -> SetTable:
    """A long, narrow table has several of its rows on each line."""
    count = int((room + _BLOCK_GAP) / (_total(sizes) + _BLOCK_GAP))
    has_groups = any(isinstance(cells, Subtotal) or not cells[0] for cells in table.rows)
    if count > 1 and len(table.rows) > _LONGEST_SINGLE and not has_groups:
        blank: Sequence[Text] = [()] * len(table.columns)

        def line(parts: Sequence[Sequence[Text]]) -> list[Text]:
            cells = list(parts[0])
            for part in [*parts[1:], *[blank] * (count - len(parts))]:
                cells += [(), *part]  # an empty column stands between two parts
            return cells

        table = replace(
            table,
            columns=((Column(()), *table.columns) * count)[1:],
            rows=[line(table.rows[start : start + count]) for start in range(0, len(table.rows), count)],
            totals=[line([cells]) for cells in table.totals],
        )
        sizes = ([0.0, *sizes] * count)[1:]
    return SetTable(table, tuple(sizes), (False,) * len(sizes), max(room - _total(sizes), 0.0))


def _is_spanning(cells: Sequence[Text], index: int) -> bool:
    return index + 1 < len(cells) and cells[index + 1] is JOINED


def _cells(table: ReportTable, index: int) -> list[Text]:
    """Those that must fit into the column, which a cell that spans several need not."""
    column = table.columns[index]
    return [column.header, column.unit, *_body_cells(table, index)]


def _body_cells(table: ReportTable, index: int) -> list[Text]:
    return [cells[index] for cells in (*table.rows, *table.totals) if not _is_spanning(cells, index)]


def _total(sizes: Sequence[float]) -> float:
    return sum(sizes) + COLUMN_GAP * (len(sizes) - 1)


def _column_groups(sizes: Sequence[float], room: float) -> list[list[int]]:
    """Columns that fit side by side. Each group repeats the first column, and the groups are evenly filled."""

    def filled(limit: float) -> list[list[int]]:
        groups = [[0]]
        for index in range(1, len(sizes)):
            if len(groups[-1]) > 1 and _total([sizes[i] for i in (*groups[-1], index)]) > limit:
                groups.append([0])
            groups[-1].append(index)
        return groups

    fewest = len(filled(room))
    # The narrowest limit that needs no more groups fills them most evenly.
    for twentieths in range(10, 20):
        groups = filled(room * twentieths / 20)
        if len(groups) == fewest:
            return groups
    return filled(room)
