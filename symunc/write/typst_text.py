"""Text and mathematics in Typst's notation."""

import re
from functools import lru_cache
from itertools import zip_longest

from symunc.notation.nodes import (
    Accent,
    Cases,
    Fence,
    Frac,
    Glyphs,
    Hyperlink,
    Math,
    Root,
    Row,
    Script,
    is_one_letter,
    items_of,
    leading_spaces,
    style_of,
)
from symunc.notation.widths import SPACE_WIDTHS, is_tall
from symunc.report.text_layout import LONGEST_WORD

_ACCENTS = {"bar": "macron", "hat": "hat", "tilde": "tilde", "dot": "dot", "ddot": "dot.double", "vec": "arrow"}
_LIKE_TEXT = ("number", "sign", "space", "unit")
_SUPERSCRIPTS = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_OPERATORS = {"·": "dot.op"}  # the character itself is spaced as a letter
_FONTS = {"italic": "{}", "upright": "upright({})", "unit": "upright({})", "bold": "bold(upright({}))"}
_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)  # bytes translate many times faster than text that is not ASCII
_CODE_OR_LENGTH = re.compile(r"(?<=u\{)\w+|(?<=\()-?[0-9.]+em")  # whose digits are not printed


def string(words: str) -> str:
    return '"' + re.sub(r"[\t\r\n]+", " ", words).replace("\\", "\\\\").replace('"', '\\"') + '"'


def boolean(flag: bool) -> str:
    return str(flag).lower()


@lru_cache(maxsize=4096)
def markup(words: str) -> str:
    """Strings are never read as markup. A very long word is cut into boxes, between which a line may break."""
    parts = re.split(rf"(\S{{{LONGEST_WORD}}})(?=\S)", words)
    spelt = []
    for rest, long_word in zip_longest(parts[::2], parts[1::2]):
        if rest:
            spelt.append(f"#{string(rest)};")
        if long_word:
            spelt.append(f"#box({string(long_word)});")
    return "".join(spelt)


def as_words(node: Math, *, with_powers: bool) -> str | None:
    """A number with its unit as text that looks the same, or None. Powers look only nearly the same."""
    spelt = []
    for item in items_of(node):
        match item:
            case Glyphs(words, style) if style in _LIKE_TEXT or (with_powers and words == "/"):
                spelt.append(words)
            case Glyphs("×") if with_powers:
                spelt.append("\u2009×\u2009")
            case Script(Glyphs(base, "unit" | "number"), None, sup) if with_powers and sup:
                power = as_words(sup, with_powers=False) or ""
                if not power.lstrip("−").isdigit():
                    return None
                spelt.append(base + power.translate(_SUPERSCRIPTS))
            case _:
                return None
    return "".join(spelt)


def math(node: Math) -> str:
    match node:
        case Glyphs():
            return _glyphs(node.text, node.style)
        case Row():
            return _row(node)
        case Script():
            return _script(node)
        case Hyperlink():
            return math(node.body)
        case Frac():
            return f"frac({math(node.above)}, {math(node.below)})"
        case Root():
            return f"sqrt({math(node.radicand)})"
        case Fence():
            return _fence(node)
        case Accent("bar", base) if not is_one_letter(base):
            return f"overline({math(base)})"
        case Accent(kind, base):
            return f"accent({math(base)}, {_ACCENTS[kind]})"
        case Cases(rows):
            lines = (f"display({math(value)}) & quad {math(condition)}" for value, condition in rows)
            return f"cases(gap: #0.5em, {', '.join(lines)})"


def _row(node: Row) -> str:
    if not node.items:
        return "#nothing"
    spelt = list(map(math, node.items))
    first = leading_spaces(node.items)
    # A sign that starts a line continues a sum, so it needs something to its left.
    if style_of(node.items[first]) in ("operator", "relation"):
        spelt.insert(first, "#nothing")
    return " ".join(spelt) or "#nothing"


def _script(node: Script) -> str:
    spelt = math(node.base)
    if node.sub:
        spelt += f", br: {math(node.sub)}"
    if node.sup:
        spelt += f", tr: {math(node.sup)}"
    return f"attach({spelt})"


def _fence(node: Fence) -> str:
    body = math(node.body)
    if is_tall(node.body):
        return f"lr(\\{node.left} {body} \\{node.right})"
    # Left to itself, Typst would enlarge brackets around a mere power.
    return f'lr(size: #0pt, class("opening", \\{node.left}) {body} class("closing", \\{node.right}))'


@lru_cache(maxsize=8192)
def _glyphs(words: str, style: str) -> str:
    if style == "space" and words == "\u2009":
        return "thin"
    if style == "space":
        return f"#h({sum(SPACE_WIDTHS[space] for space in words):.3f}em)"
    if style == "number":
        return words.replace(",", r' class("normal", \,) ')
    if style in _FONTS:
        # Letter by letter, since Typst puts spaces around a string in mathematics.
        return _FONTS[style].format(" ".join(map(_letter, words)))
    if style in ("operator", "relation"):
        return _OPERATORS.get(words, f"\\{words}")
    if style == "bracket":
        return f'class("normal", stretch(\\{words}, size: #1.8em))'
    if style == "large":
        return f'class("normal", inline(\\{words})) thin'
    return f'class("normal", \\{words})'


def _letter(character: str) -> str:
    if character.isascii() and character.isalnum():
        return character
    return f'class("normal", \\u{{{ord(character):x}}})'


def shape_of(source: str) -> tuple[object, ...]:
    """Equal for two pieces of source that differ only in printed digits, which are all as wide in the bundled fonts."""
    blanked = source.encode().translate(_AS_ZEROS)
    if "u{" in source or "em)" in source:
        return (blanked, *_CODE_OR_LENGTH.findall(source))
    return (blanked,)
