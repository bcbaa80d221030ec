"""The value of a formula as a record spells it. The text is parsed and looked up in tables; none of it is run."""

import ast
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from symunc import limits
from symunc.algebra.matrices import inverse, times
from symunc.algebra.numeric import Evaluator
from symunc.algebra.tree import PI, TRUE, Expr, number, sqrt, symbol
from symunc.errors import ModelError
from symunc.record.expressions import accepts

_TOKEN = re.compile(r"(?P<number>[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]{1,3})?)|(?P<call>\w+(?=\s*\())|(?P<name>\w+)")
# The derivative of an unknown of a system: −J⁻¹b, and the unknown's index.
_SOLVED = re.compile(r"\s*-\s*Matrix\((.*)\)\.solve\(Matrix\((.*)\)\)\[([0-9]{1,3})\]\s*")
_OPERATIONS = {"Abs": "abs", "Min": "min", "Max": "max", "Heaviside": "heaviside", "ceiling": "ceil"}
_OPERATIONS |= {"LambertW": "lambertw", "Not": "not"}
_COMPARISONS = {ast.Lt: "lt", ast.LtE: "le", ast.Eq: "eq", ast.NotEq: "ne"}
_CONNECTIVES = {ast.BitAnd: "and", ast.BitOr: "or"}
_LONGEST = 200_000  # characters; a record names the long parts of a formula


class UnreadableError(Exception):
    """The text is no formula in the model's quantities."""


class FormulaReader:
    """`parts` are the texts that `_part_1` and the like stand for."""

    def __init__(self, known: Mapping[str, object], parts: Mapping[str, str]) -> None:
        self._known = known
        self._parts = parts
        self._read_parts: dict[str, Expr | None] = {}

    def value(self, text: str, evaluate: Evaluator) -> Decimal | None:
        """None where the formula has no value."""
        solved = _SOLVED.fullmatch(text)
        if solved is None:
            return evaluate.or_none(self.read(text))
        rows = [self._row(row, evaluate) for row in re.findall(r"\[([^\[\]]*)\]", solved[1])]
        column, index = self._row(solved[2].strip().strip("[]"), evaluate), int(solved[3])
        if not (index < len(rows) <= limits.UNKNOWNS and all(len(row) == len(rows) for row in (*rows, column))):
            raise UnreadableError
        inverted = inverse(rows)
        if inverted is None:
            return None
        return -times(inverted, column)[index]

    def read(self, text: str) -> Expr:
        tree, leaves = self._parsed(text)
        return self._guarded(tree, leaves)

    def _row(self, text: str, evaluate: Evaluator) -> list[Decimal]:
        tree, leaves = self._parsed(f"({text},)")
        entries = []
        for item in getattr(tree, "elts", ()):
            entry = evaluate.or_none(self._guarded(item, leaves))
            if entry is None:
                raise UnreadableError
            entries.append(entry)
        return entries

    def _parsed(self, text: str) -> tuple[ast.expr, dict[str, Expr]]:
        """Names and numbers are swapped for stand-ins first, since a quantity may be called `lambda`."""
        leaves: dict[str, Expr] = {}

        def stand_in(token: re.Match[str]) -> str:
            if token["call"]:
                return token[0]
            key = f"_{len(leaves)}"
            if token["number"]:
                leaves[key] = number(Fraction(token[0]))
            else:
                leaves[key] = self._named(token[0])
            return key

        try:
            if len(text) <= _LONGEST:
                return ast.parse(_TOKEN.sub(stand_in, text).strip(), mode="eval").body, leaves
        except (SyntaxError, ValueError, RecursionError, MemoryError):  # what Python's parser raises on bad text
            pass
        raise UnreadableError

    def _named(self, name: str) -> Expr:
        if name in self._known:
            return symbol(name)
        if name == "pi":
            return PI
        if name == "True":
            return TRUE
        if name in self._parts and name not in self._read_parts:
            self._read_parts[name] = None  # a part cannot hold itself
            self._read_parts[name] = self.read(self._parts[name])
        part = self._read_parts.get(name)
        if part is None:
            raise UnreadableError
        return part

    def _guarded(self, node: ast.expr, leaves: Mapping[str, Expr]) -> Expr:
        try:
            expr = _expression(node, leaves)
            limits.enforce(expr.size, limits.DERIVATIVE_NODES, "nodes", "")
        except (RecursionError, ModelError):
            raise UnreadableError from None
        return expr


def _expression(node: ast.expr, leaves: Mapping[str, Expr]) -> Expr:
    def inner(child: ast.expr) -> Expr:
        return _expression(child, leaves)

    match node:
        case ast.Name(name) if name in leaves:
            return leaves[name]
        case ast.UnaryOp(ast.USub(), operand):
            return -inner(operand)
        case ast.BinOp(left, ast.Add(), right):
            return inner(left) + inner(right)
        case ast.BinOp(left, ast.Sub(), right):
            return inner(left) - inner(right)
        case ast.BinOp(left, ast.Mult(), right):
            return inner(left) * inner(right)
        case ast.BinOp(left, ast.Div(), right):
            return inner(left) / inner(right)
        case ast.BinOp(left, ast.Pow(), right):
            return inner(left) ** inner(right)
        case ast.BinOp(left, ast.BitAnd() | ast.BitOr() as sign, right):
            return Expr(_CONNECTIVES[type(sign)], inner(left), inner(right))
        case ast.Compare(left, [sign], [right]) if type(sign) in _COMPARISONS:
            return Expr(_COMPARISONS[type(sign)], inner(left), inner(right))
        case ast.Call(ast.Name("Piecewise"), pieces, []) if pieces:
            parts: list[Expr] = []
            for piece in pieces:
                value_and_condition = getattr(piece, "elts", ())
                if len(value_and_condition) != 2:
                    raise UnreadableError
                parts += map(inner, value_and_condition)
            return Expr("piecewise", *parts)
        case ast.Call(ast.Name(name), arguments, []):
            return _call(name, [inner(argument) for argument in arguments])
    raise UnreadableError


def _call(name: str, arguments: list[Expr]) -> Expr:
    if name == "sqrt" and len(arguments) == 1:
        return sqrt(arguments[0])
    if name == "log" and len(arguments) == 2:
        return Expr("log", arguments[0]) / Expr("log", arguments[1])
    op = _OPERATIONS.get(name, name)
    if op in ("kelvin", "celsius", "piecewise") or not accepts(op, len(arguments)):
        raise UnreadableError
    return Expr(op, *arguments)
