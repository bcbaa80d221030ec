"""A sheet of an xlsx, xls or ods workbook as a grid."""

import io
import math
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from symunc import limits
from symunc.data import survey
from symunc.data.grid import Bounds, FileRow, Scan
from symunc.data.spelling import Fault, FileCell, Percentage, is_comment
from symunc.errors import ModelError, nearest
from symunc.process import quiet_warnings

_HEAD_ROWS = 500


class SheetGrid:
    """The grid of one sheet."""

    separator = ""
    error_by_position: ModelError | None = None

    def __init__(self, values: Sequence[Sequence[object]], bounds: Bounds) -> None:
        self._values = values
        self.bounds = bounds
        self.row_numbers = np.arange(1, len(values) + 1)
        first_cells = (next((cell for cell in row if cell != ""), "") for row in values[:_HEAD_ROWS])
        self._has_numbered_labels = not any(isinstance(cell, int | float) for cell in first_cells)

    def head(self) -> list[FileRow]:
        rows = range(len(self._values))
        top = next((index for index in rows if self.row(index).filled), 0)
        starts = (top, self.bounds.header or top, self.bounds.first or top)
        return [*map(self.row, sorted({index for start in starts for index in rows[start : start + _HEAD_ROWS]}))]

    def row(self, index: int) -> FileRow:
        cells = [_cell(value) for value in self._values[index]]
        opening = next((cell for cell in cells if cell != ""), "")
        if not isinstance(opening, str) or not is_comment(opening):
            return FileRow(index, cells)
        is_header = opening in ("#", "%") and all(isinstance(cell, str) for cell in cells)
        if is_header or (self._has_numbered_labels and opening[1:2].isdigit()):
            return FileRow(index, cells)
        cells[cells.index(opening)] = opening.lstrip("#%/ ")
        return FileRow(index, cells, is_comment=True)

    def scan(self, column: int, first: int) -> Scan:
        scan = Scan.blank(len(self._values) - first)
        for offset, row in enumerate(self._values[first:]):
            value = row[column] if column < len(row) else ""
            may_be_comment = isinstance(row[0], str) and not row[0][:1].isalnum()
            if type(value) is float and math.isfinite(value) and not may_be_comment:
                scan.values[offset] = value
            elif value != "":
                scan.unread[offset] = True
        return scan

    def fingerprints(self, column: int) -> NDArray[np.int64]:
        return np.array([hash(tuple(row[column : column + 1])) for row in self._values])

    def rows_wider_than(self, width: int) -> Iterable[int]:
        return ()  # a sheet's cells cannot slip into another column

    def labelled_rows(self) -> Iterable[int]:
        labelled = [index for index, row in enumerate(self._values) if isinstance(row[0], str) and row[0]]
        return labelled if 2 * len(labelled) < len(self._values) else ()


def read_sheet(data: bytes, shown: str, sheet: str | int | None) -> tuple[str, list[list[object]]]:
    """The name and the cells of the sheet asked for, or else of the only one that holds anything."""
    with _reporting_damage(shown), quiet_warnings("openpyxl"):  # of styles that it cannot keep
        members = _unpacked(data, shown) if data.startswith(b"PK") else {}
        notes: dict[str, list[survey.CellNote]] = {}
        if not members:
            notes = survey.survey_xls(data, shown)
        elif "content.xml" in members:
            notes = survey.survey_ods(members["content.xml"], shown)
        else:
            for content in members.values():
                survey.enforce_size(*survey.xlsx_extent(content), shown)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _only_sheet(book, shown) if sheet is None else _chosen_sheet(book.sheet_names, sheet, shown)
        rows: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for row, column, note in notes.get(name, []) if notes else survey.survey_xlsx(members, name):
            rows += [[""] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            if isinstance(note, Fault):
                rows[row][column] = note
            elif type(rows[row][column]) in (int, float):
                rows[row][column] = Percentage(rows[row][column])
        return name, rows


def _unpacked(data: bytes, shown: str) -> dict[str, bytes]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.enforce(size, limits.DATA_FILE_BYTES, f"bytes in {shown} once unpacked", "Save the readings as CSV.")
    if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
        remedy = "Unpack it, or save the table as CSV, xlsx, xls or ods."
        raise ModelError(f"{shown} is a zip archive, but not an xlsx or ods workbook.", remedy)
    return {member: archive.read(member) for member in archive.namelist()}


@contextmanager
def _reporting_damage(shown: str) -> Iterator[None]:
    try:
        yield
    except (ModelError, ImportError):
        raise
    except PasswordError:
        raise ModelError(f"{shown} is protected by a password.", "Save a copy without one.") from None
    except BaseException as error:
        # Damage shows as any exception of the libraries, or as a Rust panic, which is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        remedy = "Open it in a spreadsheet, and save it again without a password."
        raise ModelError(f"{shown} is damaged, locked, or not a workbook.", remedy) from error


def _only_sheet(book: CalamineWorkbook, shown: str) -> str:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    filled = [sheet for sheet in sheets if len(sheets) == 1 or book.get_sheet_by_name(sheet.name).height]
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


def _cell(value: object) -> FileCell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, Fault | Percentage):
        return value
    if isinstance(value, bool):
        return Fault(str(value).upper())
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else Fault(str(value))
    remedy = "Format the cell as a number and type it again: a spreadsheet may take 1.5 for a date."
    return Fault(str(value), "is a date or a time, not a number", remedy)
