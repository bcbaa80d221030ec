"""The table that `model.read` returns, and its columns."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from symunc.data.decoding import CODE_PAGES
from symunc.data.extraction import Extraction, excerpt, refuse_surplus_cells
from symunc.data.grid import Grid
from symunc.data.headers import Header, matching, parse_header
from symunc.data.layout import Heading, find_layout
from symunc.errors import ModelError, nearest

_LISTED_HEADERS = 12


@dataclass(frozen=True)
class Source:
    """A data file, as the provenance names it."""

    file: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Cells:
    """The numbers of a column, with their unit and the place they came from."""

    values: NDArray[np.float64]
    rows: NDArray[np.int64]
    header: str
    unit: str
    unit_is_certain: bool
    source: Source


@dataclass(frozen=True, eq=False)
class _Origin:
    """The whole column that a slice was cut from."""

    where: str
    rows: NDArray[np.int64]
    grid: Grid


class Column(Sequence[float]):
    """The numbers under one header, without the empty cells."""

    def __init__(self, cells: Cells, origin: _Origin, taken: range) -> None:
        self._cells = cells
        self._origin = origin
        self._taken = taken

    def __len__(self) -> int:
        return len(self._cells.values)

    @overload
    def __getitem__(self, index: int) -> float: ...
    @overload
    def __getitem__(self, index: slice) -> "Column": ...
    def __getitem__(self, index: int | slice) -> "float | Column":
        if isinstance(index, slice):
            cells = replace(self._cells, values=self._cells.values[index], rows=self._cells.rows[index])
            return Column(cells, self._origin, self._taken[index])
        return float(self._cells.values[index])

    def __iter__(self) -> Iterator[float]:
        return map(float, self._cells.values)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._cells.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        unit = f" [{self._cells.unit}]" if self._cells.unit else ""
        values = ", ".join(f"{value:.10g}" for value in self[:3]) + (", …" if len(self) > 3 else "")
        return f"<Column {self._cells.header}{unit} of {self._origin.where}, length {len(self)}: {values}>"


class Table:
    """A data file. `table["U"]` is the column headed U, and `table[0]` the first of a file with no header."""

    def __init__(self, grid: Grid, source: Source, where: str, decimal: str | None, code_page: str | None) -> None:
        self._grid = grid
        self._source = source
        self._where = where
        self._decimal = decimal
        self._guessed_code_page = code_page
        self._layout = find_layout(grid.head())
        if not self._layout.body and not self._layout.headings:
            raise ModelError(f"{where} is empty.", "Check that the readings were saved in it.")
        self._headers = self._layout.headings[0].headers if self._layout.headings else ()
        self._width = max((row.filled[-1] + 1 for row in self._layout.body), default=0)
        self._columns: dict[tuple[Header, int], Column] = {}

    def __getitem__(self, header: str | int) -> Column:
        if isinstance(header, str):
            return self._named(header)
        if isinstance(header, bool) or not isinstance(header, Integral):
            raise ModelError(f"A column of {self._where} cannot be chosen by {header!r}.", self._choices())
        if header not in self:
            raise ModelError(f"{self._where} has no column number {header}.", self._choices())
        heading = next(iter(self._layout.headings), None)
        named = [known for known in self._headers if known.column == header and len(self._headers) == self._width]
        if heading and named:
            return self._column(named[0], heading)
        return self._column(Header(int(header), str(header), str(header)), None)

    def __contains__(self, header: object) -> bool:
        if isinstance(header, str):
            return any(self._matches(header, heading) for heading in self._layout.headings)
        return isinstance(header, Integral) and not self._layout.has_header and 0 <= int(header) < self._width

    def __iter__(self) -> Iterator[str | int]:
        if not self._headers:
            return iter(range(self._width))
        # U/I may be a name and not a unit, so only square brackets are left out.
        names = [header.name for header in self._headers]
        return iter(
            [
                header.name if header.unit_is_certain and names.count(header.name) == 1 else header.text
                for header in self._headers
            ]
        )

    def __len__(self) -> int:
        return len(self._headers) or self._width

    def __repr__(self) -> str:
        return f"<Table {self._where}: {self._listed()}>"

    def _named(self, wanted: str) -> Column:
        for heading in (*self._layout.headings, *self._layout.titles):
            found = self._matches(wanted, heading)
            if len(found) > 1:
                listed = " and ".join(f'"{header.text}" (column {header.column + 1})' for header in found[:4])
                remedy = "Ask for a header exactly as it is written, or give the columns different names."
                raise ModelError(f'"{wanted}" matches more than one header of {self._where}: {listed}.', remedy)
            if found:
                return self._column(found[0], heading)
        suggestion = nearest(wanted, [header.name for header in self._headers])
        raise ModelError(f'{self._where} has no column "{wanted}".', suggestion + self._choices())

    def _matches(self, wanted: str, heading: Heading) -> list[Header]:
        found = matching(wanted, heading.headers)
        if found or not self._guessed_code_page or wanted.isascii():
            return found
        # The name that the model asks for is better evidence of the code page than any guess.
        for page in CODE_PAGES:
            headers = []
            for header in heading.headers:
                with suppress(UnicodeError):
                    text = header.text.encode(self._guessed_code_page).decode(page)
                    headers.append(parse_header(header.column, text, header.unit if header.name == header.text else ""))
            if found := matching(wanted, headers):
                break
        return found

    def _column(self, header: Header, heading: Heading | None) -> Column:
        body = self._layout.body
        first = heading.first if heading else body[0].index
        if (header, first) not in self._columns:
            refuse_surplus_cells(self._grid, self._where, heading.row if heading else body[0], first)
            extraction = Extraction(self._grid, self._where, header.column, header.name, first, body, self._decimal)
            values, rows = extraction.numbers()
            values.flags.writeable = rows.flags.writeable = False
            cells = Cells(values, rows, header.name, header.unit, header.unit_is_certain, self._source)
            origin = _Origin(self._where, rows, self._grid)
            self._columns[header, first] = Column(cells, origin, range(len(rows)))
        return self._columns[header, first]

    def _listed(self) -> str:
        names = [f'"{excerpt(header.text)}"' for header in self._headers] or [*map(str, range(self._width))]
        return ", ".join(names[:_LISTED_HEADERS]) + (", …" if len(names) > _LISTED_HEADERS else "")

    def _choices(self) -> str:
        if not self._headers:
            return f"No header was found, so choose a column by its number: {self._listed()}."
        row = self._grid.row_numbers[self._layout.headings[0].row.index]
        return f"The headers, in row {row}, are {self._listed()}."


def source_of(table: Table) -> Source:
    """The file that a table was read from."""
    return table._source


def cells_of(column: Column) -> Cells:
    """A column's numbers, unit and origin. The arrays are read-only."""
    return column._cells


def require_paired(columns: Sequence[Column]) -> None:
    """Raise if skipping empty cells would pair readings from different rows."""
    for column in columns:
        partners = [other for other in columns if _is_meant_to_pair(column, other)]
        gaps = [_first_missing(column._cells.rows, partner._cells.rows) for partner in partners]
        if len(partners) < len(columns) or len(columns) == 1:
            gaps.append(_first_gap(column))
        if rows := [row for row in gaps if row is not None]:
            place = f"{column._origin.where}, row {min(rows)}, column {column._cells.header}"
            cause = f"{place}: the cell is empty, so the readings do not pair up row by row."
            raise ModelError(cause, "Fill in the cell, or delete the whole row.")


def _is_meant_to_pair(one: Column, other: Column) -> bool:
    """Whether two columns lie side by side and were cut alike, if at all."""
    if (one._cells.source.sha256, one._origin.where) != (other._cells.source.sha256, other._origin.where):
        return False
    if (one._taken.start, one._taken.step) != (other._taken.start, other._taken.step):
        return False
    left_over = {len(column._origin.rows) - column._taken.stop for column in (one, other)}
    return one._taken.stop == other._taken.stop or len(left_over) == 1


def _first_missing(rows: NDArray[np.int64], partner_rows: NDArray[np.int64]) -> int | None:
    if np.array_equal(rows, partner_rows):
        return None
    missing = np.setdiff1d(partner_rows, rows, assume_unique=True)
    return int(missing.min()) if len(missing) else None


def _first_gap(column: Column) -> int | None:
    """The first row inside a column that has other cells but not its own."""
    grid, rows = column._origin.grid, column._cells.rows
    if len(rows) < 2:
        return None
    inside = (grid.row_numbers > rows.min()) & (grid.row_numbers < rows.max())
    for index in np.flatnonzero(inside & ~np.isin(grid.row_numbers, column._origin.rows)):
        row = grid.row(int(index))
        if row.filled and not row.is_comment:
            return int(grid.row_numbers[index])
    return None
