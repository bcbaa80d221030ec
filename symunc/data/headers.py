"""Column headers: the units they may carry, and the names they answer to."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from symunc.classes import dataclass
from symunc.data.spelling import MINUS_SIGNS, PLAIN_BRACKETS
from symunc.errors import ModelError
from symunc.patterns import deferred
from symunc.units.names import built_in
from symunc.units.parse import parse_unit

RULE = "-—_=: " + MINUS_SIGNS  # what underlines a header, or stands for no unit
BRACKETED = deferred(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
SAYS_UNIT = deferred(r"unit(?![a-rt-z])|unidad|einheit|jedn", re.IGNORECASE)
_SQUARE = deferred(r"(.+?) ?[/,]? ?\[([^\[\]]*)\]")
# A name and what may be its unit. The first pattern that fits is taken.
_NAME_AND_UNIT = (
    deferred(r"([^(\[]+?), ([^(]+?) \(.*\)"),  # Temp, °F (S/N: 1)
    deferred(rf"([^/]+?) ?[/,]? ?(?:{BRACKETED.pattern})(?:[ ,].*)?"),  # U (mV) Run 1
    deferred(rf"(.+?) (?:{BRACKETED.pattern})(?:[ ,].*)?"),  # dU/dt (V/s)
    deferred(r"(.+?), (.+)"),  # U, mV
    deferred(r"(.+?) ?/ ?(.+)"),  # U/mV
)
_LAST_WORD = deferred(r"(.+?)(?: in)?[ _]([^ _]+)")
_PLAIN_MINUS = str.maketrans(MINUS_SIGNS, "-" * len(MINUS_SIGNS)) | PLAIN_BRACKETS


@dataclass(frozen=True)
class Header:
    """A column's header, whole and split into its name and what stands in the place of a unit."""

    column: int
    text: str
    name: str
    unit: str = ""
    unit_is_certain: bool = False


def bare_unit(text: str) -> str:
    """A cell that holds a unit, without its brackets or a meter's AC or DC."""
    if match := BRACKETED.fullmatch(text):
        text = match[1] or match[2] or ""
    if not text.strip(RULE):
        return ""
    return re.sub(r"(?<=[^ _])[ _]?[AD]C$", "", text.strip())


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether a cell is a unit. Nearly every letter is some unit, so of those only the common ones count."""
    unit = bare_unit(text)
    if len(unit) < 2:
        return bool(built_in(unit))
    try:
        return bool(parse_unit(unit).parts)
    except ModelError:
        return False


def parse_header(column: int, text: str) -> Header:
    """The header of a column, given its cell."""
    if match := _SQUARE.fullmatch(text):
        name, unit = match.groups()
        if not unit.strip(RULE):
            return Header(column, text, name)
        return Header(column, text, name, unit.strip(), unit_is_certain=True)
    for pattern in _NAME_AND_UNIT:
        if match := pattern.fullmatch(text):
            return Header(column, text, match[1], match[match.lastindex or 0].strip(RULE))
    return Header(column, text, text)


def matching(wanted: str, headers: Sequence[Header]) -> list[Header]:
    """The headers that match exactly, with or without their unit, or else regardless of case and spaces."""
    for normalise in (_exact, _loose):
        key = normalise(wanted)
        whole, by_name = [], []
        for header in headers:
            if key == normalise(header.text):
                whole.append(header)
            elif key in (normalise(header.name), normalise(f"{header.name} [{header.unit}]")):
                by_name.append(header)
        if whole:
            # Beside U, the header U/I is a quantity of its own, but U [mV] is a second U.
            by_name = [header for header in by_name if header.unit_is_certain]
        if whole or by_name:
            return sorted(whole + by_name, key=lambda header: header.column)
    return [header for header in headers if _loose(wanted) in map(_loose, _short_names(header))]


def _short_names(header: Header) -> list[str]:
    """The header without its brackets, without a label as in `Run 1: Force`, and without a unit as its last word."""
    names = [BRACKETED.sub("", header.text), header.name.rpartition(":")[2], header.text.rpartition(" (")[0]]
    if (match := _LAST_WORD.fullmatch(header.text)) and len(match[2]) > 1 and is_unit(match[2].rstrip(".")):
        names.append(match[1])
    return list(filter(None, names))


def _exact(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_PLAIN_MINUS)


def _loose(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", _exact(text)).casefold().split())
