"""Which separator a text file uses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from symunc.data.grid import Row
from symunc.data.headers import looks_like_unit
from symunc.data.layout import Layout, find_layout, has_number
from symunc.data.spelling import is_number, text_of
from symunc.data.splitting import Dialect
from symunc.errors import ModelError

# Commas and spaces come last, since they also occur inside numbers.
_SEPARATORS = (";", "\t", "|", ",", " ", "  ")
_NUMBER_THEN_COMMA = re.compile(r"[-+\d.eE]+,")


@dataclass(frozen=True)
class _Trial:
    """The first lines, split one way."""

    dialect: Dialect
    layout: Layout
    votes: int  # the rows in which the split frees a number

    @property
    def fits_header(self) -> bool:
        body = self.layout.body
        if not self.votes or not self.layout.headings or 2 * sum(map(has_number, body)) <= len(body):
            return False
        if all(len(row.cells) == 1 for row in body):
            return False
        header = self.layout.headings[0].row
        return len(header.cells) > max(1, body[0].filled[-1]) and (len(header.filled) > 1 or header.cells[0] == "")


def sniff(lines: Sequence[str], shown: str, decimal: str | None) -> Dialect:
    """The dialect of a file that starts with these lines."""
    text = "\n".join(lines)
    trials = [_try(separator, lines, decimal) for separator in _SEPARATORS if separator in text]
    single = _try("", lines, decimal)
    fitting = _first_fitting(trials)
    if fitting and fitting.dialect.separator == "," and _may_be_one_column(single):
        is_title = any(heading.row.index >= fitting.layout.headings[0].first for heading in single.layout.headings)
        if decimal == "," or (is_title and "," not in text_of(single.layout.headings[-1].row.cells[0])):
            return single.dialect
        if decimal is None and _ends_in_unit(single):
            raise _one_column_or_two(single, ",", shown)
    if fitting:
        return fitting.dialect
    most = max((trial.votes for trial in trials), default=0)
    if not most:
        return single.dialect if single.votes or not trials else trials[0].dialect
    best = next(trial for trial in trials if 2 * trial.votes > most)
    if single.layout.headings and 2 * single.votes >= most:
        return single.dialect
    if best.dialect.separator in (",", " ") and _may_be_one_column(single):
        if decimal is None or best.dialect.separator == " ":
            raise _one_column_or_two(single, best.dialect.separator, shown)
        return single.dialect if decimal == "," else best.dialect
    has_spaces_only_in_titles = single.votes > most and best.dialect.separator == " "
    return single.dialect if has_spaces_only_in_titles else best.dialect


def _first_fitting(trials: Sequence[_Trial]) -> _Trial | None:
    fitting = [trial for trial in trials if trial.fits_header]
    if [trial.dialect.separator for trial in fitting] == [" ", "  "]:
        # Where wide gaps alone give a full table, single spaces belong to the cells.
        narrow, wide = (trial.layout.headings[0].row.cells for trial in fitting)
        if narrow != wide and all(len(row.cells) == len(wide) for row in fitting[1].layout.body):
            return fitting[1]
    return fitting[0] if fitting else None


def _try(separator: str, lines: Sequence[str], decimal: str | None) -> _Trial:
    dialect = Dialect(separator).fitted_to(lines)
    rows = [dialect.row(index, line) for index, line in enumerate(lines)]
    votes = sum(_votes_for(separator, row, decimal or ".,") for row in rows if not row.is_comment)
    return _Trial(dialect, find_layout(rows), votes)


def _votes_for(separator: str, row: Row, marks: str) -> bool:
    if not separator:
        return is_number(row.cells[0], marks)
    if separator.isspace() and any(_NUMBER_THEN_COMMA.fullmatch(text_of(cell)) for cell in row.cells):
        return False
    return len(row.cells) > 1 and has_number(row)


def _may_be_one_column(single: _Trial) -> bool:
    return bool(single.layout.body) and all(map(has_number, single.layout.body))


def _ends_in_unit(single: _Trial) -> bool:
    """Whether the header is like `U, mV`, which is as good a name for one column as for two."""
    headers = [header for heading in single.layout.headings[:1] for header in heading.headers]
    return any(", " in header.text and looks_like_unit(header.text.rpartition(", ")[2]) for header in headers)


def _one_column_or_two(single: _Trial, separator: str, shown: str) -> ModelError:
    body = single.layout.body
    row = next((row for row in body if separator in text_of(row.cells[0])), body[0])
    remedy = (
        'Give decimal="," if the comma is a decimal mark, or decimal="." if it separates columns.'
        if separator == ","
        else "Add a header that names each column."
    )
    return ModelError(f'{shown}, row {row.index + 1}: "{text_of(row.cells[0])}" could be one number or two.', remedy)
