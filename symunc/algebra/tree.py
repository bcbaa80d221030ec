"""The one expression type that equations, derivatives and printed lines share."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

Operand: TypeAlias = "Expr | int | Fraction"

NUMBERS = ("rational", "decimal")  # the same arithmetic; a decimal is printed with a point
DEGREES = ("K", "degF")  # a temperature interval written into an equation, such as 273.15 K
KELVINS_PER_FAHRENHEIT = Fraction(5, 9)
AMOUNTS = ("amount", "unit")  # exact values with a unit, as compiling leaves them
COMPARISONS = ("lt", "le", "eq", "ne")
CONNECTIVES = ("and", "or", "not", "true")


class Expr:
    """An immutable node. The operators build exactly what is written, and `simplify` makes it canonical.

    `op` is a key of OPERATIONS, in operations.py.
    """

    __slots__ = ("_hash", "_symbols", "args", "is_below_zero", "is_number", "name", "op", "size", "value")

    def __init__(self, op: str, *args: "Expr", name: str = "", value: Fraction | None = None) -> None:
        self.op = op
        self.args = args
        self.name = name
        self.is_number = op in NUMBERS
        self.is_below_zero = False  # whether `value` is; kept, since a Fraction is slow to compare and to hash
        self.value = _NO_VALUE
        self.size = 1  # nodes
        hashed: list[object] = [op, name]
        for arg in args:
            self.size += arg.size
            hashed.append(arg._hash)
        if value is not None:
            self.value = value
            self.is_below_zero = value.numerator < 0
            hashed += value.as_integer_ratio()
        self._hash: int = hash(tuple(hashed))
        self._symbols: tuple[str, ...] | None = (name,) if op == "symbol" else None

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Expr)
            and self._hash == other._hash
            and (self.op, self.name, self.args, self.value) == (other.op, other.name, other.args, other.value)
        )

    def __repr__(self) -> str:
        return f"{self.op}({', '.join(map(repr, self.args)) or self.name or self.value})"

    @property
    def symbols(self) -> tuple[str, ...]:
        """The names in the expression, in order of first appearance."""
        if self._symbols is None:
            names: list[str] = []
            for arg in self.args:
                names += arg.symbols
            self._symbols = tuple(dict.fromkeys(names))
        return self._symbols

    @property
    def spelt_unit(self) -> str:
        """The unit of a leaf that has one."""
        if self.op in DEGREES:
            return self.op
        return self.name[1:-1]  # without its square brackets

    @property
    def operands(self) -> tuple["Expr", ...]:
        """The arguments, without the conditions of a piecewise node."""
        if self.op == "piecewise":
            return self.args[::2]
        return self.args

    def parts(self, op: str) -> tuple["Expr", ...]:
        """The terms of a sum or the factors of a product; anything else is its own only part."""
        if self.op == op:
            return self.args
        return (self,)

    def __add__(self, other: Operand) -> "Expr":
        return total([self, _operand(other)])

    def __radd__(self, other: Operand) -> "Expr":
        return _operand(other) + self

    def __sub__(self, other: Operand) -> "Expr":
        return self + -_operand(other)

    def __rsub__(self, other: Operand) -> "Expr":
        return _operand(other) - self

    def __neg__(self) -> "Expr":
        if self.is_number:
            numerator, denominator = self.value.as_integer_ratio()
            return _shared_number(self.op, -numerator, denominator)
        return MINUS_ONE * self

    def __mul__(self, other: Operand) -> "Expr":
        return product([self, _operand(other)])

    def __rmul__(self, other: Operand) -> "Expr":
        return _operand(other) * self

    def __truediv__(self, other: Operand) -> "Expr":
        return self * _operand(other) ** -1

    def __rtruediv__(self, other: Operand) -> "Expr":
        return _operand(other) / self

    def __pow__(self, other: Operand) -> "Expr":
        return Expr("pow", self, _operand(other))


def number(value: int | Fraction, *, decimal: bool = False) -> Expr:
    numerator, denominator = value.as_integer_ratio()
    if decimal and denominator != 1:
        return _shared_number("decimal", numerator, denominator)
    return _shared_number("rational", numerator, denominator)


@lru_cache(maxsize=1024)
def _shared_number(op: str, numerator: int, denominator: int) -> Expr:
    """Trees are full of the same few, and one object compares with itself at once."""
    return Expr(op, value=Fraction(numerator, denominator))


def symbol(name: str) -> Expr:
    return Expr("symbol", name=name)


def with_unit(op: str, value: Fraction, unit: str) -> Expr:
    """A `quantity`, or one of the AMOUNTS."""
    return Expr(op, name=f"[{unit}]", value=value)


def sqrt(radicand: Operand) -> Expr:
    return _operand(radicand) ** HALF


def total(terms: Iterable[Expr]) -> Expr:
    return _joined("add", terms, ZERO)


def product(factors: Iterable[Expr]) -> Expr:
    return _joined("mul", factors, ONE)


def walk(expr: Expr) -> Iterator[Expr]:
    """Each distinct node once, parents first."""
    seen, waiting = {expr}, [expr]
    while waiting:
        node = waiting.pop()
        yield node
        for arg in reversed(node.args):
            if arg not in seen:
                seen.add(arg)
                waiting.append(arg)


def with_args(node: Expr, args: tuple[Expr, ...]) -> Expr:
    """The same operation on these arguments. A leaf, or a node whose arguments are unchanged, is kept."""
    if args == node.args:
        return node
    return Expr(node.op, *args)


def rewrite(expr: Expr, rule: Callable[[Expr], Expr], earlier: dict[Expr, Expr] | None = None) -> Expr:
    """Apply a rule to every node, from the leaves up. `earlier` keeps the results from one call to the next."""
    done = {} if earlier is None else earlier

    def visit(node: Expr) -> Expr:
        found = done.get(node)
        if found is None:
            args = tuple([visit(arg) for arg in node.args])
            found = done[node] = rule(with_args(node, args))
        return found

    return visit(expr)


def substitute(expr: Expr, replacements: Mapping[str, Expr]) -> Expr:
    def rule(node: Expr) -> Expr:
        if node.op == "mul":
            return product(node.args)  # a factor may have become a product itself
        return replacements.get(node.name, node)

    return rewrite(expr, rule)


def _joined(op: str, items: Iterable[Expr], neutral: Expr) -> Expr:
    flat: list[Expr] = []
    for item in items:
        if item.op == op:
            flat += item.args
        else:
            flat.append(item)
    if not flat:
        return neutral
    if len(flat) == 1:
        return flat[0]
    return Expr(op, *flat)


def _operand(value: Operand) -> Expr:
    if isinstance(value, Expr):
        return value
    return number(value)


_NO_VALUE = Fraction(0)
ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(Fraction(1, 2))
PI, TRUE = Expr("pi"), Expr("true")
