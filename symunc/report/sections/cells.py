"""Cells and rows that the tables of several sections share."""

from collections.abc import Sequence

from symunc.notation.nodes import EMPTY, Math
from symunc.report import signs
from symunc.report.document import Column, Inline, Text
from symunc.report.numerals import unit_symbol
from symunc.report.sheet import Sheet
from symunc.report.tables import headed
from symunc.units.unit import Unit

DASH: Text = ("–",)  # a cell that has no figure
_MOST_LISTED = 4  # symbols in a cell or a subscript, neither of which can be broken across lines


def row_of(*items: Inline) -> list[Text]:
    """A cell for each item."""
    return [(item,) for item in items]


def headed_in_words(words: str, unit: Unit) -> Column:
    """A column of numbers, headed words/unit."""
    return Column((words, *headed(EMPTY, unit).header), "decimal")


def unit_line(unit: Unit) -> Text:
    """What stands under a column's heading: its unit, if it has one."""
    if not unit.parts:
        return ()
    return (unit_symbol(unit),)


def first_symbols(sheet: Sheet, names: Sequence[str]) -> Math:
    """The symbols of the first few quantities, with dots for any others."""
    shown = [sheet.symbol(name) for name in names[:_MOST_LISTED]]
    return signs.listed(shown, more=len(names) > _MOST_LISTED)
