"""A live sheet as rows of cells and text, before it has addresses or formats."""

from collections.abc import Iterable
from dataclasses import field
from typing import Literal, TypeAlias

from symunc.classes import dataclass
from symunc.units.unit import Unit
from symunc.write.workbook.cells import Cell

# Every table uses the columns of the budget, so that one width suits them all.
(
    SYMBOL,
    LABEL,
    COMPONENT,
    DISTRIBUTION,
    VALUE,
    UNIT,
    LIMIT,
    STANDARD,
    SENSITIVITY,
    SENSITIVITY_UNIT,
    CONTRIBUTION,
    DOF,
    SHARE,
    WELCH,
) = COLUMNS = range(14)

# A `note` is one text across the page, and a `result` has a description across the columns before its value.
Style: TypeAlias = Literal["title", "note", "warning", "legend", "heading", "header", "row", "result", "total"]
Contents: TypeAlias = dict[int, Cell | str | None]  # by column


@dataclass(frozen=True)
class SheetLine:
    style: Style
    contents: Contents = field(default_factory=dict)


@dataclass()
class LiveSheet:
    name: str
    lines: list[SheetLine]
    printed_lines: int  # long lists of readings come after these


def cells_in(lines: Iterable[SheetLine]) -> list[Cell]:
    cells = []
    for line in lines:
        for content in line.contents.values():
            if isinstance(content, Cell):
                cells.append(content)
    return cells


def heading(text: str) -> SheetLine:
    return SheetLine("heading", {SYMBOL: text})


def result(symbol: str, description: str, cell: Cell, unit: str = "", *, is_total: bool = False) -> SheetLine:
    style: Style = "result"
    if is_total:
        style = "total"
    return SheetLine(style, {SYMBOL: symbol, LABEL: description, VALUE: cell, UNIT: unit})


def with_unit(title: str, unit: Unit) -> str:
    if unit.parts:
        return f"{title} [{unit}]"
    return title
