"""The unit of an expression, and the check that its dimensions agree."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.numeric import Evaluator
from symunc.algebra.operations import LARGEST_ORDER, has_valid_order
from symunc.algebra.text import brief
from symunc.algebra.tree import AMOUNTS, COMPARISONS, CONNECTIVES, DEGREES, ZERO, Expr
from symunc.derive.derivation import Measure
from symunc.errors import ModelError
from symunc.units.derived import consolidated
from symunc.units.parse import KELVIN, RADIAN, parse_unit
from symunc.units.unit import ONE_UNIT, TEMPERATURE, Unit

_HIGHEST_POWER = 1000  # of a unit; the size of a higher one could overflow
_LARGEST_DENOMINATOR = 10**6  # of an exponent, so that 0.333… is 1/3 again
_ABSOLUTE_ZEROS = (273, 459, 460)  # whole degrees below 0 °C and 0 °F, as people round them


class UnitFinder:
    """Finds the units of expressions, and raises a ModelError where dimensions disagree."""

    def __init__(self, measures: Mapping[str, Measure], evaluate: Evaluator) -> None:
        self._measures = measures
        self._evaluate = evaluate
        self._known: dict[Expr, Unit] = {}
        self._combined: dict[tuple[object, ...], tuple[Unit, Sequence[Unit]]] = {}

    def __call__(self, expr: Expr) -> Unit:
        if expr.op == "symbol":
            return self._measures[expr.name].unit
        if expr not in self._known:
            self._known[expr] = self._find(expr)
        return self._known[expr]

    def _find(self, expr: Expr) -> Unit:
        op, args = expr.op, expr.args
        if op in DEGREES + AMOUNTS:
            return parse_unit(expr.spelt_unit)
        if not args:
            return ONE_UNIT
        if op == "mul":
            units = [self(arg) for arg in args]
            return self._once(None, units, lambda: _product(units))
        if op == "pow":
            return self._power(expr)
        if op == "add":
            return self.common(args, "added to")
        if op in ("min", "max", "mod", "group"):
            return self.common(args, "compared with")
        if op == "atan2":
            self.common(args, "compared with")
            return RADIAN
        if op in COMPARISONS:
            self.common(args, "compared with")
            return ONE_UNIT
        if op in CONNECTIVES:
            for condition in args:
                self(condition)
            return ONE_UNIT
        if op == "piecewise":
            for condition in args[1::2]:
                self(condition)
            return self.common(expr.operands, "an alternative to")
        return self._function(expr)

    def common(self, terms: Sequence[Expr], relation: str) -> Unit:
        """The unit of terms that must agree. Zero agrees with everything."""
        measured = [(term, self(term)) for term in terms if term != ZERO]
        if not measured:
            return ONE_UNIT
        first, unit = measured[0]
        for term, other in measured[1:]:
            if other is not unit and other.dimension != unit.dimension:
                raise ModelError(
                    f"{brief(term)} is {other.described()}, and cannot be {relation} "
                    f"{brief(first)}, which is {unit.described()}.",
                    _remedy(first, unit, term, other),
                )
        # A long sum has few distinct units, and telling them apart by identity is quick.
        units = list({id(other): other for _, other in measured}.values())
        if not unit.dimension and ONE_UNIT in units and not any(other.has_traits for other in units):
            return ONE_UNIT  # 1 + δ is a plain number, though δ is in per cent
        for other in units:
            if other.parts and str(other) != "dB":  # dB + dBm is in dBm
                return other
        return unit

    def _power(self, expr: Expr) -> Unit:
        base, exponent = expr.args
        unit = self(base)
        self._require_plain(exponent, "An exponent")
        if not unit.dimension and not (exponent.is_number and exponent.value.denominator == 1):
            return ONE_UNIT
        if exponent.is_number:
            power = exponent.value
        elif all(self._measures[name].exact for name in exponent.symbols):
            power = Fraction(self._evaluate(exponent)).limit_denominator(_LARGEST_DENOMINATOR)
        else:
            raise ModelError(
                f"{brief(base)} is {unit.described()}, and cannot have the uncertain exponent {brief(exponent)}.",
                "Divide the base by a constant of the same unit, or make the exponent a constant.",
            )
        if abs(power) > _HIGHEST_POWER and unit.parts:
            cause = f"{brief(base)} has a unit, and an exponent above {_HIGHEST_POWER}."
            raise ModelError(cause, "Make the base a plain ratio.")
        return self._once(power, [unit], lambda: unit**power)

    def _function(self, expr: Expr) -> Unit:
        argument = expr.args[-1]
        unit = self(argument)
        if expr.op in ("kelvin", "celsius"):
            if unit.dimension != TEMPERATURE:
                raise ModelError(
                    f"{expr.op}() needs a temperature, but {brief(argument)} is {unit.described()}.",
                    "Declare it in °C, °F or K.",
                )
            if expr.op == "kelvin":
                return KELVIN
            return parse_unit("°C")
        function = FUNCTIONS[expr.op]
        if function.has_order and not has_valid_order(expr):
            raise ModelError(
                f"The order of {brief(expr)} must be a plain number, up to {LARGEST_ORDER}.",
                "Write the number itself there, and not a symbol.",
            )
        if function.kind == "keeps-unit":
            return unit
        if function.kind == "drops-unit":
            return ONE_UNIT
        self._require_plain(argument, f"The argument of {expr.op}")
        if function.kind == "steps" and argument.op == "symbol" and unit.factor != 1:
            raise ModelError(
                f"{expr.op}({argument.name}) could step in whole {unit} or in whole numbers.",
                f"Divide {argument.name} by a constant that gives the step.",
            )
        if function.kind == "gives-angle":
            return RADIAN
        return ONE_UNIT

    def _require_plain(self, expr: Expr, role: str) -> None:
        if (unit := self(expr)).dimension:
            raise ModelError(
                f"{role} must be dimensionless, but {brief(expr)} is {unit.described()}.",
                f'Divide it by a quantity of the same dimension, such as quantity(1, "{unit}"). '
                "For a formula that holds only between numbers in the declared units, add empirical=True.",
            )

    def _once(self, power: Fraction | None, units: Sequence[Unit], combine: Callable[[], Unit]) -> Unit:
        """A long sum repeats the same few products of units."""
        key = (power, *map(id, units))
        if key not in self._combined:
            self._combined[key] = combine(), units
        return self._combined[key][0]


def other_dimension(name: str, expr: Expr, found: Unit, asked: Unit) -> ModelError:
    """For a result that is asked for in a unit that its equation cannot give."""
    remedy = (
        "Correct the equation or the units. Leave the unit out to have it derived. "
        "For a formula that holds only between numbers in the declared units, add empirical=True."
    )
    if found.sole("level").startswith("dB") and asked.dimension:
        remedy = 'No level is converted. For the power of L in dBm, write quantity(1, "mW") * 10**(L/10).'
    wanted = asked.described()
    if not asked.dimension:
        wanted = f"as {wanted}"
    return ModelError(
        f"{name} = {brief(expr)} comes out {consolidated(found).described()}, but is asked for {wanted}.",
        remedy,
    )


def _product(units: Sequence[Unit]) -> Unit:
    result = ONE_UNIT
    for unit in units:
        result *= unit
    return result


def _remedy(first: Expr, first_unit: Unit, second: Expr, second_unit: Unit) -> str:
    """For two terms whose dimensions differ."""
    if not first.symbols:
        return _bare_number_remedy(first, second_unit)
    if not second.symbols:
        return _bare_number_remedy(second, first_unit)
    remedy = "Check the equation, and the units that its quantities are declared in."
    if "dB/m" in (str(first_unit), str(second_unit)):
        return f'{remedy} dB/m is an attenuation per length; declare an antenna factor in "dB(1/m)".'
    for part, _ in (*first_unit.named, *second_unit.named):
        if part.trait == "level" and "/" in part.printed:
            per = part.printed.partition("/")[2]
            return f'{remedy} {part.printed} is one level, as a density is; declare a slope in "dB/{per}".'
    return remedy


def _bare_number_remedy(bare: Expr, unit: Unit) -> str:
    if unit.dimension == TEMPERATURE and int(abs(bare.value)) in _ABSOLUTE_ZEROS:
        return "For a thermodynamic temperature, write kelvin(t). For a standard's formula, add empirical=True."
    declaration = f'quantity({brief(bare).lstrip("-")}, "{unit}")'
    return f"A bare number has no unit; write {declaration} or declare a constant, or add empirical=True."
