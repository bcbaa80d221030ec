"""How wide a text is, and where it may break. Widths are in ems."""

import re
from itertools import zip_longest

from symunc.notation.nodes import Compound, Glyphs, Math
from symunc.notation.widths import text_width, width
from symunc.report import breaking
from symunc.report.document import Anchor, Bar, Code, CrossReference, Inline, Strong, Text
from symunc.report.joining import items_separated

BAR_WIDTH = 3.0  # of the longest bar in a budget
LONGEST_WORD = 20  # characters; writers let a longer word break
_BOLD = 1.15  # times the width of ordinary letters
_TYPEWRITER = 0.6  # for each character
_REFERENCE = 2.0  # the number of an equation or a table, which is not known yet
_AROUND_A_WORD = 0.4  # since a word that is a little wider than estimated cannot wrap
NO_BREAK = "\u00a0"
_IN_A_CITATION = re.compile(r"\b(GUM|JCGM|ISO|IEC) (?=(?:[A-H]\.)?[0-9])")


def inline_width(item: Inline) -> float:
    if isinstance(item, (Compound, Glyphs)):  # by far the commonest
        return width(item)
    match item:
        case str():
            return text_width(item)
        case Strong(words):
            return _BOLD * text_width(words)
        case Code(words):
            return _TYPEWRITER * len(words)
        case CrossReference():
            return _REFERENCE
        case Bar():
            return BAR_WIDTH
        case Anchor():
            return 0.0


def cell_width(cell: Text) -> float:
    return sum(map(inline_width, cell))


def breakable(text: Text, room: float) -> Text:
    """The text with each wide formula cut into pieces that a line may break between."""
    cut: list[Inline] = []
    for item in text:
        if isinstance(item, Math) and width(item) > room:
            cut += items_separated(" ", breaking.lines(item, room))
        else:
            cut.append(item)
    return tuple(cut)


def with_whole_citations(text: Text) -> Text:
    """No line ends inside "GUM 4.3.7", or between "Table" and its number."""
    tied: list[Inline] = []
    for item, following in zip_longest(text, text[1:]):
        if isinstance(item, str):
            item = _IN_A_CITATION.sub(rf"\1{NO_BREAK}", item)
            if isinstance(following, CrossReference) and item.endswith(" "):
                item = item.removesuffix(" ") + NO_BREAK
        tied.append(item)
    return tuple(tied)


def longest_unbroken(cell: Text, formula_room: float) -> float:
    """The width of the longest word, or piece of a formula."""
    pieces: list[Inline] = []
    for item in cell:
        if isinstance(item, str):
            pieces += [word[:LONGEST_WORD] for word in item.split(" ")]
        elif isinstance(item, Strong | Code):
            pieces += [type(item)(word[:LONGEST_WORD]) for word in item.text.split(" ")]
        else:
            pieces += breakable((item,), formula_room)
    return max(map(inline_width, pieces), default=0.0) + _AROUND_A_WORD
