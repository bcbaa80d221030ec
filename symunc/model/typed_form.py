"""An equation in the form in which it was typed, for the report."""

from collections.abc import Mapping
from typing import Any

import sympy

from symunc.algebra.fingerprint import Fingerprint, arbitrary
from symunc.algebra.numeric import decimal
from symunc.algebra.simplify import canonical, is_negative, split_power, unsigned
from symunc.algebra.tree import HALF, MINUS_ONE, ONE, ZERO, Expr, number, product, total, walk
from symunc.errors import ModelError
from symunc.model import caller, floats, tracing
from symunc.model.declarations.equations import LARGEST_TYPED
from symunc.model.equations import Importer, as_sympy, from_sympy
from symunc.model.replay import replay

_ENDLESS = 40  # digits; such a number is a fraction like 1/3, and was not typed out
_LONG_NUMBER = 10  # digits; multiplied out in doubles, such a number loses some that may count


def with_typed_form(expression: object, declared: Mapping[str, int]) -> tuple[Expr, Expr]:
    """The equation, and the same as it was typed. They are equal where nothing more is known."""
    expr = from_sympy(expression, declared)
    if expr.size > LARGEST_TYPED or not expr.args:
        return expr, expr
    try:
        if tracing.is_on():
            typed = _Retracer(declared).convert(expression, 0)
        else:
            typed = _from_source(expression, declared)
    except (ModelError, sympy.SympifyError):
        return expr, expr
    if typed.size > LARGEST_TYPED or set(typed.symbols) != set(expr.symbols):
        return expr, expr
    if tracing.is_on() and _long_numbers(typed) - _long_numbers(expr) and not _is_exactly(typed, expr):
        return canonical(typed), typed
    return expr, typed


def _from_source(expression: object, declared: Mapping[str, int]) -> Expr:
    """Outside a model file's loader, as in a notebook, the call's text tells how it was typed."""
    with tracing.noting():
        if replay(expression):
            return _Retracer(declared).convert(expression, 0)
    # The text cannot be followed, but still gives the order of names, and the numbers.
    importer = Importer(declared, caller.typed_names())
    expr = importer.convert(expression, 0)
    if importer.met_computed_float:
        return floats.with_typed_coefficients(expr, caller.typed_numbers())
    return expr


def _is_exactly(typed: Expr, expr: Expr) -> bool:
    """If sympy has lost no digit, its form stays, so that the model's hash is the same in a notebook."""
    fingerprint = Fingerprint(arbitrary)
    return fingerprint(typed) == fingerprint(expr)


def _long_numbers(expr: Expr) -> set[object]:
    sizes = {abs(node.value) for node in walk(expr) if node.is_number}
    return {size for size in sizes if _LONG_NUMBER <= len(decimal(size).normalize().as_tuple().digits) < _ENDLESS}


class _Retracer(Importer):
    """Follows the noted operations wherever there are any."""

    def build(self, node: Any, depth: int) -> Expr:
        step = node
        if not isinstance(node, tracing.TracedStep):
            step = tracing.step_to(node)
        if step is None:
            return super().build(as_sympy(node), depth)
        return _as_typed(step.sign, [self._operand(item, depth) for item in step.operands])

    def _operand(self, item: Any, depth: int) -> Expr:
        if isinstance(item, tracing.TracedStep):
            return self.convert(item, depth)
        return super().build(as_sympy(item), depth)  # what has been noted of it since then does not apply


def _as_typed(sign: str, operands: list[Expr]) -> Expr:
    """Exactly the operation, but for a term of 0, and a factor or an exponent of 1."""
    first, last = operands[0], operands[-1]
    if sign == "+":
        return total(term for term in operands if term != ZERO)
    if sign == "-":
        return total(term for term in (first, _negated(last)) if term != ZERO)
    if sign == "negative":
        return _negated(first)
    if sign == "*":
        return _times(first, last)
    if sign == "/":
        if first.op == last.op == "rational" and last.value and (first.value / last.value).denominator == last.value:
            return number(first.value / last.value)
        return _times(first, _reciprocal(last))
    if sign == "exp":
        return Expr("exp", first)
    exponent = HALF if sign == "sqrt" else last
    if exponent.is_number and exponent.value.denominator == 2:
        exponent = number(exponent.value)
    if exponent == ZERO:
        return ONE
    if exponent == ONE:
        return first
    return first**exponent


def _negated(expr: Expr) -> Expr:
    if is_negative(expr):
        return unsigned(expr)
    return -expr


def _times(first: Expr, second: Expr) -> Expr:
    factors = [factor for factor in (unsigned(first) * unsigned(second)).parts("mul") if factor != ONE]
    if is_negative(first) == is_negative(second):
        return product(factors)
    if factors and factors[0].is_number:
        return product([-factors[0], *factors[1:]])
    return product([MINUS_ONE, *factors])


def _reciprocal(divisor: Expr) -> Expr:
    factors: list[Expr] = []
    if is_negative(divisor):
        factors.append(MINUS_ONE)
    for factor in unsigned(divisor).parts("mul"):
        base, exponent = split_power(factor)
        if factor.op == "rational" and factor.value.denominator != 1:
            factors.append(number(1 / factor.value))
        elif exponent == MINUS_ONE:
            factors += base.parts("mul")
        elif factor != ONE:
            factors.append(base**-exponent)
    return product(factors)
