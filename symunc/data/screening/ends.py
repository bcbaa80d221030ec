"""The rows at either end of a column that break the pattern of the readings."""

import numpy as np

from symunc.data.grid import FileRow
from symunc.data.screening.state import Screening
from symunc.data.screening.summaries import standard_deviation


def find_edge(screening: Screening, indices: range) -> tuple[list[FileRow], int]:
    """The rows at one end of the column that are no plain readings, and the first one that is."""
    rows: list[FileRow] = []
    for row in screening.filled_rows(indices):
        if screening.holds_number(row) and screening.likeness(row) == "regular":
            return rows, row.index
        rows.append(row)
    return [], screening.first


def judge_edge(screening: Screening, rows: list[FileRow]) -> None:
    """Leave out remarks, and ask about the other rows. Odd ones are kept, unless one of them sums up the column."""
    odd = [row for row in rows if screening.likeness(row) == "odd"]
    is_summary = any(screening.sums_up(row, rows, [np.sum, np.mean, standard_deviation]) for row in odd)
    for row in rows:
        likeness = screening.likeness(row)
        if likeness == "remark":
            screening.left_out.add(row.index)
        elif likeness == "odd" and not is_summary:
            screening.ask(row, "kept")
        elif likeness != "regular":
            screening.ask(row, "left-out")
