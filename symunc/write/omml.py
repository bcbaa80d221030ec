"""Mathematics as Office Math (ECMA-376, part 1, 22.1), which Word edits as its own equations."""

from collections.abc import Sequence
from xml.sax.saxutils import escape, quoteattr

from symunc.notation.nodes import (
    EMPTY,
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
    style_of,
)
from symunc.notation.widths import is_tall

NAMESPACES = (
    'xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math" '
    'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
)
ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303", "dot": "\u0307", "ddot": "\u0308", "vec": "\u20d7"}
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_AS_TEXT = "<m:nor/>"  # taken as it stands: no program reads an operator or a keyword into it
_NOTHING = "\u200b"  # gives a sign at the start of a line something to its left


def inline(math: Math) -> str:
    return f"<m:oMath {NAMESPACES}>{_line(math)}</m:oMath>"


def display(left: Math, lines: Sequence[Math]) -> str:
    """One equation, whose lines Word aligns at the sign that each begins with."""
    first, *rest = lines
    spelt = [_math(left) + _line(first, is_aligned=bool(rest), has_left=left != EMPTY)]
    spelt += [_line(line, is_aligned=True) for line in rest]
    # Word itself ends each line but the last with a break.
    body = "<m:r><w:br/></m:r></m:oMath><m:oMath>".join(spelt)
    flush_left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
    return f"<m:oMathPara {NAMESPACES}>{flush_left}<m:oMath>{body}</m:oMath></m:oMathPara>"


def _line(math: Math, *, is_aligned: bool = False, has_left: bool = False) -> str:
    items = list(items_of(math))
    spaces = []
    while items and style_of(items[0]) == "space":
        spaces.append(_math(items.pop(0)))
    if not items or not isinstance(items[0], Glyphs) or items[0].style not in ("operator", "relation"):
        return "".join([*spaces, *map(_math, items)])
    opening = properties = ""
    if not has_left:
        opening = _run(_NOTHING, _AS_TEXT)
    if is_aligned:
        properties = "<m:aln/>"
    return "".join([*spaces, opening, _run(items[0].text, properties), *map(_math, items[1:])])


def _math(node: Math) -> str:
    match node:
        case Glyphs():
            return _glyphs(node)
        case Row(items):
            return "".join(map(_math, items))
        case Hyperlink(_, body):
            return _math(body)
        case Frac(above, below):
            return f"<m:f>{_part('num', above)}{_part('den', below)}</m:f>"
        case Root(radicand):
            return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>{_part("e", radicand)}</m:rad>'
        case Script(base, sub, sup):
            tag, scripts = "s", ""
            for name, script in (("sub", sub), ("sup", sup)):
                if script:
                    tag += name.title()
                    scripts += _part(name, script)
            return f"<m:{tag}>{_part('e', base)}{scripts}</m:{tag}>"
        case Fence(body, left, right):
            return _fenced(_part("e", body), left, right, grows=is_tall(body))
        case Accent("bar", base) if not is_one_letter(base):
            return f'<m:bar><m:barPr><m:pos m:val="top"/></m:barPr>{_part("e", base)}</m:bar>'
        case Accent(kind, base):
            return f'<m:acc><m:accPr><m:chr m:val="{ACCENTS[kind]}"/></m:accPr>{_part("e", base)}</m:acc>'
        case Cases(rows):
            lines = "".join(f"<m:mr>{_part('e', value)}{_part('e', condition)}</m:mr>" for value, condition in rows)
            return _fenced(f"<m:e><m:m>{lines}</m:m></m:e>", "{", "", grows=True)


def _part(tag: str, node: Math) -> str:
    """An empty part would show as a dotted box."""
    return f"<m:{tag}>{_line(node) or _run(_NOTHING, _AS_TEXT)}</m:{tag}>"


def _fenced(body: str, left: str, right: str, *, grows: bool) -> str:
    marks = f"<m:begChr m:val={quoteattr(left)}/><m:endChr m:val={quoteattr(right)}/>"
    if not grows:
        marks += '<m:grow m:val="0"/>'
    return f"<m:d><m:dPr>{marks}</m:dPr>{body}</m:d>"


def _glyphs(glyphs: Glyphs) -> str:
    words = glyphs.text
    match glyphs.style:
        case "italic" if words.isalpha():
            return "".join(_run(letter, "") for letter in words)
        case "bold":
            return _run(words, '<m:sty m:val="b"/>')
        case "number" if "," not in words:  # Word would put a space after a decimal comma
            return _run(words, "")
        case "operator" | "relation" | "sign":
            return _run(words, "")
        case "mark" if words in ("∂", "∞"):
            return _run(words, "")
        case _:
            return _run(words, _AS_TEXT)


def _run(words: str, properties: str) -> str:
    style = ""
    if properties:
        style = f"<m:rPr>{properties}</m:rPr>"
    return f'<m:r>{style}{_FONT}<m:t xml:space="preserve">{escape(words)}</m:t></m:r>'
