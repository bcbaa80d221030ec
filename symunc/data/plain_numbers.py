"""Plainly written numbers, converted in bulk. What this leaves unread is parsed cell by cell.

Each step works on one character of all the cells at once. Masks are multiplied and added as ones and zeros, since
choosing with `numpy.where` takes several times as long.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from symunc.data.grid import COMMA, POINT, Scan

WIDEST_CELL = 40  # twice the digits of a double; a longer cell is left unread
_EXACT_DIGITS = 15  # a double holds every whole number of this length
_DIGITS_IN_32_BITS = 9
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_EXACT_DIGITS + 3)])
_FOREIGN = ord("?")
# float() also takes nan, inf and 1_000, so it is shown only the characters of a number.
_SCREEN = bytes(code if code in b"0123456789+-eE.," else _FOREIGN for code in range(256))


def scan_cells(file: bytes, starts: NDArray[np.int64], ends: NDArray[np.int64], scan: Scan) -> None:
    """Fill the scan with the numbers in these spans of the file."""
    begin = starts.min()
    stretch = file[begin : ends.max()] + bytes(WIDEST_CELL)
    text, starts, ends = np.frombuffer(stretch, np.uint8), starts - begin, ends - begin
    if b" " in stretch or b'"' in stretch:
        starts, ends = _trimmed(text, starts, ends)
    lengths = np.minimum(ends - starts, WIDEST_CELL + 1).astype(np.uint8)
    is_short = lengths <= _EXACT_DIGITS + len("-.")
    done = _convert_decimals(text, starts, lengths * is_short, scan)
    rest = np.flatnonzero(~done & (lengths > 0))
    if len(rest):
        values, scan.marks[rest] = _convert_others(text, starts[rest], lengths[rest])
        scan.values[rest], scan.unread[rest] = values, ~np.isfinite(values)


def _trimmed(
    text: NDArray[np.uint8], starts: NDArray[np.int64], ends: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The cells without the spaces and quotes around them."""
    for _ in range(WIDEST_CELL):
        leading = (text[starts] == ord(" ")) & (starts < ends)
        starts = starts + leading
        trailing = (text[ends - 1] == ord(" ")) & (starts < ends)
        ends = ends - trailing
        if not (leading.any() or trailing.any()):
            break
    quoted = (text[starts] == ord('"')) & (text[ends - 1] == ord('"')) & (ends - starts > 1)
    if quoted.any():
        return starts + quoted, ends - quoted
    return starts, ends


def _convert_decimals(
    text: NDArray[np.uint8], starts: NDArray[np.int64], lengths: NDArray[np.uint8], scan: Scan
) -> NDArray[np.bool_]:
    """Read the cells like -12.5, and tell which they are. One exact integer over another is rounded correctly."""
    longest = int(lengths.max())
    integer = np.uint32 if longest <= _DIGITS_IN_32_BITS else np.uint64
    mantissa: NDArray[np.unsignedinteger[Any]] = np.zeros(len(starts), integer)
    digits, decimals, points, commas = np.zeros((4, len(starts)), np.uint8)
    for position in range(longest):
        code = text[position:].take(starts)
        code *= _as_bytes(position < lengths)
        digit = code - np.uint8(ord("0"))  # the codes below that of 0 wrap round to large ones
        is_digit = _as_bytes(digit < 10)
        mantissa *= is_digit * np.uint8(9) + np.uint8(1)  # by 10 at a digit, and by 1 elsewhere
        mantissa += digit * is_digit
        digits += is_digit
        decimals += is_digit * (points + commas)
        points += _as_bytes(code == ord("."))
        commas += _as_bytes(code == ord(","))
    opening = text.take(starts)
    is_negative = opening == ord("-")
    signs = _as_bytes(is_negative | (opening == ord("+")))
    done: NDArray[np.bool_] = signs + digits + points + commas == lengths
    done &= (digits > 0) & (digits <= _EXACT_DIGITS) & (points + commas <= 1)
    done &= commas <= decimals  # 12. is a number, but 12, is not
    np.divide(mantissa, _POWERS_OF_TEN.take(decimals, mode="clip"), out=scan.values)
    # From 1,000 to 999,999 the mark may group thousands.
    scan.groupable[:] = done & (decimals == 3) & (digits <= 6) & (mantissa >= 1000)
    if is_negative.any():
        scan.values[:] = np.where(is_negative, -scan.values, scan.values)
    scan.values[~done] = np.nan
    scan.marks[:] = points * POINT + commas * COMMA
    return done


def _as_bytes(mask: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """The mask as ones and zeros, without the copy that NumPy would make."""
    return mask.view(np.uint8)


def _convert_others(
    text: NDArray[np.uint8], starts: NDArray[np.int64], lengths: NDArray[np.uint8]
) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
    """The values and marks of cells with an exponent or many digits, and NaN for any other."""
    width = min(int(lengths.max()), WIDEST_CELL)
    letters = sliding_window_view(text, width)[starts].tobytes().translate(_SCREEN)
    # Row n of the triangle starts with n ones, so it blanks whatever follows a cell of n characters.
    inside = np.tri(WIDEST_CELL + 2, width, -1, np.uint8).take(lengths, axis=0)
    flat = np.frombuffer(letters, np.uint8) * inside.reshape(-1)
    plain = (lengths <= width) & (text[starts + lengths - 1] != ord(","))
    plain[np.flatnonzero(flat == _FOREIGN) // width] = False
    values, marks = np.full(len(starts), np.nan), np.zeros(len(starts), np.uint8)
    commas = np.flatnonzero(flat == ord(","))
    marks[np.flatnonzero(flat == ord(".")) // width] = POINT
    marks[commas // width] = COMMA
    flat[commas] = ord(".")
    with suppress(ValueError), np.errstate(over="ignore"):
        values[plain] = flat.view(f"S{width}")[plain].astype(np.float64)
    return values, marks
