"""Small pieces that many tables and plots share."""

from collections.abc import Callable, Sequence

from symunc.notation.nodes import SLASH, THIN, Fence, Link, Math, row
from symunc.notation.plain import plain
from symunc.report.document import Column, Table
from symunc.report.numerals import unit_symbol
from symunc.report.sheet import Sheet
from symunc.units.unit import Unit


def headed(sign: Math, unit: Unit) -> Column:
    """A column of numbers, headed quantity/unit as ISO 80000-1 has it."""
    if not unit.parts:
        return Column((sign,), "decimal")
    symbol = unit_symbol(unit)
    return Column((row(sign, THIN, SLASH, THIN, Fence(symbol) if len(unit.parts) > 1 else symbol),), "decimal")


def axis_label(sign: Math | str, unit: Unit) -> str:
    name = sign if isinstance(sign, str) else plain(sign.body if isinstance(sign, Link) else sign)
    return name if not unit.parts else f"{name} / ({unit})" if len(unit.parts) > 1 else f"{name} / {unit}"


def matrix(sheet: Sheet, names: Sequence[str], cell: Callable[[str, str], Math | str]) -> Table:
    columns = (Column(()), *(Column((sheet.symbol(name),), "decimal") for name in names))
    return Table(columns, [[(sheet.symbol(a),), *((cell(a, b),) for b in names)] for a in names])
