"""The budgets for a spreadsheet. Numbers stay numbers, and text can never be taken for a formula."""

import csv
import datetime
import io
from collections.abc import Sequence

from symunc.report.budget_rows import Cell

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(rows: Sequence[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. CSV has no types, so an apostrophe marks risky text."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
            for cell in cells
        ]
        for cells in rows
    )
    return buffer.getvalue().encode("utf-8-sig")


def as_xlsx(rows: Sequence[Sequence[Cell]]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(
        buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        book.set_properties({"created": datetime.datetime(1980, 1, 1)})  # the same bytes each time
        sheet, bold = book.add_worksheet("symunc"), book.add_format({"bold": True})
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell is not None:
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    write(row, column, cell, None if row else bold)
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return buffer.getvalue()
