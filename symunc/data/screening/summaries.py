"""What gives a summary away among readings: its label, or its value."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symunc.data.grid import FileGrid, FileRow
from symunc.data.spelling import FileCell, is_number, value_of

Statistic = Callable[[NDArray[np.float64]], Any]

# Where the labels follow no pattern, as names of samples do not, only the word can give a summary away.
_SUMMARY = re.compile(
    r"(?:(?:arithmetic|sample|grand|wartość) )?"
    r"(?:mean|average|avg|sum|(?:sub)?total|median|variance|count|min(?:imum)?|max(?:imum)?|sd|rsd|σ|x̄|uncertainty"
    r"|std?\.? ?(?:dev|err)\w*|std|standard (?:deviation|error|uncertainty)"
    r"|[śs]redni[aeo]|śr|suma|razem|mediana|odch(?:ylenie|\.).*|niepewność|maks(?:imum)?"
    r"|mittel(?:wert)?|summe|gesamt|standardabweichung|moyenne|somme|écart.type|m[eé]dia|promedio|průměr"
    r"|stdev\.[sp]|x.?bar|gemiddelde|totaal|totale|medelvärde|átlag|ortalama|среднее|сумма|итого|平均[值値]?|合[计計])"
    r"(?: value| arytmetyczna| of .*| ?[(\[].*| \w{1,2})?[ .:=]*",
    re.IGNORECASE,
)
_ROUNDING = 0.51  # half a unit of the last printed digit, and a little for the error of doubles
_SUMMING_ERROR = 1e-14  # relative; a spreadsheet may add the readings up in another order


def summary_label(row: FileRow, column: int) -> str:
    """The word such as `Mean` that labels the number in this column, if there is one."""
    left, right = row.cells[:column], row.cells[column + 1 :]
    if label := _first_summary_word(left):
        return label
    label = _first_summary_word(right)
    # A label on the right may belong to another number of the row.
    if label and not any(map(is_number, [*left, *right])):
        return label
    return ""


def is_statistic(row: FileRow, column: int, readings: NDArray[np.float64], statistics: Iterable[Statistic]) -> bool:
    """Whether the number in this column is one of these statistics of the readings, as far as it is printed."""
    value = value_of(row.at(column))
    if value is None or len(readings) < 2:
        return False
    tolerance = max(_ROUNDING / 10 ** _decimals(row, column), _SUMMING_ERROR * abs(value))
    return any(abs(value - statistic(readings)) <= tolerance for statistic in statistics)


def is_unlike_readings(grid: FileGrid, last: FileRow, above: Sequence[FileRow], column: int) -> bool:
    """Whether the last row alone is labelled like `Ave.`, follows a gap, lacks the first cell or has more decimals."""
    if last.label.endswith(".") and not any(row.label.endswith(".") for row in above):
        return True
    if not grid.row(last.index - 1).filled and grid.row(above[-1].index - 1).filled:
        return True
    if all(row.filled[0] < last.filled[0] for row in above):
        return True
    return all(_decimals(row, column) < _decimals(last, column) for row in above)


def _decimals(row: FileRow, column: int) -> int:
    return len(re.split("[.,]", row.text(column) + ".")[1])


def standard_deviation(readings: NDArray[np.float64]) -> Any:
    """The experimental standard deviation, as a spreadsheet's STDEV gives it."""
    return np.std(readings, ddof=1)


def _first_summary_word(cells: Iterable[FileCell]) -> str:
    for cell in cells:
        if isinstance(cell, str) and _SUMMARY.fullmatch(cell):
            return cell
    return ""
