"""Generous estimates of printed widths, in ems. They let lines be broken once for every format."""

import unicodedata
from functools import lru_cache

from symunc.notation.nodes import EMPTY, Accent, Cases, Fence, Frac, Glyphs, Hyperlink, Math, Root, Row, Script

_SCRIPT = 0.8  # of the size of its base
_CODE_POINT = 4.5  # a character that the fonts lack is printed as [U+4E2D]
_BY_STYLE = {"operator": 1.24, "relation": 1.35, "large": 1.7, "bracket": 0.65}
DIGIT_SPACE, POINT_SPACE = "\u2007", "\u2008"  # as wide as a digit, and as a decimal sign
SPACE_WIDTHS = {"\u2009": 1 / 6, "\u2003": 1.0, DIGIT_SPACE: 0.5, POINT_SPACE: 5 / 18}
_DIGIT, _CENTRED_DOT = 0.5, 0.74
_ITALIC_CORRECTION = 0.1  # after each letter
# What a node takes besides its parts.
_FRACTION_ENDS, _RADICAL, _BRACKETS, _TALL_BRACKETS, _AFTER_SCRIPT, _BRACE_AND_GAP = 0.3, 1.1, 0.85, 1.9, 0.06, 2.4
# The widths of capitals and of small letters, in Computer Modern.
_ASCII, _CYRILLIC, _ACCENTED_OR_GREEK = (0.77, 0.52), (0.85, 0.6), (0.8, 0.58)
_SIGN = 0.8
_NARROW = dict.fromkeys("iljI.,:;'!|[] ", 0.34) | dict.fromkeys("ftr()-°′", 0.42)
_WIDE = dict.fromkeys("mw%", 0.86) | dict.fromkeys("MW—∞‰…⋯@", 1.05)


@lru_cache(maxsize=65536)
def text_width(text: str) -> float:
    if text.isdigit():
        return _DIGIT * len(text)
    return sum(_character_width(character) for character in text)


def _character_width(character: str) -> float:
    if known := _NARROW.get(character) or _WIDE.get(character):
        return known
    if character in "&#+=<>":
        return _ASCII[0]
    if character.isascii():
        capital, small = _ASCII
    elif _is_cyrillic(character):
        capital, small = _CYRILLIC
    elif unicodedata.name(character, "").startswith(("LATIN", "GREEK", "MICRO")):
        capital, small = _ACCENTED_OR_GREEK
    elif "\u2000" <= character < "\u2c00" or character < "\u0100":  # punctuation, arrows and operators
        return _SIGN
    else:
        return _CODE_POINT
    return capital if character.isupper() else small


def _is_cyrillic(character: str) -> bool:
    return "\u0400" <= character <= "\u045f"


@lru_cache(maxsize=65536)
def _glyphs_width(text: str, style: str) -> float:
    if style == "space":
        return sum(SPACE_WIDTHS[space] for space in text)
    if style in _BY_STYLE:
        return _CENTRED_DOT if text == "·" else _BY_STYLE[style]
    if any(map(_is_cyrillic, text)):  # pdflatex prints code points, and a formula cannot wrap as words do
        return _CODE_POINT * len(text)
    if style in ("italic", "bold"):
        return text_width(text) + _ITALIC_CORRECTION * len(text)
    return text_width(text)


def width(math: Math) -> float:
    if isinstance(math, Glyphs):
        return _glyphs_width(math.text, math.style)
    known: float | None = getattr(math, "known_width", None)
    if known is None:
        known = _compound_width(math)
        object.__setattr__(math, "known_width", known)
    return known


def _compound_width(math: Row | Script | Hyperlink | Accent | Frac | Root | Fence | Cases) -> float:
    match math:
        case Row():
            return sum(map(width, math.items))
        case Script():
            script = max(width(math.sub or EMPTY), width(math.sup or EMPTY))
            return width(math.base) + _SCRIPT * script + _AFTER_SCRIPT
        case Hyperlink():
            return width(math.body)
        case Accent():
            return width(math.base)
        case Frac():
            return max(width(math.above), width(math.below)) + _FRACTION_ENDS
        case Root():
            return width(math.radicand) + _RADICAL
        case Fence() if is_tall(math.body):
            return width(math.body) + _TALL_BRACKETS
        case Fence():
            return width(math.body) + _BRACKETS
        case Cases():
            values, conditions = zip(*math.rows, strict=True)
            return _BRACE_AND_GAP + max(map(width, values)) + max(map(width, conditions))


def is_tall(math: Math) -> bool:
    """Whether brackets around it must grow."""
    match math:
        case Glyphs():
            return math.style == "large"
        case Row():
            return any(map(is_tall, math.items))
        case Script():
            return is_tall(math.base)
        case Fence():
            return is_tall(math.body)
        case Root():
            return is_tall(math.radicand)
        case _:
            return isinstance(math, (Frac, Cases))
