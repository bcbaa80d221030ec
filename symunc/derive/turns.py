"""Revolutions: plain numbers to a dimension check, which still must not be taken for their angle.

Each part of an equation has a count of the revolutions, radians and hertz in its unit, and of the π among its factors.
Wherever a unit is wanted (the result, a sum, a function's argument) the counts must be brought to agree.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from math import isclose, pi

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.simplify import split_coefficient
from symunc.algebra.tree import COMPARISONS, PI, ZERO, Expr, number, product, walk
from symunc.classes import dataclass
from symunc.derive.derivation import Choice
from symunc.derive.interpretation import EquationDoubt, Interpretation
from symunc.derive.scaled_units import NEAR_PI
from symunc.derive.scope import Scope, with_parts_replaced
from symunc.units.derived import coherent_unit, consolidated
from symunc.units.parse import parse_unit
from symunc.units.unit import ONE_UNIT, Trait, Unit, single

_CYCLIC: tuple[Trait, ...] = ("turn", "hertz", "angle")
_RATE = (("time", Fraction(-1)),)
_TIME = (("time", Fraction(1)),)
_PER_MINUTE = parse_unit("min^-1")
_NONE = Fraction(0)
_LARGEST_DENOMINATOR = 1000  # of an exponent, so that 0.333… is 1/3 again
# A simple multiple of π is one such as π/360, to the last digits of a double. Any extreme number would pass for one.
_SIMPLE_DENOMINATOR = 360
_LAST_DIGITS = 1e-14
_SMALLEST_MULTIPLE, _LARGEST_MULTIPLE = 1e-4, 1e4
_LARGEST_TYPED_PI = 100  # no rounded π, 2π or 4π² is larger


@dataclass(frozen=True)
class _Count:
    """The power of each in a part of an equation. Counts add under a product, as exponents do."""

    turns: Fraction = _NONE
    angles: Fraction = _NONE
    hertz: Fraction = _NONE
    pis: Fraction = _NONE
    near_pis: Fraction = _NONE  # numbers such as 3.14, which may be meant as π

    def __add__(self, other: "_Count") -> "_Count":
        return _Count(
            self.turns + other.turns,
            self.angles + other.angles,
            self.hertz + other.hertz,
            self.pis + other.pis,
            self.near_pis + other.near_pis,
        )

    def __mul__(self, power: Fraction) -> "_Count":
        return _Count(
            self.turns * power, self.angles * power, self.hertz * power, self.pis * power, self.near_pis * power
        )


_ANGLE = _Count(angles=Fraction(1))
_TURN = _Count(turns=Fraction(1))


def _count_of(unit: Unit) -> _Count:
    return _Count(unit.count("turn"), unit.count("angle"), unit.count("hertz"))


def _is_angular_speed(unit: Unit) -> bool:
    """rad/s, or any other unit with both an angle and a dimension."""
    return bool(unit.count("angle") and unit.dimension)


def _has_enough(pis: Fraction, needed: Fraction) -> bool:
    """Whether a power of π covers the one that is needed. A further π may be that of a circle's area."""
    return pis * needed > 0 and abs(pis) >= abs(needed)


def settle_turns(equation: Interpretation, scope: Scope) -> None:
    """Write in the 2π between revolutions and their angle, where the equation has none of its own."""
    units = [scope.unit(name) for name in equation.expr.symbols]
    if not any(unit.holds("turn", "hertz") for unit in (*units, equation.unit)):
        if not equation.declared and any(map(_is_angular_speed, units)):
            _derive_unit(equation, _TurnCounter(scope).counted(equation.expr)[1])
        return
    counter, typed = _TurnCounter(scope), equation.expr
    if equation.declared:
        wanted = _count_of(equation.unit)
        if equation.unit == _PER_MINUTE and counter.is_one_rate(typed) and counter.counted(typed)[1] == _TURN:
            wanted = _TURN  # min⁻¹ is the SI's spelling of rpm. In s⁻¹ people also give angular speeds.
        equation.expr = counter.aligned(typed, wanted)
    else:
        equation.expr, count = counter.counted(typed)
        _derive_unit(equation, count)
    if counter.wrote_two_pi:
        equation.choices.append(Choice("two-pi"))
    if counter.doubtful:
        equation.doubts.append(_joint_doubt(typed, counter.doubtful))


def _joint_doubt(typed: Expr, doubtful: Mapping[Expr, EquationDoubt]) -> EquationDoubt:
    """One for the whole equation, with every doubtful term spelt out, and in the words of the first."""
    keep, other = {}, {}
    for term, doubt in doubtful.items():
        keep[term] = doubt.keep * term
        other[term] = doubt.other * term
    first = next(iter(doubtful.values()))
    return EquationDoubt(first.variant, with_parts_replaced(typed, keep), with_parts_replaced(typed, other))


def _derive_unit(equation: Interpretation, count: _Count) -> None:
    """After the equation's own 2π, which later stages must not apply again, rpm becomes s⁻¹."""
    has_pi = count.pis or count.near_pis or (not count.turns and PI in walk(equation.expr))
    if not has_pi or not equation.unit.holds(*_CYCLIC):
        return
    if not equation.unit.dimension and not count.turns:
        return
    result = ONE_UNIT
    for part, exponent in equation.unit.named:
        if part.trait in _CYCLIC:
            result *= coherent_unit(part.dimension) ** exponent
        else:
            result *= single(part) ** exponent
    equation.unit = consolidated(result)


class _TurnCounter:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._known: dict[Expr, tuple[Expr, _Count]] = {}
        self.wrote_two_pi = False
        self.doubtful: dict[
            Expr, EquationDoubt
        ] = {}  # for each term with two readings, the factors that spell them out

    def counted(self, expr: Expr) -> tuple[Expr, _Count]:
        """The expression with its inner 2π written in, and its count."""
        if expr not in self._known:
            self._known[expr] = self._count(expr)
        return self._known[expr]

    def aligned(self, expr: Expr, wanted: _Count) -> Expr:
        """The expression where these counts are wanted."""
        if not expr.symbols:
            return expr
        # Terms that differ in more than their radians each need a factor of their own.
        if expr.op == "add" and len({replace(self._alone(term), angles=_NONE) for term in expr.args}) > 1:
            return Expr("add", *(self.aligned(term, wanted) for term in expr.args))
        # So may those of a sum behind a number, unless that number is the π that they lack.
        coefficient, factors = split_coefficient(expr)
        if len(factors) == 1 and factors[0].op == "add" and expr.op == "mul" and not _number_as_pi(coefficient):
            return coefficient * self.aligned(factors[0], wanted)
        written, count = self.counted(expr)
        power = self._two_pi_needed(expr, count, wanted)
        if not power:
            return written
        self.wrote_two_pi = True
        if power == 1:
            return 2 * PI * written
        return (2 * PI) ** number(power) * written

    def _written(self, expr: Expr) -> Expr:
        """With its inner 2π, where no particular count is wanted."""
        written, _ = self.counted(expr)
        return written

    def _alone(self, term: Expr) -> _Count:
        """A term's count, without noting anything that its context may settle."""
        if term.op == "add":
            return _TurnCounter(self._scope).counted(term)[1]
        return self.counted(term)[1]

    def _two_pi_needed(self, term: Expr, count: _Count, wanted: _Count) -> Fraction:
        """The power of 2π to write in. Where the term has two readings it is none, and a doubt is noted."""
        surplus, missing_angles = count.turns - wanted.turns, wanted.angles - count.angles
        spare_hertz = count.hertz - wanted.hertz
        # Hertz count as revolutions only where that is just what gives the angle that is wanted.
        by_hertz = missing_angles != 0 and spare_hertz != 0 and missing_angles == surplus + spare_hertz
        if by_hertz:
            surplus += spare_hertz
        if not surplus or _has_enough(count.pis, surplus):
            return _NONE
        if not by_hertz and surplus != missing_angles and _has_enough(-spare_hertz, surplus):
            return _NONE  # hertz count revolutions as they count anything
        if _has_enough(count.pis + count.near_pis, surplus):
            self._doubt("near-pi", term, surplus, by_hertz)
        elif by_hertz:
            if self.is_one_rate(term):
                return surplus
            if any(map(self._is_360, term.parts("mul"))):
                return _NONE  # it is the factor that is in doubt
            is_phase_delay = self._scope.unit_of(term).dimension == _TIME  # φ/f
            units = map(self._scope.unit, term.symbols)
            if wanted.angles or is_phase_delay or any(map(_is_angular_speed, units)):
                self._doubt("hertz", term, surplus, by_hertz)
        elif surplus == missing_angles and count.pis * surplus <= 0:
            return surplus
        elif surplus > 0:
            self._doubt("turns-lost", term, surplus, by_hertz)
        else:
            self._doubt("turns-gained", term, surplus, by_hertz)
        return _NONE

    def _doubt(self, variant: str, term: Expr, surplus: Fraction, by_hertz: bool) -> None:
        if by_hertz:
            keep = self._scope.quantity(1, "rad") ** number(surplus)
        else:
            keep = self._scope.quantity(1, "rev") ** number(-surplus)
        self.doubtful[term] = EquationDoubt(variant, keep, (2 * PI) ** number(surplus))

    def _is_360(self, factor: Expr) -> bool:
        value = self._scope.plain_value(factor)
        return bool(value and (isclose(abs(value), 360) or isclose(abs(value), 1 / 360)))

    def is_one_rate(self, term: Expr) -> bool:
        """Whether it is a frequency or an angular speed, times plain numbers."""
        if term.op == "symbol":
            return self._scope.unit(term.name).dimension == _RATE
        if term.op in ("add", "abs", "min", "max"):
            return all(map(self.is_one_rate, term.args))
        if term.op != "mul":
            return False
        rates = [factor for factor in term.args if self.is_one_rate(factor)]
        if len(rates) != 1:
            return False
        rest = self._scope.unit_beside(rates[0], term)
        return not rest.dimension and not rest.has_traits

    def _count(self, expr: Expr) -> tuple[Expr, _Count]:
        op, args = expr.op, expr.args
        if op == "pi":
            return expr, _Count(pis=Fraction(1))
        if op == "symbol":
            value = self._scope.plain_value(expr)
            if value is None:
                return expr, _count_of(self._scope.unit(expr.name))
            return expr, _as_pi(float(value))
        if not args:
            return expr, _number_as_pi(expr) or _Count()
        if op == "mul":
            factors, count = [], _Count()
            for arg in args:
                factor, own_count = self.counted(arg)
                factors.append(factor)
                count += own_count
            return product(factors), count
        if op == "pow":
            base, count = self.counted(args[0])
            exponent = None
            if self._scope.is_exact(args[1]):
                exponent = self._scope.evaluate.or_none(args[1])
            if exponent is None:  # then both the base and the exponent must be plain numbers
                return self.aligned(args[0], _Count()) ** self.aligned(args[1], _Count()), _Count()
            return base ** args[1], count * Fraction(exponent).limit_denominator(_LARGEST_DENOMINATOR)
        if op == "piecewise":
            values, count = self._agreed(args[::2])
            conditions = map(self._written, args[1::2])
            return Expr(op, *chain.from_iterable(zip(values, conditions, strict=True))), count
        if op in ("add", "min", "max", "mod", "abs", "atan2", *COMPARISONS):
            operands, count = self._agreed(args)
            if op == "atan2":
                count = _ANGLE
            return Expr(op, *operands), count
        if op == "group":
            return expr, _Count()  # a symbol that stands for its number
        if op not in FUNCTIONS or FUNCTIONS[op].kind in ("steps", "drops-unit"):
            return Expr(op, *map(self._written, args)), _Count()
        kind = FUNCTIONS[op].kind
        if kind == "of-angle":
            return Expr(op, self.aligned(args[0], _ANGLE)), _Count()
        call = Expr(op, *args[:-1], self.aligned(args[-1], _Count()))
        if kind == "gives-angle":
            return call, _ANGLE
        return call, _Count()

    def _agreed(self, operands: Sequence[Expr]) -> tuple[list[Expr], _Count]:
        """Operands that are added or compared, brought to one count."""
        counts = [self.counted(operand)[1] for operand in operands if operand != ZERO] or [_Count()]
        if _already_agree(counts):
            return list(map(self._written, operands)), _shared_count(counts)
        wanted = _common_count(operands, counts)
        return [self.aligned(operand, wanted) for operand in operands], wanted


def _already_agree(counts: Sequence[_Count]) -> bool:
    """Whether all have the same revolutions, and no hertz stand against radians."""
    first = counts[0]
    has_hertz = has_angles = differ = False
    for count in counts:
        if count.turns != first.turns:
            return False
        has_hertz = has_hertz or count.hertz != 0
        has_angles = has_angles or count.angles != 0
        differ = differ or (count.hertz, count.angles) != (first.hertz, first.angles)
    return not (has_hertz and has_angles and differ)


def _shared_count(counts: Sequence[_Count]) -> _Count:
    """Of operands that agree: the unit that says the most, and only as many π as each of them has."""
    return replace(
        max(counts, key=lambda count: (abs(count.angles), abs(count.hertz))),
        pis=min((count.pis for count in counts), key=abs),
        near_pis=min((count.near_pis for count in counts), key=abs),
    )


def _common_count(operands: Sequence[Expr], counts: Sequence[_Count]) -> _Count:
    """An angle if there is one, then whatever has no revolutions, and else the revolutions."""
    for count in counts:
        if count.angles and not count.turns and count.pis * count.angles >= 0:
            return _Count(angles=count.angles)
    for operand in operands:
        if not operand.symbols and PI in operand.parts("mul"):  # a bare π/2 is an angle
            return _ANGLE
    for count in counts:
        if _has_enough(count.pis, count.turns) or not (count.turns or count.hertz or count.pis):
            return _Count()
    first = next(count for count in counts if count.turns or count.hertz)
    return _Count(first.turns, _NONE, first.hertz)


def _number_as_pi(leaf: Expr) -> _Count | None:
    if not leaf.is_number or abs(leaf.value) >= _LARGEST_TYPED_PI:
        return None
    count = _as_pi(float(leaf.value))
    if count == _Count():
        return None
    return count


def _as_pi(value: float) -> _Count:
    """The powers of π that a number is a simple multiple of, or lies near."""
    size = abs(value)
    if not _SMALLEST_MULTIPLE < size < _LARGEST_MULTIPLE:
        return _Count()
    for power in (1, -1, 2, -2):
        multiple = size / pi**power
        if isclose(Fraction(multiple).limit_denominator(_SIMPLE_DENOMINATOR), multiple, rel_tol=_LAST_DIGITS):
            return _Count(pis=Fraction(power))
        for circle in (pi, 2 * pi):
            if isclose(size, circle**power, rel_tol=NEAR_PI * abs(power)):
                return _Count(near_pis=Fraction(power))
    return _Count()
