"""What calamine does not tell: errors and uncalculated formulas, which it gives as empty cells, and a sheet's size."""

import posixpath
import re
from dataclasses import dataclass, field
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from symunc import limits
from symunc.data.spelling import Fault

_AGGREGATE = re.compile(
    r"(?:AVERAGE|SUM|MEDIAN|STDEV|VAR|MIN|MAX|COUNT|SUBTOTAL)[.A-Z]*\((?:\d+[,;])?\[?"
    r"\.?\$?([A-Z]+)\$?\d+:\.?\$?\1\$?(\d+)"
)


@dataclass
class Survey:
    """The extent of a sheet, and its cells that hold no reading by row and column."""

    rows: int = 0
    columns: int = 0
    faults: dict[int, dict[int, Fault]] = field(default_factory=dict)

    def extend_to(self, row: int, column: int) -> None:
        """Count a cell that is not empty."""
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)

    def add(self, row: int, column: int, fault: Fault | None) -> None:
        """Count a cell that is not empty, with its fault if it has one."""
        self.extend_to(row, column)
        if fault:
            self.faults.setdefault(row, {})[column] = fault

    def enforce_limit(self, shown: str) -> None:
        """Raise if the sheet is too large, since calamine allocates its whole rectangle."""
        remedy = "Delete stray cells far from the table, or save the readings as CSV."
        limits.enforce(self.rows * self.columns, limits.READINGS, f"cells in a sheet of {shown}", remedy)


def error_cell(text: str) -> Fault:
    """The fault of a cell such as #DIV/0!."""
    return Fault(text or "#ERROR", "is a spreadsheet error, not a number")


def uncalculated(formula: str) -> Fault:
    """The fault of a formula saved without its result."""
    remedy = "Open the workbook in a spreadsheet, recalculate it and save it."
    return Fault(f"={formula}", "is a formula that has not been calculated", remedy)


def survey_xlsx(archive: ZipFile) -> list[Survey]:
    """The survey of each sheet, in the workbook's order."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    is_stale = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr"))
    surveys = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), None))
        reader = _XlsxReader(is_stale)
        if target:
            reader.parse(archive, posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))
        surveys.append(reader.survey)
    return surveys


def survey_ods(archive: ZipFile, shown: str) -> list[Survey]:
    """The survey of each sheet, in the workbook's order."""
    reader = _OdsReader(shown)
    reader.parse(archive, "content.xml")
    return reader.surveys


class _XmlReader:
    def __init__(self) -> None:
        self.text = ""

    def parse(self, archive: ZipFile, member: str) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.characters
        with archive.open(member) as stream:
            parser.ParseFile(stream)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError

    def characters(self, text: str) -> None:
        self.text = text


class _XlsxReader(_XmlReader):
    def __init__(self, is_stale: bool) -> None:
        super().__init__()
        self.survey = Survey()
        self.is_stale = is_stale
        self.row = self.column = -1
        self.kind = self.value = ""
        self.formula: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text = ""
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self.column += 1
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self.row, self.column = int(address[len(letters) :]) - 1, _column_number(letters)
            self.kind, self.value, self.formula = attributes.get("t", ""), "", None
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            self.value = self.text
        elif tag == "f":
            self.formula = self.text
        elif tag == "c" and (self.value or self.formula is not None):
            self.survey.add(self.row, self.column, self.fault())

    def fault(self) -> Fault | None:
        if self.kind == "e":
            return error_cell(self.value)
        if self.formula is None:
            return None
        # Libraries that cannot calculate save no result, or a zero and a request to calculate on opening.
        if (not self.value and self.kind != "str") or (self.is_stale and self.value in ("", "0")):
            return uncalculated(self.formula or "…")
        return _summary(self.formula, self.row, self.column)


class _OdsReader(_XmlReader):
    def __init__(self, shown: str) -> None:
        super().__init__()
        self.shown = shown
        self.surveys: list[Survey] = []
        self.row = self.column = 0
        self.has_paragraph = False
        self.row_repeats = 1
        self.cell: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.surveys.append(Survey())
            self.row = 0
        elif tag == "table:table-row":
            self.column, self.row_repeats = 0, int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.cell, self.text = attributes, ""
            self.has_paragraph = False
        elif tag == "text:p":
            self.has_paragraph = True

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self.row += self.row_repeats
        elif tag == "office:annotation":
            self.text = ""
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = int(self.cell.get("table:number-columns-repeated", 1))
            if self.text.strip() or "office:value-type" in self.cell or "table:formula" in self.cell:
                self.record(repeats)
            self.column += repeats

    def record(self, repeats: int) -> None:
        survey = self.surveys[-1]
        survey.extend_to(self.row + self.row_repeats - 1, self.column + repeats - 1)
        # calamine loads every sheet of an ods file on opening it.
        survey.enforce_limit(self.shown)
        if fault := self.fault():
            for column in range(self.column, self.column + repeats):
                survey.add(self.row, column, fault)

    def fault(self) -> Fault | None:
        formula = self.cell.get("table:formula", "").partition("=")[2]
        if self.cell.get("calcext:value-type") == "error" or (formula and self.text.startswith(("#", "Err:"))):
            return error_cell(self.text)
        kind = self.cell.get("office:value-type")
        has_result = kind in ("string", "date", "time", "boolean") or "office:value" in self.cell
        gives_empty_text = not kind and self.has_paragraph and not self.text
        if formula and not has_result and not gives_empty_text:
            return uncalculated(formula)
        if not has_result and self.text.strip():
            return Fault(self.text, "has no stored value", "Open the workbook in a spreadsheet and save it.")
        return _summary(formula, self.row, self.column)


def _summary(formula: str, row: int, column: int) -> Fault | None:
    """The fault of a formula that sums up the cells above it."""
    match = _AGGREGATE.search(formula)
    if match and _column_number(match[1]) == column and int(match[2]) <= row:
        problem = "sums up the cells above it, so it is a summary and not a reading"
        return Fault(f"={formula}", problem, "Move it out of the column, or start its row with #.")
    return None


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1
