"""Kelvins beside °C or °F: a difference, which is plain, or a temperature, which is 273.15 K out."""

from collections.abc import Iterator
from fractions import Fraction

from symunc.algebra.text import brief
from symunc.algebra.tree import COMPARISONS, ZERO, Expr, number, total, walk
from symunc.derive.interpretation import EquationDoubt
from symunc.derive.scales import Scales, is_in_kelvins
from symunc.derive.scope import terms_of, with_parts_replaced
from symunc.errors import ModelError


def _nodes(scales: Scales) -> Iterator[Expr]:
    """Each node of the equation except within a sum that converts by hand."""
    seen, waiting = {scales.expr}, [scales.expr]
    while waiting:
        node = waiting.pop()
        if node not in scales.converted:
            yield node
            waiting += [arg for arg in node.args if arg not in seen]
            seen.update(node.args)


def _on_scale(term: Expr, scales: Scales) -> bool:
    return term.name in scales.readings or term.op == "celsius"


def _count_of_temperatures(expr: Expr, scales: Scales) -> Fraction:
    """How many temperatures on a scale a sum comes to: 1 for t or for a mean, and 0 for t₂ − t₁."""
    count = Fraction(0)
    if expr not in scales.converted:
        for size, term in terms_of(expr):
            if _on_scale(term, scales):
                count += size
    return count


def refuse_mixed_origins(name: str, scales: Scales) -> None:
    """Kelvins less degrees Celsius, or one compared with the other, would be wrong by 273.15 K."""
    if not scales.readings and not scales.calls:
        return
    scope = scales.scope

    def kelvins(expr: Expr) -> list[tuple[Fraction, Expr]]:
        return [(size, term) for size, term in terms_of(expr) if term.op == "kelvin" or is_in_kelvins(term, scope)]

    def refuse(celsius_side: Expr, kelvin_term: Expr, relation: str) -> ModelError:
        temperature = next(term for _, term in terms_of(celsius_side) if _on_scale(term, scales))
        t, other = brief(temperature), brief(kelvin_term)
        return ModelError(
            f"The equation for {name} {relation.format(t=t, other=other)}, which is in kelvins, though "
            f"{t} is in {scales.readings.get(temperature.name, '°C')}.",
            f"Write kelvin({t}), or celsius({other}). If one of them is a difference, declare it in Δ°C.",
        )

    nodes = list(_nodes(scales))
    # A sum behind a number, as in −(a + b), is judged with that number, which may turn its signs.
    behind_a_number = set()
    for node in nodes:
        if node.op == "mul" and len(node.args) == 2 and node.args[0].is_number:
            behind_a_number.add(node.args[1])
    for node in nodes:
        is_whole_sum = node.op == "add" and node not in behind_a_number
        is_scaled_sum = node.op == "mul" and len(terms_of(node)) > 1
        if (is_whole_sum or is_scaled_sum) and (own := _count_of_temperatures(node, scales)):
            for size, term in kelvins(node):
                # T − t is refused, but t − x may only take a difference x off, unless x is a kelvin().
                if (own < 0 < size) or (term.op == "kelvin" and size * own < 0):
                    raise refuse(node, term, "takes the difference of {t} and {other}")
        elif node.op in ("sign", "heaviside") and (own := _count_of_temperatures(node.args[0], scales)):
            for size, term in kelvins(node.args[0]):
                if size * own < 0:
                    raise refuse(node.args[0], term, "compares {t} with {other}")
        elif node.op in ("min", "max", "piecewise", *COMPARISONS):
            on_scale = next((side for side in node.operands if _count_of_temperatures(side, scales)), None)
            if on_scale is None:
                continue
            for side in node.operands:
                if side != ZERO and not _count_of_temperatures(side, scales) and kelvins(side):
                    raise refuse(on_scale, kelvins(side)[0][1], "compares {t} with {other}")


def _has_coefficient_per_degree(product: Expr, scales: Scales) -> bool:
    for factor in product.args:
        if factor.op == "symbol" and scales.per_degree(factor.name):
            return True
    return False


def kelvins_as_differences(scales: Scales) -> Iterator[EquationDoubt]:
    """Kelvins count as a difference beside °C and beside a coefficient per °C, though hundreds may not be one."""
    scope = scales.scope

    def doubt(variant: str, expr: Expr) -> Iterator[EquationDoubt]:
        share = abs(_count_of_temperatures(expr, scales))  # in a mean, each temperature counts only in part
        if not 0 < share < 1:
            share = Fraction(1)
        terms = [(size, term) for size, term in terms_of(expr) if is_in_kelvins(term, scope)]
        if terms:
            suspect = terms[0][1]
            sized = total(number(size / share) * term for size, term in terms)
            in_celsius = with_parts_replaced(expr, {suspect: Expr("celsius", suspect)})
            other = with_parts_replaced(scales.expr, {expr: in_celsius})
            yield EquationDoubt(variant, scales.expr, other, {"x": suspect.name}, only_if_hot=sized)

    for node in _nodes(scales):
        if node.op == "add" and _count_of_temperatures(node, scales):
            yield from doubt("kelvins-added", node)
        elif node.op == "mul" and _has_coefficient_per_degree(node, scales):
            for factor in node.args:
                base = factor
                if factor.op == "pow" and factor.args[1].value > 0:
                    base = factor.args[0]
                if base not in scales.converted and not any(_on_scale(inner, scales) for inner in walk(base)):
                    yield from doubt("kelvins-per-degree", base)
