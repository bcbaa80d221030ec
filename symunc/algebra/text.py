"""Expressions as Python-like text, for the record and for messages."""

from collections.abc import Callable
from fractions import Fraction

from symunc.algebra.numeric import decimal
from symunc.algebra.operations import OPERATIONS
from symunc.algebra.simplify import is_negative, split_power, unsigned
from symunc.algebra.tree import AMOUNTS, DEGREES, HALF, ONE, Expr, number

_INFIX = {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "and": "&", "or": "|"}
_COMPOUND = ("add", "mul", "pow")
_CONSTANTS = {"pi": "pi", "true": "True"}
_FIXED_POINT = range(-5, 16)  # the powers of ten that are written out, much as Python's repr does
_LONGEST_BRIEF = 80  # characters, so that a message keeps to a line or two
_LARGEST_BRIEF = 200  # nodes; a larger part is left out, and never spelt


def as_fraction(expr: Expr) -> tuple[list[Expr], list[Expr]]:
    """The factors above and below the fraction bar."""
    above: list[Expr] = []
    below: list[Expr] = []
    for factor in expr.parts("mul"):
        base, exponent = split_power(factor)
        if factor.op == "rational" and factor.value.denominator != 1 and factor.value > 0:
            if factor.value.numerator != 1:
                above.append(number(factor.value.numerator))
            below.append(number(factor.value.denominator))
        elif not exponent.is_below_zero:
            above.append(factor)
        elif exponent.value == -1:
            below += base.parts("mul")
        else:
            below.append(base**-exponent)
    return above or [ONE], below


def decimal_text(value: Fraction) -> str:
    digits = decimal(value).normalize()
    if digits.adjusted() in _FIXED_POINT:
        return f"{digits:f}"
    return f"{digits:e}"


def text(expr: Expr, name_of: Callable[[Expr], str | None] = lambda _: None) -> str:
    """`name_of` may give a name to stand for any part of the expression."""
    return _Printer(name_of).spell(expr)


def abridged(expr: Expr, most_nodes: int) -> str:
    """With dots for each part that is larger."""
    return text(expr, lambda node: "(…)" if node.size > most_nodes else None)


def brief(expr: Expr) -> str:
    """Short enough for a message."""
    spelt = abridged(expr, _LARGEST_BRIEF)
    if len(spelt) <= _LONGEST_BRIEF:
        return spelt
    return spelt[: _LONGEST_BRIEF - 3] + "…"


class _Printer:
    def __init__(self, name_of: Callable[[Expr], str | None]) -> None:
        self._name_of = name_of

    def spell(self, node: Expr) -> str:
        op, args = node.op, node.args
        if op == "symbol":
            return node.name
        if op == "add":
            return self._sum(node)
        if is_negative(node):
            return "-" + self._enclosed(unsigned(node), ("add",))
        if op == "rational":
            return str(node.value)
        if op == "quantity":
            return f'quantity({decimal_text(node.value)}, "{node.spelt_unit}")'
        if op == "decimal" or op in DEGREES + AMOUNTS:
            return decimal_text(node.value)
        if op == "mul" or split_power(node)[1].is_below_zero:
            return self._fraction(node)
        if op == "pow":
            return self._power(node)
        if op in _INFIX:
            return f" {_INFIX[op]} ".join(self._enclosed(arg, tuple(_INFIX)) for arg in args)
        if op == "piecewise":
            return self._piecewise(node)
        if op == "log10":
            return f"log({self._part(args[0])}, 10)"
        if op == "group":
            return self._name_of(node) or f"({self.spell(args[0])})"
        return _CONSTANTS.get(op) or f"{OPERATIONS[op].sympy_name}({', '.join(map(self._part, args))})"

    def _sum(self, node: Expr) -> str:
        terms = [self._part(node.args[0])]
        for term in node.args[1:]:
            if is_negative(term):
                terms.append("- " + self._enclosed(unsigned(term), ("add",)))
            else:
                terms.append("+ " + self._part(term))
        return " ".join(terms)

    def _fraction(self, node: Expr) -> str:
        above, below = as_fraction(node)
        numerator = self._factors(above)
        if not below:
            return numerator
        if len(below) == 1:
            return f"{numerator}/{self._factors(below)}"
        return f"{numerator}/({self._factors(below)})"

    def _factors(self, factors: list[Expr]) -> str:
        return "*".join(self._enclosed(factor, ("add", "mul")) for factor in factors)

    def _power(self, node: Expr) -> str:
        if node.args[1] == HALF:
            return f"sqrt({self._part(node.args[0])})"
        sides = []
        for side in node.args:
            if side.value.denominator != 1:
                sides.append(f"({self.spell(side)})")
            else:
                sides.append(self._enclosed(side, _COMPOUND))
        return "**".join(sides)

    def _piecewise(self, node: Expr) -> str:
        pieces = []
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            pieces.append(f"({self._part(value)}, {self._part(condition)})")
        return f"Piecewise({', '.join(pieces)})"

    def _name(self, node: Expr) -> str | None:
        if not node.args:
            return None
        return self._name_of(node)

    def _part(self, node: Expr) -> str:
        return self._name(node) or self.spell(node)

    def _enclosed(self, node: Expr, looser: tuple[str, ...]) -> str:
        """In parentheses if it is negative, or is an operation that binds more loosely than its place needs."""
        if name := self._name(node):
            return name
        if node.op in looser or is_negative(node):
            return f"({self.spell(node)})"
        return self.spell(node)
