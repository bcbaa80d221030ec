"""Values of expressions in 60-digit decimals, where typed numbers are exact and nothing overflows on the way."""

import operator
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import ROUND_HALF_EVEN, Context, Decimal, DecimalException, getcontext, localcontext
from fractions import Fraction
from functools import lru_cache
from typing import cast

import mpmath

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.tree import COMPARISONS, KELVINS_PER_FAHRENHEIT, Expr
from symunc.process import deep_recursion, own_mpmath

PRECISION = 60  # digits; a result may state 24, and differences on the way may cancel as many again
NOISE = Decimal("1e-45")  # what is left of a sum below this share of its terms is rounding error
INFINITY = Decimal("Infinity")
NIL, UNITY = Decimal(0), Decimal(1)
PI_VALUE = Decimal("3.141592653589793238462643383279502884197169399375105820974944592307816")
_GUARD_DIGITS = 5  # mpmath works with these too, so that its own rounding does not show
_EXTRA_DIGITS = 3  # and hands these on, so that the one rounding that counts is that of the decimals
_REMEMBERED = 4096  # values of functions; derivatives, printed lines and ties all ask for the same ones
_LARGEST_PERIODIC_EXPONENT = 40  # of ten; a larger angle leaves too few digits for its sine


class UndefinedError(ArithmeticError):
    """An expression has no real, finite value. `node` is the innermost part that has none."""

    def __init__(self, node: Expr, reason: str) -> None:
        super().__init__(reason)
        self.node = node


@contextmanager
def precise() -> Iterator[None]:
    """The arithmetic that every entry point works in, whatever the caller's settings are."""
    with deep_recursion, localcontext(Context(prec=PRECISION, rounding=ROUND_HALF_EVEN, Emin=-999_999, Emax=999_999)):
        yield


def decimal(value: Fraction | float | int) -> Decimal:
    """A float counts as its shortest spelling, which is what was typed."""
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    if isinstance(value, int):
        return Decimal(value)
    return Decimal(repr(float(value)))


def size_key(value: Decimal, precision: Context | None = None) -> str:
    """Equal for numbers of one size, whatever their signs. A long decimal takes three times as long to hash."""
    return str(abs(value).normalize(precision))


def clean_sum(terms: Iterable[Decimal]) -> Decimal:
    """A sum in which complete cancellation gives exactly zero."""
    terms = list(terms)
    result = sum(terms, NIL)
    if result and abs(result) > NOISE * max(map(abs, terms)):
        return result
    return NIL


def quadrature(terms: Iterable[Decimal]) -> Decimal:
    """The root of the sum of squares."""
    return sum((term * term for term in terms), NIL).sqrt()


def overlay(changes: dict[str, Decimal], values: Mapping[str, Decimal]) -> Mapping[str, Decimal]:
    """The values with some of them changed. Nothing is copied, and later changes show through."""
    return ChainMap(changes, cast("dict[str, Decimal]", values))


class Evaluator:
    """Evaluates expressions at one point, and each shared part of them once.

    Angles stay within half a turn of their value at the point `near`, so that a shift cannot jump across ±π.
    """

    def __init__(self, values: Mapping[str, Decimal], near: "Evaluator | None" = None) -> None:
        self._values = values
        self._near = near
        self._known: dict[Expr, Decimal] = {}

    def __call__(self, expr: Expr) -> Decimal:
        if expr.op == "symbol":
            return self._values[expr.name]
        value = self._known.get(expr)
        if value is None:
            try:
                value = self._known[expr] = self._compute(expr)
            except DecimalException:
                raise UndefinedError(expr, "is not finite") from None
        return value

    def or_none(self, expr: Expr) -> Decimal | None:
        try:
            return self(expr)
        except UndefinedError:
            return None

    def branch(self, expr: Expr) -> Expr:
        """The argument that a piecewise, min or max node takes at this point."""
        if expr.op == "min":
            return min(expr.args, key=self)
        if expr.op == "max":
            return max(expr.args, key=self)
        for value, condition in zip(expr.args[::2], expr.args[1::2], strict=True):
            if self(condition):
                return value
        raise UndefinedError(expr, "has no branch whose condition holds")

    def _compute(self, expr: Expr) -> Decimal:
        op, args = expr.op, expr.args
        if op == "mul":
            result = UNITY
            for arg in args:
                result *= self(arg)
            return result
        if op == "add":
            return clean_sum([self(arg) for arg in args])
        if op == "pow":
            return _power(expr, self(args[0]), self(args[1]))
        if op in _LEAVES:
            return _LEAVES[op](expr.value)
        if op in ("piecewise", "min", "max"):
            return self(self.branch(expr))
        if op in COMPARISONS:
            difference = clean_sum([self(args[0]), -self(args[1])])
            return _truth(getattr(operator, op)(difference, 0))
        if op == "and":
            return _truth(all(map(self, args)))
        if op == "or":
            return _truth(any(map(self, args)))
        value = _function(expr, [self(arg) for arg in args])
        if op == "atan2" and self._near and (home := self._near.or_none(expr)) is not None:
            value += 2 * PI_VALUE * round((home - value) / (2 * PI_VALUE))
        return value


def _truth(holds: bool) -> Decimal:
    """A condition is a node like any other, so its value is a number."""
    return UNITY if holds else NIL


_LEAVES: dict[str, Callable[[Fraction], Decimal]] = {
    "rational": decimal,
    "decimal": decimal,
    "amount": decimal,
    "unit": decimal,
    "K": decimal,
    "degF": lambda value: decimal(value * KELVINS_PER_FAHRENHEIT),
    "pi": lambda _: +PI_VALUE,
    "true": lambda _: UNITY,
}

_EXACT: dict[str, Callable[[Decimal], Decimal]] = {
    "group": lambda x: x,
    "not": lambda x: _truth(not x),
    "abs": abs,
    "sign": lambda x: x.compare(0),
    "heaviside": lambda x: (x.compare(0) + 1) / 2,
    # Rounding error must not carry a whole number, such as 3 · (1/3), across its step.
    "floor": lambda x: (x + abs(x) * NOISE).to_integral_value("ROUND_FLOOR"),
    "ceil": lambda x: (x - abs(x) * NOISE).to_integral_value("ROUND_CEILING"),
}


def _power(expr: Expr, base: Decimal, exponent: Decimal) -> Decimal:
    if not exponent:
        return UNITY
    if not base and exponent < 0:
        raise UndefinedError(expr, "divides by zero")
    if base < 0 and exponent != exponent.to_integral_value():
        raise UndefinedError(expr, "is a root of a negative number, so it is undefined")
    if exponent % 1 in (_HALF, -_HALF):
        return base.sqrt() ** (2 * exponent)
    return base**exponent


def _function(expr: Expr, values: list[Decimal]) -> Decimal:
    op, x = expr.op, values[-1]
    if op in _EXACT:
        return _EXACT[op](x)
    if op == "exp":
        return x.exp()
    if op == "mod":
        return clean_sum([values[0], -x * _EXACT["floor"](values[0] / x)])
    function = FUNCTIONS.get(op)  # atan2, with its two variables, is none of them
    periodic = function is not None and function.kind == "of-angle"
    if function and x:
        is_angle_too_large = periodic and x.adjusted() > _LARGEST_PERIODIC_EXPONENT
        if is_angle_too_large or (not periodic and x.adjusted() > function.largest_exponent):
            raise UndefinedError(expr, "has too large an argument, so it is undefined")
    if not any(values) and op == "atan2":
        raise UndefinedError(expr, "is undefined at the origin")
    if not periodic and not clean_sum([abs(x), -UNITY]):
        values[-1] = x.to_integral_value()  # rounding error must not carry asin(1) out of its domain
    spelt = _by_mpmath(op, tuple(values), getcontext().prec)
    if spelt is None:
        raise UndefinedError(expr, f"is undefined for an argument of {float(x):.6g}")
    value = +Decimal(spelt)
    if periodic and abs(x) > 1:
        if abs(value) * NOISE * abs(x) > 1:
            raise UndefinedError(expr, "is at a pole, so it is not finite")
        if abs(value) < NOISE * abs(x):
            return NIL  # sin π, where π has only so many digits
    return value


@lru_cache(maxsize=_REMEMBERED)
def _by_mpmath(op: str, values: tuple[Decimal, ...], precision: int) -> str | None:
    """The digits of a function's value, or None if it has no real, finite one."""
    function = FUNCTIONS.get(op)
    with own_mpmath(precision + _GUARD_DIGITS) as mp:
        arguments = [mp.mpf(str(value)) for value in values]
        try:
            if function and function.precise:
                result = function.precise(mp, *arguments)
            else:
                result = getattr(mp, op)(*arguments)
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            return None
        if mp.im(result) or not mp.isfinite(result):
            return None
        return str(mp.nstr(mp.re(result), precision + _EXTRA_DIGITS))


_HALF = Decimal("0.5")
