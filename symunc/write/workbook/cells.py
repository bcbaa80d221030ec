"""The cells of a live sheet. A formula refers to cells themselves, and their addresses are found when it is written."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal, TypeAlias

from symunc.classes import dataclass

INFINITE = "∞"  # degrees of freedom, as the text that a cell holds

# Excel's limits on one formula.
LONGEST_FORMULA = 8192
MOST_ARGUMENTS = 255
DEEPEST_BRACKETS = 40  # Excel nests 64 functions; this leaves LibreOffice's parser a margin too
_ADDRESS_LENGTH = 6  # a column's letter and five digits
_FIELD = re.compile(r"\{(\w+)\}")

# How a number is shown: as it was typed, to the digits that its uncertainty gives it, to a few digits, or in per cent.
Display: TypeAlias = Literal["typed", "estimate", "figure", "share"]


@dataclass(frozen=True)
class Remark:
    """Something that will not follow a change. Its sentence is workbook.remarks.REASON."""

    reason: str
    quantity: str


@dataclass(eq=False)
class Cell:
    """A number for the user to change, unless it has a `formula`, or is a constant for the reason in `frozen`."""

    value: Decimal  # in the unit that the sheet shows; of a formula, its result
    formula: "Formula" = ()
    frozen: Remark | None = None
    display: Display = "typed"
    u: Decimal | None = None  # sets the digits of an estimate
    home: str | None = None  # the sheet that holds it
    is_blank: bool = False  # room for one more reading


@dataclass(frozen=True)
class CellRange:
    """Cells that stand one below another."""

    first: Cell
    last: Cell


Formula: TypeAlias = tuple[str | Cell | CellRange, ...]
Part: TypeAlias = str | Cell | CellRange | Formula


def formula(template: str, **parts: Part) -> Formula:
    """The template, with each {name} replaced by its part."""
    pieces: list[str | Cell | CellRange] = []
    for index, piece in enumerate(_FIELD.split(template)):
        if index % 2:
            pieces += _pieces(parts[piece])
        elif piece:
            pieces.append(piece)
    return tuple(pieces)


def joined(separator: str, parts: Iterable[Part]) -> Formula:
    pieces: list[str | Cell | CellRange] = []
    for part in parts:
        if pieces:
            pieces.append(separator)
        pieces += _pieces(part)
    return tuple(pieces)


def call(function: str, arguments: Sequence[Part]) -> Formula:
    """SUM, SUMSQ, MIN, MAX, AND or OR, of any number of arguments."""
    if len(arguments) > MOST_ARGUMENTS:
        starts = range(0, len(arguments), MOST_ARGUMENTS)
        batches = [call(function, arguments[start : start + MOST_ARGUMENTS]) for start in starts]
        return call(function.removesuffix("SQ"), batches)
    return (f"{function}(", *(joined(",", arguments) or ("0",)), ")")


def span(cells: Sequence[Cell]) -> CellRange:
    return CellRange(cells[0], cells[-1])


def runs(rows: Iterable[tuple[int, Cell]]) -> list[CellRange]:
    """The fewest spans that hold these cells of one column, which come with their row numbers."""
    spans: list[CellRange] = []
    previous = None
    for row, cell in sorted(rows, key=lambda numbered: numbered[0]):
        if previous == row - 1:
            spans[-1] = CellRange(spans[-1].first, cell)
        else:
            spans.append(CellRange(cell, cell))
        previous = row
    return spans


def computed(quantity: str, value: Decimal, pieces: Formula, display: Display = "figure") -> Cell:
    """A cell with this formula, or a marked constant if Excel would refuse the formula."""
    if not _is_within_limits(pieces):
        return constant(quantity, value, "long", display)
    return Cell(value, pieces, display=display)


def constant(quantity: str, value: Decimal, reason: str, display: Display = "figure") -> Cell:
    return Cell(value, frozen=Remark(reason, quantity), display=display)


def link_to(cell: Cell) -> Cell:
    return Cell(cell.value, (cell,), display=cell.display, u=cell.u)


def _pieces(part: Part) -> Formula:
    if isinstance(part, tuple):
        return part
    return (part,)


def _is_within_limits(pieces: Formula) -> bool:
    length, depth = 1, 0
    for piece in pieces:
        if isinstance(piece, Cell):
            length += _ADDRESS_LENGTH
        elif isinstance(piece, CellRange):
            length += 2 * _ADDRESS_LENGTH + 1
        else:
            length += len(piece)
            depth += piece.count("(")
            if depth > DEEPEST_BRACKETS:
                return False
            depth -= piece.count(")")
    return length <= LONGEST_FORMULA
