"""The numbers in one column, or the first reason why they cannot be trusted."""

from dataclasses import replace
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from symunc import limits
from symunc.classes import dataclass
from symunc.data.column import Ambiguity, Cells, DataFile, Surroundings
from symunc.data.decimal_marks import MARK_CODES, MarkEvidence, marked_number
from symunc.data.grid import NO_MARK, FileGrid, FileRow, Scan, show_rows
from symunc.data.headers import is_unit
from symunc.data.layout import TableLayout
from symunc.data.screening.state import Screening
from symunc.data.screening.steps import screen
from symunc.data.spelling import (
    Fault,
    Percentage,
    digits_in,
    excerpt,
    is_number,
    number_in,
    split_unit,
    text_of,
)
from symunc.errors import ModelError

# SCPI meters write 9.9e37 for infinity, and 9.91e37 for "not a number".
_OVERLOAD, _PAST_OVERLOAD = 9.9e37, 1e38
_SIGNS = {"+", "-", ""}


@dataclass(frozen=True)
class Extraction:
    """The reading of one column of a grid."""

    grid: FileGrid
    layout: TableLayout
    header_row: FileRow | None
    place: Surroundings
    first: int
    decimal: str | None
    is_named: bool  # the model asks by name, and so confirms the header

    @property
    def column(self) -> int:
        return self.place.header.column

    @cached_property
    def _scan(self) -> Scan:
        return self.grid.scan(self.column, self.first)

    @cached_property
    def _screening(self) -> Screening:
        return screen(self.grid, self.layout, self.header_row, self.column, self._scan, is_named=self.is_named)

    def cells(self, source: DataFile) -> Cells:
        """The cells that are not empty, and are readings."""
        scan, screening = self._scan, self._screening
        if screening.refused:
            index, problem = min(screening.refused)
            raise self._error(index - self.first, problem, "Delete the row, or start it with #.")
        self._refuse_surplus_cells(screening.left_out)
        self._refuse_shifted_header()
        left_out = np.array(sorted(screening.left_out), np.intp)
        scan.values[left_out - self.first], scan.unread[left_out - self.first] = np.nan, False
        grouped, suffixes = self._read_the_rest(scan)
        self._settle_marks(scan, grouped)
        filled = ~np.isnan(scan.values)
        if not filled.any():
            where, name = self.place.where, self.place.header.name
            raise ModelError(f"{where}: column {name} is empty.", "Check that the readings stand under it.")
        self._refuse_overload(scan.values)
        doubts = (*screening.doubts, *self._apply_signs(scan.values, filled))
        units = self._row_units(suffixes, filled)
        values, rows = scan.values, self.grid.row_numbers[self.first :]
        count = int(np.count_nonzero(filled))
        if filled[:count].all():
            values, rows = values[:count], rows[:count]  # a slice saves copying a long column
        else:
            values, rows = values[filled], rows[filled]
        limits.enforce(len(values), limits.READINGS, f"readings in {self.place.where}", "Average the readings first.")
        values.flags.writeable = rows.flags.writeable = False
        left_out_rows = tuple(self.grid.row_numbers[left_out].tolist())
        place = self.place
        if suffixes:
            place = replace(place, beside=None)  # a unit after the number comes before one in another column
        return Cells(values, rows, units, source, place, left_out_rows, doubts, self._typed)

    def _typed(self, row: int, value: float) -> Decimal:
        """Every digit of a reading. Its sign may have come from the column before."""
        index = int(np.searchsorted(self.grid.row_numbers, row))
        cell, _ = split_unit(self.grid.row(index).at(self.column))
        for mark in MARK_CODES:
            if isinstance(cell, str) and number_in(cell, mark) in (value, -value):
                return Decimal(digits_in(cell, mark)).copy_sign(Decimal(value))
        return Decimal(repr(value))

    def _read_the_rest(self, scan: Scan) -> tuple[set[str], dict[int, str]]:
        """Complete the scan. Give the decimal marks that numbers such as 1.702,5 prove, and the units after numbers."""
        grouped, suffixes = set(), {}
        for offset in map(int, np.flatnonzero(scan.unread)):
            row = self.grid.row(self.first + offset)
            cell, unit = split_unit(row.at(self.column))
            if row.is_comment or cell == "":
                scan.values[offset], scan.marks[offset], scan.groupable[offset] = np.nan, NO_MARK, False
                continue
            if isinstance(cell, Fault):
                raise self._error(offset, cell.problem, cell.remedy)
            if isinstance(cell, Percentage) and self._is_in_percent:
                cell = float(Decimal(repr(cell)).scaleb(2))  # in doubles, 0.07 * 100 is not 7
            number = marked_number(cell)
            if number is None:
                raise self._error(offset, "is not a number")
            scan.values[offset] = number.value
            scan.marks[offset] = MARK_CODES.get(number.mark, NO_MARK)
            scan.groupable[offset] = number.is_groupable
            if number.is_grouped:
                grouped.add(number.mark)
            if unit:
                suffixes[offset] = unit
        return grouped, suffixes

    @cached_property
    def _is_in_percent(self) -> bool:
        if self.place.stated is not None:
            return "%" in self.place.stated
        return "%" in self.place.header.text or any("%" in row.text(self.column) for row in self.place.below)

    def _row_units(self, suffixes: dict[int, str], filled: NDArray[np.bool_]) -> NDArray[np.object_] | None:
        if suffixes:
            if len(suffixes) < np.count_nonzero(filled):
                raise self._error(min(suffixes), "is not a number, as other cells of its column are")
            return np.array(list(suffixes.values()), object)
        if self.place.beside:
            return self._texts(self.place.beside.column, filled)
        return None

    def _texts(self, column: int, filled: NDArray[np.bool_]) -> NDArray[np.object_]:
        """The cells beside the readings in a column that holds only a few different texts."""
        indices = np.flatnonzero(filled) + self.first
        _, examples, codes = np.unique(self.grid.fingerprints(column)[indices], return_index=True, return_inverse=True)
        texts = [self.grid.row(int(index)).text(column) for index in indices[examples]]
        return np.array(texts, object)[codes]

    def _apply_signs(self, values: NDArray[np.float64], filled: NDArray[np.bool_]) -> list[Ambiguity]:
        """Give each number the sign in the column before it. A dash there may also stand for an empty cell."""
        column = self.column - 1
        if column < 0:
            return []
        for row in self.layout.body:
            if not row.label and row.text(column) not in _SIGNS:
                return []
        signs = self._texts(column, filled)
        found = set(signs)
        if "-" not in found or not found <= _SIGNS or np.nanmin(values) < 0:
            return []
        if "+" in found or not (self.header_row and self.header_row.text(column)):
            values[np.flatnonzero(filled)[signs == "-"]] *= -1
        elif "" in found and self.place.stated is None:
            return [Ambiguity("sign", self.header_row.text(column), "unit=")]
        return []

    def _refuse_overload(self, values: NDArray[np.float64]) -> None:
        if max(np.nanmax(values), -np.nanmin(values)) < _OVERLOAD:
            return  # the usual case, which needs no copy of a long column
        sizes = np.abs(values)
        overloads = np.flatnonzero((sizes >= _OVERLOAD) & (sizes < _PAST_OVERLOAD))
        if len(overloads):
            remedy = "Measure again in a higher range, or leave the cell empty."
            raise self._error(int(overloads[0]), "is how a meter writes an overload, and is no reading", remedy)

    def _refuse_surplus_cells(self, left_out: set[int]) -> None:
        """Raise if a row runs past the table's top row, since its cells may then stand under the wrong headers."""
        top = self.header_row or self.grid.row(self._screening.first_reading)
        is_comma = self.grid.separator == ","
        width = max(top.filled, default=0) + 1
        for index in self.grid.rows_wider_than(width):
            if index < self.first or index in left_out:
                continue
            row = self.grid.row(index)
            surplus = [row.text(column) for column in row.filled if column >= width]
            if row.is_comment or len(row.cells) <= len(top.cells) or (row.label and row.at(self.column) == ""):
                continue
            if any(map(is_number, surplus)) or (is_comma and not all(map(is_unit, surplus))):
                place = f"{self.place.where}, row {self.grid.row_numbers[index]}"
                remedy = "Give each column a header, and each row one cell in each column."
                if is_comma:
                    remedy += " With decimal commas, separate the columns with semicolons."
                remedy += f" header=, first= and last= say where the table is.{show_rows(self.grid, [top, row])}"
                raise ModelError(f"{place} has more cells than the {width} expected.", remedy)

    def _refuse_shifted_header(self) -> None:
        """Raise if the header is lined up by eye with extra tabs, so that this name stands over another column."""
        header, typical = self.header_row, self.layout.typical
        if self.grid.separator != "\t" or not header or not self.is_named or self.column not in header.filled:
            return
        if len(header.filled) != len(typical.filled) or header.filled[-1] < len(typical.cells):
            return
        meant = typical.filled[header.filled.index(self.column)]
        if meant != self.column and not all(map(header.text, typical.numeric)):
            place = f"{self.place.where}, row {self.grid.row_numbers[header.index]}"
            cause = f"{place}: the header has more tabs than the readings, so its names may stand over other columns."
            remedy = "Leave one tab between names, or choose the column by its position, counted from 0."
            raise ModelError(cause, remedy + show_rows(self.grid, [header, typical]))

    def _settle_marks(self, scan: Scan, grouped: set[str]) -> None:
        """Multiply the cells such as 1,702 by a thousand, if their mark turns out to group thousands."""
        proven, doubtful = set(), {}
        for mark, code in MARK_CODES.items():
            has_mark = scan.marks == code
            sure, unsure = has_mark & ~scan.groupable, has_mark & scan.groupable
            if sure.any():
                proven.add(mark)
                if self.decimal and mark != self.decimal:
                    problem = f'is not a number with decimal="{self.decimal}"'
                    raise self._error(int(np.argmax(sure)), problem, "Correct the cell, or change decimal=.")
            if unsure.any():
                doubtful[mark] = unsure
        evidence = MarkEvidence(scan, proven, grouped, self.layout.body, self.grid.separator)
        for mark, cells in doubtful.items():
            decimal = self.decimal or evidence.decimal_mark(mark)
            if decimal is None:
                raise self._unsettled_mark(cells)
            if len(doubtful) > 1 and not (self.decimal or grouped):
                raise self._unsettled_mark(doubtful[","])
            if decimal != mark:
                scan.values[cells] = np.round(scan.values[cells] * 1000)

    def _unsettled_mark(self, cells: NDArray[np.bool_]) -> ModelError:
        remedy = 'Give decimal="," or decimal="." to say which is the decimal mark.'
        return self._error(int(np.argmax(cells)), "could have a decimal mark or a thousands separator", remedy)

    def _error(self, offset: int, problem: str, remedy: str = Fault.remedy) -> ModelError:
        row = self.grid.row(self.first + offset)
        number = self.grid.row_numbers[row.index]
        place = f"{self.place.where}, row {number}, column {self.place.header.name}"
        if "decimal=" not in remedy:
            remedy += f" If the row is outside the table, give {self._screening.bound_before(row.index)}."
        shown = {other.index: other for other in (self.header_row, self.layout.typical, row) if other}
        remedy += show_rows(self.grid, sorted(shown.values(), key=lambda other: other.index))
        return ModelError(f'{place}: "{excerpt(text_of(row.at(self.column)))}" {problem}.', remedy)
