"""Summaries, footers and closing lines that may pass for the last readings."""

import re

import numpy as np

from symunc.data.grid import FileRow
from symunc.data.screening.ends import judge_edge
from symunc.data.screening.row_patterns import PATTERN_ROWS
from symunc.data.screening.settings import count_labelled_settings
from symunc.data.screening.state import Screening
from symunc.data.screening.summaries import Statistic, is_unlike_readings, standard_deviation
from symunc.data.spelling import kind_of

_NUMBER_AS_CELL = r" *[-+]?\d[\d.]*(?:[eE][-+]?\d+)?(?:[,;\t|]|$)"
_DELIMITED_NUMBER = re.compile(rf"[,;\t|]{_NUMBER_AS_CELL}")
_SPACED_OR_DELIMITED_NUMBER = re.compile(rf"[,;\t| ]{_NUMBER_AS_CELL}")
_FOOTER_ROWS = 50  # a footer, and enough readings above it to compare it with
_LEAST_SUMMED_UP = 3  # the mean and deviation of fewer readings are too easily met by chance


def judge_bottom(screening: Screening, edge: list[FileRow]) -> None:
    """Screen the bottom of a column. The edge is the rows there that break the pattern, from the top down."""
    if edge:
        _judge_bottom_edge(screening, edge)
    else:
        _judge_last_pair(screening, screening.rows)
        _judge_last_row(screening, screening.rows)
        _judge_footer(screening, screening.rows)
    _judge_unsplit_rows(screening)


def _judge_bottom_edge(screening: Screening, rows: list[FileRow]) -> None:
    after_readings = map(screening.grid.row, range(screening.last_reading + 1, rows[0].index + 1))
    opening = next(row for row in after_readings if row.filled and not row.is_comment)
    if screening.likeness(opening) == "remark" and all(row.label or not row.numeric for row in rows):
        # What follows a closing line is a description, whatever numbers it holds.
        screening.left_out.update(row.index for row in rows)
    else:
        judge_edge(screening, rows)


def _judge_last_pair(screening: Screening, rows: list[FileRow]) -> None:
    """With no pattern to break, a mean and a standard deviation still show in their values."""
    readings, pair = rows[:-2], rows[-2:]
    if len(readings) < _LEAST_SUMMED_UP:
        return
    mean, deviation = pair
    has_labels = bool(mean.label and deviation.label) and mean.label != deviation.label
    if not has_labels and mean.index == readings[-1].index + 1:
        return
    if screening.sums_up(mean, pair, [np.mean]) and screening.sums_up(deviation, pair, [standard_deviation]):
        screening.last_reading = readings[-1].index
        for row in pair:
            screening.ask(row, "left-out" if has_labels else "kept")


def _judge_last_row(screening: Screening, rows: list[FileRow]) -> None:
    """Ask about a lone sum or mean, or a closing line such as `3 rows selected`."""
    rows = [row for row in rows[-_FOOTER_ROWS:] if row.index not in screening.left_out]
    if len(rows) <= _LEAST_SUMMED_UP:
        return
    *above, last = rows
    has_own_label = bool(last.label) and all(row.label != last.label for row in above)
    # A reading may equal the mean, so that counts only in a row that looks unlike the others.
    statistics: list[Statistic] = []
    if is_unlike_readings(screening.grid, last, above, screening.column):
        statistics = [np.sum, np.mean]
    elif has_own_label and np.fmin.reduce(screening.scan.values) > 0:
        statistics = [np.sum]  # which a reading can equal only if some are negative or zero
    follows_gap = not screening.grid.row(last.index - 1).filled
    has_words = any(kind_of(last.at(column)) == "name" for column in screening.layout.typical.numeric)
    if (follows_gap and has_words) or (statistics and screening.sums_up(last, [last], statistics)):
        screening.last_reading = min(screening.last_reading, above[-1].index)
        screening.ask(last, "kept")


def _judge_footer(screening: Screening, rows: list[FileRow]) -> None:
    upwards = [row for row in reversed(rows[-_FOOTER_ROWS:]) if row.index not in screening.left_out]
    count = count_labelled_settings(upwards, screening.column)
    if count:
        screening.last_reading = min(screening.last_reading, upwards[count].index)
    for row in reversed(upwards[:count]):
        screening.ask(row, "kept")


def _judge_unsplit_rows(screening: Screening) -> None:
    """Ask about the first row under the readings that looks like one, but has another separator."""
    if not screening.has_several_columns or not screening.grid.separator:
        return
    # A closing line such as `Page 1` has spaces too, so they count only where the table may be settings.
    pattern = _DELIMITED_NUMBER if screening.layout.score else _SPACED_OR_DELIMITED_NUMBER
    after_readings = range(screening.last_reading + 1, len(screening.grid.row_numbers))
    for row in map(screening.grid.row, after_readings[:PATTERN_ROWS]):
        if len(row.cells) == 1 and not row.is_comment and not row.numeric and pattern.search(str(row.at(0))):
            screening.doubts.append(screening.ambiguity(row, "left-out"))
            return
