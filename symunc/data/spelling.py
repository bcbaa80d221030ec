"""What one cell says: a number under either decimal mark, a name, or neither."""

import math
import re
from dataclasses import dataclass

MINUS_SIGNS = "−–‐‑﹣－"
_SPACES = "\u00a0\u202f\u2009\u2007"
_TO_ASCII = str.maketrans(
    MINUS_SIGNS + _SPACES + "’０１２３４５６７８９．", "-" * len(MINUS_SIGNS) + " " * len(_SPACES) + "'0123456789."
)


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    fraction = rf"[{mark}](?:(?:\d{{3}} )+\d{{1,3}}|\d+)"
    bare_point = r"|\." if mark == "." else ""
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{fraction}{bare_point})?|{fraction})(?:[eE][+-]?\d+)?", re.ASCII)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_SPREADSHEET_ERROR = r"#(?:[A-ZÀ-Ž¡¿/0]+[!?]|N/[AD]!?|NV)|#{3,20}"
_NO_READING = re.compile(
    rf"{_SPREADSHEET_ERROR}|(?i:nan|inf|infinity|n/[ad]|null|none|true|false|err|error|ovl|ovld|overload|overflow)|NA|OL"
)
_DAMAGED_NUMBER = re.compile(r"(?!1/[^\W\d])[-+<>~≈=.,'(\s]*(?:\d|[Ol][.,]\d|(?i:inf|nan)\b)|[-—?*.∞+]+$")
_COMMENT = re.compile(rf"(?!(?:{_SPREADSHEET_ERROR})(?:[,;|\t]|$| +[-+\d]))(?:#|//|%(?= *[^\s,;|]))")


@dataclass(frozen=True)
class Fault:
    """A cell that is known to hold no reading, such as a date or a spreadsheet's error."""

    text: str
    problem: str = "is not a number"
    remedy: str = "Correct the cell, or leave it empty."


Cell = str | float | Fault


def text_of(cell: Cell) -> str:
    """The cell as a user would quote it."""
    if isinstance(cell, Fault):
        return cell.text
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def number_in(text: str, decimal: str) -> float | None:
    """The finite number that the text spells with this decimal mark, if any."""
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    if not _NUMBER[decimal].fullmatch(text):
        return None
    value = float(text.translate(_TO_PYTHON[decimal]))
    return value if math.isfinite(value) else None


def is_number(cell: Cell, marks: str = ".,") -> bool:
    """Whether the cell is a number with one of these decimal marks."""
    if isinstance(cell, str):
        return any(number_in(cell, mark) is not None for mark in marks)
    return isinstance(cell, float)


def is_name(cell: Cell) -> bool:
    """Whether the cell could be a header or a label, and not a reading that went wrong."""
    if not isinstance(cell, str) or not cell:
        return False
    return not (_NO_READING.fullmatch(cell) or _DAMAGED_NUMBER.match(cell.translate(_TO_ASCII)))


def is_comment(text: str) -> bool:
    """Whether a row that starts with this text is a comment. `#N/A` starts none."""
    return bool(_COMMENT.match(text))
