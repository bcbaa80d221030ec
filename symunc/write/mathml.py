"""Mathematics as MathML, in which each symbol may link to its definition."""

from collections.abc import Container
from html import escape

from symunc.notation.nodes import Accent, Cases, Fence, Frac, Glyphs, Hyperlink, Math, Root, Row, Script
from symunc.notation.widths import DIGIT_SPACE, POINT_SPACE, SPACE_WIDTHS, is_tall

_ACCENTS = {"bar": "¯", "hat": "^", "tilde": "~", "dot": "˙", "ddot": "¨", "vec": "→"}
_HIDDEN = {DIGIT_SPACE: "0", POINT_SPACE: "."}  # unseen, and exactly as wide as these in whatever font is used


def math(node: Math, targets: Container[str] = ()) -> str:
    """`targets` are the quantities whose definitions are on the page."""

    def inner(part: Math) -> str:
        return math(part, targets)

    match node:
        case Glyphs():
            return _glyphs(node)
        case Row(items):
            return f"<mrow>{''.join(map(inner, items))}</mrow>"
        case Hyperlink(name, body):
            if name not in targets:
                return inner(body)
            # Browsers follow only HTML links, which MathML admits inside a token.
            return f'<mi><a href="#q-{escape(name)}"><math>{math(body)}</math></a></mi>'
        case Frac(above, below):
            return f"<mfrac>{inner(above)}{inner(below)}</mfrac>"
        case Root(radicand):
            return f"<msqrt>{inner(radicand)}</msqrt>"
        case Script(base, sub, sup):
            tag, parts = "m", inner(base)
            for name, script in (("sub", sub), ("sup", sup)):
                if script:
                    tag += name
                    parts += inner(script)
            return f"<{tag}>{parts}</{tag}>"
        case Fence(body, left, right):
            mark = f'<mo stretchy="{str(is_tall(body)).lower()}" lspace="0" rspace="0">'
            return f"<mrow>{mark}{left}</mo>{inner(body)}{mark}{right}</mo></mrow>"
        case Accent(kind, base):
            return f'<mover accent="true">{inner(base)}<mo>{_ACCENTS[kind]}</mo></mover>'
        case Cases(rows):
            lines = "".join(f"<mtr><mtd>{inner(value)}</mtd><mtd>{inner(when)}</mtd></mtr>" for value, when in rows)
            return f"<mrow><mo>{{</mo><mtable>{lines}</mtable></mrow>"


def _glyphs(glyphs: Glyphs) -> str:
    words = escape(glyphs.text)
    match glyphs.style:
        case "space":
            return _spaces(glyphs.text)
        case "number":
            return f"<mn>{words}</mn>"
        case "italic" | "bold" if len(glyphs.text) > 1 or glyphs.style == "bold":
            return f'<mi mathvariant="normal" class="{glyphs.style}">{words}</mi>'
        case "italic":
            return f"<mi>{words}</mi>"
        case "upright" | "unit":
            return f'<mi mathvariant="normal">{words}</mi>'
        case "operator" | "relation":
            return f'<mo form="infix">{words}</mo>'
        case "large":
            return f'<mo largeop="false" lspace="0">{words}</mo>'
        case _:
            return f'<mo stretchy="false" lspace="0" rspace="0">{words}</mo>'


def _spaces(spaces: str) -> str:
    digits = "".join(_HIDDEN.get(space, "") for space in spaces)
    size = sum(SPACE_WIDTHS[space] for space in spaces if space not in _HIDDEN)
    parts = []
    if size:
        parts.append(f'<mspace width="{size:.3f}em"></mspace>')
    if digits:
        parts.append(f'<mphantom aria-hidden="true"><mn>{digits}</mn></mphantom>')
    return "".join(parts)
