"""What a text file and a worksheet have in common: rows of cells."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from symunc.classes import dataclass
from symunc.data.spelling import NUMERIC_KINDS, PLAIN_BRACKETS, CellKind, FileCell, excerpt, kind_of, text_of
from symunc.errors import ModelError

NO_MARK, POINT, COMMA = 0, 1, 2  # a cell's decimal mark, as a scan stores it


@dataclass(frozen=True)
class FileRow:
    """A row's cells, stripped of spaces. A comment's cells come without the comment sign."""

    index: int
    cells: Sequence[FileCell]
    is_comment: bool = False

    def at(self, column: int) -> FileCell:
        """The cell in this column, which is empty past the row's end."""
        if column >= len(self.cells):
            return ""
        return self.cells[column]

    def text(self, column: int) -> str:
        """The cell in this column, as text on one line."""
        return " ".join(text_of(self.at(column)).translate(PLAIN_BRACKETS).split())

    @cached_property
    def filled(self) -> list[int]:
        """The columns whose cells are not empty."""
        return [column for column, cell in enumerate(self.cells) if cell != ""]

    @cached_property
    def kinds(self) -> tuple[CellKind, ...]:
        """The kind of each cell, up to the last that is not empty."""
        return tuple(map(kind_of, self.cells[: max(self.filled, default=-1) + 1]))

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold numbers, with or without a unit."""
        return [column for column, kind in enumerate(self.kinds) if kind in NUMERIC_KINDS]

    @property
    def label(self) -> str:
        """The name that the row starts with, if it does."""
        if self.filled and kind_of(self.cells[self.filled[0]]) == "name":
            return self.text(self.filled[0])
        return ""

    @property
    def texts(self) -> list[str]:
        """The cells that are not empty, as text."""
        return list(map(self.text, self.filled))


@dataclass(frozen=True)
class Bounds:
    """The rows that a model names as the header and as the first of the readings, as indices."""

    header: int | None = None
    first: int | None = None
    is_headerless: bool = False
    is_cut: bool = False  # the model names the last row of readings, and the grid ends there


@dataclass(frozen=True)
class Scan:
    """A quick pass over a column, with an entry for each row."""

    values: NDArray[np.float64]  # NaN where no number was read; either mark is taken as the decimal mark
    marks: NDArray[np.uint8]  # POINT, COMMA or NO_MARK
    groupable: NDArray[np.bool_]  # the mark could also group thousands, as in 1,702
    unread: NDArray[np.bool_]  # the cell needs a closer look

    @classmethod
    def blank(cls, rows: int) -> "Scan":
        """The scan of a column of empty cells."""
        return cls(np.full(rows, np.nan), np.zeros(rows, np.uint8), np.zeros(rows, np.bool_), np.zeros(rows, np.bool_))

    def part(self, rows: slice) -> "Scan":
        """A view of some rows."""
        return Scan(self.values[rows], self.marks[rows], self.groupable[rows], self.unread[rows])


class FileGrid(Protocol):
    """Rows of cells, counted from 0."""

    separator: str  # what parts the cells in a text file
    row_numbers: NDArray[np.int64]  # as an editor or a spreadsheet shows them
    bounds: Bounds
    error_by_position: ModelError | None  # why the columns cannot be counted

    def head(self) -> list[FileRow]:
        """Enough rows from the top, and from the bounds, to hold the titles, the header and some readings."""

    def row(self, index: int) -> FileRow:
        """One row."""

    def scan(self, column: int, first: int) -> Scan:
        """A column from this row on."""

    def fingerprints(self, column: int) -> NDArray[np.int64]:
        """A number for each row, the same where this column holds the same short text."""

    def rows_wider_than(self, width: int) -> Iterable[int]:
        """The rows in which a surplus separator may have moved cells to the wrong column."""

    def rows_narrower_than(self, width: int) -> NDArray[np.int64]:
        """The rows in which a missing separator may have moved cells to the wrong column."""

    def labelled_rows(self) -> Iterable[int]:
        """The rows of a long table that stand out by starting with a word."""


def show_rows(grid: FileGrid, rows: Iterable[FileRow]) -> str:
    """Lines for a message, which show how the rows fell into cells."""
    shown = " The rows were read as:"
    for row in rows:
        cells = " | ".join(map(text_of, row.cells))
        shown += f"\n    row {grid.row_numbers[row.index]}: {excerpt(cells)}"
    return shown
