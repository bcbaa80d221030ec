"""Opening a data file, whatever its content turns out to be."""

import hashlib
import re
import sys
from numbers import Integral
from pathlib import Path

from symunc import limits
from symunc.data.column import DataFile
from symunc.data.decoding import decode_table, is_encoding
from symunc.data.delimited import TextGrid
from symunc.data.grid import Bounds, FileGrid
from symunc.data.table import Table
from symunc.errors import BACKSLASH_REMEDY, ModelError, choose, nearest

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKUP_OPENINGS = (b"<?xml", b"<!doctype", b"<html", b"<table", b"{\\rtf")
_OPENING_BYTES = 200  # room for blank lines before the first tag


def read_table(
    path: Path,
    shown: str,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    first: int | None = None,
    last: int | None = None,
) -> Table:
    """The table in a text file or a workbook. Messages call the file `shown`."""
    _check_options(sheet, decimal, encoding)
    bounds = _bounds(header, first, last)
    data = _read_bytes(path, shown)
    source = DataFile(shown, hashlib.sha256(data).hexdigest())
    grid: FileGrid
    where, guessed_code_page = shown, None
    if data.startswith(_WORKBOOK_SIGNATURES):
        from symunc.data.workbook import SheetGrid, read_sheet

        name, rows = read_sheet(data, shown, sheet)
        grid, where = SheetGrid(rows[:last], bounds), f'{shown}, sheet "{name}"'
    elif sheet is not None:
        raise ModelError(f"{shown} is a text file, so it has no sheet {sheet!r}.", "Leave out sheet=.")
    else:
        text, guessed_code_page = decode_table(data, shown, encoding)
        if text[:_OPENING_BYTES].lstrip().lower().startswith(_MARKUP_OPENINGS):
            remedy = "Open it in a spreadsheet, and save it as CSV, xlsx or ods."
            raise ModelError(f"{shown} holds HTML, XML or other markup, not a plain table or a workbook.", remedy)
        if last is not None:
            text = b"\n".join(text.split(b"\n", last)[:last])
        grid = TextGrid(text, shown, decimal, bounds)
    start = first or header or 0
    last_row = max(grid.row_numbers[-1:], default=0)
    if start > last_row:
        raise ModelError(f"{where} ends before row {start}.", "Count the rows from 1, as an editor does.")
    return Table(grid, source, where, decimal, guessed_code_page)


def _bounds(header: int | None, first: int | None, last: int | None) -> Bounds:
    """The rows that a model counts from 1, checked and counted from 0."""
    header_index = first_index = None
    lowest = 1
    if header is not None and header is not False:
        _check_row("header", header, lowest)
        header_index, lowest = header - 1, header + 1
    if first is not None:
        _check_row("first", first, lowest)
        first_index, lowest = first - 1, first
    if last is not None:
        _check_row("last", last, lowest)
    return Bounds(header_index, first_index, is_headerless=header is False, is_cut=last is not None)


def _check_row(option: str, row: int, lowest: int) -> None:
    if isinstance(row, bool) or not isinstance(row, Integral) or not lowest <= row <= sys.maxsize:
        remedy = f"Count the rows from 1, as an editor does, and give {lowest} or more. No header is header=False."
        raise ModelError(f"{option} cannot be {row!r}.", remedy)


def _check_options(sheet: object, decimal: object, encoding: object) -> None:
    if isinstance(sheet, bool) or not isinstance(sheet, str | int | None):
        raise ModelError(f"sheet cannot be {sheet!r}.", "Give the sheet's name, or its position counted from 0.")
    if decimal is not None:
        choose("decimal", decimal, (".", ","))
    if encoding is not None and not (isinstance(encoding, str) and is_encoding(encoding)):
        raise ModelError(f"encoding cannot be {encoding!r}.", 'Give a name such as "utf-8", "utf-16" or "cp1250".')


def _read_bytes(path: Path, shown: str) -> bytes:
    try:
        if path.is_dir():
            raise ModelError(f"{shown} is a folder, not a data file.", "Give the name of a file in it.")
        if not path.exists():
            raise _missing_file(path, shown)
        if not path.is_file():
            raise ModelError(f"{shown} is not a regular file.", "Save the readings in a file first.")
        size = path.stat().st_size
        limits.enforce(size, limits.DATA_FILE_BYTES, f"bytes in {shown}", "Split the file, or drop unused columns.")
        return path.read_bytes()
    except OSError as error:
        remedy = "Check its name and permissions, and close any program that holds it."
        raise ModelError(f"{shown} cannot be read: {error.strerror}.", remedy) from None


def _missing_file(path: Path, shown: str) -> ModelError:
    if escape := re.search(r"[\0-\x1f]", str(path)):
        return ModelError(f"Python took a backslash in the path for the escape {escape[0]!r}.", BACKSLASH_REMEDY)
    neighbours = []
    if path.parent.is_dir():
        neighbours = sorted(entry.name for entry in path.parent.iterdir())
    remedy = f"{nearest(path.name, neighbours)}The path is taken from the model file's folder."
    if "\\" in shown:
        remedy += " A backslash parts folders only on Windows, and a forward slash everywhere."
    return ModelError(f"The data file {shown} does not exist.", remedy)
