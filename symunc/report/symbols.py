"""The symbol that each of a model's quantities has on the page."""

from symunc.model.declarations.whole import Declarations
from symunc.notation.names import symbol_of
from symunc.notation.nodes import Fence, Hyperlink, Math, row, upright
from symunc.notation.tex_subset import parse_tex
from symunc.report.numerals import numeral, with_unit
from symunc.units.parse import parse_unit


def symbols_of(model: Declarations, decimal_sign: str) -> dict[str, Math]:
    """Each as a link to where it is defined."""
    links: dict[str, Math] = {}
    taken = set()
    for name, math in _wanted(model, decimal_sign).items():
        if math in taken:  # T2 and T_2 would print alike, so the later one keeps its name as typed
            links[name] = Hyperlink(name, upright(name))
        else:
            links[name] = Hyperlink(name, math)
        taken.add(math)
    return links


def _wanted(model: Declarations, decimal_sign: str) -> dict[str, Math]:
    wanted = {}
    for quantity in model.quantities:
        if quantity.tex:
            wanted[quantity.name] = parse_tex(quantity.tex)
        else:
            wanted[quantity.name] = symbol_of(quantity.name)
    # A value read from a characteristic prints as a function of its position.
    for curve in model.characteristics:
        unit = parse_unit(curve.position_unit, model.units)
        for lookup in curve.lookups:
            if lookup.name:
                position = with_unit(numeral(lookup.position, decimal_sign), unit)
                wanted[lookup.name] = row(symbol_of(curve.name), Fence(position))
    return wanted
