"""Small pieces that many tables and plots share."""

from collections.abc import Callable, Sequence

from symunc.notation.nodes import EMPTY, SLASH, THIN, Glyphs, Math, row
from symunc.report.document import Column, ReportTable, Text
from symunc.report.numerals import unit_as_divisor
from symunc.report.sheet import Sheet
from symunc.units.unit import Unit


def headed(sign: Math, unit: Unit) -> Column:
    """A column of numbers, headed quantity/unit as ISO 80000-1 has it."""
    if not unit.parts:
        return Column((sign,), "decimal")
    return Column((row(sign, THIN, SLASH, THIN, unit_as_divisor(unit)),), "decimal")


def axis_label(sign: Math | str, unit: Unit) -> Text:
    """As a column is headed. A letter by itself is a symbol, and anything longer is words."""
    if not isinstance(sign, str):
        return headed(sign, unit).header
    if len(sign) == 1:
        return headed(Glyphs(sign), unit).header
    return sign, *headed(EMPTY, unit).header


def matrix(
    sheet: Sheet, names: Sequence[str], cell: Callable[[str, str], Math | str], caption: Text = ()
) -> ReportTable:
    """Without a caption it ends a sentence, as a displayed formula does."""
    columns = (Column(()), *(Column((sheet.symbol(name),), "decimal") for name in names))
    rows = []
    for first in names:
        cells = [(cell(first, second),) for second in names]
        rows.append([(sheet.symbol(first),), *cells])
    return ReportTable(columns, rows, caption=caption)
