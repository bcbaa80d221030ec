"""The residual of an implicit equation: its left side less its right."""

from collections.abc import Mapping

from symunc.algebra.simplify import add, is_negative, multiply, unsigned
from symunc.algebra.tree import MINUS_ONE, ZERO, Expr, symbol, total
from symunc.derive.scales import Scales, is_in_kelvins
from symunc.derive.scope import Scope
from symunc.errors import ModelError
from symunc.model.declarations.equations import System
from symunc.units.derived import consolidated
from symunc.units.parse import parse_unit
from symunc.units.unit import ONE_UNIT, Unit


def difference(left: Expr, right: Expr) -> Expr:
    """With like terms collected."""
    subtracted = [multiply([MINUS_ONE, term]) for term in right.parts("add")]
    return add([left, *subtracted])


def typed_difference(left: Expr, right: Expr) -> Expr:
    """The same, with no term collected or moved."""
    if right == ZERO:
        return left
    terms = [left]
    for term in right.parts("add"):
        if is_negative(term):
            terms.append(unsigned(term))
        else:
            terms.append(-term)
    return total(terms)


def refuse_kelvins_beside_readings(residual: Expr, scope: Scope) -> None:
    """An implicit equation has no result to give an offset to, so its sides must be on one scale already."""
    scales = Scales(residual, scope)
    has_kelvins = any(is_in_kelvins(symbol(name), scope) for name in residual.symbols)
    if scales.readings and (has_kelvins or "kelvin" in scales.calls):
        name, scale = next(iter(scales.readings.items()))
        raise ModelError(
            f"The equation sets {name}, in {scale}, against kelvins, and so depends on where that scale starts.",
            f"Write kelvin({name}), or celsius(T) for the other side. Declare a difference in Δ°C.",
        )


def residual_unit(system: System, units: Mapping[str, str | None], left: Expr, right: Expr, scope: Scope) -> Unit:
    try:
        unit = consolidated(scope.unit_of.common([left, right], "equal to"))
    except ModelError as error:
        unitless = [name for name in system.names if scope.unit(name) == ONE_UNIT]
        if unitless and units[unitless[0]] is None:
            raise ModelError(f"{error} An unknown needs its unit too: {unitless[0]} has none.") from None
        raise
    if scale := unit.sole("scale"):
        return parse_unit("Δ" + scale)  # a residual is a difference
    return unit
