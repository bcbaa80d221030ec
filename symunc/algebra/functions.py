"""The functions that an equation may hold. One entry says all that symunc knows of each."""

from collections.abc import Callable
from typing import Any, Literal

from symunc.algebra.tree import PI, ZERO, Expr, number, sqrt
from symunc.classes import dataclass


@dataclass(frozen=True)
class Function:
    """A function of one variable. Its key in FUNCTIONS is its name in records, and by default in sympy and mpmath."""

    printed: str
    array: str  # the NumPy or SciPy functions that give its values, applied from left to right
    derivative: Callable[..., Expr] | None = None  # of the node's arguments; None takes it from sympy
    kind: Literal["plain", "of-angle", "gives-angle", "keeps-unit", "drops-unit", "steps"] = "plain"
    # An expression that is zero where the function has a pole, a kink or the edge of its domain.
    singular: Callable[[Expr], Expr] | None = None
    sympy_name: str = ""
    precise: Callable[..., Any] | None = None  # its values in an mpmath context, which has another name or none
    has_order: bool = False  # a number stands before the variable, as in besselj(0, x)
    largest_exponent: int = 1000  # of ten, in the variable; beyond it a value would take too long or mean nothing
    # The start of its derivative's power series, where the closed form is 0/0 at zero.
    slope_near_zero: Callable[[Expr], Expr] | None = None
    spreadsheet: str = ""  # its formula in Excel and LibreOffice, of {x} and the order {n}; empty where they have none


def _of(name: str) -> Callable[[Expr], Expr]:
    return lambda x: Expr(name, x)


_sin, _cos, _sinh, _cosh, _abs, _exp = map(_of, ("sin", "cos", "sinh", "cosh", "abs", "exp"))


def _itself(x: Expr) -> Expr:
    return x


def _unit_bound(x: Expr) -> Expr:
    return 1 - _abs(x)


def _whole_number(x: Expr) -> Expr:
    return _sin(PI * x)


def _reciprocal_gamma(x: Expr) -> Expr:
    """Zero at 0, −1, −2 and so on, and nowhere else."""
    return Expr("piecewise", x, Expr("lt", number(-1) / 2, x), _whole_number(x), Expr("true"))


def _in_mpmath(name: str) -> Callable[..., Any]:
    return lambda mp, *arguments: getattr(mp, name)(*arguments)


def _spherical_bessel(mp: Any, order: Any, x: Any) -> Any:
    """By its power series, which holds at zero and below it too."""
    return x**order / mp.fac2(2 * order + 1) * mp.hyp0f1(order + 1.5, -(x**2) / 4)


def _spherical_bessel_slope(order: Expr, x: Expr) -> Expr:
    """The recurrence that has no 1/x. sympy's has one, and would leave sinc without derivatives at zero."""
    n = order.value
    above = Expr("jn", number(n + 1), x)
    if not n:
        return -above
    return (n * Expr("jn", number(n - 1), x) - (n + 1) * above) / (2 * n + 1)


def _elliptic_k_slope(m: Expr) -> Expr:
    """From K(m) = π/2 · (1 + m/4 + 9m²/64 + 25m³/256 + …)."""
    return PI / 8 * (1 + 9 * m / 8 + 75 * m**2 / 64)


def _elliptic_e_slope(m: Expr) -> Expr:
    """From E(m) = π/2 · (1 − m/4 − 3m²/64 − 5m³/256 − …)."""
    return -PI / 8 * (1 + 3 * m / 8 + 15 * m**2 / 64)


def _special(printed: str, array: str, **details: Any) -> Function:
    return Function(printed, array, largest_exponent=6, **details)  # past 10⁶, mpmath may take very long


FUNCTIONS: dict[str, Function] = {
    "exp": Function("exp", "exp", _exp, spreadsheet="EXP({x})"),
    "log": Function("ln", "log", lambda x: 1 / x, singular=_itself, spreadsheet="LN({x})"),
    "log10": Function(
        "lg", "log10", lambda x: 1 / x / Expr("log", number(10)), singular=_itself, spreadsheet="LOG10({x})"
    ),
    "sin": Function("sin", "sin", _cos, "of-angle", spreadsheet="SIN({x})"),
    "cos": Function("cos", "cos", lambda x: -_sin(x), "of-angle", spreadsheet="COS({x})"),
    "tan": Function("tan", "tan", lambda x: _cos(x) ** -2, "of-angle", _cos, spreadsheet="TAN({x})"),
    "cot": Function(
        "cot", "tan reciprocal", lambda x: -(_sin(x) ** -2), "of-angle", _sin, spreadsheet="_xlfn.COT({x})"
    ),
    "sec": Function(
        "sec", "cos reciprocal", lambda x: _sin(x) * _cos(x) ** -2, "of-angle", _cos, spreadsheet="_xlfn.SEC({x})"
    ),
    "csc": Function(
        "csc", "sin reciprocal", lambda x: -_cos(x) * _sin(x) ** -2, "of-angle", _sin, spreadsheet="_xlfn.CSC({x})"
    ),
    "asin": Function(
        "arcsin", "arcsin", lambda x: 1 / sqrt(1 - x**2), "gives-angle", _unit_bound, spreadsheet="ASIN({x})"
    ),
    "acos": Function(
        "arccos", "arccos", lambda x: -1 / sqrt(1 - x**2), "gives-angle", _unit_bound, spreadsheet="ACOS({x})"
    ),
    "atan": Function("arctan", "arctan", lambda x: 1 / (1 + x**2), "gives-angle", spreadsheet="ATAN({x})"),
    # Excel's ACOT runs from 0 to π, and so differs for a negative number.
    "acot": Function(
        "arccot",
        "arccot",
        lambda x: -1 / (1 + x**2),
        "gives-angle",
        _itself,
        spreadsheet="IF({x}=0,PI()/2,ATAN(1/{x}))",
    ),
    "asec": Function(
        "arcsec",
        "reciprocal arccos",
        lambda x: 1 / _abs(x) / sqrt(x**2 - 1),
        "gives-angle",
        _unit_bound,
        spreadsheet="ACOS(1/{x})",
    ),
    "acsc": Function(
        "arccsc",
        "reciprocal arcsin",
        lambda x: -1 / _abs(x) / sqrt(x**2 - 1),
        "gives-angle",
        _unit_bound,
        spreadsheet="ASIN(1/{x})",
    ),
    "sinh": Function("sinh", "sinh", _cosh, spreadsheet="SINH({x})"),
    "cosh": Function("cosh", "cosh", _sinh, spreadsheet="COSH({x})"),
    "tanh": Function("tanh", "tanh", lambda x: _cosh(x) ** -2, spreadsheet="TANH({x})"),
    "coth": Function(
        "coth", "tanh reciprocal", lambda x: -(_sinh(x) ** -2), singular=_itself, spreadsheet="(1/TANH({x}))"
    ),
    "sech": Function("sech", "cosh reciprocal", lambda x: -_sinh(x) * _cosh(x) ** -2, spreadsheet="(1/COSH({x}))"),
    "csch": Function(
        "csch", "sinh reciprocal", lambda x: -_cosh(x) * _sinh(x) ** -2, singular=_itself, spreadsheet="(1/SINH({x}))"
    ),
    "asinh": Function("arsinh", "arcsinh", lambda x: 1 / sqrt(1 + x**2), spreadsheet="ASINH({x})"),
    "acosh": Function(
        "arcosh", "arccosh", lambda x: 1 / sqrt(x**2 - 1), singular=_unit_bound, spreadsheet="ACOSH({x})"
    ),
    "atanh": Function("artanh", "arctanh", lambda x: 1 / (1 - x**2), singular=_unit_bound, spreadsheet="ATANH({x})"),
    "acoth": Function(
        "arcoth", "reciprocal arctanh", lambda x: 1 / (1 - x**2), singular=_unit_bound, spreadsheet="ATANH(1/{x})"
    ),
    "asech": Function(
        "arsech",
        "reciprocal arccosh",
        lambda x: -1 / x / sqrt(1 - x**2),
        singular=lambda x: x * (1 - x),
        spreadsheet="ACOSH(1/{x})",
    ),
    "acsch": Function(
        "arcsch",
        "reciprocal arcsinh",
        lambda x: -1 / _abs(x) / sqrt(1 + x**2),
        singular=_itself,
        spreadsheet="ASINH(1/{x})",
    ),
    "erf": Function("erf", "erf", lambda x: 2 / sqrt(PI) * _exp(-(x**2)), spreadsheet="ERF({x})"),
    "erfc": Function("erfc", "erfc", lambda x: -2 / sqrt(PI) * _exp(-(x**2)), spreadsheet="ERFC({x})"),
    "lambertw": Function(
        "W", "lambertw", lambda x: _exp(-Expr("lambertw", x)) / (1 + Expr("lambertw", x)), sympy_name="LambertW"
    ),
    "abs": Function("abs", "absolute", _of("sign"), "keeps-unit", _itself, "Abs", spreadsheet="ABS({x})"),
    "sign": Function("sgn", "sign", lambda x: ZERO, "drops-unit", _itself, spreadsheet="SIGN({x})"),
    "heaviside": Function(
        "H", "heaviside", lambda x: ZERO, "drops-unit", _itself, "Heaviside", spreadsheet="((SIGN({x})+1)/2)"
    ),
    # ROUND keeps a double's rounding error, as in 0.3/0.1, from crossing a step.
    "floor": Function("floor", "floor", lambda x: ZERO, "steps", _whole_number, spreadsheet="INT(ROUND({x},12))"),
    "ceil": Function(
        "ceil", "ceil", lambda x: ZERO, "steps", _whole_number, "ceiling", spreadsheet="(-INT(-ROUND({x},12)))"
    ),
    "gamma": _special("Γ", "gamma", singular=_reciprocal_gamma, spreadsheet="_xlfn.GAMMA({x})"),
    "loggamma": Function("lnΓ", "loggamma", singular=_itself, largest_exponent=30, spreadsheet="GAMMALN({x})"),
    "polygamma": Function(
        "ψ", "polygamma", singular=_reciprocal_gamma, precise=_in_mpmath("psi"), has_order=True, largest_exponent=30
    ),
    "besselj": _special("J", "jv", has_order=True, spreadsheet="BESSELJ({x},{n})"),
    "bessely": _special("Y", "yv", has_order=True, singular=_itself, spreadsheet="BESSELY({x},{n})"),
    "besseli": _special("I", "iv", has_order=True, spreadsheet="BESSELI({x},{n})"),
    "besselk": _special("K", "kv", has_order=True, singular=_itself, spreadsheet="BESSELK({x},{n})"),
    "jn": _special("j", "spherical_jn", has_order=True, derivative=_spherical_bessel_slope, precise=_spherical_bessel),
    "sinc": _special(
        "sinc", "sinc", derivative=lambda x: -Expr("jn", number(1), x), spreadsheet="IF({x}=0,1,SIN({x})/{x})"
    ),
    "elliptic_k": _special(
        "K", "ellipk", singular=lambda m: 1 - m, precise=_in_mpmath("ellipk"), slope_near_zero=_elliptic_k_slope
    ),
    "elliptic_e": _special(
        "E", "ellipe", singular=lambda m: 1 - m, precise=_in_mpmath("ellipe"), slope_near_zero=_elliptic_e_slope
    ),
    "erfinv": _special("erfinv", "erfinv", singular=_unit_bound, spreadsheet="(NORMSINV((1+{x})/2)/SQRT(2))"),
    "Si": _special("Si", "sine_integral", derivative=_of("sinc"), precise=_in_mpmath("si")),
    "Ci": _special("Ci", "cosine_integral", singular=_itself, precise=_in_mpmath("ci")),
    "Ei": _special("Ei", "expi", singular=_itself, precise=_in_mpmath("ei")),
}
