"""The table that `model.read` returns."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from numbers import Integral

from symunc.data.column import DataColumn, DataFile, Surroundings, cells_of
from symunc.data.decoding import CODE_PAGES
from symunc.data.grid import FileGrid, FileRow, show_rows
from symunc.data.headers import SAYS_UNIT, Header, is_unit, matching, parse_header
from symunc.data.layout import TableLayout, find_layouts, is_rule
from symunc.data.pairing import require_paired
from symunc.data.spelling import FormattedNumber, excerpt, kind_of
from symunc.errors import ModelError, nearest

__all__ = ["DataColumn", "DataFile", "Table", "cells_of", "require_paired", "source_of"]

_LISTED_HEADERS = 12  # more would bury the rest of a message
_LISTED_MATCHES = 4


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
        self._width = self._layout.width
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
            if isinstance(key, str):
                column = self._extract(*self._named(key), unit, is_named=True)
            else:
                header = self._numbered(int(key))
                column = self._extract(self._layout, self._layout.header, header, unit, is_named=False)
            self._columns[key, unit] = column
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
            if header.unit_is_certain and names.count(header.name) == 1:
                yield header.name
            else:
                yield header.text

    def __len__(self) -> int:
        return len(self._headers) or self._width

    def __repr__(self) -> str:
        return f"<Table {self._where}: {self._listed()}>"

    def _headings(self) -> Iterator[tuple[TableLayout, FileRow]]:
        """Each row that may hold a column's name, the likeliest first."""
        for layout in self._layouts:
            for row in layout.possible_headers():
                yield layout, row

    def _named(self, wanted: str) -> tuple[TableLayout, FileRow | None, Header]:
        for layout, row in self._headings():
            found = self._matches(wanted, layout, row)
            if len(found) > 1:
                listed = " and ".join(f'"{each.text}" (column {each.column + 1})' for each in found[:_LISTED_MATCHES])
                remedy = f"Ask for the whole header, or count from 0: table[{found[0].column}] is the first of them."
                raise ModelError(f'"{wanted}" matches more than one header of {self._where}: {listed}.', remedy)
            if found:
                return layout, row, found[0]
        suggestion = nearest(wanted, [header.name for header in self._headers])
        raise ModelError(f'{self._where} has no column "{wanted}".', suggestion + self._choices())

    def _numbered(self, position: int) -> Header:
        if self._grid.error_by_position:
            raise self._grid.error_by_position
        width = self._width
        if self._headers:
            width = max(width, self._headers[-1].column + 1)
        if not -width <= position < width:
            raise ModelError(f"{self._where} has no column number {position}.", self._choices())
        position %= width
        for header in self._headers:
            if header.column == position:
                return header
        return Header(position, "", str(position))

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
        below = []
        if row:
            below = [other for other in layout.header_rows if other.index > row.index]
        if spoilt := _spoilt_first_reading(layout, below, header.column):
            layout = replace(layout, bounds=replace(layout.bounds, first=spoilt.index))
        above = [other for other in layout.above if other is not row and other not in below]
        above += [other for other in layout.body if SAYS_UNIT.search(other.label)]
        if isinstance(cell := layout.typical.at(header.column), FormattedNumber):
            # A format may outlive a change of unit. So it counts as a title, whose unit is only asked about.
            above.append(FileRow(layout.typical.index, [f"format ({cell.suffix})"]))
        beside = None
        if unit is None:
            beside = _unit_column(layout, row, header.column)
        is_adjacent = beside is not None and beside.column in _following(layout, header.column)
        place = Surroundings(self._where, self._grid, header, above, below, layout.units, unit, beside, is_adjacent)
        from symunc.data.extraction import Extraction  # with all the screening, which most models never need

        extraction = Extraction(self._grid, layout, row, place, layout.first_under(row), self._decimal, is_named)
        cells = extraction.cells(self._source)
        return DataColumn(cells, range(len(cells.values)))

    def _listed(self) -> str:
        names = [f'"{excerpt(header.text)}"' for header in self._headers] or [*map(str, range(self._width))]
        if len(names) > _LISTED_HEADERS:
            names[_LISTED_HEADERS:] = ["…"]
        return ", ".join(names)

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
    texts = list(map(row.text, range(len(row.kinds))))
    labels = [text for text in texts if text.endswith((":", "="))]
    if layout.body and len(texts) == layout.width + 1 and labels == texts[:1]:
        del texts[0]  # a label, as in `Data:,y,x`
    headers = []
    for column, text in enumerate(texts):
        if text:
            headers.append(parse_header(column, text))
    return headers


def _spoilt_first_reading(layout: TableLayout, below: list[FileRow], column: int) -> FileRow | None:
    """The row that looks like one more row of the header only because its reading is no number."""
    if layout.units or layout.bounds.first is not None:
        return None
    for row in below:
        text = row.text(column)
        # A slip would hardly put words into several columns at once.
        is_header_word = kind_of(text) == "name" and len(layout.typical.numeric) > 1
        if text and not is_header_word and not is_rule(row):
            return row
    return None


def _following(layout: TableLayout, column: int) -> range:
    """The columns after this one, up to the next that holds numbers."""
    later = [other for other in layout.typical.numeric if other > column]
    return range(column + 1, min(later, default=len(layout.typical.kinds) + 1))


def _unit_column(layout: TableLayout, header: FileRow | None, column: int) -> Header | None:
    """The column of units that follows this one before the next numbers, or else one whose header says so."""
    candidates: set[int] = set()
    for row in layout.body:
        if column in row.numeric:
            candidates.update(row.filled)
    candidates -= set(layout.typical.numeric)
    # Those on the right come first, and on each side the nearest.
    for other in sorted(candidates, key=lambda other: (other < column, abs(other - column))):
        name = header.text(other) if header else ""
        if SAYS_UNIT.search(name) or (other in _following(layout, column) and _holds_unit(layout, other)):
            return Header(other, name, name)
    return None


def _holds_unit(layout: TableLayout, column: int) -> bool:
    # A unit may be typed only once, beside the first reading.
    for row in (layout.body[0], layout.typical):
        if kind_of(row.at(column)) == "name" and is_unit(row.text(column)):
            return True
    return False
