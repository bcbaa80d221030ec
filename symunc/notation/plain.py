"""Mathematics as one line of plain text, with each quantity under its declared name."""

from symunc.notation.nodes import Accent, Cases, Fence, Frac, Glyphs, Hyperlink, Math, Root, Row, Script
from symunc.notation.widths import DIGIT_SPACE, POINT_SPACE

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_SUPERSCRIPTS = str.maketrans("0123456789−", _RAISED)
_COMBINING = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303", "dot": "\u0307", "ddot": "\u0308", "vec": "\u20d7"}


def plain(math: Math) -> str:
    match math:
        case Glyphs(text, "operator" | "relation"):
            return f" {text} "
        case Glyphs(text, "space") if DIGIT_SPACE in text or POINT_SPACE in text:  # it only aligns a column
            return ""
        case Glyphs(_, "space"):
            return " "
        case Glyphs(text, _):
            return text
        case Row(items):
            return "".join(map(plain, items))
        case Hyperlink(name, _):
            return name
        case Frac(above, below):
            return f"{_enclosed(above)}/{_enclosed(below)}"
        case Root(radicand):
            return f"√{_enclosed(radicand)}"
        case Fence(body, left, right):
            return left + plain(body) + right
        case Script(base, sub, sup):
            spelt = plain(base)
            if sub:
                spelt += f"_{plain(sub)}"
            if sup:
                spelt += _power(sup)
            return spelt
        case Accent(kind, base):
            return plain(base) + _COMBINING[kind]
        case Cases(rows):
            return "{" + "; ".join(f"{plain(value)}, {plain(condition)}" for value, condition in rows) + "}"


def _power(exponent: Math) -> str:
    raised = plain(exponent).translate(_SUPERSCRIPTS)
    if raised.strip(_RAISED):  # it is more than a whole number
        return f"^{_enclosed(exponent)}"
    return raised


def _enclosed(math: Math) -> str:
    if isinstance(math, Row | Frac):
        return f"({plain(math)})"
    return plain(math)
