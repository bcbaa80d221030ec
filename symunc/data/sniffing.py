"""Which separator a text file uses."""

import re
from collections.abc import Mapping
from dataclasses import replace

from symunc.classes import dataclass
from symunc.data.grid import Bounds, FileRow
from symunc.data.headers import is_unit
from symunc.data.layout import TableLayout, find_layouts
from symunc.data.spelling import is_number, split_unit
from symunc.data.splitting import Dialect, fit_dialect
from symunc.errors import ModelError

# Commas and spaces come last, since they also occur inside numbers.
_SEPARATORS = (";", "\t", "|", ",", " ", "  ")
_TITLE_LINES = 3  # a longer run of lines with numbers is more likely a table
_NUMBER_THEN_COMMA = re.compile(r"(?<!\S)[-+\d.eE]+,(?!\S)")
# As in `1,5;2` and `1,5 2,5`, where no comma can be the separator.
_DECIMAL_COMMAS = re.compile(r"(?=.*[;\t|]|.*,\d+ +-?\d+(?:,|$))[^,]*(?:\d,\d[^,.;\t| ]*(?:[;\t| ][^,]*|$))+")


@dataclass(frozen=True)
class _Trial:
    """The first lines, split one way."""

    dialect: Dialect
    layout: TableLayout
    votes: list[str]  # the lines that speak for this split, since it gives a number a cell of its own

    @property
    def separator(self) -> str:
        return self.dialect.separator

    @property
    def fits_header(self) -> bool:
        """Whether most rows hold numbers, under a header with several cells that reaches the last of them."""
        body, header = self.layout.body, self.layout.fullest_header
        if not self.votes or not header or len(self.layout.numeric_rows) <= len(body) / 2:
            return False
        last_number = max(body[0].numeric, default=0)
        return len(header.cells) > max(1, last_number) and (len(header.filled) > 1 or header.cells[0] == "")

    @property
    def may_be_one_column(self) -> bool:
        """Whether each line is also one number, as `10,12` and `1 234` are."""
        return bool(self.votes) and all(map(is_number, self.votes))

    def header_line(self, lines: Mapping[int, str]) -> str:
        if self.layout.fullest_header is None:
            return ""
        return lines[self.layout.fullest_header.index]


def sniff(lines: Mapping[int, str], bounds: Bounds, shown: str, decimal: str | None) -> Dialect:
    """The dialect of a file that has these lines, by index."""
    text = "\n".join(lines.values())
    if not text.strip(' \t\n;,|"'):
        raise ModelError(f"{shown} is empty.", "Check that the readings were saved in it.")
    unsplit = _try("", lines, bounds, decimal)
    tried = []
    for separator in _SEPARATORS:
        if separator in text:
            tried.append(_try(separator, lines, bounds, decimal))
    # Settings above the table may be parted otherwise than the table itself.
    trials = []
    for trial in tried:
        if not any(_is_preamble(trial, other) for other in (unsplit, *tried)):
            trials.append(trial)

    best = _best(trials, unsplit)
    if best.separator == " " and not best.fits_header and best.may_be_one_column:
        raise _one_number_or_two(best, lines, shown)
    readings = best.votes[len(best.layout.labelled_top) :]  # a line such as `Rate,2.5` above them proves nothing
    if best.separator == "," and readings and all(map(_has_only_decimal_commas, readings)):
        trials.remove(best)
        return _settle_commas(best, _best(trials, unsplit), lines, shown, decimal)
    return best.dialect


def _settle_commas(
    by_commas: _Trial, otherwise: _Trial, lines: Mapping[int, str], shown: str, decimal: str | None
) -> Dialect:
    """The dialect where each comma may as well be a decimal mark, so that only the header or the model can tell."""
    if decimal == ",":
        return otherwise.dialect
    other_header = otherwise.header_line(lines)
    if other_header and "," not in other_header and (by_commas.may_be_one_column or otherwise.fits_header):
        return otherwise.dialect
    if decimal == ".":
        return by_commas.dialect
    if not by_commas.fits_header and "other" in by_commas.layout.typical.kinds:
        return otherwise.dialect  # parted by commas, `3 0,5` would have the cell `3 0`

    header = by_commas.header_line(lines)
    is_name_and_unit = ", " in other_header and is_unit(other_header.rpartition(", ")[2])  # as `U, mV` is
    names_one_column = by_commas.may_be_one_column and is_name_and_unit
    error = _one_number_or_two(by_commas, lines, shown)
    if not by_commas.fits_header or names_one_column or _has_only_decimal_commas(header):
        raise error
    if ", " in header or by_commas.layout.labelled_top:
        # It may be a sentence or a setting, unless the model asks for a name in it.
        return replace(by_commas.dialect, error_by_position=error)
    return by_commas.dialect


def _has_only_decimal_commas(line: str) -> bool:
    for word in line.split():
        if "," in word and (word.startswith(",") or not is_number(word, ",")):
            return False
    return True


def _is_preamble(trial: _Trial, other: _Trial) -> bool:
    """Whether one split finds only settings or titles, above the table that the other finds."""
    body, later = trial.layout.body, other.layout.body
    if not body or not other.votes or later[0].index <= body[-1].index:
        return False
    if other.layout.score > trial.layout.score:
        return True
    # Labelled readings score no more than settings do, so there the longer table with a header wins.
    is_delimited = other.separator.strip(" ") != ""
    if not trial.layout.score and is_delimited and other.fits_header and len(other.votes) > len(trial.votes):
        return True
    # Spaces set a number apart in any title such as `Lab 3`.
    is_title = trial.separator.startswith(" ") and not trial.layout.score and len(trial.votes) <= _TITLE_LINES
    is_table = bool(other.layout.fullest_header or other.separator.strip())
    return is_title and is_table


def _best(trials: list[_Trial], unsplit: _Trial) -> _Trial:
    """The first split that fits a header, or else the first with at least half as many votes as any."""
    fitting = [trial for trial in trials if trial.fits_header]
    if len(fitting) == 2 and _has_spaces_in_cells(*fitting):
        return fitting[1]
    if fitting:
        return fitting[0]
    most_votes = max((len(trial.votes) for trial in trials), default=0)
    if not most_votes:
        if unsplit.votes or not trials:
            return unsplit
        return trials[0]
    best = next(trial for trial in trials if len(trial.votes) >= most_votes / 2)
    has_spaces_only_in_titles = len(unsplit.votes) > most_votes and best.separator == " "
    if has_spaces_only_in_titles or (unsplit.layout.fullest_header and len(unsplit.votes) >= most_votes / 2):
        return unsplit
    return best


def _has_spaces_in_cells(narrow: _Trial, wide: _Trial) -> bool:
    """Whether wide gaps alone give a full table, so that single spaces belong to the cells."""
    if (narrow.separator, wide.separator) != (" ", "  "):
        return False
    narrow_header, wide_header = narrow.layout.fullest_header, wide.layout.fullest_header
    if not narrow_header or not wide_header or narrow_header.cells == wide_header.cells:
        return False
    return all(len(row.cells) == len(wide_header.cells) for row in wide.layout.body)


def _try(separator: str, lines: Mapping[int, str], bounds: Bounds, decimal: str | None) -> _Trial:
    start = bounds.first or bounds.header or 0
    dialect = fit_dialect(separator, [line for index, line in lines.items() if index >= start])
    layouts = find_layouts(dialect.rows(lines), bounds)
    if not layouts:
        return _Trial(dialect, TableLayout([], [], bounds), [])
    votes = []
    for row in layouts[0].body:
        if row.index >= start and _sets_number_apart(separator, row, lines[row.index], decimal):
            votes.append(lines[row.index].strip())
    return _Trial(dialect, layouts[0], votes)


def _sets_number_apart(separator: str, row: FileRow, line: str, decimal: str | None) -> bool:
    if not separator:
        return is_number(split_unit(row.cells[0])[0], decimal or ".,")
    if separator.isspace() and _NUMBER_THEN_COMMA.search(line):
        return False
    if separator == "," and _DECIMAL_COMMAS.fullmatch(line):
        return False
    return len(row.cells) > 1 and bool(row.numeric)


def _one_number_or_two(trial: _Trial, lines: Mapping[int, str], shown: str) -> ModelError:
    line = next(filter(_has_only_decimal_commas, trial.votes), trial.votes[0])
    row = next(index + 1 for index in lines if lines[index].strip() == line)
    remedy = "Add a header that names each column."
    if trial.separator == ",":
        remedy = 'Give decimal="," if the comma is a decimal mark, or decimal="." if it separates columns.'
    return ModelError(f'{shown}, row {row}: "{line}" could be one number or two.', remedy)
