"""Units that are plain numbers of another size, such as per cent and degrees, and the numbers typed beside them."""

from collections.abc import Callable
from decimal import Decimal
from math import isclose

from symunc.algebra.numeric import NIL, UNITY, Evaluator
from symunc.algebra.simplify import split_power
from symunc.algebra.tree import HALF, ONE, Expr, product
from symunc.derive.scope import Scope, terms_of
from symunc.units.unit import ONE_UNIT, Dimension, Unit, single

NEAR_PI = 2e-3  # relative; 3.14 and 22/7 are this close
SAME_NUMBER = 1e-9  # relative; far above the rounding of doubles, and below any digit that is typed on purpose


def is_ratio(unit: Unit) -> bool:
    """Per cent, ppm, mg/g and their like."""
    return not unit.dimension and unit.factor != 1 and not unit.has_traits


def is_scaled_angle(unit: Unit) -> bool:
    """Degrees, and any other unit of angle but the radian."""
    return bool(unit.sole("angle")) and not unit.dimension and unit.factor != 1


def ratio_within(unit: Unit) -> Unit | None:
    """The ppm of ppm/K, or the µm/m of µm/(m·K)."""
    by_dimension: dict[Dimension, Unit] = {}
    for part, exponent in unit.named:
        by_dimension[part.dimension] = by_dimension.get(part.dimension, ONE_UNIT) * single(part) ** exponent
    return next(filter(is_ratio, by_dimension.values()), None)


def carried_unit(expr: Expr, is_kind: Callable[[Unit], bool], scope: Scope) -> Unit | None:
    """The unit of this kind that a term is in, if it has it from one symbol and is otherwise a plain number."""
    if expr.op == "symbol":
        unit = scope.unit(expr.name)
        if is_kind(unit):
            return unit
    if expr.op == "add":
        for term in expr.args:
            if not term.symbols and size_of_number(term) == 1:
                return None  # 1 + δ is a plain number
    if expr.op in ("add", "min", "max", "abs", "mod", "piecewise"):
        for operand in expr.operands:
            if carried := carried_unit(operand, is_kind, scope):
                return carried
    if expr.op == "pow" and expr.args[1].value == HALF.value:
        return _carried_by_root(expr.args[0], is_kind, scope)
    if expr.op == "mul":
        return _carried_by_product(expr, is_kind, scope)
    return None


def _carried_by_root(radicand: Expr, is_kind: Callable[[Unit], bool], scope: Scope) -> Unit | None:
    """A root of a sum of squares is in the unit of what is squared."""
    bases = []
    for _, term in terms_of(radicand):
        base, exponent = split_power(term)
        if exponent.value != 2:
            return None
        bases.append(base)
    return carried_unit(bases[0], is_kind, scope)


def _carried_by_product(expr: Expr, is_kind: Callable[[Unit], bool], scope: Scope) -> Unit | None:
    carriers = [factor for factor in expr.args if carried_unit(factor, is_kind, scope)]
    if len(carriers) != 1:
        return None
    rest = scope.unit_beside(carriers[0], expr)
    if rest.dimension or any(not part.dimension for part, _ in rest.named):
        return None
    return carried_unit(carriers[0], is_kind, scope)


def without_numbers(term: Expr) -> Expr:
    return product(factor for factor in term.parts("mul") if factor.symbols)


def coefficient_of(term: Expr) -> Decimal:
    """The size of all the numbers in a product, π among them."""
    numbers = product(factor for factor in term.parts("mul") if not factor.symbols)
    if numbers is ONE:
        return UNITY
    return abs(Evaluator({}).or_none(numbers) or NIL)


def size_of_number(bare: Expr) -> float:
    """The magnitude of an expression with no symbols; 0 if it has none."""
    return abs(float(Evaluator({}).or_none(bare) or 0))


def is_whole(value: float) -> bool:
    """A number too large for the test to tell counts as not whole."""
    return 0 < value < 1 / SAME_NUMBER and isclose(value, round(value), rel_tol=SAME_NUMBER)
