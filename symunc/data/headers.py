"""Column headers: the unit they carry, and the names they answer to."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from symunc.data.spelling import MINUS_SIGNS

_SQUARE = re.compile(r"(.+?) ?[/,]? ?\[([^\[\]]*)\]")
_LOOSE = (re.compile(r"([^/]+?) ?[/,]? ?\((.+)\)"), re.compile(r"(.+?), (.+)"), re.compile(r"(.+?) ?/ ?(.+)"))
_SYMBOL = (
    r"(?:(?:[pnuµμmcdhkMG]?(?:m|g|s|A|K|mol|Hz|N|Pa|J|W|C|V|F|Ω|Ω|[oO]hms?|S|Wb|T|H|l|L|bar|eV|rad|Nm|Bq|Gy|Sv|lx|Wh)"
    r"|[°º℃] ?[CF]?|deg ?[CF]?|%|‰|ppm|ppb|dB[mVA]?|rpm|min|h|sec|psi|mmHg|Torr|div"
    r"|[vV]olts?|[aA]mp(?:ere)?s?|[sS]econds?)"
    r"(?:\^?-?\d|[²³]|⁻[¹²³])?)"
)
_UNIT = re.compile(rf"(?:1/)?{_SYMBOL}(?:[ ·*/]{_SYMBOL})*|[\[(](?:1|(?![\d.,+-]+\d.$|\d.$).*)[\])]")
_PLAIN_MINUS = str.maketrans(MINUS_SIGNS, "-" * len(MINUS_SIGNS))


@dataclass(frozen=True)
class Header:
    """A column's header, whole and split into its name and unit."""

    column: int
    text: str
    name: str
    unit: str = ""
    unit_is_certain: bool = False


def looks_like_unit(text: str) -> bool:
    """Whether the text is a common unit or stands in brackets, as in a row of units."""
    return len(text) < 40 and bool(_UNIT.fullmatch(text))


def parse_header(column: int, written: str, unit_below: str = "") -> Header:
    """The header of a column, given its cell and the cell in the row of units."""
    text = " ".join(written.split())
    if match := _SQUARE.fullmatch(text):
        unit = _without_placeholder(match[2])
        return Header(column, text, match[1], unit, unit_is_certain=bool(unit))
    if unit := _without_placeholder(unit_below[1:-1] if unit_below.startswith(("[", "(")) else unit_below):
        return Header(column, text, text, unit)
    for pattern in _LOOSE:
        if match := pattern.fullmatch(text):
            return Header(column, text, match[1], _without_placeholder(match[2]))
    return Header(column, text, text)


def matching(wanted: str, headers: Sequence[Header]) -> list[Header]:
    """The headers that match exactly, with or without their unit, or else regardless of case and spaces."""
    for normalise in (_exact, _loose):
        key = normalise(wanted)
        whole = [header for header in headers if normalise(header.text) == key]
        # Beside U, the header U/I is a quantity of its own, but U [mV] is a second U.
        named = [
            header
            for header in headers
            if (header.unit_is_certain or not whole)
            and header not in whole
            and key in (normalise(header.name), normalise(f"{header.name} [{header.unit}]"))
        ]
        if whole or named:
            return sorted(whole + named, key=lambda header: header.column)
    return []


def _without_placeholder(unit: str) -> str:
    return unit.strip() if unit.strip(" -—=:" + MINUS_SIGNS) else ""


def _exact(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_PLAIN_MINUS)


def _loose(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", _exact(text)).casefold().split())
