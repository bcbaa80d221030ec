"""Fitting blocks to a column's width: where equations and paragraphs break. Widths are in ems."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

from symunc.classes import dataclass
from symunc.notation.nodes import EMPTY, EQUALS, THIN, WIDE, Math, row
from symunc.notation.widths import text_width, width
from symunc.report import breaking, table_layout
from symunc.report.document import Block, Equation, Equations, Heading, Panel, Paragraph, Plot, ReportTable, Text
from symunc.report.table_layout import SetTable
from symunc.report.text_layout import breakable, cell_width, with_whole_citations

PAGE_WIDTH = 46.5  # of the type area in the shipped templates
TABLE_SCALE = 0.9  # tables are set smaller than the text
_EQUATION_SHARE = 0.9  # of the width; the rest is for the indent, and the number, which LaTeX moves down if it must
_INLINE_SHARE = 0.8  # of the width; a wider formula in a paragraph would leave the line before it nearly empty
_LONGEST_NOTE = 17.0  # a longer one stands above its equation
_AFTER_A_NOTE = 1.5  # the gap, as the templates set it
_LONGEST_GROUP = 25  # equations that share the position of their sign; an engine holds a whole group in memory
_LEFT_RESERVE = 2.5  # a left side may take a third of the room less this
_SHORT_LEFT = 3.2  # such as u(x), which stands on the left in however narrow a column
_INDENT = row(WIDE, THIN, THIN)  # as wide as the = that a continued line lacks
_LONGEST_UNBROKEN = 10  # lines of a paragraph
_LONGEST_PANEL = 25  # lines; a panel cannot break, so a longer one is set as several
_REMEMBERED = 64  # the same block goes into two engines and several fragments


@dataclass(frozen=True)
class SetEquation:
    """`lines` stand to the right of `left`, and each begins with its own = or other sign."""

    left: Math
    lines: tuple[Math, ...]
    note: str | None
    defines: str | None
    number: int | None


@dataclass(frozen=True)
class SetEquations:
    equations: tuple[SetEquation, ...]
    room: float  # for the lines; one that could not be broken to fit must be shrunk


@dataclass(frozen=True)
class Note:
    """The label of the equation that follows, where there is no room beside it."""

    text: str


SetBlock: TypeAlias = Paragraph | Heading | Panel | Plot | Note | SetEquations | SetTable


def lay_out(blocks: Iterable[Block], room: float) -> Iterator[SetBlock]:
    for block in blocks:
        if isinstance(block, ReportTable):
            yield from _set_table(block, room)
        elif isinstance(block, Equations):
            yield from _set_equations(block, room)
        elif isinstance(block, Paragraph):
            yield replace(block, text=_flowing(block.text, room))
        elif isinstance(block, Panel):
            yield from _panels(block, room)
        else:
            yield block


def is_long(text: Text) -> bool:
    """Whether a paragraph may go on to the next page. A short one may not, so no citation or result is parted."""
    return cell_width(text) > _LONGEST_UNBROKEN * PAGE_WIDTH


def _flowing(text: Text, room: float) -> Text:
    return with_whole_citations(breakable(text, room * _INLINE_SHARE))


def _panels(panel: Panel, room: float) -> Iterator[Panel]:
    lines: list[Text] = []
    height = 0.0
    for line in panel.lines:
        needed = cell_width(line) // room + 1
        if lines and height + needed > _LONGEST_PANEL:
            yield replace(panel, lines=tuple(lines))
            panel, lines, height = replace(panel, headline=None, aside=()), [], 0.0
        lines.append(_flowing(line, room))
        height += needed
    yield replace(panel, lines=tuple(lines))


@lru_cache(maxsize=_REMEMBERED)
def _set_table(table: ReportTable, room: float) -> list[SetTable]:
    if not table.unnumbered:
        return list(table_layout.fitted(table, room / TABLE_SCALE))
    first, *rest = _set_table(table.unnumbered, room)
    return [replace(first, table=replace(first.table, number=table.number)), *rest]


@lru_cache(maxsize=_REMEMBERED)
def _set_equations(block: Equations, room: float) -> list[SetBlock]:
    placed: list[SetBlock] = []
    for start in range(0, len(block.equations), _LONGEST_GROUP):
        placed += _equations(block.equations[start : start + _LONGEST_GROUP], room * _EQUATION_SHARE)
    return placed


def _equations(equations: Sequence[Equation], room: float) -> Iterator[SetBlock]:
    left_room = max(room / 3 - _LEFT_RESERVE, _SHORT_LEFT)
    equations = [_with_short_left(equation, left_room) for equation in equations]
    room -= max(width(equation.left) for equation in equations)
    plain = [_set(equation, room) for equation in equations]
    notes = [equation.note for equation in equations if equation.note]
    if not notes:
        yield SetEquations(tuple(plain), room)
        return
    note_room = max(map(text_width, notes)) + _AFTER_A_NOTE
    if note_room <= min(_LONGEST_NOTE, room / 2):
        beside = [_set(equation, room - note_room) for equation in equations]
        if all(map(_is_no_worse, beside, plain, equations)):
            yield SetEquations(tuple(beside), room - note_room)
            return
    yield from _under_their_notes(plain, room)


def _is_no_worse(narrowed: SetEquation, plain: SetEquation, equation: Equation) -> bool:
    """Whether it takes no more lines beside a note, or at most one for each side before its value."""
    return len(narrowed.lines) <= max(len(plain.lines), len(equation.sides) - 1)


def _under_their_notes(equations: Sequence[SetEquation], room: float) -> Iterator[SetBlock]:
    group: list[SetEquation] = []
    for equation in equations:
        if equation.note:
            if group:
                yield SetEquations(tuple(group), room)
            yield Note(equation.note)
            group = []
        group.append(replace(equation, note=None))
    yield SetEquations(tuple(group), room)


def _with_short_left(equation: Equation, room: float) -> Equation:
    """The first side stands left of the aligned sign only if it is short."""
    first, *rest = (side for side in (equation.left, *equation.sides) if side != EMPTY)
    if rest and width(first) <= room:
        return replace(equation, left=first, sides=tuple(rest))
    return replace(equation, left=EMPTY, sides=(first, *rest))


def _set(equation: Equation, room: float) -> SetEquation:
    lines: list[Math] = []
    is_unbroken = False  # the side that began the last line; only the value may follow one that was broken
    for index, side in enumerate(equation.sides):
        sign: Math = EQUALS
        if index == 0 and equation.left == EMPTY:
            sign = EMPTY
        signed = row(sign, side)
        is_value = index == len(equation.sides) - 1
        if lines and (is_unbroken or is_value) and width(lines[-1]) + width(signed) <= room:
            lines[-1] = row(lines[-1], signed)
            continue
        is_unbroken = width(signed) <= room
        if is_unbroken:
            lines.append(signed)
        else:
            first, *rest = breaking.lines(side, room - width(_INDENT))
            lines.append(row(sign, first))
            lines += [row(_INDENT, line) for line in rest]
    return SetEquation(equation.left, tuple(lines), equation.note, equation.defines, equation.number)
