"""The rules for °C and °F. They end with every offset written into the equation, where the reader can see it."""

from fractions import Fraction

from symunc.algebra.text import brief
from symunc.algebra.tree import Expr, total
from symunc.derive.derivation import Choice, Measure, temperature_in
from symunc.derive.interpretation import EquationDoubt, Interpretation
from symunc.derive.mixed_origins import kelvins_as_differences, refuse_mixed_origins
from symunc.derive.scales import Scales, is_ice_point, is_in_kelvins, moved
from symunc.derive.scope import Scope, terms_of
from symunc.errors import ModelError
from symunc.units.convert import ORIGINS
from symunc.units.parse import KELVIN, parse_unit
from symunc.units.unit import TEMPERATURE, Unit

_UNITS_OF_DIFFERENCES = {"°C": KELVIN, "°F": parse_unit("Δ°F")}
_ROUNDED = 1e-3  # 0.556 is meant as 5/9
_SENSOR_SIGNALS = ("", "Ω", "V", "A", "Hz")  # the units in which a thermometer's sensor responds


def is_thermal(unit: Unit) -> bool:
    """Whether its dimension holds temperature to any power, as those of K and of J/K do."""
    return "temperature" in dict(unit.dimension)


def settle_temperatures(equation: Interpretation, scope: Scope) -> None:
    """Write the offsets in, and find what kind of temperature the result is."""
    units = [equation.unit, *map(scope.unit, equation.expr.symbols)]
    if not any(map(is_thermal, units)):
        return
    scales = Scales(equation.expr, scope)
    refuse_mixed_origins(equation.name, scales)
    equation.doubts += kelvins_as_differences(scales)
    if scales.readings or scales.calls:
        _with_scales(equation, scales)
    elif equation.unit.dimension == TEMPERATURE:
        _without_scales(equation, scope)


def _with_scales(equation: Interpretation, scales: Scales) -> None:
    """What the result is follows from how it moves when the scale's origin does, which is by the sum of its slopes.

    With a sum of 1 it is a temperature, and with 0 it does not depend on the origin. Any other equation holds only
    on its own scale, if at all.
    """
    is_temperature = equation.unit.dimension == TEMPERATURE
    # celsius(T) is first taken as one more reading on the scale, and then as a plain value.
    for celsius_moves in dict.fromkeys(["celsius" in scales.calls, False]):
        sum_of_slopes = scales.sum_of_slopes(celsius_moves=celsius_moves)
        if sum_of_slopes == 1 and is_temperature:
            _as_temperature(equation, scales, is_plain=_is_one_temperature(scales))
            return
        if sum_of_slopes == 0:
            if is_temperature and "celsius" in scales.calls and not celsius_moves:
                _as_temperature(equation, scales, is_plain=False)
                return
            equation.expr = scales.written()
            if is_temperature:
                _without_origin(equation, scales)
            return
    if _holds_on_its_scale(scales, equation.unit):
        equation.expr = scales.written()
        equation.temperature = temperature_in(equation.unit)
        return
    averages_kelvins = any(abs(size) < 1 and is_in_kelvins(term, scales.scope) for size, term in terms_of(scales.expr))
    if not is_temperature or averages_kelvins or not _holds_on_its_scale(scales, parse_unit(scales.scale)):
        raise _depends_on_origin(equation.name, scales)
    # A sum such as t + c is a temperature on its own scale, and is asked for on another.
    _refuse_a_conversion_by_hand(equation, scales)
    _refuse_absolute_zero_as_reading(equation.name, scales)
    _as_temperature(equation, scales, is_plain=False)


def _as_temperature(equation: Interpretation, scales: Scales, *, is_plain: bool) -> None:
    """The result moves with the origin, so it takes the offset of the scale that it is asked for on."""
    if not equation.declared:
        equation.unit = parse_unit(scales.scale)
    typed, equation.expr = equation.expr, scales.written()
    if equation.unit.sole("interval"):
        equation.temperature = "difference"
        return
    target = equation.unit.sole("scale")
    equation.temperature = temperature_in(equation.unit)
    if target == scales.scale:
        return
    equation.expr = moved(equation.expr, scales.scale, target)
    equation.choices.append(Choice("offset"))
    if not is_plain:
        interval = parse_unit("Δ" + (target or "°C"))
        keep = Expr("kelvin", typed)
        if target:
            keep = Expr("celsius", typed)
        equation.doubts.append(EquationDoubt("offset", keep, typed, {"unit": str(interval)}, other_unit=interval))


def _without_origin(equation: Interpretation, scales: Scales) -> None:
    """The result does not move with the origin: it is a difference, or is on the thermodynamic scale."""
    unit = equation.unit
    if "kelvin" in scales.calls and not _is_difference_of_kelvins(scales.expr):
        if equation.declared and unit.sole("scale"):
            raise _scale_or_difference(equation, scales.scope)
        if not equation.declared:
            equation.unit = KELVIN
        return
    if not equation.declared and unit.sole("scale"):
        equation.unit = _UNITS_OF_DIFFERENCES[unit.sole("scale")]
    equation.temperature = "difference"
    _refuse_a_conversion_by_hand(equation, scales)
    if equation.unit.sole("scale"):
        equation.choices.append(Choice("difference"))


def _refuse_a_conversion_by_hand(equation: Interpretation, scales: Scales) -> None:
    """(t − 32 °F)·5/9 asked for in °C would be converted twice."""
    factor = {("°F", "°C"): 5 / 9, ("°C", "°F"): 9 / 5}.get((scales.scale, equation.unit.sole("scale")))
    measured = [name for name in scales.unconverted if not scales.scope.measures[name].exact]
    if not factor or not measured:
        return
    for size, term in terms_of(scales.expr):
        if not scales.scope.is_exact(term) and abs(abs(size) - factor) >= _ROUNDED:
            return
    raise ModelError(
        f"The equation for {equation.name} converts {scales.scale} to {equation.unit}, as symunc does anyway.",
        f'Leave the conversion out, as in model.output("{equation.name}", {measured[0]}, "{equation.unit}").',
    )


def _refuse_absolute_zero_as_reading(name: str, scales: Scales) -> None:
    """t + 273.15 °C asked for in kelvins would gain the offset twice."""
    for constant, scale in scales.readings.items():
        value = scales.scope.exact_values.get(constant)
        if value is not None and abs(abs(Fraction(value)) - ORIGINS[scale]) < 1:
            raise ModelError(
                f"The equation for {name} adds the origin of the {scale} scale by hand, as symunc does anyway.",
                f"Leave {constant} out, or write kelvin(t) for the thermodynamic temperature.",
            )


def _is_difference_of_kelvins(expr: Expr) -> bool:
    """As kelvin(t₂) − kelvin(t₁) is."""
    count = Fraction(0)
    for size, term in terms_of(expr):
        if term.op != "kelvin":
            return False
        count += size
    return count == 0


def _without_scales(equation: Interpretation, scope: Scope) -> None:
    """The result is a temperature or a difference, and no argument is on a scale that would tell which."""
    arguments = [scope.measures[name] for name in equation.expr.symbols]
    thermal = [measure for measure in arguments if is_thermal(measure.unit)]
    scale = equation.unit.sole("scale")
    if thermal and all(measure.temperature == "difference" for measure in thermal):
        equation.temperature = "difference"
    elif not scale:
        equation.may_be_difference = not equation.unit.sole("interval")
        if equation.may_be_difference and _divides_by_a_sensitivity(equation.expr, scope):
            equation.doubts.append(EquationDoubt("sensor", equation.expr, Expr("kelvin", equation.expr)))
    elif any(_is_coefficient(measure, scale) for measure in arguments):
        equation.temperature, equation.may_be_difference = "on-scale", True
    elif not equation.declared:
        equation.temperature = "difference"
    elif scale == "°C" and _subtracts_ice_point(equation.expr, scope):
        equation.temperature = "on-scale"
    else:
        raise _scale_or_difference(equation, scope)


def _subtracts_ice_point(expr: Expr, scope: Scope) -> bool:
    """As T − 273.15 K does."""
    for size, term in terms_of(expr):
        if size == -1 and is_ice_point(term, scope):
            return True
    return False


def _is_coefficient(measure: Measure, scale: str) -> bool:
    """Whether its unit holds that scale's degree, as Ω/°C does, though it is no temperature."""
    return not measure.temperature and any(part.printed == scale for part, _ in measure.unit.named)


def _divides_by_a_sensitivity(expr: Expr, scope: Scope) -> bool:
    """A signal over a sensor's coefficient per °C may be a temperature. Heat over a heat capacity is only a rise."""
    if any(scope.unit(name).dimension == TEMPERATURE for name in expr.symbols):
        return False
    signals = [parse_unit(signal).dimension for signal in _SENSOR_SIGNALS]
    for name in expr.symbols:
        unit = scope.unit(name)
        is_per_degree = any(part.trait == "scale" and power < 0 for part, power in unit.named)
        if is_per_degree and (unit * KELVIN).dimension in signals:
            return True
    return False


def _is_one_temperature(scales: Scales) -> bool:
    """Not so in t₂ − t₁ + δ, which moves with the origin only if δ is a temperature and no correction."""
    for size, term in terms_of(scales.expr):
        if size <= -1 and term.name in scales.readings:
            return False
    return True


def _holds_on_its_scale(scales: Scales, unit: Unit) -> bool:
    """Whether the equation sums temperatures on their own scale, or its degrees cancel against coefficients."""

    def is_sum(expr: Expr) -> bool:
        if expr.name in scales.readings:
            return True
        count = scales.degrees(expr)
        if count is not None and count <= 0:
            return True
        if expr.op in ("add", "min", "max", "abs", "piecewise"):
            return all(map(is_sum, expr.operands))
        varying = [factor for factor in expr.args if scales.scope.plain_value(factor) is None]
        return expr.op == "mul" and len(varying) == 1 and is_sum(varying[0])

    count = scales.degrees(scales.expr)
    if scales.mixed or count is None:
        return False
    return count <= 0 or (unit.sole("scale") == scales.scale and count == 1 and is_sum(scales.expr))


def _depends_on_origin(name: str, scales: Scales) -> ModelError:
    """Blames a correction that was declared on the scale, if declaring it as a difference would mend the equation."""
    terms = terms_of(scales.expr)
    leading = next((term.name for size, term in terms if size == 1 and term.name in scales.readings), "")
    if leading:
        for suspect in reversed(scales.unconverted):
            if suspect != leading and scales.sum_of_slopes(fixed=suspect) == 1:
                scale = scales.readings[suspect]
                return ModelError(
                    f"{suspect} is in {scale}, and {name} = {brief(scales.expr)} depends on where that scale starts.",
                    f"If it is a difference or a correction, declare {suspect} in Δ{scale} (delta_deg{scale[1]}). "
                    f"If it is a temperature, write kelvin({suspect}) or celsius({suspect}).",
                )
    # Else blame a declared name before a quantity(), and one inside a product or a function before a term.
    inside = total(term for _, term in terms if term.op != "symbol").symbols

    def order_of_blame(reading: str) -> tuple[bool, bool, bool]:
        return reading in scales.scope.quantities, reading not in inside, reading == leading

    culprit = min(scales.unconverted, key=order_of_blame)
    scale = scales.readings[culprit]
    return ModelError(
        f"{culprit} is in {scale}, and {name} = {brief(scales.expr)} depends on where that scale starts.",
        f"Write kelvin({culprit}) for the thermodynamic temperature, or celsius({culprit}) for the Celsius value. "
        f"If {culprit} is a difference, declare it in Δ{scale}. For a standard's formula, add empirical=True.",
    )


def _scale_or_difference(equation: Interpretation, scope: Scope) -> ModelError:
    name, unit = equation.name, equation.unit
    remedy = "If the equation gives a thermodynamic temperature, write celsius(...) around it. "
    for argument in equation.expr.symbols:
        own = scope.unit(argument)
        if is_thermal(own) and own.dimension != TEMPERATURE and "K" in str(own):
            spelt = str(own)
            if spelt == "K⁻¹":
                spelt = "1/K"
            spelt = spelt.replace("K", str(unit))
            remedy = f"If the equation counts from 0 {unit}, declare {argument} in {spelt}. " + remedy
            break
    return ModelError(
        f"{name} is asked for in {unit}, but it could be a temperature or a difference of temperatures.",
        remedy + f'For a difference, give the unit as "Δ{unit}".',
    )
