"""The rules for °C and °F. They end with every offset written into the equation, where the reader can see it."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from symunc.algebra.numeric import NIL, UNITY, Evaluator, UndefinedError, overlay
from symunc.algebra.simplify import canonical, split_coefficient, split_power
from symunc.algebra.text import brief
from symunc.algebra.tree import MINUS_ONE, Expr, rewrite, symbol, walk
from symunc.derive.derivation import Measure, Temperature
from symunc.errors import ModelError
from symunc.units.convert import ORIGINS
from symunc.units.parse import KELVIN, parse_unit
from symunc.units.unit import TEMPERATURE, Unit

_SHIFT = "shift of the origin"  # no declared name has a space
_STEP, _TOLERANCE = Decimal("1e-12"), Decimal("1e-15")


def settle_temperatures(
    name: str,
    expr: Expr,
    unit: Unit,
    declared: bool,
    measures: Mapping[str, Measure],
    values: Mapping[str, Decimal],
) -> tuple[Expr, Unit, Temperature]:
    """The equation with its offsets, the result's unit, and what kind of temperature the result is.

    `unit` is the result's: a derived one may be replaced, and a `declared` one stays.
    """
    calls = {node.op for node in walk(expr)} & {"kelvin", "celsius"}
    readings = {n: measures[n].unit.sole("scale") for n in expr.symbols if measures[n].temperature == "on-scale"}
    if not readings and not calls:
        return expr, unit, _without_readings(name, expr, unit, declared, measures)
    rules = _Rules(expr, readings, measures, values)
    is_temperature = unit.dimension == TEMPERATURE
    for celsius_moves in dict.fromkeys(["celsius" in calls, False]):
        movement = rules.movement(celsius_moves)
        if movement == 1 and is_temperature:
            _refuse_a_typed_offset(name, expr, readings, measures, values)
            return rules.as_temperature(unit if declared else parse_unit(rules.scale))
        if movement == 0:
            stated = calls if not celsius_moves else calls - {"celsius"}
            if is_temperature and "celsius" in stated:
                return rules.as_temperature(unit if declared else parse_unit("°C"))
            if is_temperature and "kelvin" in stated:
                if declared and unit.sole("scale"):
                    raise _scale_or_difference(name, unit)
                return rules.written(), unit if declared else KELVIN, ""
            if is_temperature and not declared and unit.sole("scale"):
                unit = KELVIN if unit.sole("scale") == "°C" else parse_unit("Δ°F")
            return rules.written(), unit, "difference" if is_temperature else ""
    if rules.may_stand(unit):
        return rules.written(), unit, "on-scale" if unit.sole("scale") else ""
    culprit = next(n for n in rules.exposed() if n in readings)
    raise ModelError(
        f"{culprit} is in {readings[culprit]}, and {name} = {brief(expr)} depends on where that scale starts.",
        f"Write kelvin({culprit}) for the thermodynamic temperature, or celsius({culprit}) for the Celsius value. "
        f"If {culprit} is a difference, declare it in Δ{readings[culprit]}.",
    )


def plain_temperatures(expr: Expr, measures: Mapping[str, Measure], values: Mapping[str, Decimal]) -> Expr:
    """An expression with kelvin() and celsius() written out, and no rule applied."""
    return _Rules(expr, {}, measures, values).written()


def refuse_kelvins_beside_readings(residual: Expr, measures: Mapping[str, Measure]) -> None:
    """An implicit equation has no result to give an offset to, so its sides must be on one scale already."""
    thermal = [name for name in residual.symbols if measures[name].unit.dimension == TEMPERATURE]
    in_kelvins = [
        name for name in thermal if not measures[name].temperature and not measures[name].unit.sole("interval")
    ]
    readings = [name for name in thermal if measures[name].temperature == "on-scale"]
    if readings and (in_kelvins or any(node.op == "kelvin" for node in walk(residual))):
        raise ModelError(
            f"The equation sets {readings[0]}, in {measures[readings[0]].unit}, against kelvins, "
            "and so depends on where that scale starts.",
            f"Write kelvin({readings[0]}), or celsius(T) for the other side. Declare a difference in Δ°C.",
        )


def _without_readings(
    name: str, expr: Expr, unit: Unit, declared: bool, measures: Mapping[str, Measure]
) -> Temperature:
    if unit.dimension != TEMPERATURE:
        return ""
    arguments = [measures[n] for n in expr.symbols]
    thermal = [measure for measure in arguments if "temperature" in dict(measure.unit.dimension)]
    scale = unit.sole("scale")
    if thermal and all(measure.temperature == "difference" for measure in thermal):
        return "difference"
    if not scale:
        return ""
    per_degree = [
        part.printed for m in arguments if not m.temperature for part, _ in m.unit.named if part.trait == "scale"
    ]
    if scale in per_degree:
        return "on-scale"
    if not declared:
        return "difference"
    raise _scale_or_difference(name, unit)


def _refuse_a_typed_offset(
    name: str, expr: Expr, readings: Mapping[str, str], measures: Mapping[str, Measure], values: Mapping[str, Decimal]
) -> None:
    """t + T_0, with T_0 = 273.15 K, would get that offset twice."""
    for term in expr.parts("add"):
        offset = term.name if term.name and term.name not in readings and measures[term.name].exact else ""
        if offset and readings and 273 <= values[offset] <= Decimal("273.2"):
            raise ModelError(
                f"{offset} looks like the origin of the Celsius scale, which symunc would add to {name} once more.",
                f"Write kelvin({next(iter(readings))}) for the thermodynamic temperature.",
            )


def _scale_or_difference(name: str, unit: Unit) -> ModelError:
    return ModelError(
        f"{name} is asked for in {unit}, but it could be a temperature or a difference of temperatures.",
        f'Write celsius(T) around the equation for a temperature, or give the unit as "Δ{unit}" for a difference.',
    )


def _origin_difference(source: str, target: str) -> Expr:
    """What to add to a number on one scale for the number on another; "" is the thermodynamic scale."""
    kelvins = ORIGINS.get(source, Fraction(0)) - ORIGINS.get(target, Fraction(0))
    size = (
        Expr("degF", value=abs(kelvins) * Fraction(9, 5)) if "°F" in (source, target) else Expr("K", value=abs(kelvins))
    )
    return size if kelvins > 0 else MINUS_ONE * size


def _moved(expr: Expr, source: str, target: str) -> Expr:
    return expr if source == target else expr + _origin_difference(source, target)


class _Rules:
    def __init__(
        self, expr: Expr, readings: dict[str, str], measures: Mapping[str, Measure], values: Mapping[str, Decimal]
    ) -> None:
        self.expr = expr
        self.readings = readings
        self.measures = measures
        self.values = values
        exposed = {readings[name] for name in self.exposed() if name in readings}
        self.has_celsius = any(node.op == "celsius" for node in walk(expr))
        self.scale = "°F" if exposed == {"°F"} and not self.has_celsius else "°C"
        self.mixed = bool(exposed - {self.scale})

    def exposed(self) -> tuple[str, ...]:
        """The symbols that stand outside kelvin() and celsius()."""
        return rewrite(self.expr, lambda node: MINUS_ONE if node.op in ("kelvin", "celsius") else node).symbols

    def written(self, *, shifted: bool = False, celsius_moves: bool = False) -> Expr:
        """The equation on one scale. If `shifted`, the readings move with a shift of that scale's origin."""
        done: dict[Expr, Expr] = {}

        def visit(node: Expr) -> Expr:
            if node not in done:
                done[node] = replacement(node)
            return done[node]

        def replacement(node: Expr) -> Expr:
            if node.op in ("kelvin", "celsius"):
                inside = plain_temperatures(node.args[0], self.measures, self.values)
                result = _moved(inside, self._scale_of(node.args[0]), "" if node.op == "kelvin" else "°C")
                return result + symbol(_SHIFT) if celsius_moves and node.op == "celsius" else result
            if node.name in self.readings:
                result = _moved(node, self.readings[node.name], self.scale)
                return result + symbol(_SHIFT) if shifted else result
            return Expr(node.op, *map(visit, node.args)) if node.args else node

        result = visit(self.expr)
        return self.expr if result == self.expr else canonical(result)

    def _scale_of(self, argument: Expr) -> str:
        """The scale of the argument of kelvin() or celsius()."""
        if argument.op == "symbol":
            return self.measures[argument.name].unit.sole("scale")
        degrees = (
            part.printed for n in argument.symbols for part, _ in self.measures[n].unit.named if part.trait == "scale"
        )
        guess = parse_unit(next(degrees, "K"))
        if len({self.measures[n].unit.sole("scale") for n in argument.symbols} - {""}) > 1:
            raise ModelError(f"{brief(argument)} mixes °C and °F.", "Apply kelvin() to each temperature by itself.")
        _, unit, kind = settle_temperatures("the argument", argument, guess, False, self.measures, self.values)
        if kind == "on-scale":
            return unit.sole("scale")
        # t − c with both in °C counts as a difference, yet here it is plainly meant as a temperature.
        return guess.sole("scale") if kind == "difference" else ""

    def movement(self, celsius_moves: bool) -> int | None:
        """How far the result moves with the origin, if that is 0 or 1.

        Tried a little off the estimates, since a coefficient of zero or two equal readings would hide a dependence.
        """
        shifted = self.written(shifted=True, celsius_moves=celsius_moves)
        names = [name for name in self.expr.symbols if name in self.readings or not self.measures[name].exact]
        for spread in (Decimal("1e-7"), Decimal("-1e-7"), NIL):
            nearby = {
                name: self.values[name] + spread * (abs(self.values[name]) or UNITY) / (index + 2)
                for index, name in enumerate(names)
            }
            try:
                before, after = (
                    Evaluator(overlay({_SHIFT: shift, **nearby}, self.values))(shifted) for shift in (NIL, _STEP)
                )
            except UndefinedError:
                continue
            if abs(after - before) <= abs(before) * _STEP * _TOLERANCE**2:
                return 0
            return 1 if abs((after - before) / _STEP - 1) < _TOLERANCE else None
        return None

    def as_temperature(self, unit: Unit) -> tuple[Expr, Unit, Temperature]:
        if unit.sole("interval"):
            return self.written(), unit, "difference"
        target = unit.sole("scale")
        return canonical(_moved(self.written(), self.scale, target)), unit, "on-scale" if target else ""

    def may_stand(self, unit: Unit) -> bool:
        """Whether the equation sums temperatures on their own scale, or its degrees cancel against coefficients."""
        if self.mixed:
            return False
        if (count := self._degrees(self.expr)) is not None and count <= 0:
            return True
        return unit.sole("scale") == self.scale and count == 1 and self._is_sum(self.expr)

    def _is_sum(self, expr: Expr) -> bool:
        if expr.name in self.readings or ((count := self._degrees(expr)) is not None and count <= 0):
            return True
        parts = expr.args if expr.op == "add" else [factor for factor in expr.args if factor.symbols]
        return (expr.op == "add" or (expr.op == "mul" and len(parts) == 1)) and all(map(self._is_sum, parts))

    def _degrees(self, expr: Expr) -> Fraction | None:
        """Powers of readings, less those of 'per degree' in coefficients. None if no coefficient can cancel them."""
        if expr.name in self.readings:
            return Fraction(1)
        if expr.op == "symbol":
            named = self.measures[expr.name].unit.named
            return sum((power for part, power in named if part.printed == self.scale and power < 0), Fraction(0))
        if not expr.args or expr.op in ("kelvin", "celsius", "sign", "heaviside"):
            return Fraction(0)
        if expr.op == "add" and self._is_difference(expr):
            return Fraction(0)
        found = [self._degrees(arg) for arg in (expr.args[::2] if expr.op == "piecewise" else expr.args)]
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
        return None if max(counts) > 0 else Fraction(0)

    def _is_difference(self, expr: Expr) -> bool:
        terms = [split_coefficient(term) for term in expr.args if self.readings.keys() & term.symbols]
        plain = all(len(rest) == 1 and rest[0].op == "symbol" for _, rest in terms)
        return bool(terms) and plain and not sum(coefficient.value for coefficient, _ in terms)
