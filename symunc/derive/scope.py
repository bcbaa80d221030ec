"""What the declarations say of each name, which is all that the rules for units may know."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction

from symunc.algebra.numeric import Evaluator, decimal
from symunc.algebra.simplify import canonical, split_coefficient
from symunc.algebra.text import text
from symunc.algebra.tree import Expr, number, product, rewrite, substitute, symbol, walk, with_args, with_unit
from symunc.derive.derivation import Measure, temperature_in
from symunc.derive.dimensions import UnitFinder
from symunc.units.parse import parse_unit, self_contained
from symunc.units.unit import Unit

# Nodes. A longer part counts as declared in its derived unit, so that a long chain costs linear time.
LARGEST_OPENED = 150


class Scope:
    def __init__(self, own_units: tuple[str, ...]) -> None:
        self.own_units = own_units
        self.measures: dict[str, Measure] = {}
        self.exact_values: dict[str, Decimal] = {}  # of constants and what follows from them alone, in SI units
        self.evaluate = Evaluator(self.exact_values)
        self.unit_of = UnitFinder(self.measures, self.evaluate)
        self.parts: dict[str, Expr] = {}  # what was named without a unit, written out
        self.quantities: dict[str, Expr] = {}  # the amount behind each symbol that stands for a quantity()

    def declare(self, name: str, unit: Unit, value: Decimal | None = None) -> None:
        """An input or an unknown, or with its `value` in that unit a constant."""
        self.measures[name] = Measure(unit, temperature_in(unit), exact=value is not None)
        if value is not None:
            self.exact_values[name] = value * unit.factor

    def quantity(self, value: Fraction | int, spelling: str) -> Expr:
        """A constant whose name is the call that gives it, so that the rules treat it like any other."""
        name = text(with_unit("quantity", Fraction(value), spelling))
        if name not in self.quantities:
            self.declare(name, parse_unit(spelling, self.own_units), decimal(Fraction(value)))
            size = Fraction(abs(self.exact_values[name]))
            amount = with_unit("amount", size, self_contained(spelling, self.own_units))
            if value < 0:
                amount = -amount
            self.quantities[name] = amount
        return symbol(name)

    def with_constants(self, expr: Expr) -> Expr:
        """The declared equation, with a constant for each quantity()."""
        if not any(node.op == "quantity" for node in walk(expr)):
            return expr
        return rewrite(expr, self._as_constant)

    def _as_constant(self, node: Expr) -> Expr:
        if node.op == "quantity":
            return self.quantity(node.value, node.spelt_unit)
        return node

    def with_amounts(self, expr: Expr) -> Expr:
        """The reverse, once the rules have been applied."""
        if self.quantities.keys().isdisjoint(expr.symbols):
            return expr
        return rewrite(substitute(expr, self.quantities), _sign_in_front)

    def opened(self, expr: Expr) -> Expr:
        """The equation with its named parts written out."""
        if self.parts.keys().isdisjoint(expr.symbols):
            return expr
        return substitute(expr, self.parts)

    def unit(self, name: str) -> Unit:
        return self.measures[name].unit

    def unit_beside(self, factor: Expr, whole: Expr) -> Unit:
        """The unit of a product without one of its factors."""
        return self.unit_of(product(other for other in whole.args if other is not factor))

    def is_exact(self, expr: Expr) -> bool:
        return all(self.measures[name].exact for name in expr.symbols)

    def plain_value(self, expr: Expr) -> Decimal | None:
        """The value of an exact expression whose constants have no unit."""
        for name in expr.symbols:
            if not self.measures[name].exact or self.unit(name).parts:
                return None
        return self.evaluate.or_none(expr)


def _sign_in_front(node: Expr) -> Expr:
    """A negative quantity() leaves its −1 in the middle of a product."""
    if node.op != "mul" or number(-1) not in node.args[1:]:
        return node
    return canonical(node)


def terms_of(expr: Expr) -> list[tuple[Fraction, Expr]]:
    """Each term's number and its other factors, with numbers multiplied into sums: (a − b)/2 gives ½ a and −½ b."""
    found = []
    for term in expr.parts("add"):
        coefficient, factors = split_coefficient(term)
        rest = product(factors)
        if rest.op == "add":
            for inner, part in terms_of(rest):
                found.append((coefficient.value * inner, part))
        else:
            found.append((coefficient.value, rest))
    return found


def replaced(expr: Expr, replacement: Callable[[Expr], Expr | None]) -> Expr:
    """Replace nodes from the top down. What a replacement holds is left as it is."""
    done: dict[Expr, Expr] = {}

    def visit(node: Expr) -> Expr:
        if node not in done:
            new = replacement(node)
            if new is None:
                new = with_args(node, tuple(map(visit, node.args)))
            done[node] = new
        return done[node]

    return visit(expr)


def with_parts_replaced(expr: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    return replaced(expr, replacements.get)
