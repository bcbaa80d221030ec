"""The numbers in one column, or the first reason why they cannot be trusted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from symunc import limits
from symunc.data.grid import COMMA, POINT, Grid, Row, Scan
from symunc.data.spelling import Cell, Fault, is_number, number_in, text_of
from symunc.errors import ModelError

_MARKS = {".": POINT, ",": COMMA}
_SUMMARY = re.compile(
    r"(?:(?:arithmetic|sample|grand|wartość) )?"
    r"(?:mean|average|avg|sum|(?:sub)?total|median|variance|count|min(?:imum)?|max(?:imum)?|sd|rsd|σ|x̄|uncertainty"
    r"|std?\.? ?(?:dev|err)\w*|std|standard (?:deviation|error|uncertainty)"
    r"|[śs]redni[aeo]|śr|suma|razem|mediana|odch(?:ylenie|\.).*|niepewność|maks(?:imum)?"
    r"|mittel(?:wert)?|summe|gesamt|standardabweichung|moyenne|somme|écart.type|media|promedio|průměr)"
    r"(?: value| arytmetyczna| of .*| ?[(\[].*| \w{1,2})?[ .:=]*",
    re.IGNORECASE,
)
_LAST_ROWS = 50
_SHORT_TABLE = 2000


@dataclass(frozen=True)
class Extraction:
    """The reading of one column of a grid."""

    grid: Grid
    where: str  # the file, and the sheet if it has any
    column: int
    name: str
    first: int
    body: Sequence[Row]
    decimal: str | None

    def numbers(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The values of the cells that are not empty, and their row numbers."""
        scan = self.grid.scan(self.column, self.first)
        grouped = self._read_the_rest(scan)
        self._settle_marks(scan, grouped)
        filled = ~np.isnan(scan.values)
        self._refuse_summaries(filled)
        values, rows = scan.values[filled], self.grid.row_numbers[self.first :][filled]
        limits.enforce(len(values), limits.READINGS, f"readings in {self.where}", "Average the readings first.")
        if not len(values):
            raise ModelError(f"{self.where}: column {self.name} is empty.", "Check that the readings stand under it.")
        return values, rows

    def _read_the_rest(self, scan: Scan) -> set[str]:
        """Complete the scan, and give the decimal marks that numbers such as 1.702,5 prove."""
        grouped = set()
        for offset in map(int, np.flatnonzero(scan.unread)):
            row = self.grid.row(self.first + offset)
            cell = "" if row.is_comment else row.at(self.column)
            value, mark, is_groupable = np.nan, "", False
            if isinstance(cell, Fault):
                raise self._error(offset, cell.problem, cell.remedy)
            if cell != "":
                reading = _reading_of(cell)
                if reading is None:
                    raise self._error(offset, "is not a number", "Correct the cell, or leave it empty.")
                value, mark, is_groupable = reading
                if _shows_grouping(cell, mark):
                    grouped.add(mark)
            scan.values[offset], scan.marks[offset], scan.groupable[offset] = value, _MARKS.get(mark, 0), is_groupable
        return grouped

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
        for cell in chain.from_iterable(row.cells for row in self.body):
            _, mark, is_groupable = _reading_of(cell) or (0, "", False)
            if mark and (not is_groupable or mark + self.grid.separator == ",;"):
                marks.add(mark)
                is_grouped |= _shows_grouping(cell, mark)
        return marks, is_grouped

    def _refuse_summaries(self, filled: NDArray[np.bool_]) -> None:
        if self.body and self._summary_label(self.body[0]):
            return  # labels such as min and max that start in the first row name the readings themselves
        end = self.first + len(filled) - int(np.argmax(filled[::-1])) if len(filled) else self.first
        start = self.first if len(filled) <= _SHORT_TABLE else max(self.first, end - _LAST_ROWS)
        for index in sorted({*self.grid.labelled_rows(), *range(start, end)}):
            offset = index - self.first
            if offset >= 0 and filled[offset] and (label := self._summary_label(self.grid.row(index))):
                problem = f'is labelled "{label}", so it looks like a summary and not a reading'
                raise self._error(offset, problem, "Delete the row, start it with #, or change its label.")

    def _summary_label(self, row: Row) -> str:
        left, right = row.cells[: self.column], row.cells[self.column + 1 :]
        # A label on the right belongs to the number after it, if there is one.
        labels = left if any(map(is_number, [*left, *right])) else row.cells
        return next((cell for cell in labels if isinstance(cell, str) and _SUMMARY.fullmatch(cell)), "")

    def _error(self, offset: int, problem: str, remedy: str) -> ModelError:
        index = self.first + offset
        text = excerpt(text_of(self.grid.row(index).at(self.column)))
        place = f"{self.where}, row {self.grid.row_numbers[index]}, column {self.name}"
        return ModelError(f'{place}: "{text}" {problem}.', remedy)


def refuse_surplus_cells(grid: Grid, where: str, top_row: Row, first: int) -> None:
    """Raise if a row runs past the table's top row, since its cells may then stand under the wrong headers."""
    is_comma = grid.separator == ","
    width = top_row.filled[-1] + 1
    for row in (grid.row(index) for index in grid.rows_wider_than(width) if index >= first):
        surplus = [cell for cell in row.cells[width:] if cell != ""]
        is_longer = len(row.cells) > len(top_row.cells) and not row.is_comment
        if is_longer and surplus and (is_comma or any(map(is_number, surplus))):
            text = excerpt(grid.separator.join(map(text_of, row.cells)))
            cause = f'{where}, row {grid.row_numbers[row.index]}: "{text}" has more cells than the {width} expected.'
            remedy = "Give each column a header, and each row one cell in each column."
            if is_comma:
                remedy += " With decimal commas, separate the columns with semicolons."
            raise ModelError(cause, remedy)


def excerpt(text: str) -> str:
    """The text, short and printable enough for a message."""
    shown = "".join(letter if letter.isprintable() else " " if letter.isspace() else "\ufffd" for letter in text[:60])
    return shown + "…" * (len(text) > 60)


def _reading_of(cell: Cell) -> tuple[float, str, bool] | None:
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


def _shows_grouping(cell: Cell, mark: str) -> bool:
    return bool(mark) and ("," if mark == "." else ".") in text_of(cell)
