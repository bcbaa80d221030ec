"""The budget and the result, as tables and lines for a terminal."""

import io

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text as Styled

from symunc.report.document import Bar, Block, Heading, Panel, Paragraph, ReportTable, Text
from symunc.report.statement import plain_text

_BAR_CHARACTERS = 10  # of the longest bar in a budget
_PANEL_COLOURS = {"result": "", "warning": "yellow"}
_UNLIMITED = 10_000  # columns; a number must never be cut short to fit


def spell(blocks: list[Block], *, colour: bool = False, ascii_only: bool = False) -> str:
    console = Console(file=io.StringIO(), width=_UNLIMITED, force_terminal=colour, no_color=not colour, highlight=False)
    with console.capture() as captured:
        for block in blocks:
            if isinstance(block, ReportTable):
                console.print(_grid(block, ascii_only))
            elif isinstance(block, Panel):
                _print_panel(console, block)
            elif isinstance(block, Heading):
                console.print(Styled(plain_text(block.text), "bold"))
            elif isinstance(block, Paragraph):
                console.print(Styled(plain_text(block.text)))
    return "\n".join(line.rstrip() for line in captured.get().splitlines()) + "\n"


def _print_panel(console: Console, panel: Panel) -> None:
    if panel.headline:
        console.print(Styled(plain_text((panel.headline,)), "bold"), Styled(plain_text(panel.aside)), sep="    ")
    for line in panel.lines:
        console.print(Styled(plain_text(line), _PANEL_COLOURS[panel.kind]))


def _grid(table: ReportTable, ascii_only: bool) -> Grid:
    if ascii_only:  # its rules stand between the columns too, and need room on both sides
        grid, full_mark = Grid(box=box.ASCII2, pad_edge=False, padding=(0, 1, 0, 1)), "#"
    else:
        grid, full_mark = Grid(box=box.HORIZONTALS, pad_edge=False, padding=(0, 0, 0, 1)), "█"

    def cell(text: Text) -> Styled:
        if not text or not isinstance(text[0], Bar):
            return Styled(plain_text(text))
        length = round(abs(text[0].share) * _BAR_CHARACTERS)
        if text[0].share < 0:
            return Styled("-" * length, "blue")
        return Styled(full_mark * length, "blue")

    for column in table.columns:
        header = column.header
        if column.unit:
            header += ("\n", *column.unit)
        grid.add_column(cell(header), justify=column.side)
    for rows in (table.rows, table.totals):
        for cells in rows:
            grid.add_row(*map(cell, cells))
        grid.add_section()
    return grid
