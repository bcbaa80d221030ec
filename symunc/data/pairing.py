"""Whether columns that are used together hold readings from the same rows."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from symunc.data.column import DataColumn, cells_of
from symunc.errors import ModelError


def require_paired(columns: Sequence[DataColumn]) -> None:
    """Raise if skipping empty cells would pair readings from different rows."""
    if empty := first_empty_cell(columns):
        column, row = empty
        place = f"{column._whole.surroundings.where}, row {row}, column {column._whole.header}"
        cause = f"{place}: the cell is empty, so the readings do not pair up row by row."
        raise ModelError(cause, "Fill in the cell, or delete the whole row.")


def first_empty_cell(columns: Sequence[DataColumn]) -> tuple[DataColumn, int] | None:
    """The column and the row of a cell whose absence would shift the readings below it."""
    for column in columns:
        partners = [other for other in columns if _is_meant_to_pair(column, other)]
        empty_rows = []
        for partner in partners:
            empty_rows += _missing_rows(cells_of(column).rows, cells_of(partner).rows)
        # Against readings from elsewhere, any gap shifts the pairs.
        if len(partners) < len(columns) or len(columns) == 1:
            gap = _first_gap(column)
            if gap is not None:
                empty_rows.append(gap)
        if empty_rows:
            return column, min(empty_rows)
    return None


def _is_meant_to_pair(one: DataColumn, other: DataColumn) -> bool:
    """Whether two columns lie side by side and were cut alike, if at all."""
    if one._whole.source.sha256 != other._whole.source.sha256:
        return False
    if one._whole.surroundings.where != other._whole.surroundings.where:
        return False
    if not isinstance(one._taken, range) or not isinstance(other._taken, range):
        return True
    if (one._taken.start, one._taken.step) != (other._taken.start, other._taken.step):
        return False
    # The end may be counted from the top, as in [:5], or from the bottom, as in [:-1].
    cut_from_one = len(one._whole.rows) - one._taken.stop
    cut_from_other = len(other._whole.rows) - other._taken.stop
    return one._taken.stop == other._taken.stop or cut_from_one == cut_from_other


def _missing_rows(rows: NDArray[np.int64], partner_rows: NDArray[np.int64]) -> list[int]:
    if np.array_equal(rows, partner_rows):
        return []  # the usual case, which needs no sorting
    return [*np.setdiff1d(partner_rows, rows, assume_unique=True).tolist()]


def _first_gap(column: DataColumn) -> int | None:
    """The first row inside a column that has other cells but not its own."""
    grid, rows = column._whole.surroundings.grid, cells_of(column).rows
    if len(rows) < 2:
        return None
    inside = (grid.row_numbers > rows.min()) & (grid.row_numbers < rows.max())
    explained = np.append(column._whole.rows, column._whole.left_out)
    for index in np.flatnonzero(inside & ~np.isin(grid.row_numbers, explained)):
        row = grid.row(int(index))
        if row.filled and not row.is_comment:
            return int(grid.row_numbers[index])
    return None
