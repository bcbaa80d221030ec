"""An auditor's calculator: it reads printed mathematics, with pint's units, and shares no arithmetic with symunc."""

from functools import cache

import mpmath
import pint

from symunc.notation.nodes import EMPTY, Fence, Frac, Glyphs, Root, Row, Script
from symunc.notation.plain import plain
from symunc.report.document import Equations

mp = mpmath.mp.clone()
mp.dps = 70
UNITS = pint.UnitRegistry()
UNITS.define("div = [division]")
_SPELLINGS = {"°C": "K", "Δ°C": "K", "°F": "degR", "Δ°F": "degR", "°": "degree", "rpm": "1/min", "dB": "1", "dBm": "1"}
_FUNCTIONS = {
    **{name: getattr(mp, name) for name in ("exp", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "atan2")},
    "arcsin": mp.asin,
    "arccos": mp.acos,
    "arctan": mp.atan,
    "arsinh": mp.asinh,
    "lg": mp.log10,
    "sgn": mp.sign,
    "H": lambda x: (mp.sign(x) + 1) / 2,
    "min": min,
    "max": max,
}


class NotNumeric(Exception):
    pass


class Amount:
    def __init__(self, value, dimension=None):
        self.value = value
        self.dimension = {name: power for name, power in (dimension or {}).items() if abs(power) > 1e-9}

    def __mul__(self, other):
        names = {*self.dimension, *other.dimension}
        return Amount(
            self.value * other.value, {n: self.dimension.get(n, 0) + other.dimension.get(n, 0) for n in names}
        )

    def __pow__(self, power):
        return Amount(self.value**power, {name: own * float(power) for name, own in self.dimension.items()})

    def __add__(self, other):
        assert self.matches(other), f"{self.dimension} is added to {other.dimension}"
        return Amount(self.value + other.value, self.dimension or other.dimension)

    def matches(self, other):
        return not (self * other**-1 if other.value else Amount(1)).dimension or not self.value


@cache
def _unit(text):
    if text == "°":
        return Amount(mp.pi / 180)
    quantity = UNITS.Quantity(f"1 * ({_SPELLINGS.get(text, text).replace('%', 'percent')})").to_base_units()
    size = mp.mpf(5) / 9 if "°F" in text else mp.mpf(1) / 60 if text == "rpm" else mp.mpf(f"{quantity.magnitude:.14g}")
    return Amount(size, dict(quantity.dimensionality))


def _is(item, style, *texts):
    return isinstance(item, Glyphs) and item.style == style and (not texts or item.text in texts)


def _items(node):
    """With digit groups joined, and spaces left out."""
    items = []
    source = node.items if isinstance(node, Row) else (node,)
    for index, item in enumerate(source):
        if _is(item, "number") and index > 1 and _is(source[index - 1], "space") and _is(source[index - 2], "number"):
            items[-1] = Glyphs(items[-1].text + item.text, "number")
        elif not _is(item, "space"):
            items.append(item)
    return items


def evaluate(node):
    if isinstance(node, Row):
        return _sum(_items(node))
    if isinstance(node, Frac):
        return evaluate(node.above) * evaluate(node.below) ** -1
    if isinstance(node, Root):
        return evaluate(node.radicand) ** mp.mpf("0.5")
    if isinstance(node, Script) and node.sub is None:
        return evaluate(node.base) ** evaluate(node.sup).value
    if isinstance(node, Fence) and node.left in "(|":
        inside = evaluate(node.body)
        return Amount(abs(inside.value), inside.dimension) if node.left == "|" else inside
    if _is(node, "number"):
        return Amount(mp.mpf(node.text.replace(",", ".")))
    if _is(node, "unit"):
        return _unit(node.text)
    if _is(node, "italic", "π"):
        return Amount(mp.pi)
    raise NotNumeric


def _terms(items):
    terms, current = [], []
    for item in [*items, Glyphs("+", "operator")]:
        if _is(item, "operator", "+", "−"):
            terms.append(current)
            current = [Glyphs("−", "sign")] if item.text == "−" else []
        else:
            current.append(item)
    return terms


def _sum(items):
    first, *rest = map(_product, _terms(items))
    return sum(rest, first)


def _product(items):
    result, power, items = Amount(mp.mpf(1)), 1, list(items)
    while items:
        item = items.pop(0)
        name = item.base if isinstance(item, Script) else item
        if _is(item, "sign"):
            result *= Amount(-1)
        elif _is(item, "mark", "/"):
            power = -1
        elif _is(name, "upright", *_FUNCTIONS) and items:
            exponent = evaluate(item.sup).value if isinstance(item, Script) else 1
            result, power = result * _call(name.text, items.pop(0)) ** (exponent * power), 1
        elif not _is(item, "operator", "·", "×"):
            result, power = result * evaluate(item) ** power, 1
    return result


def _call(name, fence):
    arguments = [[]]
    for item in _items(fence.body):
        arguments.append([]) if _is(item, "mark", ",", ";") else arguments[-1].append(item)
    values = [_sum(argument) for argument in arguments]
    assert name in ("min", "max", "sgn", "H", "atan2") or not values[0].dimension, f"{name} of {values[0].dimension}"
    return Amount(
        _FUNCTIONS[name](*(value.value for value in values)), values[0].dimension if name in ("min", "max") else {}
    )


def _last_digit(result):
    """One unit of the printed result's last digit."""
    items = [item for item in _items(result) if not _is(item, "sign")]
    places = len(items[0].text.replace(",", ".").partition(".")[2])
    return _product([Glyphs(f"1e-{places}", "number"), *items[1:]]).value


def recheck(document):
    """Recompute every numeric side of every equation, and return how many there were."""
    count = 0
    blocks = (block for section in document.sections for block in section.blocks if isinstance(block, Equations))
    for equation in (equation for block in blocks for equation in block.equations):
        sides = [side for side in equation.sides if side != EMPTY]
        numeric = []
        for side in sides:
            try:
                numeric.append((side, evaluate(side)))
            except NotNumeric:
                continue
        if len(numeric) > 1 and numeric[-1][0] is sides[-1]:
            printed = numeric[-1][1]
            for side, found in numeric[:-1]:
                line = f"{plain(side)} = {plain(sides[-1])}"
                assert found.matches(printed), f"dimensions differ: {line}"
                assert abs(found.value - printed.value) <= _last_digit(sides[-1]) * 1.0001, f"{line}, not {found.value}"
                count += 1
        if len(numeric) == 3:
            _recheck_terms(numeric[0][0], numeric[1][0])
    return count


def _recheck_terms(worked, values):
    """Where a sum is followed by the values of its terms, each must follow from its own term."""
    for term, value in zip(_terms(_items(worked)), _terms(_items(values)), strict=False):
        if _is(next(item for item in value if not _is(item, "sign")), "number") and not any(
            _is(i, "operator", "·") for i in value
        ):
            gap = abs(_product(term).value - _product(value).value)
            assert gap <= _last_digit(Row(tuple(value))) * 1.0001, (
                f"{plain(Row(tuple(term)))} is not {plain(Row(tuple(value)))}"
            )
