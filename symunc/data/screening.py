"""Which rows under a header are no readings: summaries, closing lines, and the headers of later segments."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import chain, groupby, pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from symunc.data.column import Ambiguity
from symunc.data.grid import FileGrid, FileRow, Scan
from symunc.data.headers import is_unit
from symunc.data.layout import TableLayout, is_rule
from symunc.data.spelling import NUMERIC_KINDS, FileCell, excerpt, is_number, kind_of, number_in

# Where the labels follow no pattern, as names of samples do not, only the word can give a summary away.
_SUMMARY = re.compile(
    r"(?:(?:arithmetic|sample|grand|wartość) )?"
    r"(?:mean|average|avg|sum|(?:sub)?total|median|variance|count|min(?:imum)?|max(?:imum)?|sd|rsd|σ|x̄|uncertainty"
    r"|std?\.? ?(?:dev|err)\w*|std|standard (?:deviation|error|uncertainty)"
    r"|[śs]redni[aeo]|śr|suma|razem|mediana|odch(?:ylenie|\.).*|niepewność|maks(?:imum)?"
    r"|mittel(?:wert)?|summe|gesamt|standardabweichung|moyenne|somme|écart.type|media|promedio|průměr)"
    r"(?: value| arytmetyczna| of .*| ?[(\[].*| \w{1,2})?[ .:=]*",
    re.IGNORECASE,
)
_REMARK = re.compile(r"\w[.:]? +\w|[-=*_]{5}|[*>#]{2} *\w|^\W*[A-Z]{3,}\W*$|^\[.*\]$")
_WORD = re.compile(r"[^\d+.-]|--")
_SHORT_TABLE = 2000  # up to here every row is looked at, and past it those at the ends or with a label
_KEY_ROWS = 10
_FAR = 10  # times the range of the readings
_deviation = partial(np.std, ddof=1)

# A remark has only text. A foreign row has a name where the others are numbered. An odd row fits less well than they.
Likeness = Literal["regular", "odd", "foreign", "remark"]


class Screening:
    """The rows to leave out of one column, and those to ask about. Rows are given by index."""

    def __init__(
        self, grid: FileGrid, layout: TableLayout, header: FileRow | None, column: int, scan: Scan, *, is_named: bool
    ) -> None:
        self._grid, self._layout, self._header, self._column, self._scan = grid, layout, header, column, scan
        self._first = layout.first_under(header)
        self.left_out: set[int] = set()
        self.doubts: list[Ambiguity] = []
        self.refused: list[tuple[int, str]] = []  # each with its problem
        filled = np.flatnonzero(scan.unread | ~np.isnan(scan.values))
        filled += self._first
        rows = [row for row in map(grid.row, self._suspects(filled)) if not row.is_comment and row.at(column) != ""]
        for row in rows:
            if header and row.cells[column] == header.at(column) and row.kinds == header.kinds:
                self._skip_header(row, header)
        top, self.first_reading = self._edge(filled)
        bottom, self._last_reading = self._edge(filled[::-1])
        # A model that names the first or the last row has said that the rows at that end are readings.
        if grid.bounds.first is None:
            # In a table of one column, a line of text may be a spoilt reading.
            is_wide = len(layout.typical.filled) > 1
            self._judge_edge([row for row in top if self._fit(row) != "remark" or (is_wide and len(row.filled) == 1)])
            if not is_named and grid.bounds.header is None:
                self._judge_unconfirmed_top()
        if bottom and not grid.bounds.is_cut:
            self._judge_bottom(bottom[::-1])
        elif len(rows) > 4 and not grid.bounds.is_cut:
            self._judge_last_pair(rows[-3], rows[-2:])
        if grid.bounds.first is None or not grid.bounds.is_cut:
            judged = self.left_out | {row.index for row in (*top, *bottom)}
            self._judge_middle([row for row in rows if row.index not in judged])

    def bound_before(self, index: int) -> str:
        """The argument that ends the table short of this row."""
        numbers = self._grid.row_numbers
        if index < self.first_reading:
            return f"first={numbers[self.first_reading]}"
        return f"last={numbers[min(self._last_reading, index - 1)]}"

    def _suspects(self, filled: NDArray[np.intp]) -> list[int]:
        if len(filled) <= _SHORT_TABLE:
            return [*filled.tolist()]
        unread = np.flatnonzero(self._scan.unread) + self._first
        labelled = (index for index in self._grid.labelled_rows() if index >= self._first)
        return sorted({*labelled, *unread.tolist(), *filled[-_KEY_ROWS:].tolist()})

    def _skip_header(self, repeated: FileRow, header: FileRow) -> None:
        """Leave out a repeated header with the settings above and the units below it, unless the unit changes."""
        labels = {row.label for row in self._layout.above if row.label}
        known = {row.at(self._column) for row in self._layout.above}
        self.left_out.add(repeated.index)
        below = range(repeated.index + 1, len(self._grid.row_numbers))[: self._first - header.index - 1]
        for indices in (range(repeated.index - 1, self._first, -1), below):
            for row in map(self._grid.row, indices):
                is_setting = row.label in labels or self._fit(row) in ("foreign", "remark")
                if row.numeric and not is_setting and not row.is_comment:
                    break
                if row.at(self._column) not in known and is_unit(row.text(self._column)):
                    self.refused.append((row.index, "gives the next segment another unit"))
                elif not is_setting and row.at(self._column) not in known and row.index < repeated.index:
                    break
                self.left_out.add(row.index)

    def _edge(self, filled: NDArray[np.intp]) -> tuple[list[FileRow], int]:
        """The rows at one end of the column that are no plain readings, and the first one that is."""
        rows: list[FileRow] = []
        for row in map(self._grid.row, map(int, filled)):
            if row.is_comment or row.index in self.left_out or row.at(self._column) == "":
                continue
            if self._holds_number(row) and self._fit(row) == "regular":
                return rows, row.index
            rows.append(row)
        return [], self._first

    def _judge_unconfirmed_top(self) -> None:
        """With no name to confirm the header, settings may pass for readings, and readings for the header."""
        layout, header = self._layout, self._header
        body = [row for row in layout.body if row.index >= self._first and row.index not in self.left_out]
        settings = body[: self._count_settings(body)]
        if settings:
            self.first_reading = max(self.first_reading, body[len(settings)].index)
        asked = {doubt.row for doubt in self.doubts}
        for row in settings:
            if self._holds_number(row) and self._grid.row_numbers[row.index] not in asked:
                self._doubt(row, is_kept=True)
        if header and not header.numeric and len(header.kinds) >= len(layout.typical.kinds):
            return
        above = [row for row in layout.above if len(row.numeric) > 1 and not row.label and not row.is_comment]
        widths = range(max(layout.typical.numeric, default=0) + 1, len(layout.typical.kinds) + 1)
        headers = [row for row in layout.body if row.index < self._first and len(row.kinds) in widths]
        for row in [*above, *headers]:
            if kind_of(row.at(self._column)) == "number":
                self.doubts.append(self._about(row, "left-out"))

    def _count_settings(self, body: list[FileRow]) -> int:
        """How many rows at the top may be settings: they end in one that is unlike all the rows below it."""
        count = 0
        for place, row in enumerate(body[: min(_KEY_ROWS, len(body) - 1)]):
            if self._stands_out(row, body[place + 1 :]):
                count = place + 1
            elif not row.label and not row.text(self._column).isdecimal():
                break
        return count

    def _stands_out(self, row: FileRow, below: list[FileRow]) -> bool:
        """Whether the row alone is short, or has a label, or is a whole number far from the fractions below."""
        if all(len(row.kinds) < len(other.kinds) for other in below if len(other.filled) > 1 or other is below[0]):
            return len(row.filled) == 1 or bool(row.label) or (len(below) > 2 and len(row.cells) < len(below[0].cells))
        if row.label and len(below) > 1 and all(other.kinds[0] == "number" for other in below):
            return True
        if row.label.endswith((":", "=")) and not below[-1].label.endswith((":", "=")):
            return True
        values = [value for other in below if (value := _value(other.at(self._column))) is not None]
        if not row.text(self._column).isdecimal() or not values or values[0].is_integer():
            return False
        return abs(float(row.text(self._column)) - values[0]) > _FAR * (max(values) - min(values) or abs(values[0]))

    def _judge_bottom(self, rows: list[FileRow]) -> None:
        gap = map(self._grid.row, range(self._last_reading + 1, rows[0].index + 1))
        opening = next(row for row in gap if row.filled and not row.is_comment)
        if self._fit(opening) == "remark" and all(row.label or not row.numeric for row in rows):
            # What follows a closing line is a description, whatever numbers it holds.
            self.left_out.update(row.index for row in rows)
        else:
            self._judge_edge(rows)

    def _judge_last_pair(self, reading: FileRow, pair: list[FileRow]) -> None:
        """With no pattern to break, a mean and a standard deviation still show in their values."""
        has_labels = all(row.label for row in pair) and pair[0].label != pair[1].label
        if not has_labels and pair[0].index == reading.index + 1:
            return
        if self._sums_up(pair[0], pair, [np.mean]) and self._sums_up(pair[1], pair, [_deviation]):
            self._last_reading = reading.index
            for row in pair:
                self._doubt(row, is_kept=not has_labels)

    def _judge_edge(self, rows: list[FileRow]) -> None:
        odd = [row for row in rows if self._fit(row) == "odd"]
        is_summary = any(self._sums_up(row, rows, [np.sum, np.mean, _deviation]) for row in odd)
        for row in rows:
            if self._fit(row) == "remark":
                self.left_out.add(row.index)
            elif self._fit(row) != "regular":
                self._doubt(row, is_kept=row in odd and not is_summary)

    def _judge_middle(self, rows: list[FileRow]) -> None:
        for row in rows:
            if not any(isinstance(cell, str) and _WORD.match(cell) for cell in row.cells):
                continue
            if self._fit(row) == "remark" and len(self._layout.typical.filled) > 1:
                self.left_out.add(row.index)
            elif not self._refuse_summary(row) and self._fit(row) == "foreign" and self._holds_number(row):
                self._doubt(row, is_kept=True)

    def _fit(self, row: FileRow) -> Likeness:
        typical = self._layout.typical
        fit: Likeness = "regular"
        for column, pattern in self._patterns.items():
            cell = row.at(column)
            if kind_of(cell) == "name" and pattern in ("counter", "ordered"):
                fit = "foreign"
                break
            is_uncounted = pattern == "counter" and kind_of(cell) != typical.kinds[column]
            if column < self._column and (is_uncounted or (kind_of(cell) == "name" and _shape(cell) != pattern)):
                fit = "odd"
        if fit == "foreign" and all(kind in ("", "name") for kind in row.kinds):
            return "remark"
        is_alone = len(row.filled) == 1 and row.filled[0] <= typical.filled[0]
        if is_alone and not row.numeric and _REMARK.search(text := row.text(row.filled[0])):
            return "remark" if row.label or text.startswith("-----") else fit
        return fit

    @cached_property
    def _patterns(self) -> dict[int, str]:
        """The columns that number, date or label the rows, each with its pattern."""
        body, typical = self._layout.body, self._layout.typical
        patterns = {}
        for column in range(len(typical.kinds)):
            cells = [row.at(column) for row in body if row.at(column) != ""]
            numbers = [number for cell in cells[:_KEY_ROWS] if (number := _value(cell)) is not None]
            steps = {later - earlier for earlier, later in pairwise(numbers)}
            is_leading = column == typical.filled[0] and len(typical.filled) > 1
            if column == self._column and not (is_leading and len(numbers) > 2):
                continue
            if (steps == {1} and numbers[0].is_integer() and (is_leading or len(numbers) > 2)) or (
                typical.kinds[column] == "other" and re.search(r"\d[-:/.]\d", typical.text(column))
            ):
                patterns[column] = "counter"
            elif is_leading and typical.kinds[column] == "number" and steps:
                # Names among the numbers make a column of labels, such as 304, Al and 316.
                if len([*groupby(map(is_number, cells))]) <= 3 and (len(numbers) > 2 or is_number(cells[0])):
                    patterns[column] = "ordered" if min(steps) * max(steps) > 0 else ""
            elif is_leading and typical.label and len(set(cells)) == len(cells):
                shapes = [*map(_shape, cells)]
                shape = max(shapes, key=shapes.count)
                if shapes.count(shape) > max(2, len(cells) / 2 - 1) and ("9" in shape or len(shape) == 1):
                    patterns[column] = shape
            elif is_leading and typical.label and len(set(cells)) == 1 and self._is_ruled_off():
                patterns[column] = _shape(cells[0])  # a balance prints N before each weight, and its statistics below
            elif column < typical.filled[0] and self._labels_settings(column):
                patterns[column] = ""
        return patterns

    def _labels_settings(self, column: int) -> bool:
        """Whether a column that the readings leave empty holds the labels of other rows, and not names of samples."""
        header = self._header
        if header and any(row.label and row.numeric and row.index > header.index for row in self._layout.above):
            return True
        return not self._layout.body[0].label and not (header and header.text(column))

    def _is_ruled_off(self) -> bool:
        after = self._layout.body[-1].index + 1
        return after < len(self._grid.row_numbers) and is_rule(self._grid.row(after))

    def _holds_number(self, row: FileRow) -> bool:
        return kind_of(row.at(self._column)) in NUMERIC_KINDS

    def _sums_up(self, row: FileRow, edge: list[FileRow], statistics: Iterable[Callable[[Any], Any]]) -> bool:
        """Whether the row's number is one of these statistics of the column without its edge, as far as printed."""
        values = np.delete(self._scan.values, [other.index - self._first for other in edge])
        values, value = values[~np.isnan(values)], _value(row.at(self._column))
        if value is None or len(values) < 2:
            return False
        decimals = len(re.split("[.,]", row.text(self._column) + ".")[1])
        return any(abs(value - statistic(values)) <= 0.51 / 10**decimals for statistic in statistics)

    def _refuse_summary(self, row: FileRow) -> bool:
        label, first = self._summary_label(row), self._layout.body[0]
        # Labels such as min and max that start in the first row name the readings themselves.
        if not label or (self._summary_label(first) and self._fit(first) == "regular"):
            return False
        self.refused.append((row.index, f'is labelled "{label}", so it looks like a summary and not a reading'))
        return True

    def _summary_label(self, row: FileRow) -> str:
        left, right = row.cells[: self._column], row.cells[self._column + 1 :]
        # A label on the right belongs to the number after it, if there is one.
        labels = [cell for cell in chain(left, right) if isinstance(cell, str) and _SUMMARY.fullmatch(cell)]
        if labels and any(map(is_number, chain(left, right))):
            labels = [label for label in labels if label in left]
        return next(iter(labels), "")

    def _doubt(self, row: FileRow, *, is_kept: bool) -> None:
        if self._refuse_summary(row):
            return
        if not is_kept:
            self.left_out.add(row.index)
        self.doubts.append(self._about(row, "kept" if is_kept else "left-out"))

    def _about(self, row: FileRow, kind: str) -> Ambiguity:
        text, number = excerpt(" | ".join(map(row.text, row.filled))), int(self._grid.row_numbers[row.index])
        return Ambiguity(kind, text, self.bound_before(row.index), number)


def _value(cell: FileCell) -> float | None:
    if isinstance(cell, str):
        return number_in(cell.replace(",", "."), ".")
    return cell if isinstance(cell, float) else None


def _shape(cell: FileCell) -> str:
    """What `Run 1` and `Run 12` have in common, or `A` and `B`."""
    return re.sub(r"^[A-Z]$", "A", re.sub(r"\d+", "9", str(cell)))
