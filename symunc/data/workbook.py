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
from symunc.data.spelling import Fault, FileCell, FormattedNumber, Percentage, is_comment
from symunc.errors import ModelError, nearest
from symunc.process import quiet_warnings

_HEAD_ROWS = 500  # more than any preamble, and few enough to look at each cell


class SheetGrid:
    """The grid of one sheet."""

    separator = ""
    error_by_position: ModelError | None = None

    def __init__(self, values: Sequence[Sequence[object]], bounds: Bounds) -> None:
        self._values = values
        self.bounds = bounds
        self.row_numbers = np.arange(1, len(values) + 1)
        # Where no row starts with a number, #1 and #2 are labels and no comments.
        first_cells = map(_first_filled, values[:_HEAD_ROWS])
        self._has_numbered_labels = not any(isinstance(cell, int | float) for cell in first_cells)

    def head(self) -> list[FileRow]:
        rows = range(len(self._values))
        top = next((index for index in rows if self.row(index).filled), 0)
        indices: set[int] = set()
        for start in (top, self.bounds.header or top, self.bounds.first or top):
            indices.update(rows[start : start + _HEAD_ROWS])
        return list(map(self.row, sorted(indices)))

    def row(self, index: int) -> FileRow:
        cells = list(map(_cell, self._values[index]))
        opening = _first_filled(cells)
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
            if column >= len(row):
                continue
            value = row[column]
            may_be_comment = isinstance(row[0], str) and not row[0][:1].isalnum()
            needs_closer_look = may_be_comment or isinstance(value, Percentage)
            if isinstance(value, float) and math.isfinite(value) and not needs_closer_look:
                scan.values[offset] = value
            elif value != "":
                scan.unread[offset] = True
        return scan

    def fingerprints(self, column: int) -> NDArray[np.int64]:
        return np.array([hash(tuple(row[column : column + 1])) for row in self._values])

    def rows_wider_than(self, width: int) -> Iterable[int]:
        return ()  # a sheet's cells cannot slip into another column

    def rows_narrower_than(self, width: int) -> NDArray[np.int64]:
        return np.empty(0, np.int64)

    def labelled_rows(self) -> Iterable[int]:
        labelled = [index for index, row in enumerate(self._values) if isinstance(row[0], str) and row[0]]
        if len(labelled) >= len(self._values) / 2:
            return ()  # where most rows have a label, none stands out by it
        return labelled


def read_sheet(data: bytes, shown: str, sheet: str | int | None) -> tuple[str, list[list[object]]]:
    """The name and the cells of the sheet asked for, or else of the only one that holds anything."""
    with _reporting_damage(shown), quiet_warnings("openpyxl"):  # of styles that it cannot keep
        members = {}
        if data.startswith(b"PK"):
            members = _unpacked(data, shown)
        # Sizes are checked before calamine opens the file.
        notes: dict[str, list[survey.CellNote]] = {}
        if not members:
            notes = survey.survey_xls(data, shown)
        elif "content.xml" in members:
            notes = survey.survey_ods(members["content.xml"], shown)
        else:
            for content in members.values():
                survey.enforce_size(*survey.xlsx_extent(content), shown)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            name = _only_sheet(book, shown)
        else:
            name = _chosen_sheet(book.sheet_names, sheet, shown)
        rows: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        if notes:
            _apply_notes(rows, notes.get(name, []))
        else:
            _apply_notes(rows, survey.survey_xlsx(members, name))
        return name, rows


def _apply_notes(rows: list[list[Any]], notes: Iterable[survey.CellNote]) -> None:
    for row, column, note in notes:
        # calamine takes a faulty cell for empty, so the sheet may end short of it.
        while len(rows) <= row:
            rows.append([""])
        rows[row] += [""] * (column + 1 - len(rows[row]))
        if isinstance(note, Fault):
            rows[row][column] = note
        elif type(rows[row][column]) in (int, float):
            rows[row][column] = _as_formatted(rows[row][column], note)


def _as_formatted(value: float, note: str) -> float:
    if note == survey.IN_PERCENT:
        return Percentage(value)
    number = FormattedNumber(value)
    number.suffix = note
    return number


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
    if sheet in names:
        return sheet
    alike = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    raise ModelError(f'{shown} has no sheet "{sheet}".', f"{nearest(sheet, names)}Its sheets are {_listed(names)}.")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _first_filled(row: Sequence[object]) -> object:
    for cell in row:
        if cell != "":
            return cell
    return ""


def _cell(value: object) -> FileCell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, Fault | Percentage | FormattedNumber):
        return value
    if isinstance(value, bool):
        return Fault(str(value).upper())
    if isinstance(value, int | float):
        if not math.isfinite(value):
            return Fault(str(value))
        return float(value)
    remedy = "Format the cell as a number and type it again: a spreadsheet may take 1.5 for a date."
    return Fault(str(value), "is a date or a time, not a number", remedy)
