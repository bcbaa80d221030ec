"""What calamine does not tell: errors and uncalculated formulas, which it gives as empty cells, and formats."""

import io
import re
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree
from zipfile import ZipFile

from symunc import limits
from symunc.data.spelling import Fault, split_unit

# A cell's row and column, and its fault, or IN_PERCENT, or the text that its format puts after the number.
CellNote = tuple[int, int, Fault | str]
IN_PERCENT = "per cent"

_AGGREGATE = re.compile(
    r"(?:AVERAGE|SUM|MEDIAN|STDEV|VAR|MIN|MAX|COUNT|SUBTOTAL)[.A-Z]*\((?:\d+[,;])?\[?"
    r"\.?\$?([A-Z]+)\$?\d+:\.?\$?\1\$?(\d+)"
)
_PERCENT_FORMAT = re.compile(r'(?:[^"\\%]|"[^"]*"|\\.)*%')  # a sign in quotes scales nothing
_SUFFIX_FORMAT = re.compile(r'[^";]*[0#l]((?:"[^"]*"|\\.| )+)(?:;|$)')  # the l ends the format General
_WORTH_SURVEY = re.compile(
    rb"""<(?:\w+:)?f[ >]|t=["']e["']|numFmtId=["'](?:9|10)["']|formatCode=[^>]*(?:%|[0#l][\\ ]*(?:&quot;|\\[A-Za-z]))"""
)
_FILLED_XLSX_CELL = re.compile(rb"""[<:]c [^>]*?\br=["']([A-Z]+)(\d+)[^>/]*>(?!</)""")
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
    last_row, columns = 0, {b"A"}
    for letters, row in _FILLED_XLSX_CELL.findall(sheet):
        last_row = max(last_row, int(row))
        columns.add(letters)
    return last_row, max(_column_number(letters.decode()) for letters in columns) + 1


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
    with_results = openpyxl.load_workbook(packed, read_only=True, data_only=True)[name]
    with_formulas = openpyxl.load_workbook(packed, read_only=True, data_only=False)[name]
    for sheet in (with_results, with_formulas):
        sheet.reset_dimensions()  # the stated ones may be wrong
    for row, (results, sources) in enumerate(zip(with_results.rows, with_formulas.rows, strict=True)):
        for column, (cell, source) in enumerate(zip(results, sources, strict=True)):
            formula = ""
            if source.data_type == "f":
                formula = str(getattr(source.value, "text", source.value))[1:]  # an array formula is an object
            # Libraries that cannot calculate save no result, or a zero and a request to calculate on opening.
            has_no_result = (cell.value is None and cell.data_type != "str") or (is_stale and not cell.value)
            if cell.data_type == "e":
                yield row, column, _error(str(cell.value))
            elif formula and has_no_result:
                yield row, column, _uncalculated(formula)
            elif summary := _summary(formula, row, column):
                yield row, column, summary
            elif cell.value is not None and (note := _format_note(cell.number_format or "")):
                yield row, column, note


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
                elif cell.ctype == xlrd.XL_CELL_NUMBER and (note := _format_note(formats[cell.xf_index])):
                    notes.append((row, column, note))
    return sheets


def survey_ods(content: bytes, shown: str) -> dict[str, list[CellNote]]:
    """The notes on each sheet, by name. The libraries for ods build the whole document, repeated cells and all."""
    sheets: dict[str, list[CellNote]] = {}
    notes: list[CellNote] = []
    row = width = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag.endswith("}table"):
            sheets[_attributes(element).get("name", "")] = notes
            notes, row, width = [], 0, 0
        elif element.tag.endswith("}table-row"):
            rows = range(row, row + int(_attributes(element).get("number-rows-repeated", 1)))
            for columns, cell in _filled_ods_cells(element):
                width = max(width, columns.stop)
                enforce_size(rows.stop, width, shown)  # calamine loads every sheet of an ods file on opening it
                if note := _ods_note(cell, rows.start, columns.start):
                    notes += [(down, across, note) for down, across in product(rows, columns)]
            row = rows.stop
            element.clear()
    return sheets


def _filled_ods_cells(row: ElementTree.Element) -> Iterator[tuple[range, ElementTree.Element]]:
    """Each cell that holds something, with the columns over which it is repeated."""
    start = 0
    for cell in row:
        attributes = _attributes(cell)
        end = start + int(attributes.get("number-columns-repeated", 1))
        if "value-type" in attributes or "formula" in attributes or cell.findall("{*}p"):
            yield range(start, end), cell
        start = end


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _format_note(number_format: str) -> str:
    if _PERCENT_FORMAT.match(number_format):
        return IN_PERCENT
    if match := _SUFFIX_FORMAT.match(number_format):
        return re.sub(r'["\\]', "", match[1]).strip()
    return ""


def _ods_note(cell: ElementTree.Element, row: int, column: int) -> Fault | str:
    attributes, paragraphs = _attributes(cell), cell.findall("{*}p")
    formula, kind = attributes.get("formula", "").partition("=")[2], attributes.get("value-type")
    text = ""
    for paragraph in paragraphs:
        text += "".join(paragraph.itertext())
    if kind == "error" or (formula and text.startswith(("#", "Err:"))):
        return _error(text)
    has_result = kind in ("string", "date", "time", "boolean") or "value" in attributes
    gives_empty_text = not kind and paragraphs and not text
    if formula and not has_result and not gives_empty_text:
        return _uncalculated(formula)
    if not has_result and text.strip():
        return Fault(text, "has no stored value", "Open the workbook in a spreadsheet and save it.")
    if summary := _summary(formula, row, column):
        return summary
    if kind == "percentage":
        return IN_PERCENT
    if kind == "float":
        return split_unit(text)[1]
    return ""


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
    """0 for A, 25 for Z and 26 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
