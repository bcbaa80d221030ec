"""The numbers in one column, or the first reason why they cannot be trusted."""

from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from symunc import limits
from symunc.classes import dataclass
from symunc.data.column import Ambiguity, Cells, DataFile, Surroundings
from symunc.data.grid import COMMA, POINT, FileGrid, FileRow, Scan, show_rows
from symunc.data.headers import is_unit
from symunc.data.layout import TableLayout
from symunc.data.screening import Screening
from symunc.data.spelling import (
    Fault,
    FileCell,
    Percentage,
    digits_in,
    excerpt,
    is_number,
    number_in,
    split_unit,
    text_of,
)
from symunc.errors import ModelError

_MARKS = {".": POINT, ",": COMMA}
_OVERLOAD = 9.9e37  # SCPI meters write this for infinity, and 9.91e37 for "not a number"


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
        return Screening(self.grid, self.layout, self.header_row, self.column, self._scan, is_named=self.is_named)

    def cells(self, source: DataFile) -> Cells:
        """The cells that are not empty, and are readings."""
        scan, screening = self._scan, self._screening
        if screening.refused:
            index, problem = min(screening.refused)
            raise self._error(index - self.first, problem, "Delete the row, or start it with #.")
        self._refuse_surplus_cells(screening.left_out)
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
        end = int(np.count_nonzero(filled))
        kept = slice(end) if filled[:end].all() else filled  # a slice saves copying a long column
        values, rows = values[kept], rows[kept]
        limits.enforce(len(values), limits.READINGS, f"readings in {self.place.where}", "Average the readings first.")
        values.flags.writeable = rows.flags.writeable = False
        left_out_rows = tuple(self.grid.row_numbers[left_out].tolist())
        place = replace(self.place, beside=None) if suffixes else self.place
        return Cells(values, rows, units, source, place, left_out_rows, doubts, self._typed)

    def _typed(self, row: int, value: float) -> Decimal:
        cell, _ = split_unit(self.grid.row(int(np.searchsorted(self.grid.row_numbers, row))).at(self.column))
        for mark in _MARKS:
            if isinstance(cell, str) and number_in(cell, mark) in (value, -value):
                return Decimal(digits_in(cell, mark)).copy_sign(Decimal(value))
        return Decimal(repr(value))

    def _read_the_rest(self, scan: Scan) -> tuple[set[str], dict[int, str]]:
        """Complete the scan. Give the decimal marks that numbers such as 1.702,5 prove, and the units after numbers."""
        grouped, suffixes = set(), {}
        labels = [self.place.header.text, *(row.text(self.column) for row in self.place.below)]
        is_in_percent = "%" in ("".join(labels) if self.place.stated is None else self.place.stated)
        for offset in map(int, np.flatnonzero(scan.unread)):
            row = self.grid.row(self.first + offset)
            cell, unit = split_unit("" if row.is_comment else row.at(self.column))
            value, mark, is_groupable = np.nan, "", False
            if isinstance(cell, Fault):
                raise self._error(offset, cell.problem, cell.remedy)
            if isinstance(cell, Percentage) and is_in_percent:
                cell = float(Decimal(repr(cell)).scaleb(2))
            if cell != "":
                reading = _reading_of(cell)
                if reading is None:
                    raise self._error(offset, "is not a number")
                value, mark, is_groupable = reading
                if _shows_grouping(cell, mark):
                    grouped.add(mark)
            if unit:
                suffixes[offset] = unit
            scan.values[offset], scan.marks[offset], scan.groupable[offset] = value, _MARKS.get(mark, 0), is_groupable
        return grouped, suffixes

    def _row_units(self, suffixes: dict[int, str], filled: NDArray[np.bool_]) -> NDArray[np.object_] | None:
        if suffixes:
            if len(suffixes) < np.count_nonzero(filled):
                raise self._error(min(suffixes), "is not a number, as other cells of its column are")
            return np.array(list(suffixes.values()), object)
        return self._texts(self.place.beside.column, filled) if self.place.beside else None

    def _texts(self, column: int, filled: NDArray[np.bool_]) -> NDArray[np.object_]:
        """The cells beside the readings in a column that holds only a few different texts."""
        indices = np.flatnonzero(filled) + self.first
        _, examples, codes = np.unique(self.grid.fingerprints(column)[indices], return_index=True, return_inverse=True)
        return np.array([self.grid.row(int(indices[example])).text(column) for example in examples], object)[codes]

    def _apply_signs(self, values: NDArray[np.float64], filled: NDArray[np.bool_]) -> list[Ambiguity]:
        """Give each number the sign in the column before it. A dash there may also stand for an empty cell."""
        column = self.column - 1
        if column < 0 or not {row.text(column) for row in self.layout.body if not row.label} <= {"+", "-", ""}:
            return []
        signs = self._texts(column, filled)
        found = set(signs)
        if "-" not in found or not found <= {"+", "-", ""} or np.nanmin(values) < 0:
            return []
        if "+" in found or not (self.header_row and self.header_row.text(column)):
            values[np.flatnonzero(filled)[signs == "-"]] *= -1
        elif "" in found and self.place.stated is None:
            return [Ambiguity("sign", self.header_row.text(column), "unit=")]
        return []

    def _refuse_overload(self, values: NDArray[np.float64]) -> None:
        if max(np.nanmax(values), -np.nanmin(values)) >= _OVERLOAD:
            for offset in np.flatnonzero((np.abs(values) >= _OVERLOAD) & (np.abs(values) < 1e38)):
                remedy = "Measure again in a higher range, or leave the cell empty."
                raise self._error(int(offset), "is how a meter writes an overload, and is no reading", remedy)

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

    def _settle_marks(self, scan: Scan, grouped: set[str]) -> None:
        """Decide whether the mark in cells such as 1,702 is decimal or groups thousands."""
        has_mark = {mark: scan.marks == code for mark, code in _MARKS.items()}
        proven = {mark for mark in _MARKS if (has_mark[mark] & ~scan.groupable).any()}
        if self.decimal and (other := proven - {self.decimal}):
            offset = int(np.argmax(has_mark[other.pop()] & ~scan.groupable))
            problem = f'is not a number with decimal="{self.decimal}"'
            raise self._error(offset, problem, "Correct the cell, or change decimal=.")
        doubtful = {mark: cells for mark in _MARKS if (cells := has_mark[mark] & scan.groupable).any()}
        for mark, cells in doubtful.items():
            decimal = self.decimal or self._decimal_mark(mark, proven, grouped, scan)
            if decimal is None or (len(doubtful) > 1 and not (self.decimal or grouped)):
                remedy = 'Give decimal="," or decimal="." to say which is the decimal mark.'
                offset = int(np.argmax(doubtful.get(",", cells) if decimal else cells))
                raise self._error(offset, "could have a decimal mark or a thousands separator", remedy)
            if decimal != mark:
                scan.values[cells] = np.round(scan.values[cells] * 1000)

    def _decimal_mark(self, mark: str, proven: set[str], grouped: set[str], scan: Scan) -> str | None:
        """The decimal mark of a column whose doubtful cells have this mark, if the file settles it."""
        separator = self.grid.separator
        if mark in proven:
            return mark if grouped <= {mark} else None
        if proven:
            # Among numbers such as 1,5, the cell 1.702 may well be a slip of the finger.
            return next(iter(grouped)) if grouped else "." if separator == mark == "," else None
        elsewhere, grouped_elsewhere = self._marks_elsewhere()
        if len(elsewhere) == 1 and (grouped_elsewhere or mark in elsewhere):
            return elsewhere.pop()
        if mark == ",":
            return "," if separator == ";" else "." if separator == "," and elsewhere == {"."} else None
        has_hundreds = bool(((scan.marks == 0) & (np.abs(scan.values) >= 100)).any())
        is_far_from_them = has_hundreds and np.nanmax(np.abs(scan.values[scan.groupable])) < 10
        if separator != "," and (elsewhere == {","} or (separator == ";" and is_far_from_them)):
            return None
        return "."

    def _marks_elsewhere(self) -> tuple[set[str], bool]:
        """The decimal marks that the first rows prove, and whether they group thousands with the other."""
        marks, is_grouped = set(), False
        for cell in chain.from_iterable(row.cells for row in self.layout.body):
            _, mark, is_groupable = _reading_of(cell) or (0, "", False)
            if mark and (not is_groupable or mark + self.grid.separator == ",;"):
                marks.add(mark)
                is_grouped |= _shows_grouping(cell, mark)
        return marks, is_grouped

    def _error(self, offset: int, problem: str, remedy: str = Fault.remedy) -> ModelError:
        row = self.grid.row(self.first + offset)
        number = self.grid.row_numbers[row.index]
        place = f"{self.place.where}, row {number}, column {self.place.header.name}"
        if "decimal=" not in remedy:
            remedy += f" If the row is outside the table, give {self._screening.bound_before(row.index)}."
        shown = {other.index: other for other in (self.header_row, self.layout.typical, row) if other}
        remedy += show_rows(self.grid, (shown[index] for index in sorted(shown)))
        return ModelError(f'{place}: "{excerpt(text_of(row.at(self.column)))}" {problem}.', remedy)


def _reading_of(cell: FileCell) -> tuple[float, str, bool] | None:
    """A cell's value, the decimal mark it shows, and whether that mark could also group thousands."""
    if not isinstance(cell, str):
        return (cell, "", False) if isinstance(cell, float) else None
    with_point, with_comma = number_in(cell, "."), number_in(cell, ",")
    if with_point is None:
        return None if with_comma is None else (with_comma, ",", False)
    if with_comma is None:
        return with_point, ".", False
    if with_point == with_comma:
        return with_point, "", False
    return (with_point, ".", True) if abs(with_point) < abs(with_comma) else (with_comma, ",", True)


def _shows_grouping(cell: FileCell, mark: str) -> bool:
    return bool(mark) and ("," if mark == "." else ".") in text_of(cell)
