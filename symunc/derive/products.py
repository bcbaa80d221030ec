"""Recognising an equation as a product of powers, for the relative form (GUM 5.1.6)."""

from collections.abc import Mapping
from decimal import Decimal

from symunc.algebra.numeric import NIL, UNITY, Evaluator
from symunc.algebra.simplify import take_content
from symunc.algebra.tree import Expr
from symunc.derive.derivation import Measure


def exponents(expr: Expr, measures: Mapping[str, Measure], evaluate: Evaluator) -> dict[Expr, Decimal] | None:
    """Each factor's power. Exact factors are left out, and a factor of zero rules the form out."""
    found: dict[Expr, Decimal] = {}

    def is_exact(node: Expr) -> bool:
        return all(measures[name].exact for name in node.symbols)

    def collect(node: Expr, power: Decimal) -> None:
        if is_exact(node):
            return
        if node.op == "mul":
            for factor in node.args:
                collect(factor, power)
        elif node.op == "pow" and is_exact(node.args[1]):
            collect(node.args[0], power * evaluate(node.args[1]))
        else:
            factor = node
            if node.op == "add":
                factor = take_content(node)[1]  # the 2 of 2a + 2b is exact
            found[factor] = found.get(factor, NIL) + power

    collect(expr, UNITY)
    found = {factor: power for factor, power in found.items() if power}
    if not found:
        return None
    if len(found) == 1:
        factor, power = next(iter(found.items()))
        if factor.op != "symbol" and power == 1:
            return None  # a sum by itself is no product
    if not evaluate(expr) or not all(map(evaluate, found)):
        return None
    return found
