"""A difference of logarithms of like quantities, which is the logarithm of their ratio."""

from fractions import Fraction

from symunc.algebra.simplify import multiply, power, split_coefficient
from symunc.algebra.tree import Expr, number, product, rewrite, total, walk
from symunc.derive.scope import Scope

_LOGARITHMS = ("log", "log10")


def with_logarithms_joined(expr: Expr, scope: Scope) -> Expr:
    """log(a) − log(b) as log(a/b), where a and b have a dimension, and so no logarithm by themselves."""
    if len([node for node in walk(expr) if node.op in _LOGARITHMS]) < 2:
        return expr

    def has_dimension(factor: Expr) -> bool:
        return factor.op in _LOGARITHMS and bool(scope.unit_of(factor.args[0]).dimension)

    def joined(node: Expr) -> Expr:
        if node.op != "add":
            return node
        terms: list[Expr] = []
        alike: dict[tuple[str, Expr], list[tuple[Expr, Expr]]] = {}  # by the base and the other factors
        for term in node.args:
            coefficient, factors = split_coefficient(term)
            logarithm = next(filter(has_dimension, factors), None)
            if logarithm is None:
                terms.append(term)
            else:
                others = multiply(factor for factor in factors if factor is not logarithm)
                alike.setdefault((logarithm.op, others), []).append((coefficient, logarithm.args[0]))
        for (op, others), found in alike.items():
            terms.append(_as_one_logarithm(op, others, found))
        if not alike:
            return node
        return total(terms)

    return rewrite(expr, joined)


def _as_one_logarithm(op: str, others: Expr, terms: list[tuple[Expr, Expr]]) -> Expr:
    """Σ cᵢ·log(aᵢ) as c·log(Π aᵢ^(cᵢ/c)), where c is the largest of the cᵢ. `terms` holds each cᵢ with its aᵢ."""
    largest, _ = max(terms, key=lambda term: term[0].value)
    divisor = largest.value or Fraction(1)
    powers = []
    for coefficient, argument in terms:
        powers.append(power(argument, number(coefficient.value / divisor)))
    return multiply([largest, others, Expr(op, product(powers))])
