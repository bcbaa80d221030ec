"""The nodes of printed mathematics. They say how a formula looks, and what each figure was rounded from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from decimal import Decimal
from typing import Literal, TypeAlias

from symunc.classes import dataclass

# A `sign` is a unary plus or minus; an `operator` is binary. A `bracket` is half a Fence that spans lines.
Style: TypeAlias = Literal[
    "italic", "upright", "unit", "bold", "number", "operator", "relation", "sign", "mark", "space", "bracket", "large"
]
AccentKind: TypeAlias = Literal["bar", "hat", "tilde", "dot", "ddot", "vec"]


@dataclass(frozen=True, slots=True)
class Unrounded:
    """The number that a printed figure was rounded from: its value in SI units, and the size of the unit shown."""

    value: Decimal
    unit_size: Decimal = Decimal(1)
    has_power_of_ten: bool = False


class Compound:
    """A node made of others. It keeps its width and its LaTeX, since it is set for columns of several widths."""

    __slots__ = ("known_latex", "known_width")


@dataclass(frozen=True, slots=True)
class Glyphs:
    text: str
    style: Style = "italic"
    begins: Unrounded | None = field(default=None, compare=False)  # on the first glyphs of a figure

    def __eq__(self, other: object) -> bool:
        """Written out, since signs are compared all the time and a dataclass's own comparison is slow."""
        return type(other) is Glyphs and self.text == other.text and self.style == other.style


@dataclass(frozen=True, slots=True)
class Row(Compound):
    items: tuple[Math, ...]


@dataclass(frozen=True, slots=True)
class Frac(Compound):
    above: Math
    below: Math


@dataclass(frozen=True, slots=True)
class Root(Compound):
    radicand: Math


@dataclass(frozen=True, slots=True)
class Script(Compound):
    base: Math
    sub: Math | None = None
    sup: Math | None = None


@dataclass(frozen=True, slots=True)
class Fence(Compound):
    body: Math
    left: str = "("
    right: str = ")"


@dataclass(frozen=True, slots=True)
class Accent(Compound):
    kind: AccentKind
    base: Math


@dataclass(frozen=True, slots=True)
class Cases(Compound):
    rows: tuple[tuple[Math, Math], ...]


@dataclass(frozen=True, slots=True)
class Hyperlink(Compound):
    """The symbol of a quantity, which a format may link to where `name` is defined."""

    name: str
    body: Math


Math: TypeAlias = Glyphs | Row | Frac | Root | Script | Fence | Accent | Cases | Hyperlink


def row(*items: Math) -> Math:
    """Rows never nest, and one item by itself is no row."""
    flat: list[Math] = []
    for item in items:
        if isinstance(item, Row):
            flat += item.items
        else:
            flat.append(item)
    if len(flat) == 1:
        return flat[0]
    return Row(tuple(flat))


def items_of(math: Math) -> tuple[Math, ...]:
    if isinstance(math, Row):
        return math.items
    return (math,)


def style_of(math: Math) -> Style | None:
    if isinstance(math, Glyphs):
        return math.style
    return None


def leading_spaces(items: Sequence[Math]) -> int:
    """How many items are spaces before the first that is not; none if all are."""
    for index, item in enumerate(items):
        if style_of(item) != "space":
            return index
    return 0


def is_one_letter(math: Math) -> bool:
    """Whether a short accent covers it."""
    return isinstance(math, Glyphs) and len(math.text) == 1


def joined(items: list[Math], separator: Math) -> Math:
    parts: list[Math] = []
    for item in items:
        parts += [separator, item]
    return row(*parts[1:])


def upright(text: str) -> Glyphs:
    return Glyphs(text, "upright")


def digits(value: object) -> Glyphs:
    return Glyphs(str(value), "number")


def relation(text: str) -> Glyphs:
    return Glyphs(text, "relation")


def subscripted(base: Math, sub: Math) -> Math:
    """Joins a subscript that is already there."""
    if isinstance(base, Hyperlink):
        return Hyperlink(base.name, subscripted(base.body, sub))
    if not isinstance(base, Script):
        return Script(base, sub)
    if base.sub:
        sub = row(base.sub, COMMA, sub)
    return Script(base.base, sub, base.sup)


def raised(base: Math, exponent: Math) -> Math:
    """A power of something that needs no parentheses for its meaning."""
    if isinstance(base, Hyperlink):
        return Hyperlink(base.name, raised(base.body, exponent))
    if isinstance(base, Script) and not base.sup:
        return Script(base.base, base.sub, exponent)
    is_word = isinstance(base, Glyphs) and base.style == "italic" and len(base.text) > 1
    if is_word or isinstance(base, Row | Script):
        return Script(Fence(base), sup=exponent)
    return Script(base, sup=exponent)


EMPTY = Row(())
THIN, WIDE = Glyphs("\u2009", "space"), Glyphs("\u2003", "space")
COMMA, SLASH, PARTIAL, INFINITE = (Glyphs(mark, "mark") for mark in ",/∂∞")
PLUS, MINUS, DOT, TIMES, PLUS_MINUS = (Glyphs(sign, "operator") for sign in "+−·×±")
NEGATIVE = Glyphs("−", "sign")
EQUALS = relation("=")
