"""Temperature scales in an equation: writing it on one of them, and how its result moves with that scale's origin."""

from fractions import Fraction
from functools import cached_property

from symunc.algebra.fingerprint import PRIME, Fingerprint, arbitrary, residue
from symunc.algebra.simplify import split_power
from symunc.algebra.text import brief
from symunc.algebra.tree import KELVINS_PER_FAHRENHEIT, MINUS_ONE, ONE, Expr, rewrite, symbol, total, walk
from symunc.derive.scope import Scope, replaced, terms_of, with_parts_replaced
from symunc.errors import ModelError
from symunc.units.convert import ORIGINS
from symunc.units.unit import TEMPERATURE

CALLS = {"kelvin": "", "celsius": "°C"}  # each with the scale that it gives
_SHIFT = "shift of the origin"  # no declared name has a space
_ICE_POINT = (Fraction(273), Fraction("273.2"))  # kelvins, as people round it


def origin_difference(source: str, target: str) -> Expr:
    """What to add to a number on one scale for the number on another; "" is the thermodynamic scale."""
    kelvins = ORIGINS.get(source, Fraction(0)) - ORIGINS.get(target, Fraction(0))
    if "°F" in (source, target):
        size = Expr("degF", value=abs(kelvins) / KELVINS_PER_FAHRENHEIT)
    else:
        size = Expr("K", value=abs(kelvins))
    if kelvins > 0:
        return size
    return MINUS_ONE * size


def moved(expr: Expr, source: str, target: str) -> Expr:
    if source == target:
        return expr
    return expr + origin_difference(source, target)


def is_in_kelvins(term: Expr, scope: Scope) -> bool:
    """Whether it is a symbol that may be a thermodynamic temperature."""
    if term.op != "symbol":
        return False
    measure = scope.measures[term.name]
    return measure.unit.dimension == TEMPERATURE and not measure.temperature and not measure.unit.sole("interval")


def is_ice_point(term: Expr, scope: Scope) -> bool:
    """Whether it is the exact 273.15 K with which people convert by hand."""
    if not is_in_kelvins(term, scope) or not scope.is_exact(term):
        return False
    return _ICE_POINT[0] <= scope.exact_values[term.name] <= _ICE_POINT[1]


class Scales:
    """The readings of one expression, which are its symbols on the °C or the °F scale."""

    def __init__(self, expr: Expr, scope: Scope) -> None:
        self.expr = expr
        self.scope = scope
        self.readings: dict[str, str] = {}  # each with its scale
        for name in expr.symbols:
            if scope.measures[name].temperature == "on-scale":
                self.readings[name] = scope.unit(name).sole("scale")
        self.converted: set[Expr] = set()  # sums such as t + 273.15 K, which do by hand what kelvin(t) does
        self.calls: set[str] = set()
        for node in walk(expr):
            if node.op in CALLS:
                self.calls.add(node.op)
            elif node.op == "add" and self._converts_by_hand(node):
                self.converted.add(node)
                self.calls.add("kelvin")
        scales = {self.readings[name] for name in self.unconverted}
        self.scale = "°C"  # the one that the expression is written on
        if scales == {"°F"} and "celsius" not in self.calls:
            self.scale = "°F"
        self.mixed = bool(scales - {self.scale})

    @cached_property
    def unconverted(self) -> list[str]:
        """The readings that stand outside kelvin() and celsius()."""
        stated = filter(self.states_its_scale, walk(self.expr))
        outside = with_parts_replaced(self.expr, dict.fromkeys(stated, ONE))
        return [name for name in outside.symbols if name in self.readings]

    def states_its_scale(self, node: Expr) -> bool:
        """Whether it says by itself which scale it is on."""
        return node.op in CALLS or node in self.converted

    def written(self, expr: Expr | None = None, *, shifted: tuple[str, ...] = ()) -> Expr:
        """The expression, or a part of it, on one scale. The operations in `shifted` move with its origin."""

        def replacement(node: Expr) -> Expr | None:
            if node in self.converted:
                return written_out(node, self.scope)
            if node.op in CALLS:
                result = written_out(node, self.scope)
            elif node.name in self.readings:
                result = moved(node, self.readings[node.name], self.scale)
            else:
                return None
            if node.op in shifted:
                return result + symbol(_SHIFT)
            return result

        return _flattened(replaced(expr or self.expr, replacement))

    def sum_of_slopes(self, expr: Expr | None = None, *, celsius_moves: bool = False, fixed: str = "") -> int | None:
        """Σ ∂f/∂tᵢ over the readings other than `fixed`, if that is identically −1, 0 or 1.

        It must hold for all values and not only at the estimates. So the expression is evaluated modulo a prime at
        arbitrary values, before and after every reading is shifted by the same step.
        """
        shifted: tuple[str, ...] = ("symbol",)
        if celsius_moves:
            shifted += ("celsius",)
        moving = self.written(expr, shifted=shifted)
        step = arbitrary(_SHIFT)

        def at_start(name: str) -> int:
            if name == _SHIFT:
                return 0
            if name in self.scope.exact_values and self.scope.unit(name).dimension != TEMPERATURE:
                return residue(Fraction(self.scope.exact_values[name]))
            return arbitrary(name)

        def after_shift(name: str) -> int:
            if name == _SHIFT:
                return step
            if name == fixed:
                return at_start(name) - step  # which undoes its shift
            return at_start(name)

        before = Fingerprint(at_start)
        change = Fingerprint(after_shift, before)(moving) - before(moving)
        for slope in (0, 1, -1):
            if (change - slope * step) % PRIME == 0:
                return slope
        return None

    def degrees(self, expr: Expr) -> Fraction | None:
        """Powers of readings, less those of 'per degree' in coefficients. None if no coefficient can cancel them."""
        if expr.name in self.readings:
            return Fraction(1)
        if expr.op == "symbol":
            return self.per_degree(expr.name)
        if not expr.args or self.states_its_scale(expr) or expr.op in ("sign", "heaviside"):
            return Fraction(0)
        if expr.op == "add" and not self.readings.keys().isdisjoint(expr.symbols) and self.sum_of_slopes(expr) == 0:
            return Fraction(0)  # a difference of readings needs no coefficient
        found = [self.degrees(arg) for arg in expr.operands]
        counts = [count for count in found if count is not None]
        if len(counts) < len(found):
            return None
        if expr.op == "mul":
            return sum(counts, Fraction(0))
        if expr.op in ("add", "piecewise", "min", "max", "abs"):
            return max(counts)
        base, exponent = split_power(expr)
        if base is not expr and exponent.value > 0:
            return counts[0] * exponent.value
        if max(counts) > 0:
            return None  # a reading in a divisor, or inside a function
        return Fraction(0)

    def per_degree(self, name: str) -> Fraction:
        """The negative power of this scale's degree in a coefficient's unit."""
        named = self.scope.unit(name).named
        return sum((power for part, power in named if part.printed == self.scale and power < 0), Fraction(0))

    def _converts_by_hand(self, node: Expr) -> bool:
        """Whether a sum adds 273.15 K just as often as it holds a reading in °C."""
        if not self.readings:
            return False
        ice_points = in_celsius = Fraction(0)
        for size, term in terms_of(node):
            if is_ice_point(term, self.scope):
                ice_points += size
            elif self.readings.get(term.name) == "°C":
                in_celsius += size
            elif not self.readings.keys().isdisjoint(term.symbols):
                return False  # a reading in °F, or one inside a product or a function
        return ice_points != 0 and ice_points == in_celsius


def written_out(expr: Expr, scope: Scope) -> Expr:
    """An expression with kelvin() and celsius() written out, and no rule applied."""

    def replacement(node: Expr) -> Expr | None:
        if node.op not in CALLS:
            return None
        argument = node.args[0]
        return moved(written_out(argument, scope), _scale_of(argument, scope), CALLS[node.op])

    return _flattened(replaced(expr, replacement))


def _flattened(expr: Expr) -> Expr:
    """With no sum as a term of a sum."""

    def rule(node: Expr) -> Expr:
        if node.op == "add" and any(arg.op == "add" for arg in node.args):
            return total(node.args)
        return node

    return rewrite(expr, rule)


def _scale_of(argument: Expr, scope: Scope) -> str:
    """The scale that the argument of kelvin() or celsius() is on. The call says that it is a temperature."""
    if argument.op == "symbol":
        return scope.unit(argument.name).sole("scale")
    scales = Scales(argument, scope)
    own = {scales.readings[name] for name in scales.unconverted}
    for name in argument.symbols:  # a difference may be in °C or °F too
        if name not in scales.readings and (scale := scope.unit(name).sole("scale")):
            own.add(scale)
    if len(own) > 1 or (own == {"°F"} and "celsius" in scales.calls):
        raise ModelError(f"{brief(argument)} mixes °C and °F.", "Apply kelvin() to each temperature by itself.")
    if scales.unconverted and scales.sum_of_slopes() is None and scales.degrees(argument) not in (0, 1):
        name = scales.unconverted[0]
        raise ModelError(
            f"{name} is in {scales.readings[name]}, and {brief(argument)} depends on where that scale starts.",
            f"Write kelvin({name}) for the thermodynamic temperature.",
        )
    if "kelvin" in scales.calls and "celsius" not in scales.calls and scales.sum_of_slopes() == 0:
        return ""
    has_kelvins = any(size > 0 and is_in_kelvins(term, scope) for size, term in terms_of(argument))
    if has_kelvins and scales.unconverted and scales.sum_of_slopes() == 0:
        return ""  # T + t₂ − t₁
    if own:
        return own.pop()
    if "celsius" in scales.calls:
        return "°C"
    for name in argument.symbols:  # a coefficient per degree tells the scale
        for part, _ in scope.unit(name).named:
            if part.trait == "scale":
                return part.printed
    return ""
