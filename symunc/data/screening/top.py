"""Titles, settings and rows of a header that may pass for the first readings."""

from symunc.data.grid import FileRow
from symunc.data.screening.ends import judge_edge
from symunc.data.screening.settings import count_labelled_settings, count_settings, may_be_header, may_be_setting
from symunc.data.screening.state import Screening
from symunc.data.spelling import kind_of


def judge_top(screening: Screening, edge: list[FileRow], *, is_confirmed: bool) -> None:
    """Screen the top of a column. A model confirms the header by asking for a name in it, or by `header=`."""
    _judge_top_edge(screening, edge)
    _judge_settings(screening, is_confirmed=is_confirmed)
    if not is_confirmed:
        _judge_unconfirmed_header(screening)


def _judge_top_edge(screening: Screening, rows: list[FileRow]) -> None:
    judged = []
    for row in rows:
        # Other text may be a spoilt first reading, and is refused when the column is read.
        is_alone = screening.has_several_columns and len(row.filled) == 1
        if is_alone or screening.likeness(row) != "remark":
            judged.append(row)
    judge_edge(screening, judged)


def _judge_settings(screening: Screening, *, is_confirmed: bool) -> None:
    """Ask about settings at the top. More of them may pass for readings if the model confirms no header."""
    body = [
        row for row in screening.layout.body if row.index >= screening.first and row.index not in screening.left_out
    ]
    count = count_labelled_settings(body, screening.column)
    if not is_confirmed:
        count = max(count, count_settings(body, screening.column))
    if body and not count:
        is_setting = not screening.header and may_be_setting(body[0], body[1:], screening.column)
        if is_setting or may_be_header(body[0], body[1:], screening.column):
            count = 1
    if count:
        screening.first_reading = max(screening.first_reading, body[count].index)
    for row in body[:count]:
        if screening.holds_number(row):
            screening.ask(row, "kept")


def _judge_unconfirmed_header(screening: Screening) -> None:
    """With no name to confirm it, a header that is short or holds numbers may be readings, or stand under some."""
    layout, header = screening.layout, screening.header
    passed_over = [row for row in layout.above if len(row.numeric) > 1 and not row.label and not row.is_comment]
    if header and not header.numeric and len(header.kinds) >= len(layout.typical.kinds):
        # The header is plain, but the position may be meant in a shorter table above it.
        if len(passed_over) > 1 and kind_of(passed_over[0].at(screening.column)) == "number":
            screening.doubts.append(screening.ambiguity(passed_over[0], "left-out"))
        return
    last_number = max(layout.typical.numeric, default=0)
    for row in layout.body:
        if row.index < screening.first and last_number < len(row.kinds) <= len(layout.typical.kinds):
            passed_over.append(row)
    for row in passed_over:
        if kind_of(row.at(screening.column)) == "number":
            screening.doubts.append(screening.ambiguity(row, "left-out"))
