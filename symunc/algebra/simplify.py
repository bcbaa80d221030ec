"""Cheap, bounded and deterministic simplification that keeps the order in which things were written."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.tree import ONE, ZERO, Expr, number, product, rewrite, total, walk

_LARGEST_TIDIED = 120  # nodes; gathering common factors costs the square of this
_LARGEST_FOLDED_BITS = 4000  # a larger power of a number stays a power, and is never written out
_MOST_DECIMALS = 400  # a fraction that needs more places, or has no end, is no decimal
_QUOTIENTS = {("sin", "cos"): "tan", ("sinh", "cosh"): "tanh"}


def split_coefficient(term: Expr) -> tuple[Expr, tuple[Expr, ...]]:
    """A term's leading number, and its other factors."""
    factors = term.parts("mul")
    if factors[0].is_number:
        return factors[0], factors[1:]
    return ONE, factors


def split_power(factor: Expr) -> tuple[Expr, Expr]:
    """A factor's base and numeric exponent."""
    if factor.op == "pow" and factor.args[1].is_number:
        return factor.args[0], factor.args[1]
    return factor, ONE


def is_negative(term: Expr) -> bool:
    """Whether the term is written with a minus sign."""
    first = term.parts("mul")[0]
    return first.is_below_zero and first.op != "quantity"


def unsigned(term: Expr) -> Expr:
    if not is_negative(term):
        return term
    first, *rest = term.parts("mul")
    if first.is_number:
        return _scaled(-first, rest)
    return _scaled(Expr(first.op, value=-first.value), rest)


def _scaled(coefficient: Expr, factors: Iterable[Expr]) -> Expr:
    if coefficient == ONE:
        return product(factors)
    return product([coefficient, *factors])


def add(terms: Iterable[Expr]) -> Expr:
    """A sum with like terms collected, led by a positive term where it has one."""
    collected: dict[frozenset[Expr], tuple[Expr, tuple[Expr, ...]]] = {}
    for term in total(terms).parts("add"):
        coefficient, rest = split_coefficient(term)
        key = frozenset(rest)
        if key in collected:
            earlier, rest = collected[key]
            coefficient = _like(earlier.value + coefficient.value, earlier, coefficient)
        collected[key] = coefficient, rest
    kept = [_scaled(coefficient, rest) for coefficient, rest in collected.values() if coefficient.value]
    leader = next((index for index, term in enumerate(kept) if not is_negative(term)), 0)
    return total(kept[leader : leader + 1] + kept[:leader] + kept[leader + 1 :])


def multiply(factors: Iterable[Expr]) -> Expr:
    """A product with its numbers folded and equal bases joined: numbers, then symbols, sums and functions."""
    coefficient = ONE
    exponents: dict[Expr, Expr] = {}
    parts = product(factors).parts("mul")
    divisors = [factor.args[0] for factor in parts if factor.op == "pow" and factor.args[0].op == "decimal"]
    for factor in parts:
        if factor.is_number and factor not in divisors:  # a typed divisor stays one, and cancels only itself
            if coefficient is ONE:
                coefficient = factor
            else:
                coefficient = _like(coefficient.value * factor.value, coefficient, factor)
            continue
        base, exponent = split_power(factor)
        if earlier := exponents.get(base):
            exponent = _like(earlier.value + exponent.value, earlier, exponent)
        exponents[base] = exponent
    # Most coefficients and exponents are ONE itself, which is quicker to tell than a Fraction from zero.
    if coefficient is not ONE and not coefficient.value:
        return ZERO
    joined = [power(base, exponent) for base, exponent in exponents.items() if exponent is ONE or exponent.value]
    for factor in joined:
        if factor.is_number or factor.op == "mul":
            return multiply([coefficient, *joined])
    joined.sort(key=_factor_rank)
    return _scaled(coefficient, joined)


def power(base: Expr, exponent: Expr) -> Expr:
    if exponent == ONE:
        return base
    if exponent == ZERO or base == ONE:
        return ONE
    if exponent.is_number and exponent.value.denominator == 1:
        whole = exponent.value.numerator
        bits = base.value.numerator.bit_length() + base.value.denominator.bit_length()
        if base.op == "rational" and base.value and bits * abs(whole) < _LARGEST_FOLDED_BITS:
            return number(base.value**whole)
        if base.op == "mul":
            return multiply([power(factor, exponent) for factor in base.args])
        if base.op == "pow" and base.args[1].is_number:
            return power(base.args[0], _like(base.args[1].value * whole, base.args[1]))
    return Expr("pow", base, exponent)


def canonical(expr: Expr) -> Expr:
    """With every sum, product and power in it simplified."""

    def rule(node: Expr) -> Expr:
        if node.op == "pow":
            return power(*node.args)
        if node.op == "add":
            return add(node.args)
        if node.op == "mul":
            return multiply(node.args)
        return node

    return rewrite(expr, rule)


def take_content(expr: Expr) -> tuple[Expr, Expr]:
    """The number that a sum's terms share, and the sum without it: a/2 + b/2 gives 1/2 and a + b."""
    coefficients = [split_coefficient(term)[0] for term in expr.parts("add")]
    sizes = {abs(coefficient.value) for coefficient in coefficients}
    if len(sizes) == 1:
        content = _like(sizes.pop(), coefficients[0])
    elif any(coefficient.op == "decimal" for coefficient in coefficients):
        content = ONE
    else:
        content = number(Fraction(gcd(*(s.numerator for s in sizes)), lcm(*(s.denominator for s in sizes))))
    if all(coefficient.is_below_zero for coefficient in coefficients):
        content = -content
    if content == ONE or not content.value:
        return ONE, expr
    return content, add([multiply([_like(1 / content.value, content), term]) for term in expr.parts("add")])


def undistribute(expr: Expr) -> Expr:
    """Undo sympy's habit of multiplying a number into every term of a sum."""
    if expr.op != "add":
        return expr
    coefficients = [split_coefficient(term)[0].value for term in expr.args]
    if len({abs(coefficient) for coefficient in coefficients}) > 1:
        return expr
    return multiply(take_content(expr))


def tidy(derivative: Expr) -> Expr:
    """The shorter way to write a derivative, if one of a few rules finds it."""
    if derivative.size > _LARGEST_TIDIED or not any(node.op in ("add", "sin", "sinh") for node in walk(derivative)):
        return derivative

    def rule(node: Expr) -> Expr:
        if node.op == "mul":
            return _as_quotient(_absorb_sign(multiply(node.args)))
        if node.op == "add":
            return _gathered(add(node.args))
        return node

    return rewrite(derivative, rule)


def _gathered(expr: Expr) -> Expr:
    """1/(a + b) − a/(a + b)² as b/(a + b)²: common factors come out if what is left then collapses."""
    if expr.op != "add":
        return expr
    terms = [dict(map(split_power, split_coefficient(term)[1])) for term in expr.args]  # each base's exponent
    lowest = {}  # the lowest power of each base that all terms have
    for base in terms[0]:
        if all(base in term for term in terms):
            lowest[base] = min(term[base].value for term in terms)
    if not any(base.op == "add" for base in lowest):
        return expr
    common = [power(base, number(exponent)) for base, exponent in lowest.items()]
    inverse = [power(base, number(-exponent)) for base, exponent in lowest.items()]
    remaining = []
    for summand in expr.args:
        remaining += _expanded(multiply([summand, *inverse]))
    rest = add(remaining)
    candidate = multiply([*common, undistribute(rest)])
    if len(rest.parts("add")) <= len(expr.args) and candidate.size < expr.size:
        return candidate
    return expr


def _expanded(term: Expr) -> list[Expr]:
    sums = [factor for factor in term.parts("mul") if factor.op == "add"]
    if len(sums) != 1:
        return [term]
    others = [factor for factor in term.parts("mul") if factor.op != "add"]
    return [multiply([*others, part]) for part in sums[0].args]


def _absorb_sign(expr: Expr) -> Expr:
    """−(a − b) as b − a."""
    if expr.op == "mul" and len(expr.args) == 2 and expr.args[0].value == -1 and expr.args[1].op == "add":
        terms = expr.args[1].args
        if any(map(is_negative, terms)):
            return add([multiply([expr.args[0], term]) for term in terms])
    return expr


def _as_quotient(expr: Expr) -> Expr:
    """sinh/cosh as tanh, and sin/cos as tan."""
    factors = list(expr.parts("mul"))
    for factor in factors:
        for (above, below), quotient in _QUOTIENTS.items():
            if factor.op == above and (divisor := Expr(below, *factor.args) ** -1) in factors:
                others = [other for other in factors if other not in (factor, divisor)]
                return multiply([*others, Expr(quotient, *factor.args)])
    return expr


def _factor_rank(factor: Expr) -> int:
    """The order in which people write a product: 2 π r (a + b) sin θ."""
    base = split_power(factor)[0]
    if base.is_number:
        return 0
    if base.op == "pi":
        return 1
    if base.op == "symbol":
        return 2
    if base.op not in FUNCTIONS or base.op == "abs":
        return 3
    return 4


def _like(value: Fraction, *sources: Expr) -> Expr:
    """A number that is a decimal if it came from one, and can be written as one."""
    is_decimal = any(source.op == "decimal" for source in sources) and pow(10, _MOST_DECIMALS, value.denominator) == 0
    return number(value, decimal=is_decimal)
