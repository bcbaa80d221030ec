"""An equation holds in SI units, and a cell holds a number in its quantity's own unit. This moves the factors.

They are gathered, so that a sum of millimetres has none and a product has at most one.
"""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from symunc.algebra.numeric import UNITY, Evaluator, decimal
from symunc.algebra.simplify import split_coefficient
from symunc.algebra.tree import COMPARISONS, DEGREES, ONE, Expr, number, product

_DIGITS = 30  # of a factor: more than a double has, and fewer than would keep the decimals' rounding error
_KEEP_THE_UNIT = ("add", "min", "max")
_COMPARE = (*COMPARISONS, "atan2")


def in_own_units(expr: Expr, sizes: Mapping[str, Decimal], size: Decimal) -> Expr:
    """The same relation between numbers. `sizes` are those of the symbols' units, and `size` that of the result's."""
    if expr.op in _KEEP_THE_UNIT:
        return Expr(expr.op, *(in_own_units(arg, sizes, size) for arg in expr.args))
    if expr.op == "piecewise":
        args = []
        for value, condition in zip(expr.args[::2], expr.args[1::2], strict=True):
            args += [in_own_units(value, sizes, size), in_own_units(condition, sizes, UNITY)]
        return Expr("piecewise", *args)
    bare, factor = _split(expr, sizes)
    return _times(bare, factor / size)


def _split(expr: Expr, sizes: Mapping[str, Decimal]) -> tuple[Expr, Decimal]:
    """An expression of the cells' numbers, and the factor that takes it to SI units."""
    if expr.op == "symbol":
        return expr, sizes[expr.name]
    if expr.op == "unit":
        return ONE, decimal(expr.value)
    if expr.op == "amount" or expr.op in DEGREES:
        return _number(Evaluator({})(expr)), UNITY
    if expr.op == "group":
        return _split(expr.args[0], sizes)
    if expr.op == "abs":
        bare, factor = _split(expr.args[0], sizes)
        return Expr("abs", bare), factor
    if expr.op == "pow" and expr.args[1].is_number:
        bare, factor = _split(expr.args[0], sizes)
        if bare != ONE:
            bare = bare ** expr.args[1]
        return bare, factor ** decimal(expr.args[1].value)
    if expr.op == "mul":
        return _split_product(expr, sizes)
    if expr.op in _KEEP_THE_UNIT or expr.op in _COMPARE:
        return _split_in_common_unit(expr, sizes)
    if not expr.args:
        return expr, UNITY
    return Expr(expr.op, *(in_own_units(arg, sizes, UNITY) for arg in expr.args)), UNITY


def _split_product(expr: Expr, sizes: Mapping[str, Decimal]) -> tuple[Expr, Decimal]:
    factors, size = [], UNITY
    for arg in expr.args:
        bare, factor = _split(arg, sizes)
        size *= factor
        if bare != ONE:
            factors.append(bare)
    return product(factors), size


def _split_in_common_unit(expr: Expr, sizes: Mapping[str, Decimal]) -> tuple[Expr, Decimal]:
    """All arguments take the unit of the first that holds a quantity."""
    parts = [_split(arg, sizes) for arg in expr.args]
    common = next((factor for bare, factor in parts if bare.symbols), UNITY)
    bare = Expr(expr.op, *(_times(part, factor / common) for part, factor in parts))
    if expr.op in _COMPARE:  # the unit cancels
        return bare, UNITY
    return bare, common


def _times(expr: Expr, factor: Decimal) -> Expr:
    if _number(factor) == ONE:
        return expr
    coefficient, others = split_coefficient(expr)
    if not others:
        return _number(decimal(coefficient.value) * factor)
    reciprocal = _number(1 / factor)
    if factor < 1 and reciprocal.value.denominator == 1:
        return expr / reciprocal  # a double holds 1000 exactly, and 0.001 only nearly
    return expr * _number(factor)


def _number(value: Decimal) -> Expr:
    return number(Fraction(Decimal(f"{value:.{_DIGITS}e}")), decimal=True)
