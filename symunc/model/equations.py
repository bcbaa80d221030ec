"""Taking a user's sympy expression into an expression tree."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy

from symunc import limits
from symunc.algebra.numeric import Evaluator, UndefinedError, precise
from symunc.algebra.operations import BY_SYMPY_NAME, takes
from symunc.algebra.simplify import add, multiply, power, undistribute
from symunc.algebra.text import decimal_text
from symunc.algebra.tree import ONE, PI, TRUE, ZERO, Expr, number, symbol, with_unit
from symunc.errors import ModelError, located
from symunc.model import caller, floats
from symunc.model.arguments import (
    QUANTITY,
    as_number,
    described,
    has_more_digits_than_a_double,
    is_number,
    refuse_foreign,
)
from symunc.units.parse import normalised

_SWAPPED = {"StrictGreaterThan": "lt", "GreaterThan": "le"}
_MOST_BITS = 4000  # of a whole number; Python refuses to print one that is a few times longer
_IMAGINARY = "The equation holds the imaginary unit, and symunc computes with real numbers."
_SPLIT = "Split the equation into stages with model.define."


def kelvin(t: Any) -> Any:
    """A thermodynamic temperature, for use inside an equation.

    Args:
        t: A temperature in °C or °F.

    Example:
        t = model.input("t", 20, "degC", u=0.1)
        model.output("E", quantity(8.314, "J/(mol*K)") * kelvin(t), "J/mol")
    """
    return sympy.Function("kelvin", real=True)(t)


def celsius(T: Any) -> Any:
    """A temperature's value on the Celsius scale, for use inside an equation.

    Args:
        T: A temperature on any scale.

    Example:
        T = model.input("T", 300, "K", u=0.1)
        model.output("ratio", 1 + quantity(0.0039, "1/K") * celsius(T))
    """
    return sympy.Function("celsius", real=True)(T)


def quantity(value: Any, unit: str) -> Any:
    """An exact value with a unit, for use inside an equation.

    Args:
        value: A number, or a numeric string.
        unit: Its unit.

    Example:
        t = model.input("t", 21.3, "degC", u=0.1)
        model.output("Delta_t", t - quantity(20, "degC"), "K")
    """
    with located(caller.place()), precise():
        size = exact_value(value, "The value of a quantity")
        if not isinstance(unit, str) or '"' in unit:
            raise ModelError(f"The unit must be text, not {described(unit)}.", 'Write it like quantity(20, "degC").')
        return sympy.Symbol(f'quantity({decimal_text(Fraction(size))}, "{normalised(unit)}")', real=True)


def from_sympy(expression: object, declared: Mapping[str, int]) -> Expr:
    """Terms and factors stand in the order in which their symbols were `declared`."""
    if isinstance(expression, sympy.Eq):
        raise ModelError(
            f"{described(expression)} is a whole equation, where only its right side is needed.",
            'Write model.output("y", a * b), without Eq. For an equation to be solved, use model.solve.',
        )
    if isinstance(expression, sympy.logic.boolalg.Boolean) and not isinstance(expression, sympy.Symbol):
        raise ModelError(
            f"{described(expression)} is a condition, not a value.",
            "For a power write x**2, not x^2. For an equation to be solved, use model.solve.",
        )
    if not isinstance(expression, sympy.Expr):
        if not is_number(expression):
            refuse_foreign(expression, "The equation")
            raise ModelError(
                f"An equation must be a sympy expression, not {described(expression)}.",
                "Write it without quotes, using the symbols that model.input returns.",
            )
        expression = as_sympy(expression)
    importer = Importer(declared)
    try:
        expr = importer.convert(expression, 0)
    except ModelError as error:
        if _IMAGINARY not in str(error):
            raise
        expr = importer.convert(_with_real_moduli(expression), 0)
    if importer.met_computed_float:
        return floats.with_typed_coefficients(expr, ())
    return expr


def as_sympy(value: object) -> Any:
    """A number as sympy's. Text is never parsed."""
    return sympy.sympify(value, strict=True)


class Importer:
    """sympy forgets the order of terms, so it is taken from the names as `typed`, or else as `declared`."""

    def __init__(self, declared: Mapping[str, int], typed: Sequence[str] = ()) -> None:
        self._last = {name: index for index, name in enumerate(typed)}
        self._first = {name: index for index, name in reversed(list(enumerate(typed)))}
        self._declared = declared
        self._done: dict[int, tuple[object, Expr]] = {}
        self.met_computed_float = False

    def convert(self, node: Any, depth: int) -> Expr:
        if id(node) not in self._done:
            limits.enforce(depth, limits.EXPRESSION_DEPTH, "levels of nesting in the equation", _SPLIT)
            expr = self.build(node, depth + 1)
            limits.enforce(expr.size, limits.EXPRESSION_NODES, "symbols and operations in the equation", _SPLIT)
            self._done[id(node)] = node, expr
        return self._done[id(node)][1]

    def build(self, node: Any, depth: int) -> Expr:
        if not node.args:
            if node.is_Float and floats.is_computed(float(node)):
                self.met_computed_float = True
            return _leaf(node)
        kind = type(node).__name__
        if kind == "Piecewise":
            pieces = []
            for value, condition in node.args:
                pieces += [self.convert(value, depth), self.convert(condition, depth)]
            return Expr("piecewise", *pieces)
        if kind in ("Sum", "Product", "Integral", "Derivative", "UnevaluatedExpr", "ITE", "log2"):
            return self.convert(_written_out(node), depth)
        if kind in ("re", "im", "conjugate", "arg"):
            return self.convert(_real_form(node), depth)
        if kind == "factorial":
            return self.convert(sympy.gamma(node.args[0] + 1), depth)
        if kind == "Quantity":
            raise ModelError(
                f"The equation holds sympy's unit {node}, and symunc keeps units by itself.",
                'Declare each quantity with its unit, and write an exact value like quantity(2, "m").',
            )
        if kind == "Xor":
            raise ModelError("^ is not a power in Python.", "Write x**2.")
        args = [self.convert(arg, depth) for arg in node.args]
        if kind == "Add":
            return undistribute(add(sorted(args, key=self._term_order)))
        if kind == "Mul":
            return _with_common_logarithms(multiply(sorted(args, key=self._factor_order)))
        if kind == "Pow":
            base, exponent = args
            if exponent.value.denominator == 2:
                exponent = number(exponent.value)  # x**0.5 is a square root
            return power(base, exponent)
        if kind in ("Min", "Max"):
            return Expr(kind.lower(), *sorted(args, key=self._term_order))
        return _applied(kind, args)

    def _ranks(self, expr: Expr, typed: dict[str, int]) -> list[tuple[int, int]]:
        return [(typed.get(name, -1), self._declared.get(name, len(self._declared))) for name in expr.symbols]

    def _term_order(self, term: Expr) -> tuple[list[tuple[int, int]], int]:
        # A term stands where its newest symbol was first typed.
        return sorted(self._ranks(term, self._first), reverse=True), term.size

    def _factor_order(self, factor: Expr) -> tuple[int, int]:
        return min(self._ranks(factor, self._last), default=(-2, 0))


def _applied(kind: str, args: list[Expr]) -> Expr:
    if kind in _SWAPPED:
        return Expr(_SWAPPED[kind], *reversed(args))
    if kind == "Heaviside" and len(args) == 2:
        x, at_zero = args
        if at_zero.value == Fraction(1, 2):
            return Expr("heaviside", x)
        return Expr("piecewise", ZERO, Expr("lt", x, ZERO), ONE, Expr("lt", ZERO, x), at_zero, TRUE)
    op = BY_SYMPY_NAME.get(kind, "")
    if takes(op, len(args)):
        return Expr(op, *args)
    raise ModelError(
        f"symunc cannot derive an equation that holds {kind}.",
        "Write it with the functions that the model reference lists, such as exp, log, sin, erf, gamma or Piecewise.",
    )


def _written_out(node: Any) -> Any:
    if type(node).__name__ == "log2":
        return node.rewrite(sympy.log)
    if isinstance(node, sympy.ITE):
        return node.to_nnf()
    plain = node.doit()
    if isinstance(plain, sympy.Piecewise):  # a series has a closed form only where it converges
        closed = [piece for piece in plain.args if not piece.has(sympy.Sum, sympy.Integral)]
        if closed:
            plain = sympy.Piecewise(*closed)
    if plain.has(sympy.Integral):
        raise ModelError(
            f"sympy finds no closed form for the integral {described(node)}, and symunc integrates nothing itself.",
            "Write a quadrature rule as a finite sum, with Python's sum().",
        )
    if plain.has(sympy.Sum, sympy.Product, sympy.Derivative):
        raise ModelError(
            f"sympy finds no closed form for {described(node)}.",
            "Write out as many terms as matter, with Python's sum(), or give whole numbers as the limits.",
        )
    return plain


def _with_real_moduli(expression: Any) -> Any:
    """sympy writes Abs(z) as √(z z̄) at once, and leaves any exp(iφ) and exp(−iφ) in that real sum."""

    def is_complex_sum(node: Any) -> bool:
        return bool(node.is_Add and node.has(sympy.exp) and node.has(sympy.I))

    def real_if_it_is(node: Any) -> Any:
        real, imaginary = _in_real_symbols(node).as_real_imag()
        if sympy.expand(imaginary) == 0:
            return real
        return node

    return expression.replace(is_complex_sum, real_if_it_is)


def _in_real_symbols(node: Any) -> Any:
    return node.xreplace({part: sympy.Symbol(part.name, real=True) for part in node.free_symbols})


def _real_form(node: Any) -> Any:
    """re, im, conjugate or arg of an expression in real quantities, written without them."""
    inside = _in_real_symbols(node.args[0])
    if isinstance(node, sympy.re | sympy.conjugate) and not inside.has(sympy.I):
        return inside  # which has a value only where it is real
    real, imaginary = inside.as_real_imag()
    plain = {"re": real, "im": imaginary, "arg": sympy.atan2(imaginary, real)}.get(type(node).__name__)
    if plain is None or plain.has(sympy.re, sympy.im, sympy.arg, sympy.I):
        raise ModelError(
            f"symunc computes with real numbers, and cannot take {described(node)} of what may be complex.",
            "Write the real and the imaginary part as equations of their own.",
        )
    return plain


def _leaf(node: Any) -> Expr:
    if node.is_Symbol:
        if stated := QUANTITY.fullmatch(node.name):
            return with_unit("quantity", Fraction(stated[1]), stated[2])
        return symbol(node.name)
    if node.is_Rational:
        if max(abs(node.p), node.q).bit_length() > _MOST_BITS:
            raise ModelError("The equation holds a number of more than a thousand digits.", "Write it as a float.")
        return number(Fraction(node.p, node.q))
    if node is sympy.pi:
        return PI
    if node is sympy.true:
        return TRUE
    if node is sympy.E:
        return Expr("exp", ONE)
    if node.is_Float and has_more_digits_than_a_double(node):
        return number(Fraction(as_number(node, "A number in the equation")), decimal=True)
    if node.is_Float or node.is_NumberSymbol:
        return floats.from_float(float(node))
    if node is sympy.I:
        raise ModelError(
            _IMAGINARY,
            "Take Abs, re, im or arg of a complex expression. If none is meant, look for a root of a negative number, "
            "or for sympy's I in place of your own.",
        )
    raise ModelError(
        f"The equation holds {node}, which is not a finite real number.", "Look for a division by zero, or log(0)."
    )


def _with_common_logarithms(expr: Expr) -> Expr:
    """sympy stores log(x, 10) as ln x / ln 10."""
    factors = list(expr.parts("mul"))
    divisor = Expr("log", number(10)) ** -1
    logarithms = [factor for factor in factors if factor.op == "log"]
    if divisor not in factors or len(logarithms) != 1:
        return expr
    factors[factors.index(logarithms[0])] = Expr("log10", *logarithms[0].args)
    factors.remove(divisor)
    return multiply(factors)


def exact_value(value: object, what: str) -> Decimal:
    """A number, where a sympy one such as pi/2 keeps more digits than a float would."""
    if isinstance(value, sympy.Expr) and value.is_number and not (value.is_Float or value.is_Integer):
        try:
            return Evaluator({})(from_sympy(value, {})).normalize()
        except UndefinedError:
            pass
    return as_number(value, what)
