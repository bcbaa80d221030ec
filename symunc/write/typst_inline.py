"""One-line mathematics as Typst text, which takes a fraction of the time and memory that an equation does."""

import unicodedata
from functools import lru_cache
from string import digits

from symunc.notation.nodes import Fence, Glyphs, Hyperlink, Math, Row, Script

_POWERS = {"2": "²", "3": "³"}  # the font has no other raised digits
_NARROW_SPACE, _WORD_SPACE = "\u202f", "\u00a0"  # no line breaks at either
_ITALIC_H = "ℎ"  # Unicode has it as Planck's constant, and not among the other italic letters
_PLAIN_BRACKETS = "([|"
_BELOW, _FURTHER_BELOW = "#symunc-below", "#symunc-further-below"


class _NeedsEquationError(Exception):
    """This part of a formula cannot be set as text."""


def as_markup(node: Math) -> str | None:
    """Markup that looks nearly as the formula does, or None."""
    try:
        return _in_strings(_spelt(node))
    except _NeedsEquationError:
        return None


def _in_strings(spelt: str) -> str:
    return f'#"{spelt}"'.removeprefix('#""').removesuffix('#""')


def _spelt(node: Math) -> str:
    """The inside of a string. A script closes the string, and opens another after itself."""
    if isinstance(node, Glyphs):
        return _glyphs(node.text, node.style)
    if isinstance(node, Row):
        return "".join(map(_spelt, node.items))
    if isinstance(node, Script):
        return _spelt(node.base) + _scripts(node)
    if isinstance(node, Hyperlink):
        return _spelt(node.body)
    if isinstance(node, Fence) and node.left in _PLAIN_BRACKETS:
        return node.left + _spelt(node.body) + node.right
    raise _NeedsEquationError


def _scripts(node: Script) -> str:
    above = below = ""
    if node.sup:
        above = _spelt(node.sup)
    if node.sub:
        below = _spelt(node.sub)
    if _has_scripts(above):
        raise _NeedsEquationError
    if not below and above in _POWERS:
        return _POWERS[above]
    if not below:
        return f'"#symunc-above("{above}")#"'
    if not above:
        return f'"{_lowered(below)}#"'
    if len(above) == 1 and above in digits:  # whose width is known, so the index can step back under it
        return f'"#symunc-over.at({above}){_lowered(below)}#"'
    raise _NeedsEquationError


def _lowered(index: str) -> str:
    if not _has_scripts(index):
        return f'{_BELOW}("{index}")'
    if index.count("#symunc-") != index.count(f"{_BELOW}("):  # only an index's own plain index has a place
        raise _NeedsEquationError
    return f"{_BELOW}[{_in_strings(index.replace(_BELOW, _FURTHER_BELOW))}]"


def _has_scripts(spelt: str) -> bool:
    return '"' in spelt


@lru_cache(maxsize=8192)
def _glyphs(words: str, style: str) -> str:
    if style in ("bold", "large", "bracket") or any(mark in words for mark in '"\\#'):
        raise _NeedsEquationError
    if style == "italic":
        return "".join(map(_italic, words))
    if style == "operator":
        return _NARROW_SPACE + words + _NARROW_SPACE
    if style == "relation":
        return _WORD_SPACE + words + _WORD_SPACE
    return words.replace("\u2009", _NARROW_SPACE)


def _italic(letter: str) -> str:
    if letter == "h":
        return _ITALIC_H
    if letter in digits:
        return letter
    alphabet, _, name = unicodedata.name(letter, "").partition(" ")
    # Greek capitals stand upright in an equation.
    if alphabet == "LATIN" or (alphabet == "GREEK" and name.startswith("SMALL")):
        try:
            return unicodedata.lookup("MATHEMATICAL ITALIC " + name.replace("LETTER ", ""))
        except KeyError:
            raise _NeedsEquationError from None
    raise _NeedsEquationError
