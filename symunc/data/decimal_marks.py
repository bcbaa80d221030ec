"""Whether the mark in a cell such as 1,702 is decimal or groups thousands."""

from collections.abc import Sequence

import numpy as np

from symunc.classes import dataclass
from symunc.data.grid import COMMA, NO_MARK, POINT, FileRow, Scan
from symunc.data.spelling import FileCell, number_in

MARK_CODES = {".": POINT, ",": COMMA}
# Beside whole numbers of three digits, such as 998, the cell 1.002 is likely to be 1002.
_THREE_DIGITS = 100
_TWO_DIGITS = 10
_NEAR_A_THOUSAND = 500  # with no smaller whole number in the column, that holds between tabs and spaces too


@dataclass(frozen=True)
class MarkedNumber:
    """A cell's value, and what its spelling shows of the decimal mark."""

    value: float  # with a doubtful mark taken as decimal
    mark: str = ""
    is_groupable: bool = False  # the mark could also group thousands, as in 1,702
    is_grouped: bool = False  # the other mark does group thousands, as in 1.702,5


def marked_number(cell: FileCell) -> MarkedNumber | None:
    """The number in a cell, if it holds one."""
    if isinstance(cell, float):
        return MarkedNumber(cell)
    if not isinstance(cell, str):
        return None
    with_point, with_comma = number_in(cell, "."), number_in(cell, ",")
    if with_point is not None and with_comma is not None:
        if with_point == with_comma:
            return MarkedNumber(with_point)
        if abs(with_point) < abs(with_comma):
            return MarkedNumber(with_point, ".", is_groupable=True)
        return MarkedNumber(with_comma, ",", is_groupable=True)
    if with_point is not None:
        return MarkedNumber(with_point, ".", is_grouped="," in cell)
    if with_comma is not None:
        return MarkedNumber(with_comma, ",", is_grouped="." in cell)
    return None


@dataclass(frozen=True)
class MarkEvidence:
    """What a file shows of one column's decimal mark. docs/data-files.md has the rules as a table."""

    scan: Scan
    proven: set[str]  # the decimal marks of the column's cells that can be read only one way
    grouped: set[str]  # those among them that follow grouped thousands
    first_rows: Sequence[FileRow]
    separator: str

    def decimal_mark(self, mark: str) -> str | None:
        """The decimal mark of a column whose doubtful cells have this mark, if the file settles it."""
        if self.proven:
            return self._by_the_column(mark)
        if self._may_be_whole_numbers():
            return None
        elsewhere, is_grouped_elsewhere = self._marks_elsewhere()
        if len(elsewhere) == 1 and (is_grouped_elsewhere or mark in elsewhere):
            return elsewhere.pop()
        if mark == ",":
            if self.separator == ";":
                return ","
            if self.separator == "," and elsewhere == {"."}:
                return "."
            return None
        if self.separator != "," and elsewhere == {","}:
            return None
        if self.separator == ";" and self._is_far_from_whole_numbers():
            return None
        return "."

    def _by_the_column(self, mark: str) -> str | None:
        if mark in self.proven:
            if self.grouped <= {mark}:
                return mark
            return None
        if self.grouped:
            return next(iter(self.grouped))
        if self.separator == mark == ",":
            return "."
        return None  # among numbers such as 1,5, the cell 1.702 may well be a slip of the finger

    def _marks_elsewhere(self) -> tuple[set[str], bool]:
        """The decimal marks that the first rows prove, and whether they group thousands with the other."""
        marks, is_grouped = set(), False
        for row in self.first_rows:
            for number in map(marked_number, row.cells):
                if number is None or not number.mark:
                    continue
                if not number.is_groupable or (number.mark == "," and self.separator == ";"):
                    marks.add(number.mark)
                    is_grouped = is_grouped or number.is_grouped
        return marks, is_grouped

    def _may_be_whole_numbers(self) -> bool:
        """Whether the column is like 998 and 1.002, and no other cell shows the decimal mark."""
        if self.separator == ",":
            return False
        for row in self.first_rows:
            for number in map(marked_number, row.cells):
                if number and number.mark and not number.is_groupable:
                    return False
        sizes = np.abs(self.scan.values)
        whole = sizes[(self.scan.marks == NO_MARK) & ~np.isnan(sizes)]
        if not len(whole):
            return False
        return bool(whole.min() >= _NEAR_A_THOUSAND and np.nanmax(sizes[self.scan.groupable]) < _TWO_DIGITS)

    def _is_far_from_whole_numbers(self) -> bool:
        sizes = np.abs(self.scan.values)
        has_hundreds = np.any(sizes[self.scan.marks == NO_MARK] >= _THREE_DIGITS)
        return bool(has_hundreds and np.nanmax(sizes[self.scan.groupable]) < _TWO_DIGITS)
