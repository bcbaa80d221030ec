"""The functions of one argument that an equation may hold."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from symunc.algebra.tree import PI, ZERO, Expr, number, sqrt


@dataclass(frozen=True)
class Function:
    printed: str
    derivative: Callable[[Expr], Expr]
    kind: Literal["plain", "of-angle", "gives-angle", "keeps-unit", "drops-unit", "steps"] = "plain"
    # An expression that is zero where the function has a pole, a kink or the edge of its domain.
    singular: Callable[[Expr], Expr] | None = None


def _of(name: str) -> Callable[[Expr], Expr]:
    return lambda x: Expr(name, x)


_sin, _cos, _sinh, _cosh, _abs, _exp = map(_of, ("sin", "cos", "sinh", "cosh", "abs", "exp"))


def _itself(x: Expr) -> Expr:
    return x


def _unit_bound(x: Expr) -> Expr:
    return 1 - _abs(x)


FUNCTIONS: dict[str, Function] = {
    "exp": Function("exp", _exp),
    "log": Function("ln", lambda x: 1 / x, singular=_itself),
    "log10": Function("lg", lambda x: 1 / x / Expr("log", number(10)), singular=_itself),
    "sin": Function("sin", _cos, "of-angle"),
    "cos": Function("cos", lambda x: -_sin(x), "of-angle"),
    "tan": Function("tan", lambda x: _cos(x) ** -2, "of-angle", _cos),
    "cot": Function("cot", lambda x: -(_sin(x) ** -2), "of-angle", _sin),
    "sec": Function("sec", lambda x: _sin(x) * _cos(x) ** -2, "of-angle", _cos),
    "csc": Function("csc", lambda x: -_cos(x) * _sin(x) ** -2, "of-angle", _sin),
    "asin": Function("arcsin", lambda x: 1 / sqrt(1 - x**2), "gives-angle", _unit_bound),
    "acos": Function("arccos", lambda x: -1 / sqrt(1 - x**2), "gives-angle", _unit_bound),
    "atan": Function("arctan", lambda x: 1 / (1 + x**2), "gives-angle"),
    "acot": Function("arccot", lambda x: -1 / (1 + x**2), "gives-angle", _itself),
    "asec": Function("arcsec", lambda x: 1 / _abs(x) / sqrt(x**2 - 1), "gives-angle", _unit_bound),
    "acsc": Function("arccsc", lambda x: -1 / _abs(x) / sqrt(x**2 - 1), "gives-angle", _unit_bound),
    "sinh": Function("sinh", _cosh),
    "cosh": Function("cosh", _sinh),
    "tanh": Function("tanh", lambda x: _cosh(x) ** -2),
    "coth": Function("coth", lambda x: -(_sinh(x) ** -2), singular=_itself),
    "sech": Function("sech", lambda x: -_sinh(x) * _cosh(x) ** -2),
    "csch": Function("csch", lambda x: -_cosh(x) * _sinh(x) ** -2, singular=_itself),
    "asinh": Function("arsinh", lambda x: 1 / sqrt(1 + x**2)),
    "acosh": Function("arcosh", lambda x: 1 / sqrt(x**2 - 1), singular=_unit_bound),
    "atanh": Function("artanh", lambda x: 1 / (1 - x**2), singular=_unit_bound),
    "acoth": Function("arcoth", lambda x: 1 / (1 - x**2), singular=_unit_bound),
    "asech": Function("arsech", lambda x: -1 / x / sqrt(1 - x**2), singular=lambda x: x * (1 - x)),
    "acsch": Function("arcsch", lambda x: -1 / _abs(x) / sqrt(1 + x**2), singular=_itself),
    "erf": Function("erf", lambda x: 2 / sqrt(PI) * _exp(-(x**2))),
    "erfc": Function("erfc", lambda x: -2 / sqrt(PI) * _exp(-(x**2))),
    "lambertw": Function("W", lambda x: _exp(-Expr("lambertw", x)) / (1 + Expr("lambertw", x))),
    "abs": Function("abs", _of("sign"), "keeps-unit", _itself),
    "sign": Function("sgn", lambda x: ZERO, "drops-unit", _itself),
    "heaviside": Function("H", lambda x: ZERO, "drops-unit", _itself),
    "floor": Function("floor", lambda x: ZERO, "steps", lambda x: _sin(PI * x)),
    "ceil": Function("ceil", lambda x: ZERO, "steps", lambda x: _sin(PI * x)),
}
