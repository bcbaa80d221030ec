"""Equations in the deviations from exact offsets, so that doubles keep the digits in which the points differ.

A clock's frequency of 429 228 004 229 873.13 Hz is an offset, worked in decimals, plus a small deviation. Sums,
products and quotients of such values are multiplied out, which changes no result but leaves nothing to cancel.
"""

import math
from collections.abc import Mapping
from decimal import Decimal

from symunc.algebra.numeric import NIL, UNITY, Evaluator, clean_sum
from symunc.algebra.tree import ZERO, Expr, product, symbol, total
from symunc.classes import dataclass
from symunc.sampling.translate import Estimates

_NARROW = 1e-3  # of the offset; values that stray further gain nothing from one
_LARGEST_POWER = 4  # that is multiplied out; each factor makes the expression longer


@dataclass(frozen=True)
class Split:
    """offset + deviation, where the deviation is at most `reach` at any point."""

    offset: Decimal
    deviation: Expr
    reach: float


class Splitter:
    """Rewrites expressions as an offset plus a deviation. Where that gains nothing, the offset is zero."""

    def __init__(self, exact: Mapping[str, Decimal]) -> None:
        self.estimates = Estimates()
        self.estimates.update(exact)
        self.estimates.exact.update(exact)
        self._known: dict[Expr, Split] = {}

    def declare(self, name: str, offset: Decimal, reach: float) -> None:
        """From here on the name stands for the quantity's deviation."""
        self._known[symbol(name)] = Split(offset, symbol(name), reach)

    def whole(self, expr: Expr) -> Expr:
        """The same value, in the deviations."""
        if self.estimates.is_exact(expr):
            return expr
        return self._joined(self.split(expr))

    def split(self, expr: Expr) -> Split:
        if expr not in self._known:
            found = self._split(expr)
            if found.offset and not found.reach <= _NARROW * abs(float(found.offset)):
                found = Split(NIL, self._joined(found), math.inf)
            self._known[expr] = found
        return self._known[expr]

    def _split(self, expr: Expr) -> Split:
        if self.estimates.is_exact(expr):
            value = Evaluator(self.estimates).or_none(expr)
            if value is None:
                return Split(NIL, expr, math.inf)
            return Split(value, ZERO, 0.0)
        if expr.op == "group":
            return self.split(expr.args[0])
        if expr.op == "add":
            return _sum([self.split(term) for term in expr.args])
        if expr.op == "mul":
            factors = [self.split(factor) for factor in expr.args]
            if all(math.isfinite(factor.reach) for factor in factors):
                return self._product(factors)
            return Split(NIL, product(map(self.whole, expr.args)), math.inf)
        if expr.op == "pow" and (power := self._whole_power(expr)):
            return power
        return Split(NIL, Expr(expr.op, *map(self.whole, expr.args)), math.inf)

    def _product(self, factors: list[Split]) -> Split:
        """(A + a)(B + b) = AB + Ab + a(B + b)."""
        found = Split(UNITY, ZERO, 0.0)
        for factor in factors:
            terms = []
            if factor.deviation != ZERO and found.offset:
                terms.append(self._number(found.offset) * factor.deviation)
            if found.deviation != ZERO:
                terms.append(Expr("group", found.deviation) * self._joined(factor))
            reach = abs(float(found.offset)) * factor.reach + found.reach * (abs(float(factor.offset)) + factor.reach)
            found = Split(found.offset * factor.offset, total(terms), reach)
        return found

    def _whole_power(self, expr: Expr) -> Split | None:
        base, exponent = self.split(expr.args[0]), expr.args[1]
        is_small = exponent.is_number and exponent.value.denominator == 1 and abs(exponent.value) <= _LARGEST_POWER
        if not is_small or not base.offset or not exponent.value:
            return None
        if exponent.value < 0:  # 1/(A + a) = 1/A − a/(A(A + a))
            deviation = self._number(-1 / base.offset) * base.deviation / self._joined(base)
            # Since |a| is far below |A|, twice |a|/A² is a safe reach.
            base = Split(1 / base.offset, deviation, 2 * float(Decimal(base.reach) / base.offset**2))
        return self._product([base] * abs(int(exponent.value)))

    def _joined(self, split: Split) -> Expr:
        if split.deviation == ZERO:
            return self._number(split.offset)
        if not split.offset:
            return split.deviation
        return Expr("add", self._number(split.offset), Expr("group", split.deviation))

    def _number(self, value: Decimal) -> Expr:
        """An exact quantity, under a name that no user can declare."""
        name = f"#{len(self.estimates)}"
        self.estimates[name] = value
        self.estimates.exact.add(name)
        return symbol(name)


def _sum(terms: list[Split]) -> Split:
    """(A + a) + (B + b) = (A + B) + (a + b)."""
    offsets, deviations, reach = [], [], 0.0
    for term in terms:
        offsets.append(term.offset)
        if term.deviation != ZERO:
            deviations.append(term.deviation)
        reach += term.reach
    return Split(clean_sum(offsets), total(deviations), reach)
