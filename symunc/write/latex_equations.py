"""Displayed equations in LaTeX."""

from collections.abc import Callable, Iterator
from typing import Any

from symunc.notation.nodes import Math, Row, items_of, style_of
from symunc.notation.widths import text_width, width
from symunc.report.document import CrossReference
from symunc.report.layout import SetEquation, SetEquations
from symunc.write import latex_text
from symunc.write.latex_containers import NamedEnvironment

_LONGEST_UNBROKEN = 16  # lines of one equation; more would leave much of a page empty


def display(block: SetEquations, label_of: Callable[[CrossReference], str], between: str = r" \\") -> Any:
    """`between` ends each equation but the last."""
    with_notes = any(equation.note for equation in block.equations)
    rows = []
    for equation in block.equations:
        *first, last = _rows_of(equation, block.room, with_notes=with_notes)
        ending = r" \notag \\"
        if len(equation.lines) <= _LONGEST_UNBROKEN:
            ending += "*"  # which forbids a new page
        if equation.defines:
            last += rf" \label{{{label_of(CrossReference(equation.defines))}}}"
        rows += [row + ending for row in first]
        rows.append(last + between)
    rows[-1] = rows[-1].removesuffix(between)
    if with_notes:
        return NamedEnvironment("alignat", rows, 2)
    return NamedEnvironment("align", rows)


def _rows_of(equation: SetEquation, room: float, *, with_notes: bool) -> Iterator[str]:
    note, left = _note(equation.note), latex_text.math(equation.left)
    for line in equation.lines:
        right = formula(line)
        if width(line) > room:
            right = rf"\symuncshrink{{{room:.1f}}}{{{right}}}"
        if with_notes:
            yield f"&{note} & {left} &{right}"
        else:
            yield f"{left} &{right}"
        note = left = ""  # they stand on the first line alone


def _note(words: str | None) -> str:
    if not words:
        return ""
    spelt = rf"\text{{{latex_text.text(words)}}}"
    if latex_text.may_need_code_points(spelt):
        spelt = rf"\symuncshrink{{{text_width(words):.1f}}}{{{spelt}}}"
    return rf"{spelt}\quad"


def formula(line: Math) -> str:
    """A line that starts with + or − continues a sum, so its sign needs something to its left."""
    items = items_of(line)
    for index, item in enumerate(items):
        style = style_of(item)
        if style == "operator":
            return f"{latex_text.math(Row(items[:index]))}{{}}{latex_text.math(Row(items[index:]))}"
        if style != "space":
            break
    return latex_text.math(line).strip()
