"""Which rows under a header are no readings: summaries, closing lines, and the headers of later segments."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from symunc.data.column import Ambiguity
from symunc.data.grid import FileGrid, FileRow, Scan
from symunc.data.headers import is_unit
from symunc.data.layout import TableLayout
from symunc.data.missing_values import find_codes
from symunc.data.row_patterns import PATTERN_ROWS, RowPatterns
from symunc.data.settings import count_labelled_settings, count_settings, may_be_header, may_be_setting
from symunc.data.spelling import NUMERIC_KINDS, excerpt, kind_of
from symunc.data.summaries import Statistic, is_statistic, is_unlike_readings, standard_deviation, summary_label
from symunc.data.titles import is_title, restarts_count

_WORD = re.compile(r"[^\d+.-]|--")
_NUMBER_AS_CELL = r" *[-+]?\d[\d.]*(?:[eE][-+]?\d+)?(?:[,;\t|]|$)"
_DELIMITED_NUMBER = re.compile(rf"[,;\t|]{_NUMBER_AS_CELL}")
_SPACED_OR_DELIMITED_NUMBER = re.compile(rf"[,;\t| ]{_NUMBER_AS_CELL}")
_SHORT_TABLE = 2000  # up to here every row is looked at, and past it those at the ends or with a label
_FOOTER_ROWS = 50  # a footer, and enough readings above it to compare it with
_LEAST_SUMMED_UP = 3  # the mean and deviation of fewer readings are too easily met by chance


class Screening:
    """The rows to leave out of one column, those to ask about, and those to refuse. Rows are given by index."""

    def __init__(
        self, grid: FileGrid, layout: TableLayout, header: FileRow | None, column: int, scan: Scan, *, is_named: bool
    ) -> None:
        self._grid, self._layout, self._header, self._column, self._scan = grid, layout, header, column, scan
        self._first = layout.first_under(header)
        self._likeness = RowPatterns(grid, layout, header, column).likeness
        self._has_several_columns = len(layout.typical.filled) > 1
        self._repeated_headers: set[int] = set()
        self._asked: set[int] = set()
        self.left_out: set[int] = set()
        self.doubts: list[Ambiguity] = []
        self.refused: list[tuple[int, str]] = []  # each with its problem

        filled = np.flatnonzero(scan.unread | ~np.isnan(scan.values))
        filled += self._first
        checked = self._rows_to_check(filled)
        rows = list(filter(self._has_cell, checked))
        for row in rows:
            if header and row.at(column) == header.at(column) and row.kinds == header.kinds:
                self._skip_header(row, header)
        top, self.first_reading = self._edge(filled)
        bottom, self._last_reading = self._edge(filled[::-1])

        # A model that names the first or the last row has said that the rows at that end are readings.
        bounds = grid.bounds
        if bounds.first is None:
            self._judge_top(top)
            is_confirmed = is_named or bounds.header is not None
            self._judge_settings(is_confirmed=is_confirmed)
            if not is_confirmed:
                self._judge_unconfirmed_header()
        if not bounds.is_cut:
            if bottom:
                self._judge_bottom(bottom[::-1])
            else:
                self._judge_last_pair(rows)
                self._judge_last_row(rows)
                self._judge_footer(rows)
            self._judge_unsplit_rows()
        judged = self.left_out | {row.index for row in (*top, *bottom)}
        middle = [row for row in rows if row.index not in judged and _holds_word(row)]
        self._leave_out_remarks(middle)
        if bounds.first is None or not bounds.is_cut:
            for row in middle:
                self._judge_middle(row)
            self._judge_titles(self._rows_between_readings(filled, checked), filled, judged)
            self._judge_short_rows()
            self._judge_missing_value_codes()

    def bound_before(self, index: int) -> str:
        """The argument that ends the table short of this row."""
        numbers = self._grid.row_numbers
        if index < self.first_reading:
            return f"first={numbers[self.first_reading]}"
        return f"last={numbers[min(self._last_reading, index - 1)]}"

    def _rows_to_check(self, filled: NDArray[np.intp]) -> list[FileRow]:
        if len(filled) <= _SHORT_TABLE:
            indices = set(filled.tolist())
        else:
            indices = set(filled[-PATTERN_ROWS:].tolist())
            indices.update((np.flatnonzero(self._scan.unread) + self._first).tolist())
            indices.update(index for index in self._grid.labelled_rows() if index >= self._first)
        return list(map(self._grid.row, sorted(indices)))

    def _skip_header(self, repeated: FileRow, header: FileRow) -> None:
        """Leave out a repeated header with the settings above and the units below it, unless the unit changes."""
        labels = {row.label for row in self._layout.above} - {""}
        known_cells = {row.at(self._column) for row in self._layout.above}
        self.left_out.add(repeated.index)
        self._repeated_headers.add(repeated.index)
        upwards = range(repeated.index - 1, self._first, -1)
        rows_under_header = self._first - header.index - 1
        downwards = range(repeated.index + 1, len(self._grid.row_numbers))[:rows_under_header]
        for indices in (upwards, downwards):
            for row in map(self._grid.row, indices):
                is_setting = row.label in labels or self._likeness(row) in ("misnamed", "remark")
                if row.numeric and not is_setting and not row.is_comment:
                    break
                is_new = row.at(self._column) not in known_cells
                if is_new and is_unit(row.text(self._column)):
                    self.refused.append((row.index, "gives the next segment another unit"))
                elif is_new and not is_setting and row.index < repeated.index:
                    break  # it may be the last reading of the segment above, spoilt
                self.left_out.add(row.index)

    def _edge(self, filled: NDArray[np.intp]) -> tuple[list[FileRow], int]:
        """The rows at one end of the column that are no plain readings, and the first one that is."""
        rows: list[FileRow] = []
        for row in map(self._grid.row, map(int, filled)):
            if not self._has_cell(row) or row.index in self.left_out:
                continue
            if self._holds_number(row) and self._likeness(row) == "regular":
                return rows, row.index
            rows.append(row)
        return [], self._first

    def _judge_top(self, rows: list[FileRow]) -> None:
        judged = []
        for row in rows:
            # Other text may be a spoilt first reading, and is refused when the column is read.
            is_alone = self._has_several_columns and len(row.filled) == 1
            if is_alone or self._likeness(row) != "remark":
                judged.append(row)
        self._judge_edge(judged)

    def _judge_settings(self, *, is_confirmed: bool) -> None:
        """Ask about settings at the top. More of them may pass for readings if the model confirms no header."""
        body = [row for row in self._layout.body if row.index >= self._first and row.index not in self.left_out]
        count = count_labelled_settings(body, self._column)
        if not is_confirmed:
            count = max(count, count_settings(body, self._column))
        if body and not count:
            is_setting = not self._header and may_be_setting(body[0], body[1:], self._column)
            if is_setting or may_be_header(body[0], body[1:], self._column):
                count = 1
        if count:
            self.first_reading = max(self.first_reading, body[count].index)
        for row in body[:count]:
            if self._holds_number(row):
                self._ask(row, "kept")

    def _judge_footer(self, rows: list[FileRow]) -> None:
        upwards = [row for row in reversed(rows[-_FOOTER_ROWS:]) if row.index not in self.left_out]
        count = count_labelled_settings(upwards, self._column)
        if count:
            self._last_reading = min(self._last_reading, upwards[count].index)
        for row in reversed(upwards[:count]):
            self._ask(row, "kept")

    def _judge_unconfirmed_header(self) -> None:
        """With no name to confirm it, a header that is short or holds numbers may be readings, or stand under some."""
        layout, header = self._layout, self._header
        passed_over = [row for row in layout.above if len(row.numeric) > 1 and not row.label and not row.is_comment]
        if header and not header.numeric and len(header.kinds) >= len(layout.typical.kinds):
            # The header is plain, but the position may be meant in a shorter table above it.
            if len(passed_over) > 1 and kind_of(passed_over[0].at(self._column)) == "number":
                self.doubts.append(self._ambiguity(passed_over[0], "left-out"))
            return
        last_number = max(layout.typical.numeric, default=0)
        for row in layout.body:
            if row.index < self._first and last_number < len(row.kinds) <= len(layout.typical.kinds):
                passed_over.append(row)
        for row in passed_over:
            if kind_of(row.at(self._column)) == "number":
                self.doubts.append(self._ambiguity(row, "left-out"))

    def _judge_bottom(self, rows: list[FileRow]) -> None:
        after_readings = map(self._grid.row, range(self._last_reading + 1, rows[0].index + 1))
        opening = next(row for row in after_readings if row.filled and not row.is_comment)
        if self._likeness(opening) == "remark" and all(row.label or not row.numeric for row in rows):
            # What follows a closing line is a description, whatever numbers it holds.
            self.left_out.update(row.index for row in rows)
        else:
            self._judge_edge(rows)

    def _judge_unsplit_rows(self) -> None:
        """Ask about the first row under the readings that looks like one, but has another separator."""
        if not self._has_several_columns or not self._grid.separator:
            return
        # A closing line such as `Page 1` has spaces too, so they count only where the table may be settings.
        pattern = _DELIMITED_NUMBER if self._layout.score else _SPACED_OR_DELIMITED_NUMBER
        after_readings = range(self._last_reading + 1, len(self._grid.row_numbers))
        for row in map(self._grid.row, after_readings[:PATTERN_ROWS]):
            if len(row.cells) == 1 and not row.is_comment and not row.numeric and pattern.search(str(row.at(0))):
                self.doubts.append(self._ambiguity(row, "left-out"))
                return

    def _judge_last_pair(self, rows: list[FileRow]) -> None:
        """With no pattern to break, a mean and a standard deviation still show in their values."""
        readings, pair = rows[:-2], rows[-2:]
        if len(readings) < _LEAST_SUMMED_UP:
            return
        mean, deviation = pair
        has_labels = bool(mean.label and deviation.label) and mean.label != deviation.label
        if not has_labels and mean.index == readings[-1].index + 1:
            return
        if self._sums_up(mean, pair, [np.mean]) and self._sums_up(deviation, pair, [standard_deviation]):
            self._last_reading = readings[-1].index
            for row in pair:
                self._ask(row, "left-out" if has_labels else "kept")

    def _judge_last_row(self, rows: list[FileRow]) -> None:
        """Ask about a lone sum or mean, or a closing line such as `3 rows selected`."""
        rows = [row for row in rows[-_FOOTER_ROWS:] if row.index not in self.left_out]
        if len(rows) <= _LEAST_SUMMED_UP:
            return
        *above, last = rows
        # A reading may equal the mean, so that counts only in a row that looks unlike the others.
        statistics: list[Statistic] = []
        if is_unlike_readings(self._grid, last, above, self._column):
            statistics = [np.sum, np.mean]
        elif last.label and all(row.label != last.label for row in above):
            statistics = [np.sum]
        follows_gap = not self._grid.row(last.index - 1).filled
        has_words = any(kind_of(last.at(column)) == "name" for column in self._layout.typical.numeric)
        if (follows_gap and has_words) or (statistics and self._sums_up(last, [last], statistics)):
            self._last_reading = min(self._last_reading, above[-1].index)
            self._ask(last, "kept")

    def _judge_edge(self, rows: list[FileRow]) -> None:
        odd = [row for row in rows if self._likeness(row) == "odd"]
        is_summary = any(self._sums_up(row, rows, [np.sum, np.mean, standard_deviation]) for row in odd)
        for row in rows:
            likeness = self._likeness(row)
            if likeness == "remark":
                self.left_out.add(row.index)
            elif likeness == "odd" and not is_summary:
                self._ask(row, "kept")
            elif likeness != "regular":
                self._ask(row, "left-out")

    def _leave_out_remarks(self, rows: list[FileRow]) -> None:
        """Leave out the lines of text. Text in several cells is another table's header, and is refused when read."""
        if not self._has_several_columns:
            return  # it may be a spoilt reading
        for row in rows:
            if len(row.filled) == 1 and self._likeness(row) == "remark":
                self.left_out.add(row.index)

    def _judge_middle(self, row: FileRow) -> None:
        if row.index in self.left_out:
            return
        may_be_title = restarts_count(self._grid, row, self._grid.row(self.first_reading))
        if self._holds_number(row) and (may_be_title or self._likeness(row) == "misnamed"):
            self._ask(row, "kept")
        else:
            self._refuse_summary(row)

    def _judge_titles(self, indices: list[int], filled: NDArray[np.intp], judged: set[int]) -> None:
        """Ask about the first reading under each title, unless the header is repeated there."""
        first_reading = self._grid.row(self.first_reading)
        answered = 0
        for row in map(self._grid.row, indices):
            if row.index in judged or row.index < answered:
                continue
            if row.index in self.left_out or is_title(self._grid, row, first_reading, self._layout.typical):
                reading = self._next_reading(filled, row.index)
                answered = reading.index
                if self._repeated_headers.isdisjoint(range(row.index, reading.index)):
                    text = f"{_quote(row)} … {_quote(reading)}"
                    number = int(self._grid.row_numbers[reading.index])
                    self.doubts.append(Ambiguity("kept", text, self.bound_before(row.index), number))

    def _judge_short_rows(self) -> None:
        """Ask about a lone row that ends before the last column of numbers: it may be cut off, or lack any cell."""
        width = max(self._layout.typical.numeric, default=0) + 1
        short = self._grid.rows_narrower_than(width)
        short = short[short > self.first_reading]
        short = short[~np.isnan(self._scan.values[short - self._first])]
        # Several in a row are where one column is longer than the next.
        is_lone = ~np.isin(short - 1, short) & ~np.isin(short + 1, short)
        for row in map(self._grid.row, map(int, short[is_lone][:PATTERN_ROWS])):
            if self._has_cell(row) and row.index not in self.left_out and len(row.cells) < width:
                self._ask(row, "kept")

    def _judge_missing_value_codes(self) -> None:
        for offset in find_codes(self._scan.values)[:PATTERN_ROWS]:
            row = self._grid.row(self._first + int(offset))
            if row.index not in self.left_out:
                self._ask(row, "kept")

    def _rows_between_readings(self, filled: NDArray[np.intp], checked: list[FileRow]) -> list[int]:
        """The rows from the first reading to the last that give this column no number."""
        inside = range(self.first_reading, self._last_reading)
        # The scan counts a row that it cannot split as filled, though its cell may turn out empty.
        indices = self.left_out | {row.index for row in checked if row.at(self._column) == ""}
        if len(filled) and len(filled) <= filled[-1] - filled[0]:
            empty = np.flatnonzero(np.isnan(self._scan.values) & ~self._scan.unread) + self._first
            if len(empty) > _SHORT_TABLE:
                empty = np.intersect1d(empty, list(self._grid.labelled_rows()))
            indices.update(map(int, empty))
        return sorted(index for index in indices if index in inside)

    def _next_reading(self, filled: NDArray[np.intp], after: int) -> FileRow:
        for row in map(self._grid.row, map(int, filled[np.searchsorted(filled, after) :])):
            if self._has_cell(row) and row.index not in self.left_out:
                return row
        return self._grid.row(self._last_reading)

    def _has_cell(self, row: FileRow) -> bool:
        return not row.is_comment and row.at(self._column) != ""

    def _holds_number(self, row: FileRow) -> bool:
        return kind_of(row.at(self._column)) in NUMERIC_KINDS

    def _sums_up(self, row: FileRow, edge: list[FileRow], statistics: Iterable[Statistic]) -> bool:
        """Whether the row's number is one of these statistics of the column without its edge."""
        values = np.delete(self._scan.values, [other.index - self._first for other in edge])
        return is_statistic(row, self._column, values[~np.isnan(values)], statistics)

    def _refuse_summary(self, row: FileRow) -> bool:
        """Refuse the row if it has the label of a summary, and tell whether it has."""
        label = summary_label(row, self._column)
        if not label:
            return False
        # Labels such as min and max that start in the first row name the readings themselves.
        first = self._layout.body[0]
        if summary_label(first, self._column) and self._likeness(first) == "regular":
            return False
        self.refused.append((row.index, f'is labelled "{label}", so it looks like a summary and not a reading'))
        return True

    def _ask(self, row: FileRow, action: Literal["kept", "left-out"]) -> None:
        """Keep the row or leave it out, and have the report say so. A summary by its label is refused instead."""
        if row.index in self._asked or self._refuse_summary(row):
            return
        self._asked.add(row.index)
        if action == "left-out":
            self.left_out.add(row.index)
        self.doubts.append(self._ambiguity(row, action))

    def _ambiguity(self, row: FileRow, kind: str) -> Ambiguity:
        number = int(self._grid.row_numbers[row.index])
        return Ambiguity(kind, _quote(row), self.bound_before(row.index), number)


def _quote(row: FileRow) -> str:
    return excerpt(" | ".join(row.texts))


def _holds_word(row: FileRow) -> bool:
    """A quick test, which spares the many rows that hold only numbers a closer look."""
    return any(isinstance(cell, str) and _WORD.match(cell) for cell in row.cells)
