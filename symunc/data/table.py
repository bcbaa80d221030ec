"""The table that `model.read` returns."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from numbers import Integral

from symunc.data.column import DataColumn, DataFile, Surroundings, cells_of
from symunc.data.decoding import CODE_PAGES
from symunc.data.extraction import Extraction
from symunc.data.grid import FileGrid, FileRow, show_rows
from symunc.data.headers import SAYS_UNIT, Header, is_unit, matching, parse_header
from symunc.data.layout import TableLayout, find_layouts, is_rule
from symunc.data.pairing import require_paired
from symunc.data.spelling import excerpt, kind_of
from symunc.errors import ModelError, nearest

__all__ = ["DataColumn", "DataFile", "Table", "cells_of", "require_paired", "source_of"]

_LISTED_HEADERS = 12


class Table:
    """A data file. `table["U"]` is the column headed U, and `table[0]` the first."""

    def __init__(
        self, grid: FileGrid, source: DataFile, where: str, decimal: str | None, code_page: str | None
    ) -> None:
        self._grid = grid
        self._source = source
        self._where = where
        self._decimal = decimal
        self._guessed_code_page = code_page
        self._layouts = find_layouts(grid.head(), grid.bounds)
        if not self._layouts:
            raise ModelError(f"{where} is empty.", "Check that the readings were saved in it.")
        self._layout = self._layouts[0]
        self._headers = _headers(self._layout, self._layout.header)
        self._width = max((len(row.kinds) for row in self._layout.body), default=0)
        self._columns: dict[tuple[str | int, str | None], DataColumn] = {}

    def column(self, key: str | int, *, unit: str | None = None) -> DataColumn:
        """A column of readings. `table[key]` is short for it.

        Args:
            key: The column's header, or its position counted from 0.
            unit: What its numbers are in, whatever the file says.

        Example:
            table = model.read("log.csv")
            U = model.input("U", table.column(1, unit="mV"), "V")
        """
        if isinstance(key, bool) or not isinstance(key, str | Integral):
            raise ModelError(f"A column of {self._where} cannot be chosen by {key!r}.", self._choices())
        if not isinstance(unit, str | None):
            raise ModelError(f"unit cannot be {unit!r}.", 'Give it as text, such as "mV", or "" for none.')
        if (key, unit) not in self._columns:
            found = self._named(key) if isinstance(key, str) else self._numbered(int(key))
            self._columns[key, unit] = self._extract(*found, unit, is_named=isinstance(key, str))
        return self._columns[key, unit]

    def __getitem__(self, key: str | int) -> DataColumn:
        return self.column(key)

    def __contains__(self, key: object) -> bool:
        if isinstance(key, str):
            return any(self._matches(key, layout, row) for layout, row in self._headings())
        is_named = self._layout.header and not self._layout.header.is_comment
        return isinstance(key, Integral) and not is_named and 0 <= int(key) < self._width

    def __iter__(self) -> Iterator[str | int]:
        if not self._headers:
            yield from range(self._width)
        # U/I may be a name and not a unit, so only square brackets are left out.
        names = [header.name for header in self._headers]
        for header in self._headers:
            yield header.name if header.unit_is_certain and names.count(header.name) == 1 else header.text

    def __len__(self) -> int:
        return len(self._headers) or self._width

    def __repr__(self) -> str:
        return f"<Table {self._where}: {self._listed()}>"

    def _headings(self) -> Iterator[tuple[TableLayout, FileRow]]:
        """Each row that may hold a column's name, the likeliest first."""
        for layout in self._layouts:
            rows = [layout.header]
            if layout.bounds.header is None and not layout.bounds.is_headerless:
                rows += [*reversed(layout.header_rows), *layout.labelled_top[-1:], layout.numbered_top]
                rows += [row for row in layout.comments[-1:] if row is layout.above[-1]]
                if layout.body and layout.typical.filled[0]:
                    # The readings leave the first column to labels, as in `Trace name,CH1,CH2`.
                    rows += [row for row in layout.above if row.label and row.filled[0] < layout.typical.filled[0]]
            yield from ((layout, row) for row in rows if row)

    def _named(self, wanted: str) -> tuple[TableLayout, FileRow | None, Header]:
        for layout, row in self._headings():
            found = self._matches(wanted, layout, row)
            if len(found) > 1:
                listed = " and ".join(f'"{header.text}" (column {header.column + 1})' for header in found[:4])
                remedy = f"Ask for the whole header, or count from 0: table[{found[0].column}] is the first of them."
                raise ModelError(f'"{wanted}" matches more than one header of {self._where}: {listed}.', remedy)
            if found:
                return layout, row, found[0]
        suggestion = nearest(wanted, [header.name for header in self._headers])
        raise ModelError(f'{self._where} has no column "{wanted}".', suggestion + self._choices())

    def _numbered(self, position: int) -> tuple[TableLayout, FileRow | None, Header]:
        if self._grid.error_by_position:
            raise self._grid.error_by_position
        width = max([self._width, *(header.column + 1 for header in self._headers)])
        if not -width <= position < width:
            raise ModelError(f"{self._where} has no column number {position}.", self._choices())
        position %= width
        unnamed = Header(position, "", str(position))
        return self._layout, self._layout.header, next((h for h in self._headers if h.column == position), unnamed)

    def _matches(self, wanted: str, layout: TableLayout, row: FileRow) -> list[Header]:
        written = _headers(layout, row)
        found = matching(wanted, written)
        if found or not self._guessed_code_page or wanted.isascii():
            return found
        # The name that the model asks for is better evidence of the code page than any guess.
        for page in CODE_PAGES:
            headers = []
            for header in written:
                with suppress(UnicodeError):
                    text = header.text.encode(self._guessed_code_page).decode(page)
                    headers.append(parse_header(header.column, text))
            if found := matching(wanted, headers):
                break
        return found

    def _extract(
        self, layout: TableLayout, row: FileRow | None, header: Header, unit: str | None, *, is_named: bool
    ) -> DataColumn:
        if not layout.body:
            raise ModelError(f"{self._where}: column {header.name} is empty, or holds no number.", self._choices())
        first = layout.first_under(row)
        top = row.index if row else first
        below = [other for other in layout.header_rows if other.index > top]
        for other in below:
            # What spoils the first reading looks like one more row of the header, unless it fills several columns.
            text = other.text(header.column)
            is_word = kind_of(text) == "name" and len(layout.typical.numeric) > 1
            if text and not (is_word or is_rule(other) or layout.units) and layout.bounds.first is None:
                layout = replace(layout, bounds=replace(layout.bounds, first=other.index))
                first = other.index
        side = [other for other in layout.body if SAYS_UNIT.search(other.label)]
        above = [*(other for other in layout.above if other is not row and other not in below), *side]
        beside = _unit_column(layout, row, header.column) if unit is None else None
        is_adjacent = beside is not None and beside.column in _following(layout, header.column)
        place = Surroundings(self._where, self._grid, header, above, below, layout.units, unit, beside, is_adjacent)
        cells = Extraction(self._grid, layout, row, place, first, self._decimal, is_named).cells(self._source)
        return DataColumn(cells, range(len(cells.values)))

    def _listed(self) -> str:
        names = [f'"{excerpt(header.text)}"' for header in self._headers] or [*map(str, range(self._width))]
        return ", ".join(names[:_LISTED_HEADERS]) + (", …" if len(names) > _LISTED_HEADERS else "")

    def _choices(self) -> str:
        header = self._layout.header
        if header:
            choices = f"The headers, in row {self._grid.row_numbers[header.index]}, are {self._listed()}."
        else:
            choices = f"No header was found, so choose a column by its number: {self._listed()}."
        rows = show_rows(self._grid, [*self._layout.above[-2:], *self._layout.body[:2]])
        return f"{choices} If the header is in another row, give its number as header=.{rows}"


def source_of(table: Table) -> DataFile:
    """The file that a table was read from."""
    return table._source


def _headers(layout: TableLayout, row: FileRow | None) -> list[Header]:
    if row is None:
        return []
    texts = [*map(row.text, range(len(row.kinds)))]
    is_too_long = bool(layout.body) and len(texts) == max(len(other.kinds) for other in layout.body) + 1
    if is_too_long and [text for text in texts if text.endswith((":", "="))] == texts[:1]:
        del texts[0]  # a label, as in `Data:,y,x`
    return [parse_header(column, text) for column, text in enumerate(texts) if text]


def _following(layout: TableLayout, column: int) -> range:
    """The columns after this one, up to the next that holds numbers."""
    later = [other for other in layout.typical.numeric if other > column]
    return range(column + 1, min(later, default=len(layout.typical.kinds) + 1))


def _unit_column(layout: TableLayout, header: FileRow | None, column: int) -> Header | None:
    """The column of units that follows this one before the next numbers, or else one whose header says so."""
    typical = layout.typical
    worded = {other for row in layout.body if column in row.numeric for other in row.filled} - {*typical.numeric}
    names = {other: header.text(other) if header else "" for other in worded}
    for other, name in sorted(names.items(), key=lambda item: (item[0] < column, abs(item[0] - column))):
        texts = {row.text(other) for row in (layout.body[0], typical) if kind_of(row.at(other)) == "name"}
        if SAYS_UNIT.search(name) or (other in _following(layout, column) and any(map(is_unit, texts))):
            return Header(other, name, name)
    return None
