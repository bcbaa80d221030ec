"""Which separator a text file uses."""

import re
from collections.abc import Mapping
from dataclasses import replace

from symunc.classes import dataclass
from symunc.data.grid import Bounds, FileRow
from symunc.data.headers import is_unit
from symunc.data.layout import TableLayout, find_layouts
from symunc.data.spelling import is_number, split_unit
from symunc.data.splitting import Dialect
from symunc.errors import ModelError

# Commas and spaces come last, since they also occur inside numbers.
_SEPARATORS = (";", "\t", "|", ",", " ", "  ")
_TITLE_LINES = 3
_NUMBER_THEN_COMMA = re.compile(r"(?<!\S)[-+\d.eE]+,(?!\S)")
# As in `1,5;2` and `1,5 2,5`, where no comma can be the separator.
_DECIMAL_COMMAS = re.compile(r"(?=.*[;\t|]|.*,\d+ +-?\d+(?:,|$))[^,]*(?:\d,\d[^,.;\t| ]*(?:[;\t| ][^,]*|$))+")


@dataclass(frozen=True)
class _Trial:
    """The first lines, split one way."""

    dialect: Dialect
    layout: TableLayout
    votes: list[str]  # the lines in which the split frees a number

    @property
    def fits_header(self) -> bool:
        body, header = self.layout.body, self.layout.widest
        if not self.votes or not header or 2 * sum(bool(row.numeric) for row in body) <= len(body):
            return False
        last_number = max(body[0].numeric, default=0)
        return len(header.cells) > max(1, last_number) and (len(header.filled) > 1 or header.cells[0] == "")


def sniff(lines: Mapping[int, str], bounds: Bounds, shown: str, decimal: str | None) -> Dialect:
    """The dialect of a file that has these lines, by index."""
    text = "\n".join(lines.values())
    if not text.strip(' \t\n;,|"'):
        raise ModelError(f"{shown} is empty.", "Check that the readings were saved in it.")
    single = _try("", lines, bounds, decimal)
    trials = [_try(separator, lines, bounds, decimal) for separator in _SEPARATORS if separator in text]
    # Settings above the table may be parted otherwise than the table itself.
    trials = [trial for trial in trials if not any(_is_preamble(trial, other) for other in (single, *trials))]
    best = _best(trials, single)
    if best.dialect.separator == " " and not best.fits_header and best.votes and all(map(is_number, best.votes)):
        raise _one_number_or_two(best, lines, shown)
    if best.dialect.separator != "," or not best.votes or not all(map(_has_only_decimal_commas, best.votes)):
        return best.dialect

    # Each comma may as well be a decimal mark, so only the header or the model can tell.
    other = _best([trial for trial in trials if trial is not best], single)
    header, name = (lines[trial.layout.widest.index] if trial.layout.widest else "" for trial in (best, other))
    is_one_column = all(map(is_number, best.votes))
    if decimal == "," or (name and "," not in name and (is_one_column or other.fits_header)):
        return other.dialect
    if decimal == ".":
        return best.dialect
    if not best.fits_header and "other" in best.layout.typical.kinds:
        return other.dialect  # parted by commas, `3 0,5` would have the cell `3 0`
    names_one_column = is_one_column and ", " in name and is_unit(name.rpartition(", ")[2])  # as `U, mV` may
    if not best.fits_header or names_one_column or _has_only_decimal_commas(header):
        raise _one_number_or_two(best, lines, shown)
    if ", " in header:
        # It may be a sentence, unless the model asks for a name in it.
        return replace(best.dialect, error_by_position=_one_number_or_two(best, lines, shown))
    return best.dialect


def _has_only_decimal_commas(line: str) -> bool:
    return all(is_number(word, ",") and word[0] != "," for word in line.split() if "," in word)


def _is_preamble(trial: _Trial, other: _Trial) -> bool:
    body, later = trial.layout.body, other.layout.body
    if not body or not other.votes or later[0].index <= body[-1].index:
        return False
    # Spaces free a number in any title such as `Lab 3`.
    is_title = trial.dialect.separator.startswith(" ") and not trial.layout.weight
    is_table = bool(other.layout.widest or other.dialect.separator.strip())
    return other.layout.weight > trial.layout.weight or (is_title and is_table and len(trial.votes) <= _TITLE_LINES)


def _best(trials: list[_Trial], single: _Trial) -> _Trial:
    """The first split that fits a header, or else one that frees numbers in many rows."""
    fitting = [trial for trial in trials if trial.fits_header]
    if [trial.dialect.separator for trial in fitting] == [" ", "  "]:
        # Where wide gaps alone give a full table, single spaces belong to the cells.
        narrow, wide = (trial.layout.widest.cells if trial.layout.widest else [] for trial in fitting)
        if narrow != wide and all(len(row.cells) == len(wide) for row in fitting[1].layout.body):
            return fitting[1]
    if fitting:
        return fitting[0]
    most = max((len(trial.votes) for trial in trials), default=0)
    if not most:
        return single if single.votes or not trials else trials[0]
    best = next(trial for trial in trials if 2 * len(trial.votes) >= most)
    has_spaces_only_in_titles = len(single.votes) > most and best.dialect.separator == " "
    if has_spaces_only_in_titles or (single.layout.widest and 2 * len(single.votes) >= most):
        return single
    return best


def _try(separator: str, lines: Mapping[int, str], bounds: Bounds, decimal: str | None) -> _Trial:
    start = bounds.first or bounds.header or 0
    dialect = Dialect(separator).fitted_to([line for index, line in lines.items() if index >= start])
    layouts = find_layouts([dialect.row(index, line) for index, line in lines.items()], bounds)
    layout = layouts[0] if layouts else TableLayout([], [], bounds)
    votes = [
        lines[row.index].strip() for row in layout.body if _frees_number(separator, row, lines[row.index], decimal)
    ]
    return _Trial(dialect, layout, votes)


def _frees_number(separator: str, row: FileRow, line: str, decimal: str | None) -> bool:
    if not separator:
        return is_number(split_unit(row.cells[0])[0], decimal or ".,")
    if separator.isspace() and _NUMBER_THEN_COMMA.search(line):
        return False
    if separator == "," and _DECIMAL_COMMAS.fullmatch(line):
        return False
    return len(row.cells) > 1 and bool(row.numeric)


def _one_number_or_two(trial: _Trial, lines: Mapping[int, str], shown: str) -> ModelError:
    line = trial.votes[0]
    row = next(index + 1 for index in lines if lines[index].strip() == line)
    remedy = "Add a header that names each column."
    if trial.dialect.separator == ",":
        remedy = 'Give decimal="," if the comma is a decimal mark, or decimal="." if it separates columns.'
    return ModelError(f'{shown}, row {row}: "{line}" could be one number or two.', remedy)
