"""What is known of one column's rows while they are screened."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from symunc.data.column import Ambiguity
from symunc.data.grid import FileGrid, FileRow, Scan
from symunc.data.layout import TableLayout
from symunc.data.screening.row_patterns import PATTERN_ROWS, RowPatterns
from symunc.data.screening.summaries import Statistic, is_statistic, summary_label
from symunc.data.spelling import NUMERIC_KINDS, excerpt, kind_of

_SHORT_TABLE = 2000  # up to here every row is looked at, and past it those at the ends or with a label


class Screening:
    """The rows to leave out of one column, those to ask about, and those to refuse. Rows are given by index."""

    def __init__(self, grid: FileGrid, layout: TableLayout, header: FileRow | None, column: int, scan: Scan) -> None:
        self.grid, self.layout, self.header, self.column, self.scan = grid, layout, header, column, scan
        self.likeness = RowPatterns(grid, layout, header, column).likeness
        self.has_several_columns = len(layout.typical.filled) > 1
        self.first = layout.first_under(header)  # where the scan starts
        self._is_filled = scan.unread | ~np.isnan(scan.values)  # for each row of the scan, whether it may have a cell
        self.span = range(0)  # from the first such row to the last
        if self._is_filled.any():
            empty_above, empty_below = int(self._is_filled.argmax()), int(self._is_filled[::-1].argmax())
            self.span = range(self.first + empty_above, self.first + len(scan.values) - empty_below)
        self.checked = self._rows_to_check()
        self.rows = list(filter(self.has_cell, self.checked))

        self.first_reading = self.last_reading = self.first
        self.repeated_headers: set[int] = set()
        self.left_out: set[int] = set()
        self.doubts: list[Ambiguity] = []
        self.refused: list[tuple[int, str]] = []  # each with its problem
        self._asked: set[int] = set()

    def has_cell(self, row: FileRow) -> bool:
        """Whether the row has anything in the column, and is no comment."""
        return not row.is_comment and row.at(self.column) != ""

    def holds_number(self, row: FileRow) -> bool:
        """Whether the row has a number in the column, with or without a unit."""
        return kind_of(row.at(self.column)) in NUMERIC_KINDS

    def filled_rows(self, indices: Iterable[int]) -> Iterator[FileRow]:
        """Those of these rows that have a cell in the column and are not left out, split only when asked for."""
        for index in indices:
            if self._is_filled[index - self.first] and index not in self.left_out:
                row = self.grid.row(index)
                if self.has_cell(row):
                    yield row

    def empty_rows(self) -> NDArray[np.intp]:
        """The rows that the scan found empty. Where they are very many, only those that start with a word."""
        is_empty = ~self._is_filled
        if np.count_nonzero(is_empty) <= _SHORT_TABLE:
            return np.flatnonzero(is_empty) + self.first
        labelled = np.fromiter(self.grid.labelled_rows(), np.intp)
        labelled = labelled[labelled >= self.first]
        return labelled[is_empty[labelled - self.first]]

    def sums_up(self, row: FileRow, edge: list[FileRow], statistics: Iterable[Statistic]) -> bool:
        """Whether the row's number is one of these statistics of the column without its edge."""
        values = np.delete(self.scan.values, [other.index - self.first for other in edge])
        return is_statistic(row, self.column, values[~np.isnan(values)], statistics)

    def ask(self, row: FileRow, action: Literal["kept", "left-out"]) -> None:
        """Keep the row or leave it out, and have the report say so. A summary by its label is refused instead."""
        if row.index in self._asked or self.refuse_summary(row):
            return
        self._asked.add(row.index)
        if action == "left-out":
            self.left_out.add(row.index)
        self.doubts.append(self.ambiguity(row, action))

    def refuse_summary(self, row: FileRow) -> bool:
        """Refuse the row if it has the label of a summary, and tell whether it has."""
        label = summary_label(row, self.column)
        if not label:
            return False
        # Labels such as min and max that start in the first row name the readings themselves.
        first = self.layout.body[0]
        if summary_label(first, self.column) and self.likeness(first) == "regular":
            return False
        self.refused.append((row.index, f'is labelled "{label}", so it looks like a summary and not a reading'))
        return True

    def ambiguity(self, row: FileRow, kind: str) -> Ambiguity:
        """The question about a row, with the argument that leaves it out."""
        number = int(self.grid.row_numbers[row.index])
        return Ambiguity(kind, quote(row), self.bound_before(row.index), number)

    def bound_before(self, index: int) -> str:
        """The argument that ends the table short of this row."""
        numbers = self.grid.row_numbers
        if index < self.first_reading:
            return f"first={numbers[self.first_reading]}"
        return f"last={numbers[min(self.last_reading, index - 1)]}"

    def _rows_to_check(self) -> list[FileRow]:
        if np.count_nonzero(self._is_filled) <= _SHORT_TABLE:
            indices = set((np.flatnonzero(self._is_filled) + self.first).tolist())
        else:
            upwards = (index for index in reversed(self.span) if self._is_filled[index - self.first])
            indices = set(islice(upwards, PATTERN_ROWS))
            indices.update((np.flatnonzero(self.scan.unread) + self.first).tolist())
            indices.update(index for index in self.grid.labelled_rows() if index >= self.first)
        return list(map(self.grid.row, sorted(indices)))


def quote(row: FileRow) -> str:
    """A row as a finding shows it."""
    return excerpt(" | ".join(row.texts))
