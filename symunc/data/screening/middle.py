"""Remarks, titles, summaries and damaged rows among the readings."""

import re

import numpy as np

from symunc.data.column import Ambiguity
from symunc.data.grid import FileRow
from symunc.data.screening.missing_values import find_codes
from symunc.data.screening.state import Screening, quote
from symunc.data.screening.titles import is_title, restarts_count

_WORD = re.compile(r"[^\d+.-]|--")
_MOST_QUESTIONS = 10  # of one kind; a long log may have thousands of such rows, and the report shows only the first


def judge_middle(screening: Screening, judged: set[int]) -> None:
    """Screen the rows that have not been judged as part of an end or of a repeated header."""
    worded = [row for row in screening.rows if row.index not in judged and _holds_word(row)]
    _leave_out_remarks(screening, worded)
    bounds = screening.grid.bounds
    if bounds.first is not None and bounds.is_cut:
        return  # the model has said that these rows are one table of readings
    _judge_labels(screening, worded)
    _judge_titles(screening, judged)
    _judge_short_rows(screening)
    _judge_missing_value_codes(screening)


def _holds_word(row: FileRow) -> bool:
    """A quick test, which spares the many rows that hold only numbers a closer look."""
    return any(isinstance(cell, str) and _WORD.match(cell) for cell in row.cells)


def _leave_out_remarks(screening: Screening, rows: list[FileRow]) -> None:
    """Leave out the lines of text. Text in several cells is another table's header, and is refused when read."""
    if not screening.has_several_columns:
        return  # it may be a spoilt reading
    for row in rows:
        if len(row.filled) == 1 and screening.likeness(row) == "remark":
            screening.left_out.add(row.index)


def _judge_labels(screening: Screening, rows: list[FileRow]) -> None:
    for row in rows:
        if row.index in screening.left_out:
            continue
        may_be_title = restarts_count(screening.grid, row, screening.first_reading)
        if screening.holds_number(row) and (may_be_title or screening.likeness(row) == "misnamed"):
            screening.ask(row, "kept")
        else:
            screening.refuse_summary(row)


def _judge_titles(screening: Screening, judged: set[int]) -> None:
    """Ask about the first reading under each title, unless the header is repeated there."""
    grid = screening.grid
    asked_up_to = 0
    for row in map(grid.row, _rows_between_readings(screening)):
        if row.index in judged or row.index < asked_up_to:
            continue
        if row.index in screening.left_out or is_title(grid, row, screening.first_reading, screening.layout.typical):
            reading = _next_reading(screening, row.index)
            asked_up_to = reading.index
            if screening.repeated_headers.isdisjoint(range(row.index, reading.index)):
                text, number = f"{quote(row)} … {quote(reading)}", int(grid.row_numbers[reading.index])
                screening.doubts.append(Ambiguity("kept", text, screening.bound_before(row.index), number))


def _rows_between_readings(screening: Screening) -> list[int]:
    """The rows from the first reading to the last that give this column no number."""
    indices = screening.left_out | set(screening.empty_rows().tolist())
    # The scan counts a row that it cannot split as filled, though its cell may turn out empty.
    for row in screening.checked:
        if row.at(screening.column) == "":
            indices.add(row.index)
    return sorted(index for index in indices if screening.first_reading < index < screening.last_reading)


def _next_reading(screening: Screening, after: int) -> FileRow:
    for row in screening.filled_rows(range(after + 1, screening.last_reading)):
        return row
    return screening.grid.row(screening.last_reading)


def _judge_short_rows(screening: Screening) -> None:
    """Ask about a lone row that ends before the last column of numbers: it may be cut off, or lack any cell."""
    width = max(screening.layout.typical.numeric, default=0) + 1
    short = screening.grid.rows_narrower_than(width)
    short = short[short > screening.first_reading]
    short = short[~np.isnan(screening.scan.values[short - screening.first])]
    # Several in a row are where one column is longer than the next.
    is_lone = ~np.isin(short - 1, short) & ~np.isin(short + 1, short)
    for row in map(screening.grid.row, map(int, short[is_lone][:_MOST_QUESTIONS])):
        if screening.has_cell(row) and row.index not in screening.left_out and len(row.cells) < width:
            screening.ask(row, "kept")


def _judge_missing_value_codes(screening: Screening) -> None:
    for offset in find_codes(screening.scan.values)[:_MOST_QUESTIONS]:
        row = screening.grid.row(screening.first + offset)
        if row.index not in screening.left_out:
            screening.ask(row, "kept")
