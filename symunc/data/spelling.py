"""What one cell says: a number under either decimal mark, perhaps with a unit, a name, or neither."""

import math
import re
from functools import lru_cache
from typing import Literal

from symunc.classes import dataclass
from symunc.patterns import deferred

MINUS_SIGNS = "−–‐‑﹣－"
PLAIN_BRACKETS = str.maketrans("（）［］【】／％", "()[][]/%")
INVISIBLE = " \t\n\f\v\u00a0\u202f\u2009\u200b\ufeff"
QUOTED = r'"[^"]*(?:""[^"]*)*"'
_SPACES = "\u00a0\u202f\u2009\u2007"
_TO_ASCII = str.maketrans(
    MINUS_SIGNS + _SPACES + "’０１２３４５６７８９．", "-" * len(MINUS_SIGNS) + " " * len(_SPACES) + "'0123456789."
)


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    """Numbers with this decimal mark. Thousands may be grouped by `group`, a space or an apostrophe."""
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    fraction = rf"[{mark}](?:(?:\d{{3}} )+\d{{1,3}}|\d+)"
    after_whole = fraction
    if mark == ".":
        after_whole += r"|\."  # 12. is a number, but 12, is the start of a list
    return deferred(rf"(?:[+-] *)?(?:(?:{whole})(?:{after_whole})?|{fraction})(?:[eE][+-]?\d+)?", re.A)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_WITH_UNIT = deferred(r"([-+\d.,' ]*\d(?:[eE][-+]?\d+)?+) *((?:[^\W\d]|[°%‰℃℉])[^\s;,|:]{0,9}(?: [^\W\d]{1,3})?)")
_SPREADSHEET_ERROR = r"#(?:[A-ZÀ-Ž¡¿/0]+[!?]|N/[AD]!?|NV)|#{3,20}"
_NO_READING = deferred(
    rf"{_SPREADSHEET_ERROR}|(?i:nan|inf|infinity|n/[ad]|null|none|true|false|err|error|ovl|ovld|overload|overflow)|NA|OL"
)
# As 1.O2, <0.5, O.5 and ---. The header 1/T is none.
_DAMAGED_NUMBER = deferred(r"(?!1/[^\W\d])[-+<>~≈=.,'(\s]*(?:\d|[Ol][.,]\d|(?i:inf|nan)\b)|[-—?*.∞+]+$")
_EXCERPT_LENGTH = 60  # with the row's number, it fits a line of the terminal
_COMMENT = deferred(rf"(?!(?:{_SPREADSHEET_ERROR})(?:[,;|\t]|$| +[-+\d]))(?:#|//|%(?= *[^\s,;|]))")


@dataclass(frozen=True)
class Fault:
    """A cell that is known to hold no reading, such as a date or a spreadsheet's error."""

    text: str
    problem: str = "is not a number"
    remedy: str = "Correct the cell, or leave it empty."


class Percentage(float):
    """A number that its sheet shows in per cent."""


class FormattedNumber(float):
    """A number that its sheet shows with a text after it, as the format `0.0 "mV"` does."""

    suffix = ""


FileCell = str | float | Fault
# A quantity is a number with its unit. Other cells are no names either: dates, times and spoilt numbers.
CellKind = Literal["", "number", "quantity", "other", "name"]
NUMERIC_KINDS = ("number", "quantity")


def unquote(cell: str) -> str:
    """A cell of a text file without the spaces and quotes around it."""
    cell = cell.strip(INVISIBLE)
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"').strip(INVISIBLE)
    return cell


def text_of(cell: FileCell) -> str:
    """The cell as a user would quote it."""
    if isinstance(cell, Fault):
        return cell.text
    if isinstance(cell, str):
        return cell
    return f"{cell:.15g}"  # as many digits as a spreadsheet shows


@lru_cache(maxsize=4096)
def kind_of(cell: FileCell) -> CellKind:
    """What sort of cell it is."""
    if cell == "":
        return ""
    if is_number(cell):
        return "number"
    if split_unit(cell)[1]:
        return "quantity"
    if is_name(cell):
        return "name"
    return "other"


def split_unit(cell: FileCell) -> tuple[FileCell, str]:
    """The number and the unit in a cell such as `1.5 mV`, or else the cell itself and no unit."""
    match = isinstance(cell, str) and _WITH_UNIT.fullmatch(cell.translate(_TO_ASCII))
    if match and is_number(match[1]):
        return match[1], match[2]
    return cell, ""


def digits_in(text: str, decimal: str) -> str:
    """A number as Python spells it."""
    return text.translate(_TO_ASCII).translate(_TO_PYTHON[decimal])


def number_in(text: str, decimal: str) -> float | None:
    """The finite number that the text spells with this decimal mark, if any."""
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    if not _NUMBER[decimal].fullmatch(text):
        return None
    value = float(text.translate(_TO_PYTHON[decimal]))
    if not math.isfinite(value):
        return None
    return value


def value_of(cell: FileCell) -> float | None:
    """The number in a cell, with either mark taken as decimal. It serves to compare rows, and is no reading."""
    if isinstance(cell, str):
        return number_in(cell.replace(",", "."), ".")
    if isinstance(cell, float):
        return cell
    return None


def is_number(cell: FileCell, marks: str = ".,") -> bool:
    """Whether the cell is a number with one of these decimal marks."""
    if isinstance(cell, str):
        return any(number_in(cell, mark) is not None for mark in marks)
    return isinstance(cell, float)


def is_name(cell: FileCell) -> bool:
    """Whether the cell could be a header or a label, and not a reading that went wrong."""
    if not isinstance(cell, str) or not cell:
        return False
    return not (_NO_READING.fullmatch(cell) or _DAMAGED_NUMBER.match(cell.translate(_TO_ASCII)))


def excerpt(text: str) -> str:
    """The text, short and printable enough for a message."""
    shown = ""
    for letter in text[:_EXCERPT_LENGTH]:
        if letter.isspace():
            shown += " "
        elif letter.isprintable():
            shown += letter
        else:
            shown += "\ufffd"
    if len(text) > _EXCERPT_LENGTH:
        shown += "…"
    return shown


def is_comment(text: str) -> bool:
    """Whether a row that starts with this text is a comment. `#N/A` starts none."""
    return bool(_COMMENT.match(text))
