"""Tables in LaTeX."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pylatex import MultiColumn, NoEscape

from symunc.report.document import Subtotal, Text, has_spans, spans
from symunc.report.table_layout import LONGEST_SHRUNK, SetTable
from symunc.report.text_layout import cell_width
from symunc.write import latex_text
from symunc.write.latex_containers import NamedEnvironment, PagedTable, SpreadTabular, command

_ALIGNMENTS = {"left": "l", "right": "r"}
_LONGEST_UNBROKEN = 12  # rows; a shorter table is easier to read on one page
_ROWS_IN_A_BOX = 12  # where a table cannot break by itself; more would leave much of a page empty

# Spelt once, since a long budget in a paper's column is hundreds of boxes.
_TOP_RULE, _MID_RULE, _SUBTOTAL_RULE, _BOTTOM_RULE = (
    command(name).dumps() for name in ("toprule", "midrule", "symuncsubtotalrule", "bottomrule")
)


class TableWriter:
    def __init__(self, placed: SetTable, spell: Callable[[Text], str], *, may_break: bool) -> None:
        """`may_break` is for a page of the report's own, since a longtable cannot stand in one of two columns."""
        self._placed = placed
        self._spell = spell
        self._edge = ""
        if placed.margin:
            self._edge = rf"\hspace{{{placed.margin:.1f}em}}"
        table = placed.table
        self._head = list(map(self._row, table.header_rows))
        self._body = list(map(self._row, table.rows))
        self._foot = list(map(self._row, table.totals))
        # A table in a box is shrunk if it turns out too wide, as code points in place of letters may make it.
        fits = not placed.too_wide and not any(latex_text.may_need_code_points(row) for row in self._body)
        self.breaks_pages = may_break and fits and len(table.rows) > _LONGEST_UNBROKEN

    def environments(self) -> Iterator[Any]:
        count, columns = len(self._body), self._columns()
        if self.breaks_pages:
            grid = self._filled(PagedTable(columns, len(self._placed.sizes)), range(count))
            yield NamedEnvironment("symunclongtable", [command("symuncfullwidth"), grid])
            return
        step = LONGEST_SHRUNK
        if count > LONGEST_SHRUNK:
            step = _ROWS_IN_A_BOX
        for start in range(0, max(count, 1), step):
            rows = range(start, min(start + step, count))
            grid = self._filled(SpreadTabular(columns, len(self._placed.sizes)), rows)
            yield NamedEnvironment("symunctable", [NamedEnvironment("symuncspread", [grid])])

    def _columns(self) -> str:
        placed = self._placed
        columns = []
        for column, size, wraps in zip(placed.table.columns, placed.sizes, placed.wraps, strict=True):
            if wraps:
                columns.append(_wrapping(size))
            else:
                columns.append(_ALIGNMENTS[column.side])
        return rf"@{{{self._edge}\extracolsep{{\fill}}}}{''.join(columns)}@{{{self._edge}}}"

    def _filled(self, grid: Any, rows: range) -> Any:
        grid.append(_TOP_RULE)
        grid.extend(self._head)
        grid.append(_MID_RULE)
        if self.breaks_pages:
            grid.end_table_header()
        for index in rows:
            is_subtotal = isinstance(self._placed.table.rows[index], Subtotal)
            if is_subtotal:
                grid.append(_SUBTOTAL_RULE)
            grid.append(self._body[index])
            if is_subtotal and index != rows[-1]:
                grid.append(_SUBTOTAL_RULE)
        if self._foot and rows.stop == len(self._body):
            grid.append(_MID_RULE)
            grid.extend(self._foot)
        grid.append(_BOTTOM_RULE)
        return grid

    def _row(self, row: Sequence[Text]) -> str:
        if not has_spans(row):
            return " & ".join(map(self._spell, row)) + r" \\"
        cells = []
        for start, count in spans(row):
            words = self._spell(row[start])
            if count == 1:
                cells.append(words)
                continue
            room = self._placed.room_of_span(start, count)
            align = "l"
            if cell_width(row[start]) > room:
                align = _wrapping(room)
            if start == 0:  # its own alignment replaces the table's margin too
                align = f"@{{{self._edge}}}{align}"
            cells.append(MultiColumn(count, align=NoEscape(align), data=NoEscape(words)).dumps())
        return " & ".join(cells) + r" \\"


def _wrapping(size: float) -> str:
    return rf">{{\raggedright\arraybackslash}}p{{{size:.1f}em}}"
