"""A long table as lines of text, since Typst spends time and memory on each cell of a grid.

All digits are equally wide, so cells that differ in their digits alone have one shape. Typst measures each shape once,
and works out the gap that leads from one shape to the next.
"""

from collections.abc import Callable, Sequence

from symunc.notation.nodes import Glyphs, Math, Row
from symunc.notation.widths import SPACE_WIDTHS
from symunc.report.document import JOINED, Subtotal, Text
from symunc.report.table_layout import SetTable
from symunc.write import typst_inline
from symunc.write.typst_tables import alignments
from symunc.write.typst_text import boolean, shape_of

_ROWS_IN_A_CELL = 5  # they stay on one page, so more would leave its foot empty
_START = -1  # of a line, in place of the shape before a gap


def source(placed: SetTable, spell: Callable[[Text], str]) -> str:
    """`spell` gives the markup of any text. Each row must keep to one line."""
    table, lines = placed.table, _Lines(spell)
    parts = [f"symunc-long-header({lines.of(table.header_rows)})"]
    for run in _runs(table.rows):
        is_subtotal = isinstance(run[0], Subtotal)
        if is_subtotal:
            parts.append("symunc-subtotal-rule")
        parts.append(lines.of(run))
        if is_subtotal and run[0] is not table.rows[-1]:
            parts.append("symunc-subtotal-rule")
    if table.totals:
        parts.append(f"..symunc-long-totals({lines.of(table.totals)})")
    shapes = "".join(f"  {sample},\n" for sample in lines.samples)
    gaps = "".join(f"({before}, {after}), " for before, after in lines.gaps)
    names = "".join(f"g{number}, " for number in lines.gaps.values())
    body = ",\n".join(parts)
    opening = f"#symunc-long-table(roomy: {boolean(lines.has_tall_formula)}, {alignments(placed)}"
    return f"{opening}, (\n{shapes}), ({gaps}), (({names})) => (\n{body},\n))"


def _runs(rows: Sequence[Sequence[Text]]) -> list[list[Sequence[Text]]]:
    """Rows with no rule between them."""
    runs: list[list[Sequence[Text]]] = [[]]
    for cells in rows:
        if isinstance(cells, Subtotal):
            runs += [[cells], []]
        elif len(runs[-1]) < _ROWS_IN_A_CELL:
            runs[-1].append(cells)
        else:
            runs.append([cells])
    return [run for run in runs if run]


class _Lines:
    def __init__(self, spell: Callable[[Text], str]) -> None:
        self.samples: list[str] = []  # the first cell of each shape
        self.gaps: dict[tuple[int, int], int] = {}  # numbered, by the shapes at either side
        self._shapes: dict[tuple[object, ...], int] = {}
        self.has_tall_formula = False
        self._spell = spell

    def of(self, rows: Sequence[Sequence[Text]]) -> str:
        return "symunc-lines[" + "\\\n".join(map(self._line, rows)) + "]"

    def _line(self, cells: Sequence[Text]) -> str:
        pieces, previous = [], _START
        for column, cell in enumerate(cells):
            if not cell:
                continue
            before, markup, after = self._padded(cell)
            if not markup:
                continue
            is_spanning = column + 1 < len(cells) and cells[column + 1] is JOINED
            shape = self._shape(column, before, markup, after, is_spanning=is_spanning)
            gap = self.gaps.setdefault((previous, shape), len(self.gaps))
            pieces.append(f"#g{gap}{markup}")
            previous = shape
        return "".join(pieces)

    def _padded(self, cell: Text) -> tuple[str, str, str]:
        """A cell's markup, between the spaces that align it. Typst would not measure those."""
        last = cell[-1]
        if isinstance(last, Row) and len(cell) == 1 and len(last.items) > 1:
            before, after = _spaces(last.items[0]), _spaces(last.items[-1])
            items = last.items
            if before:
                items = items[1:]
            if after:
                items = items[:-1]
            if before or after:
                return before, self._markup((Row(items),)), after
        return "", self._markup(cell), ""

    def _markup(self, cell: Text) -> str:
        pieces = []
        for item in cell:
            markup = None
            if isinstance(item, Math):
                markup = typst_inline.as_markup(item)
                if markup is None:  # a root or a fraction, most likely
                    self.has_tall_formula = True
            if markup is None:
                markup = self._spell((item,))
            pieces.append(markup)
        return "".join(pieces)

    def _shape(self, column: int, before: str, markup: str, after: str, *, is_spanning: bool) -> int:
        key = (column, is_spanning, before, after, shape_of(markup))
        if key not in self._shapes:
            self._shapes[key] = len(self.samples)
            padding = f"before: {_ems(before)}, after: {_ems(after)}"
            self.samples.append(f"(column: {column}, spans: {boolean(is_spanning)}, {padding}, body: [{markup}])")
        return self._shapes[key]


def _spaces(item: Math) -> str:
    if isinstance(item, Glyphs) and item.style == "space":
        return item.text
    return ""


def _ems(spaces: str) -> str:
    return f"{sum(SPACE_WIDTHS[space] for space in spaces):.3f}"
