"""Levels: plain numbers, each on a base (dB or Np) and some on a reference (dBm). symunc changes neither."""

from dataclasses import field
from fractions import Fraction
from math import isclose, log

from symunc.algebra.simplify import split_coefficient, split_power
from symunc.algebra.text import brief
from symunc.algebra.tree import COMPARISONS, Expr, number, walk
from symunc.classes import dataclass
from symunc.derive.interpretation import Interpretation
from symunc.derive.scope import Scope, terms_of
from symunc.errors import ModelError
from symunc.units.convert import levels_compatible
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit

_DECIBELS_IN_A_NEPER = 20 / log(10)
_CONVERSIONS = {"Np": ("dB", _DECIBELS_IN_A_NEPER), "dB": ("Np", 1 / _DECIBELS_IN_A_NEPER)}
_NEAR = 2e-3  # relative; 8.68 is this close to 8.686
_SHARES_OF_A_CONVERSION = (0.05, 0.1, 0.5, 1, 2)  # it may be joined with the 20 or 10 of a decibel, or a power's 2
_NEPER_EXPONENTS = (0.5, 1, 2)  # as in exp(−2αx)
_DECIBEL_EXPONENTS = (0.1, 0.05)  # as in 10**(L/10) and 10**(L/20)
_STEPS = (30, 60, 120)  # decibels between the references below
# References of one quantity, each with its level on the first of them.
_REFERENCES = ({"dBm": 0, "dBW": 30}, {"dBµV": 0, "dBmV": 60, "dBV": 120, "dBu": 117.78})
_SIZES = {"dBm": "mW", "dBW": "W", "dBµV": "µV", "dBmV": "mV", "dBV": "V"}
_SOUND_PRESSURES = {"dBA", "dBC", "dBZ", "dBSPL"}  # their weightings differ, but all refer to 20 µPa
_RELATIVE = ("dB", "dBc", "dBi", "dBd")  # ratios, with no reference of their own


@dataclass(frozen=True)
class _Level:
    base: str = ""  # dB or Np; empty for what is no level
    references: dict[str, Fraction] = field(default_factory=dict)  # how often each is counted
    offset: bool = False  # whether the equation adds something that may be the step between two references


def settle_levels(equation: Interpretation, scope: Scope) -> None:
    """The unit of a sum of levels: dBm + dB is dBm, and dBm − dBm is dB. Another declared level is an error."""
    units = [equation.unit, *map(scope.unit, equation.expr.symbols)]
    if not any(unit.holds("level") for unit in units):
        return
    finder = _LevelFinder(equation.name, scope)
    level = finder(equation.expr)
    if not _settle_plain_sum(equation, scope):
        _require_a_logarithm(equation, scope)
    if not equation.declared:
        return
    asked = _level_of(equation.unit)
    if level.base and asked.base and level.base != asked.base:
        raise _other_base(equation.name, level.base, str(equation.unit))
    sources = list(level.references) or _references_of_logarithms(equation.expr, scope)
    if len(sources) == 1 and asked.references and not level.offset:
        _refuse_another_reference(equation, finder, sources[0], target=next(iter(asked.references)))


def _refuse_another_reference(equation: Interpretation, finder: "_LevelFinder", source: str, target: str) -> None:
    """A level on one reference is asked for on another, and no term of the equation can be the step between them."""
    only_levels = True
    for size, term in terms_of(equation.expr):
        if finder.may_be_a_step(number(size) * term):
            return
        if not finder(term).base:
            only_levels = False
    step = _step(source, target)
    if step:
        raise _other_reference(f"{equation.name} is in {source}, but is asked for in {target}.", source, target)
    # From a power to a voltage the step depends on an impedance, which a term that is no level may hold.
    if step is None and only_levels and source in _SIZES and target in _SIZES:
        raise ModelError(
            f"{equation.name} is in {source}, which symunc does not convert to {target}.",
            "Write the conversion into the equation, such as L + 107 from dBm to dBµV across 50 Ω.",
        )


def as_slope(unit: Unit, own_units: tuple[str, ...]) -> Unit | None:
    """dBm/kHz as the change of a level with frequency. By itself it is read as one level, that of a density."""
    level, slash, per = unit.sole("level").partition("/")
    if not slash or "(" in level:
        return None
    try:
        return parse_unit(f"({level})/{per}", own_units)
    except ModelError:
        return None


def _references_of_logarithms(expr: Expr, scope: Scope) -> list[str]:
    """The reference of each term such as 10 lg(P / 1 mW)."""
    found = []
    for size, term in terms_of(expr):
        if term.op != "log10" or size <= 0:
            continue
        factors = term.args[0].parts("mul")
        for base, exponent in map(split_power, factors):
            if len(factors) == 2 and exponent.value == -1 and base.name in scope.exact_values:
                stated = scope.exact_values[base.name], scope.unit(base.name).dimension
                for name, unit in _SIZES.items():
                    if stated == (parse_unit(unit).factor, parse_unit(unit).dimension):
                        found.append(name)
    return found


def _level_of(unit: Unit) -> _Level:
    parts = []
    for part, power in unit.named:
        if part.trait == "level" and part.printed != "pH":  # which is on neither base
            parts.append((part.printed, power))
    if len(parts) != 1 or parts[0][1] != 1:
        return _Level()
    name = parts[0][0]
    if name == "Np":
        return _Level("Np")
    if name in _RELATIVE:
        return _Level("dB")
    return _Level("dB", {name: Fraction(1)})


def _step(source: str, target: str) -> float | None:
    """What to add to a level on one reference for the level on another, if both are of one quantity."""
    source, _, source_per = source.partition("/")  # as in dBm/Hz
    target, _, target_per = target.partition("/")
    for levels in _REFERENCES:
        if source in levels and target in levels and source_per == target_per:
            return round(levels[source] - levels[target], 2)
    return None


def _other_reference(cause: str, source: str, target: str) -> ModelError:
    step = _step(source, target) or 0
    sign = "-"
    if step > 0:
        sign = "+"
    return ModelError(cause, f"Convert it yourself: a level L in {source} is L {sign} {abs(step):g} in {target}.")


def _other_base(name: str, source: str, wanted: str) -> ModelError:
    return ModelError(
        f"In the equation for {name}, a level in {source} stands where one in {wanted} is needed.",
        'symunc changes no base. Multiply nepers by quantity(8.685889638, "dB/Np"), or divide decibels by it.',
    )


class _LevelFinder:
    """Finds the level of each part of an equation, and raises a ModelError where bases or references are mixed."""

    def __init__(self, name: str, scope: Scope) -> None:
        self._name = name
        self._scope = scope
        self._known: dict[Expr, _Level] = {}

    def __call__(self, expr: Expr) -> _Level:
        if expr not in self._known:
            self._known[expr] = self._find(expr)
        return self._known[expr]

    def _find(self, expr: Expr) -> _Level:
        op, args = expr.op, expr.args
        if op == "symbol":
            return _level_of(self._scope.unit(expr.name))
        inner = [self(arg) for arg in args]  # which also checks them, whatever becomes of their levels
        if op == "mul":
            return self._product(expr)
        if op == "add":
            return self._sum(expr, [(Fraction(1), arg) for arg in args])
        if op in ("min", "max", "abs", "piecewise", *COMPARISONS):
            values = expr.operands
            # Operands that are compared must be such that one could be subtracted from the other.
            for value in values[1:]:
                self._sum(expr, [(Fraction(1), values[0]), (Fraction(-1), value)])
            if op in COMPARISONS:
                return _Level()
            for level in map(self, values):
                if level.base:
                    return level
        if op == "exp" and inner[0].base == "dB" and self._is_scaled_by(args[0], _NEPER_EXPONENTS):
            raise _other_base(self._name, "dB", "Np")
        is_power_of_ten = op == "pow" and args[0] == number(10)
        if is_power_of_ten and inner[1].base == "Np" and self._is_scaled_by(args[1], _DECIBEL_EXPONENTS):
            raise _other_base(self._name, "Np", "dB")
        return _Level()

    def _is_scaled_by(self, expr: Expr, sizes: tuple[float, ...]) -> bool:
        """Whether one of these numbers is all that stands before the level."""
        if any(not self._scope.unit(name).parts for name in expr.symbols):
            return False
        for coefficient, term in terms_of(expr):
            scale = self._scale(number(coefficient) * term)
            if not any(isclose(scale, size) for size in sizes):
                return False
        return True

    def _scale(self, term: Expr) -> float:
        """The size of a product's numbers and plain constants."""
        scale = 1.0
        for factor in term.parts("mul"):
            value = self._scope.plain_value(factor)
            if value is not None:
                scale *= abs(float(value))
        return scale

    def _product(self, expr: Expr) -> _Level:
        carriers = [factor for factor in expr.args if self(factor).base]
        if len(carriers) != 1:
            return _Level()
        level = self(carriers[0])
        rest = self._scope.unit_beside(carriers[0], expr)
        if rest.holds("level"):
            return _level_of(self._scope.unit_of(expr))  # a ratio of levels, or a declared conversion
        scale, base = self._scale(expr), level.base
        other_base, conversion = _CONVERSIONS[base]
        for share in _SHARES_OF_A_CONVERSION:
            if isclose(scale, conversion * share, rel_tol=_NEAR):
                return _Level(other_base)  # converted by hand
        for factor in expr.args:
            if not factor.symbols and split_power(factor)[0].op in ("log", "log10"):
                return _Level()  # a factor such as ln 10 changes the base in some other way
        weight = split_coefficient(expr)[0].value
        return _Level(base, {name: count * weight for name, count in level.references.items()}, level.offset)

    def _sum(self, whole: Expr, terms: list[tuple[Fraction, Expr]]) -> _Level:
        """The terms must have one base. References that do not cancel must be one too, unless a step is added."""
        base, offset = "", False
        counts: dict[str, Fraction] = {}
        for sign, term in terms:
            level = self(term)
            if base and level.base and level.base != base:
                raise _other_base(self._name, level.base, base)
            base = base or level.base
            offset = offset or level.offset or self.may_be_a_step(term)
            for name, count in level.references.items():
                counts[name] = counts.get(name, Fraction(0)) + sign * count
        counts = {name: count for name, count in counts.items() if count}
        for first in counts:
            for second in counts:
                if _step(first, second) and not offset:
                    cause = f"{brief(whole)} joins levels in {first} and {second}, which have different references."
                    raise _other_reference(cause, first, second)
        if not base:
            return _Level()
        return _Level(base, counts, offset)

    def may_be_a_step(self, term: Expr) -> bool:
        """A bare number or a plain constant, or an exact number of decibels that is the size of such a step."""
        if not self._scope.is_exact(term):
            return False
        value = self._scope.evaluate.or_none(term)
        return not self(term).base or (value is not None and abs(value) in _STEPS)


def _settle_plain_sum(equation: Interpretation, scope: Scope) -> bool:
    """Returns whether the equation only adds and subtracts levels."""
    weights: dict[str, int] = {}
    for coefficient, term in terms_of(equation.expr):
        if term.op != "symbol" or abs(coefficient) != 1:
            return False
        level = scope.unit(term.name).sole("level")
        if not level:
            return False
        weights[level] = weights.get(level, 0) + int(coefficient)
    # The references that do not cancel. Plain decibels have none.
    remaining = [level for level, weight in weights.items() if weight and level != "dB"]
    if len(remaining) == 2 and set(remaining) <= _SOUND_PRESSURES and weights[remaining[0]] == -weights[remaining[1]]:
        remaining = []  # dBC − dBA is in plain decibels
    if len(remaining) == 2 and "dB" not in weights and not sum(weights.values()):
        raise ModelError(
            f"{equation.name} is a difference of levels in {remaining[0]} and {remaining[1]}, "
            "which have different references.",
            "Write the offset between them into the equation, such as 30 between dBm and dBW.",
        )
    source = next(iter(weights))
    if len(remaining) == 1:
        source = remaining[0]
    elif source.startswith("dB"):
        source = "dB"
    if not equation.declared:
        equation.unit = parse_unit(source)
        return True
    target = equation.unit.sole("level")
    is_same = source in (target, target.partition("/")[0]) or levels_compatible(source, target)
    if len(remaining) <= 1 and equation.unit.parts and not is_same and _step(source, target) is None:
        remedy = "Write the conversion into the equation, such as L + 107 for dBµV or 10**(L/10) for a ratio of powers."
        if {source, target} == {"dBd", "dBi"}:
            remedy = "Write the conversion into the equation: a gain G in dBd is G + 2.15 in dBi."
        raise ModelError(
            f"{equation.name} comes out in {source}, which symunc does not convert to {equation.unit}.", remedy
        )
    return True


def _require_a_logarithm(equation: Interpretation, scope: Scope) -> None:
    """A ratio of powers, or a percentage, is no number of decibels."""
    expr = equation.expr
    if not equation.unit.sole("level").startswith("dB") or any(node.op in ("log", "log10") for node in walk(expr)):
        return
    units = [scope.unit(name) for name in expr.symbols]
    summands = [scope.unit(term.symbols[0]) for term in expr.parts("add") if len(term.symbols) == 1]
    has_levels = any(unit.holds("level") for unit in units)
    adds_per_cent = "%" in map(str, summands)
    is_all_linear = not has_levels and any(unit.parts for unit in units)
    if adds_per_cent or is_all_linear:
        raise ModelError(
            f"{equation.name} is asked for in {equation.unit}, but its equation holds linear quantities and takes no "
            "logarithm.",
            "Write the conversion into the equation, such as 10*log(a/b, 10) for a ratio of powers.",
        )
