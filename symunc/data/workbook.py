"""A sheet of an xlsx, xls or ods workbook as a grid."""

import io
import math
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from symunc import limits
from symunc.data.grid import Row, Scan
from symunc.data.spelling import Cell, Fault, is_comment
from symunc.data.survey import Survey, survey_ods, survey_xlsx
from symunc.data.survey_xls import survey_xls
from symunc.errors import ModelError, nearest

_HEAD_ROWS = 500


class SheetGrid:
    """The rows of one sheet."""

    separator = ""

    def __init__(self, name: str, values: Sequence[Sequence[object]], survey: Survey) -> None:
        self.name = name
        self._values = values
        self._faults = survey.faults
        self.row_numbers = np.arange(1, max([len(values), *(row + 1 for row in self._faults)]) + 1)
        first_cells = (next((cell for cell in row if cell != ""), "") for row in values[:_HEAD_ROWS])
        self._has_numbered_labels = not any(isinstance(cell, int | float) for cell in first_cells)

    def head(self) -> list[Row]:
        """Enough of the first rows to hold the titles, the header and some readings."""
        rows = range(len(self.row_numbers))
        top = next((index for index in rows if self.row(index).filled), 0)
        return [self.row(index) for index in rows[top : top + _HEAD_ROWS]]

    def row(self, index: int) -> Row:
        """One row."""
        cells = [_cell(value) for value in self._values[index]] if index < len(self._values) else []
        for column, fault in self._faults.get(index, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = fault
        opening = next((cell for cell in cells if cell != ""), "")
        if not isinstance(opening, str) or not is_comment(opening):
            return Row(index, cells)
        is_header = opening == "#" and all(isinstance(cell, str) for cell in cells)
        if is_header or (self._has_numbered_labels and opening[1:2].isdigit()):
            return Row(index, cells)
        cells[cells.index(opening)] = opening.lstrip("#%/ ")
        return Row(index, cells, is_comment=True)

    def scan(self, column: int, first: int) -> Scan:
        """A column from this row on."""
        scan = Scan.blank(len(self.row_numbers) - first)
        for offset, row in enumerate(self._values[first:]):
            value = row[column] if column < len(row) else ""
            if type(value) is float and math.isfinite(value) and type(row[0]) is not str:
                scan.values[offset] = value
            elif value != "":
                scan.unread[offset] = True
        scan.unread[[row - first for row, faults in self._faults.items() if row >= first and column in faults]] = True
        return scan

    def rows_wider_than(self, width: int) -> Iterable[int]:
        """None, since a sheet's cells cannot slip into another column."""
        return ()

    def labelled_rows(self) -> Iterable[int]:
        """The rows of a long table that stand out by starting with a word."""
        labelled = [index for index, row in enumerate(self._values) if row and isinstance(row[0], str) and row[0]]
        return labelled if 2 * len(labelled) < len(self._values) else ()


def read_sheet(data: bytes, shown: str, sheet: str | int | None) -> SheetGrid:
    """The sheet asked for, or else the only one that holds anything."""
    with _reporting_damage(shown):
        surveys = _survey(data, shown)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _only_sheet(book, surveys, shown) if sheet is None else _chosen_sheet(book.sheet_names, sheet, shown)
        survey = surveys[book.sheet_names.index(name)]
        survey.enforce_limit(shown)
        return SheetGrid(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False), survey)


def _survey(data: bytes, shown: str) -> list[Survey]:
    if not data.startswith(b"PK"):
        return survey_xls(data, shown)
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.enforce(size, limits.DATA_FILE_BYTES, f"bytes in {shown} once unpacked", "Save the readings as CSV.")
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        return survey_xlsx(archive)
    if "content.xml" in members:
        return survey_ods(archive, shown)
    remedy = "Unpack it, or save the table as CSV, xlsx, xls or ods."
    raise ModelError(f"{shown} is a zip archive, but not an xlsx or ods workbook.", remedy)


@contextmanager
def _reporting_damage(shown: str) -> Iterator[None]:
    try:
        yield
    except ModelError:
        raise
    except PasswordError:
        raise ModelError(f"{shown} is protected by a password.", "Save a copy without one.") from None
    except BaseException as error:
        # Damage shows as any exception of zipfile, zlib or expat, or as a Rust panic, which is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        remedy = "Open it in a spreadsheet, and save it again without a password."
        raise ModelError(f"{shown} is damaged, locked, or not a workbook.", remedy) from error


def _only_sheet(book: CalamineWorkbook, surveys: Sequence[Survey], shown: str) -> str:
    filled = [
        sheet
        for sheet, survey in zip(book.sheets_metadata, surveys, strict=True)
        if sheet.typ == SheetTypeEnum.WorkSheet and survey.rows
    ]
    if not filled:
        raise ModelError(f"{shown} is empty.", "Check that the readings were saved in it.")
    if len(filled) > 1:
        names = [sheet.name for sheet in filled]
        example = next((sheet.name for sheet in filled if sheet.visible == SheetVisibleEnum.Visible), names[0])
        raise ModelError(f"{shown} has several sheets: {_listed(names)}.", f'Choose one, as in sheet="{example}".')
    return filled[0].name


def _chosen_sheet(names: Sequence[str], sheet: str | int, shown: str) -> str:
    if isinstance(sheet, int):
        if 0 <= sheet < len(names):
            return names[sheet]
        raise ModelError(f"{shown} has no sheet number {sheet}.", f"Counted from 0, its sheets are {_listed(names)}.")
    alike = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
    if sheet in names or len(alike) == 1:
        return sheet if sheet in names else alike[0]
    raise ModelError(f'{shown} has no sheet "{sheet}".', f"{nearest(sheet, names)}Its sheets are {_listed(names)}.")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return Fault(str(value).upper())
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else Fault(str(value))
    remedy = "Format the cell as a number and type it again: a spreadsheet may take 1.5 for a date."
    return Fault(str(value), "is a date or a time, not a number", remedy)
