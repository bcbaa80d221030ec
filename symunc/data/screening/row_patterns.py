"""How the readings of a table are numbered, dated or labelled, and which rows break that pattern."""

import re
from functools import cached_property
from itertools import groupby, pairwise
from typing import Literal

from symunc.classes import dataclass
from symunc.data.grid import FileGrid, FileRow
from symunc.data.layout import TableLayout, is_rule
from symunc.data.spelling import FileCell, is_number, kind_of, value_of

# regular: like the readings.
# odd: it lacks its number or date, or has a label of another shape.
# misnamed: it has a name where the others are numbered, dated or in order.
# remark: it holds only text.
Likeness = Literal["regular", "odd", "misnamed", "remark"]

PATTERN_ROWS = 10  # enough to show a pattern, and few enough to end before the summary of most tables
_LEAST_IN_PATTERN = 3  # any two numbers are in order, and two labels may be alike by chance
_MOST_STRETCHES = 3  # settings, numbered readings and a summary

# A column's pattern is one of these, or the shape of its labels.
_COUNTER = "counter"  # row numbers, dates or times
_ORDERED = "ordered"  # rising or falling numbers
_NAMELESS = ""  # other numbers, or empty cells

# A sentence, a rule, `** End`, `STOP` or `[End]`. Any other lone word may be a spoilt reading.
_REMARK = re.compile(r"\w[.:]? +\w|[-=*_]{5}|[*>#]{2} *\w|^\W*[A-Z]{3,}\W*$|^\[.*\]$")
_DATE_OR_TIME = re.compile(r"\d[-:/.]\d")


@dataclass(frozen=True)
class RowPatterns:
    """The patterns beside one column of readings."""

    grid: FileGrid
    layout: TableLayout
    header: FileRow | None
    column: int

    def likeness(self, row: FileRow) -> Likeness:
        """How far a row is like the readings."""
        likeness = self._match_patterns(row)
        if likeness == "misnamed" and set(row.kinds) <= {"", "name"}:
            return "remark"
        is_alone = len(row.filled) == 1 and row.filled[0] <= self.layout.typical.filled[0]
        if is_alone and not row.numeric:
            text = row.text(row.filled[0])
            if _REMARK.search(text) and (row.label or text.startswith("-----")):
                return "remark"
        return likeness

    def _match_patterns(self, row: FileRow) -> Likeness:
        likeness: Likeness = "regular"
        for column, pattern in self._patterns.items():
            cell = row.at(column)
            kind = kind_of(cell)
            if kind == "name" and pattern in (_COUNTER, _ORDERED):
                return "misnamed"
            is_uncounted = pattern == _COUNTER and kind != self.layout.typical.kinds[column]
            is_labelled_otherwise = kind == "name" and shape_of(cell) != pattern
            if column < self.column and (is_uncounted or is_labelled_otherwise):
                likeness = "odd"
        return likeness

    @cached_property
    def _patterns(self) -> dict[int, str]:
        patterns = {}
        for column in range(len(self.layout.typical.kinds)):
            pattern = self._pattern_of(column)
            if pattern is not None:
                patterns[column] = pattern
        return patterns

    def _pattern_of(self, column: int) -> str | None:
        typical = self.layout.typical
        cells = [row.at(column) for row in self.layout.body if row.at(column) != ""]
        numbers = [number for number in map(value_of, cells[:PATTERN_ROWS]) if number is not None]
        steps = {later - earlier for earlier, later in pairwise(numbers)}
        is_leading = column == typical.filled[0] and len(typical.filled) > 1
        has_enough = len(numbers) >= _LEAST_IN_PATTERN
        if column == self.column and not (is_leading and has_enough):
            return None
        if steps == {1} and numbers[0].is_integer() and (is_leading or has_enough):
            return _COUNTER
        if typical.kinds[column] == "other" and _DATE_OR_TIME.search(typical.text(column)):
            return _COUNTER
        if is_leading and typical.kinds[column] == "number" and steps:
            # Names among the numbers make a column of labels, such as 304, Al and 316.
            stretches = list(groupby(map(is_number, cells)))
            if len(stretches) > _MOST_STRETCHES or not (has_enough or is_number(cells[0])):
                return None
            if min(steps) > 0 or max(steps) < 0:
                return _ORDERED
            return _NAMELESS
        if is_leading and typical.label:
            return self._shape_of_labels(cells)
        if column < typical.filled[0] and self._labels_settings(column):
            return _NAMELESS
        return None

    def _shape_of_labels(self, labels: list[FileCell]) -> str | None:
        """What the labels have in common, if they count the rows as `Run 1` and `Run 2` or `A` and `B` do."""
        if len(set(labels)) == len(labels):
            shapes = list(map(shape_of, labels))
            shape = max(shapes, key=shapes.count)
            is_common = shapes.count(shape) >= max(_LEAST_IN_PATTERN, len(labels) // 2)
            if is_common and ("9" in shape or len(shape) == 1):
                return shape
        elif len(set(labels)) == 1 and self._is_ruled_off():
            return shape_of(labels[0])  # a balance prints N before each weight, and its statistics below a rule
        return None

    def _labels_settings(self, column: int) -> bool:
        """Whether a column that the readings leave empty holds the labels of other rows, and not names of samples."""
        if self.header:
            for row in self.layout.above:
                if row.label and row.numeric and row.index > self.header.index:
                    return True
            if self.header.text(column):
                return False
        return not self.layout.body[0].label

    def _is_ruled_off(self) -> bool:
        after = self.layout.body[-1].index + 1
        return after < len(self.grid.row_numbers) and is_rule(self.grid.row(after))


def shape_of(cell: FileCell) -> str:
    """What `Run 1` and `Run 12` have in common, or `A` and `B`."""
    return re.sub(r"^[A-Z]$", "A", re.sub(r"\d+", "9", str(cell)))
