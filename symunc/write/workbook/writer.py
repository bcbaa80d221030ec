"""Live sheets into an XlsxWriter workbook: addresses, formats, and the page."""

import math
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from symunc.write.workbook import layout
from symunc.write.workbook.cells import INFINITE, Cell, CellRange
from symunc.write.workbook.layout import LiveSheet, SheetLine

_WIDTHS = (11, 24, 19, 15, 16, 10, 11, 12, 13, 12, 13, 7, 7, 11)  # of the columns, in characters
_TEXT_COLUMNS = (*range(layout.VALUE), layout.UNIT, layout.SENSITIVITY_UNIT)
_LINE_HEIGHT = 13.5  # points
_TALLEST_ROW = 409  # points, which is Excel's limit
_CHARACTERS_IN_A_WIDTH = 1.15  # of running text, whose letters are narrower than the digits that widths count
_A4 = 9  # Excel's number for the paper
_FIGURE_DIGITS = 5  # that are shown of a computed figure
_MOST_DIGITS = 15  # that a spreadsheet keeps of a number
_GENERAL_DIGITS = 9  # that the General format shows of a typed number
_FIXED_EXPONENTS = range(-4, 7)  # of ten; other figures are shown with an exponent

_ENTRY = {"bg_color": "#FFF9DB", "font_color": "#0B3CC1"}
_CONSTANT = {"bg_color": "#FBD9C4"}
_RULE = {"bottom": 1, "bottom_color": "#D9D9D9"}
_STYLES: dict[layout.Style, dict[str, object]] = {
    "title": {"bold": True, "font_size": 14},
    "note": {},
    "warning": {"font_color": "#9C3A00"},
    "legend": {"align": "center"},
    "heading": {"bold": True, "font_size": 11, "valign": "bottom", "text_wrap": False},
    "header": {"bold": True, "bg_color": "#E8ECF1", "bottom": 1, "valign": "bottom"},
    "row": _RULE,
    "result": _RULE,
    "total": {"bold": True, **_RULE},
}
_LEGEND = {layout.LABEL: _ENTRY, layout.COMPONENT: _CONSTANT}


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """XlsxWriter takes a string between <r> and </r> for markup of its own, so that one is written in two pieces."""
    if text.startswith("<r>") and text.endswith("</r>"):
        pieces = [text[:1], text[1:2], text[2:]]
        if style:
            pieces.append(style)
        sheet.write_rich_string(row, column, *pieces)
    else:
        sheet.write_string(row, column, text, style)


class Writer:
    def __init__(self, book: Any, sheets: Sequence[LiveSheet]) -> None:
        self._book = book
        self._sheets = sheets
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}
        self._places: dict[Cell, tuple[str, str]] = {}
        for sheet in sheets:
            for row, line in enumerate(sheet.lines):
                for column, content in line.contents.items():
                    if isinstance(content, Cell):
                        self._places[content] = sheet.name, f"{chr(ord('A') + column)}{row + 1}"

    def write(self) -> None:
        for live in self._sheets:
            sheet = self._book.add_worksheet(live.name)
            _set_page(sheet, live)
            last_column = 0
            for row, line in enumerate(live.lines):
                if line.style == "heading":
                    last_column = 0
                last_column = max(last_column, *line.contents)
                self._write_line(sheet, row, line, last_column)

    def _write_line(self, sheet: Any, row: int, line: SheetLine, last_column: int) -> None:
        """`last_column` is that of the table, whose rules and shading run through its empty cells too."""
        style = _STYLES[line.style]
        if line.style in ("header", "row", "result", "total"):
            for column in range(last_column + 1):
                sheet.write_blank(row, column, None, self._format(style))
        text_lines = 1
        for column, content in line.contents.items():
            if isinstance(content, Cell):
                self._write_cell(sheet, row, column, content, style)
            elif content:
                last = _last_merged(line, column)
                text_format = self._format(_text_style(line, column))
                if last > column:
                    sheet.merge_range(row, column, row, last, "", text_format)
                write_text(sheet, row, column, content, text_format)
                text_lines = max(text_lines, _lines_needed(content, sum(_WIDTHS[column : last + 1]), line.style))
        # A spreadsheet does not fit a row to the text of merged cells.
        height = {"title": 1.5 * text_lines, "heading": 2}.get(line.style, text_lines)
        sheet.set_row(row, min(_LINE_HEIGHT * height + 1.5, _TALLEST_ROW))

    def _write_cell(self, sheet: Any, row: int, column: int, cell: Cell, style: dict[str, object]) -> None:
        number_format = _number_format(cell, column)
        style = style | {"align": "right", "text_wrap": False, "num_format": number_format}
        if cell.frozen:
            marked = f'{number_format}" †"'
            style |= _CONSTANT | {"num_format": f'{marked};-{marked};{marked};@" †"'}
        elif not cell.formula:
            style |= _ENTRY
        if cell.display == "estimate" or not cell.formula:
            style |= {"shrink": True}  # or a long number would show as ###
        cell_format, value = self._format(style), _stored(cell.value)
        if cell.is_blank:
            sheet.write_blank(row, column, None, cell_format)
        elif cell.formula:
            sheet.write_formula(row, column, self._spelt(cell, sheet.name), cell_format, value)
        elif isinstance(value, str):
            sheet.write_string(row, column, value, cell_format)
        else:
            sheet.write_number(row, column, value, cell_format)

    def _spelt(self, cell: Cell, sheet_name: str) -> str:
        text = ["="]
        for piece in cell.formula:
            if isinstance(piece, str):
                text.append(piece)
                continue
            if isinstance(piece, CellRange):
                cells = piece
            else:
                cells = CellRange(piece, piece)
            home, address = self._places[cells.first]
            if cells.last is not cells.first:
                address += ":" + self._places[cells.last][1]
            if home != sheet_name:
                address = f"'{home}'!{address}"
            text.append(address)
        return "".join(text)

    def _format(self, style: dict[str, object]) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(
                {"font_size": 10, "valign": "vcenter", "text_wrap": True} | style
            )
        return self._formats[key]


def _set_page(sheet: Any, live: LiveSheet) -> None:
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)
    sheet.hide_gridlines(2)
    sheet.print_area(0, 0, live.printed_lines - 1, layout.COLUMNS[-1])
    fit_to_width(sheet)


def fit_to_width(sheet: Any) -> None:
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
    sheet.set_footer("&L&A&R&P / &N")


def _last_merged(line: SheetLine, column: int) -> int:
    if line.style in ("title", "note", "warning"):
        return layout.COLUMNS[-1]
    if line.style in ("result", "total") and column == layout.LABEL:
        return layout.VALUE - 1
    return column


def _text_style(line: SheetLine, column: int) -> dict[str, object]:
    style = _STYLES[line.style]
    if line.style == "legend":
        return style | _LEGEND.get(column, {})
    if column not in _TEXT_COLUMNS:
        return style | {"align": "right"}
    if column in (layout.UNIT, layout.SENSITIVITY_UNIT):
        return style | {"align": "left", "indent": 1}
    return style


def _lines_needed(text: str, width: int, style: layout.Style) -> int:
    room = width * _CHARACTERS_IN_A_WIDTH
    if style == "title":
        room /= 1.5
    return sum(len(textwrap.wrap(paragraph, int(room))) or 1 for paragraph in text.split("\n"))


def _stored(value: Decimal) -> float | str:
    number = float(value) + 0.0  # adding zero turns −0 into 0
    if math.isfinite(number):
        return number
    if value.is_infinite():
        return INFINITE
    return f"{value:.6E}"  # too large for a double


def _number_format(cell: Cell, column: int) -> str:
    value = cell.value
    if cell.display == "share":
        return "0.0%"
    if not value or not value.is_finite():
        return "General"
    digits = _FIGURE_DIGITS
    if cell.display == "estimate" and cell.u:
        digits = min(max(value.adjusted() - cell.u.adjusted() + 3, _FIGURE_DIGITS), _MOST_DIGITS)
    elif cell.display != "figure":
        digits = len(Decimal(f"{value:.{_MOST_DIGITS - 1}e}").normalize().as_tuple().digits)
        if column != layout.VALUE or not _GENERAL_DIGITS < digits < _MOST_DIGITS:
            return "General"
    if value.adjusted() in _FIXED_EXPONENTS or 0 < value.adjusted() < digits:
        return ("0." + "0" * (digits - 1 - value.adjusted())).rstrip(".")
    return "0." + "0" * (digits - 1) + "E+00"
