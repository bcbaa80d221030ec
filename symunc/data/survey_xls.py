"""The survey of an xls workbook, from the records (MS-XLS) in its compound file (MS-CFB)."""

import struct
from collections.abc import Iterator, Sequence

from symunc.data.survey import Survey, error_cell, uncalculated

_START, _END, _SHEET, _FORMULA, _BOOLEAN_OR_ERROR, _NUMBER_RUN = 0x809, 0x0A, 0x85, 0x06, 0x205, 0xBD
_VALUES = {0x203, 0x204, 0x27E, 0xD6, 0xFD, _FORMULA, _BOOLEAN_OR_ERROR}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM_BYTES, _SMALL_SECTOR_BYTES = 4096, 64


def survey_xls(data: bytes, shown: str) -> list[Survey]:
    """The survey of each sheet, in the workbook's order."""
    stream = _workbook_stream(data)
    starts = [struct.unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    surveys = [_survey_sheet(stream, start) for start in starts]
    # calamine loads every sheet of an xls file on opening it.
    for survey in surveys:
        survey.enforce_limit(shown)
    return surveys


def _survey_sheet(stream: bytes, start: int) -> Survey:
    survey = Survey()
    for kind, body in _records(stream, start):
        if kind == _NUMBER_RUN:
            survey.extend_to(int.from_bytes(body[:2], "little"), int.from_bytes(body[-2:], "little"))
        elif kind in _VALUES:
            row, column = struct.unpack_from("<HH", body)
            survey.extend_to(row, column)
            result = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None
            if kind == _BOOLEAN_OR_ERROR and body[7]:
                survey.add(row, column, error_cell(_ERRORS.get(body[6], "")))
            elif result == _ERROR_RESULT:
                survey.add(row, column, error_cell(_ERRORS.get(body[8], "")))
            elif result == _EMPTY_RESULT and b"\x17\x00" not in body[22:]:
                # Libraries save an empty result, which is true only of a formula that holds the text "".
                survey.add(row, column, uncalculated("…"))
    return survey


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, without those of the charts inside it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory_start, _, _, small_table_start, _, more = struct.unpack_from("<6I", data, 48)
    sectors = data[size:]
    table_sectors = list(_integers(data[76:512]))
    for _ in range(len(data) // size):
        if more > _LAST_SECTOR:
            break
        *listed, more = _integers(sectors[more * size : (more + 1) * size])
        table_sectors += listed
    used = [sector for sector in table_sectors if sector <= _LAST_SECTOR][: len(data) // size]
    table = _integers(b"".join(sectors[sector * size : (sector + 1) * size] for sector in used))
    directory = _chain(sectors, size, table, directory_start)
    entries = [directory[offset : offset + 128] for offset in range(0, len(directory), 128)]
    names = [entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower() for entry in entries]
    start, length = struct.unpack_from("<II", entries[names.index("workbook" if "workbook" in names else "book")], 116)
    if length >= _SMALL_STREAM_BYTES:
        return _chain(sectors, size, table, start)[:length]
    small_sectors = _chain(sectors, size, table, struct.unpack_from("<I", entries[0], 116)[0])
    small_table = _integers(_chain(sectors, size, table, small_table_start))
    return _chain(small_sectors, _SMALL_SECTOR_BYTES, small_table, start)[:length]


def _chain(sectors: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector <= _LAST_SECTOR:
        if len(parts) * size > len(sectors):
            raise ValueError("The chain of sectors is a loop.")
        parts.append(sectors[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)


def _integers(data: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)
