"""What a text file and a worksheet have in common: rows of cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from symunc.data.spelling import Cell

POINT, COMMA = 1, 2


@dataclass(frozen=True)
class Row:
    """A row's cells, stripped of spaces. A comment's cells come without the comment sign."""

    index: int
    cells: Sequence[Cell]
    is_comment: bool = False

    def at(self, column: int) -> Cell:
        """The cell in this column, which is empty past the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        """The columns whose cells are not empty."""
        return [column for column, cell in enumerate(self.cells) if cell != ""]


@dataclass(frozen=True)
class Scan:
    """A quick pass over a column, with an entry for each row."""

    values: NDArray[np.float64]  # NaN where no number was read; either mark is taken as the decimal mark
    marks: NDArray[np.uint8]  # POINT, COMMA or 0
    groupable: NDArray[np.bool_]  # the mark could also group thousands, as in 1,702
    unread: NDArray[np.bool_]  # the cell needs a closer look

    @classmethod
    def blank(cls, rows: int) -> "Scan":
        """The scan of a column of empty cells."""
        return cls(np.full(rows, np.nan), np.zeros(rows, np.uint8), np.zeros(rows, np.bool_), np.zeros(rows, np.bool_))


class Grid(Protocol):
    """Rows of cells, counted from 0."""

    @property
    def separator(self) -> str:
        """What parts the cells in a text file, or nothing."""

    @property
    def row_numbers(self) -> NDArray[np.int64]:
        """Each row's number, as an editor or a spreadsheet shows it."""

    def head(self) -> list[Row]:
        """Enough of the first rows to hold the titles, the header and some readings."""

    def row(self, index: int) -> Row:
        """One row."""

    def scan(self, column: int, first: int) -> Scan:
        """A column from this row on."""

    def rows_wider_than(self, width: int) -> Iterable[int]:
        """The rows in which a surplus separator may have moved cells to the wrong column."""

    def labelled_rows(self) -> Iterable[int]:
        """The rows of a long table that stand out by starting with a word."""
