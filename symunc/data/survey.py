"""What calamine does not tell: errors and uncalculated formulas, which it gives as empty cells, and per cents."""

import io
import re
from collections.abc import Iterator
from typing import Literal
from xml.etree import ElementTree
from zipfile import ZipFile

from symunc import limits
from symunc.data.spelling import Fault

# A cell's row and column, and its fault or that it is shown in per cent.
CellNote = tuple[int, int, Fault | Literal["%"]]

_AGGREGATE = re.compile(
    r"(?:AVERAGE|SUM|MEDIAN|STDEV|VAR|MIN|MAX|COUNT|SUBTOTAL)[.A-Z]*\((?:\d+[,;])?\[?"
    r"\.?\$?([A-Z]+)\$?\d+:\.?\$?\1\$?(\d+)"
)
_PERCENT_FORMAT = re.compile(r'(?:[^"\\%]|"[^"]*"|\\.)*%')  # a sign in quotes scales nothing
_WORTH_SURVEY = re.compile(rb"""<(?:\w+:)?f[ >]|t=["']e["']|numFmtId=["'](?:9|10)["']|formatCode=[^>]*%""")
# openpyxl knows only the older of the two sets of namespaces.
_STRICT = re.compile(rb"http://purl.oclc.org/ooxml/(spreadsheetml|officeDocument)/")
_CALCULATED_XLS = b"\xc1\x01\x08\x00\xc1\x01"  # the RecalcId record, in which a spreadsheet signs its results
_EMPTY_XLS_RESULT = b"\x03\0\0\0\0\0\xff\xff"


def enforce_size(rows: int, columns: int, shown: str) -> None:
    """Raise if a sheet is too large, since calamine allocates its whole rectangle."""
    remedy = "Delete stray cells far from the table, or save the readings as CSV."
    limits.enforce(rows * columns, limits.READINGS, f"cells in a sheet of {shown}", remedy)


def xlsx_extent(sheet: bytes) -> tuple[int, int]:
    """The rows and columns up to the last cell that is not empty, in a sheet's XML."""
    cells = re.findall(rb"""[<:]c [^>]*?\br=["']([A-Z]+)(\d+)[^>/]*>(?!</)""", sheet)
    columns = map(_column_number, map(bytes.decode, {letters for letters, _ in cells}))
    return max((int(row) for _, row in cells), default=0), max(columns, default=0) + 1


def survey_xlsx(members: dict[str, bytes], name: str) -> Iterator[CellNote]:
    """The notes on one sheet of an unpacked workbook."""
    if not any(map(_WORTH_SURVEY.search, members.values())):
        return  # openpyxl takes ten times as long as calamine
    import openpyxl

    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", content))
    is_stale = re.search(rb"fullCalcOnLoad=.(?:1|true)", members["xl/workbook.xml"])
    sheets = [openpyxl.load_workbook(packed, read_only=True, data_only=only)[name] for only in (True, False)]
    for sheet in sheets:
        sheet.reset_dimensions()  # the stated ones may be wrong
    for row, (results, sources) in enumerate(zip(*(sheet.rows for sheet in sheets), strict=True)):
        for column, (cell, source) in enumerate(zip(results, sources, strict=True)):
            formula = str(getattr(source.value, "text", source.value))[1:] if source.data_type == "f" else ""
            # Libraries that cannot calculate save no result, or a zero and a request to calculate on opening.
            has_no_result = (cell.value is None and cell.data_type != "str") or (is_stale and not cell.value)
            if cell.data_type == "e":
                yield row, column, _error(str(cell.value))
            elif formula and has_no_result:
                yield row, column, _uncalculated(formula)
            elif summary := _summary(formula, row, column):
                yield row, column, summary
            elif cell.value is not None and _PERCENT_FORMAT.match(cell.number_format or ""):
                yield row, column, "%"


def survey_xls(data: bytes, shown: str) -> dict[str, list[CellNote]]:
    """The notes on each sheet, by name."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    is_stale = _CALCULATED_XLS not in data and _EMPTY_XLS_RESULT in data
    formats = [getattr(book.format_map.get(style.format_key), "format_str", "") or "" for style in book.xf_list]
    sheets: dict[str, list[CellNote]] = {}
    for sheet in book.sheets():
        enforce_size(sheet.nrows, sheet.ncols, shown)  # calamine loads every sheet of an xls file on opening it
        notes = sheets[sheet.name] = []
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    notes.append((row, column, _error(xlrd.error_text_from_code.get(cell.value, ""))))
                elif is_stale and cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                    notes.append((row, column, _uncalculated("…")))
                elif cell.ctype == xlrd.XL_CELL_NUMBER and _PERCENT_FORMAT.match(formats[cell.xf_index]):
                    notes.append((row, column, "%"))
    return sheets


def survey_ods(content: bytes, shown: str) -> dict[str, list[CellNote]]:
    """The notes on each sheet, by name. The libraries for ods build the whole document, repeated cells and all."""
    sheets: dict[str, list[CellNote]] = {}
    notes: list[CellNote] = []
    row = columns = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag.endswith("}table"):
            sheets[_attributes(element).get("name", "")], notes, row, columns = notes, [], 0, 0
        elif element.tag.endswith("}table-row"):
            end, column = row + int(_attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element:
                attributes, paragraphs = _attributes(cell), cell.findall("{*}p")
                start, column = column, column + int(attributes.get("number-columns-repeated", 1))
                if paragraphs or attributes.keys() & {"value-type", "formula"}:
                    columns = max(columns, column)
                    enforce_size(end, columns, shown)  # calamine loads every sheet of an ods file on opening it
                    if note := _ods_note(attributes, paragraphs, row, start):
                        notes += [(down, across, note) for down in range(row, end) for across in range(start, column)]
            row = end
            element.clear()
    return sheets


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _ods_note(
    cell: dict[str, str], paragraphs: list[ElementTree.Element], row: int, column: int
) -> Fault | Literal["%"] | None:
    formula, kind = cell.get("formula", "").partition("=")[2], cell.get("value-type")
    text = "".join(piece for paragraph in paragraphs for piece in paragraph.itertext())
    if kind == "error" or (formula and text.startswith(("#", "Err:"))):
        return _error(text)
    has_result = kind in ("string", "date", "time", "boolean") or "value" in cell
    gives_empty_text = not kind and paragraphs and not text
    if formula and not has_result and not gives_empty_text:
        return _uncalculated(formula)
    if not has_result and text.strip():
        return Fault(text, "has no stored value", "Open the workbook in a spreadsheet and save it.")
    return _summary(formula, row, column) or ("%" if kind == "percentage" else None)


def _error(text: str) -> Fault:
    return Fault(text or "#ERROR", "is a spreadsheet error, not a number")


def _uncalculated(formula: str) -> Fault:
    remedy = "Open the workbook in a spreadsheet, recalculate it and save it."
    return Fault(f"={formula}", "is a formula that has not been calculated", remedy)


def _summary(formula: str, row: int, column: int) -> Fault | None:
    """The fault of a formula that sums up the cells above it."""
    match = _AGGREGATE.search(formula)
    if match and _column_number(match[1]) == column and int(match[2]) <= row:
        problem = "sums up the cells above it, so it is a summary and not a reading"
        return Fault(f"={formula}", problem, "Move it out of the column, or start its row with #.")
    return None


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
