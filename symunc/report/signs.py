"""The signs that the report builds around a quantity's symbol."""

from symunc.notation.nodes import (
    COMMA,
    PARTIAL,
    SLASH,
    THIN,
    Accent,
    Fence,
    Frac,
    Glyphs,
    Hyperlink,
    Math,
    Row,
    Script,
    digits,
    joined,
    raised,
    row,
    subscripted,
    upright,
)

SIGMA = Glyphs("∑", "large")
K, P, N, NU, KAPPA = map(Glyphs, "kpnνκ")
NU_EFF = Script(NU, upright("eff"))
# The letters that stand for a number in the report's own formulas, each with the key of its subscript.
ROLES = {
    "k": "coverage",
    "p": "coverage",
    "U": "expanded",
    "n": "readings",
    "ν": "dof",
    "h": "small-sample",
    "β": "trapezoid",
    "N": "digits",
    "K": "class",
    "F": "approximate",
    "D": "difference",
    "R": "relative",
    "κ": "interpolation",
    "ε": "interpolation",
}


def letter(text: str, sub: str | Math | None = None) -> Math:
    """An italic letter. A subscript given as text is a label or a number, and so upright."""
    if sub is None:
        return Glyphs(text)
    if not isinstance(sub, str):
        return Script(Glyphs(text), sub)
    if sub.isdigit():
        return Script(Glyphs(text), digits(sub))
    return Script(Glyphs(text), upright(sub))


def applied(function: Math, *arguments: Math) -> Math:
    """u(x), or u(a, b)."""
    return row(function, Fence(joined(list(arguments), row(COMMA, THIN))))


def is_uncertainty(function: Math) -> bool:
    """Whether it is u, U or s, with any subscript."""
    if isinstance(function, Script):
        function = function.base
    return function in (Glyphs("u"), Glyphs("U"), Glyphs("s"))


def without_argument(sign: Math) -> Math:
    """The u of u(x)."""
    if isinstance(sign, Row):
        return sign.items[0]
    return sign


def squared(function: Math, *arguments: Math) -> Math:
    """u²(x)."""
    return applied(raised(function, digits(2)), *arguments)


def partial(y: Math, *by: Math) -> Math:
    """∂y/∂x, and higher derivatives with repeats written as powers."""
    below = []
    for x in dict.fromkeys(by):
        if by.count(x) == 1:
            below.append(row(PARTIAL, x))
        else:
            below.append(row(PARTIAL, raised(x, digits(by.count(x)))))
    above: Math = PARTIAL
    if len(by) != 1:
        above = Script(PARTIAL, sup=digits(len(by)))
    return Frac(row(above, y), joined(below, THIN))


def mean(x: Math) -> Math:
    if isinstance(x, Hyperlink):
        return Hyperlink(x.name, mean(x.body))
    if isinstance(x, Script):
        return Script(Accent("bar", x.base), x.sub, x.sup)
    return Accent("bar", x)


def indexed(x: Math, index: str = "j") -> Math:
    return subscripted(x, Glyphs(index))


def ranked(x: Math, rank: Math) -> Math:
    """The reading of this rank in ascending order."""
    return subscripted(x, Fence(rank))


def sloped(math: Math) -> Math:
    """∂y/∂x on one line."""
    if isinstance(math, Frac):
        return row(math.above, SLASH, math.below)
    return math


def listed(items: list[Math], *, more: bool = False) -> Math:
    """Indices in a subscript."""
    if more:
        items = [*items, Glyphs("⋯", "mark")]
    return joined(items, COMMA)
