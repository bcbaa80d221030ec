"""Text from bytes, however an editor or a spreadsheet saved them."""

import codecs
import re

import numpy as np

from symunc.errors import ModelError

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "iso8859-2", "cp850", "cp852", "mac-roman")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp866", "koi8-r", "cp932", "gbk", "cp949", "cp950")
CODE_PAGES = (*_LATIN_PAGES, "cp1254", "cp1257", *_OTHER_PAGES)
_ALPHABETS = ("äöüß", "àâçéèêëîïôùûœ", "áéíóúñãõçâêô", "åäöæø", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű")
_UNIT_SIGNS = re.compile(r"(?<![^\W\d])(?:°[CF]?|µ[A-Za-z]{1,3}|[cdkm]?[ms][²³])(?![^\W\d])|\u00a0\d")
_CONTROL_CODES = bytes([*range(9), *range(14, 26), *range(27, 32)])
_SAMPLE_BYTES = 65_536  # enough for the titles and the header, which hold nearly all of a file's words
_SAMPLE_LINES = 50  # more lines with accents would slow the guess of a code page and not change it
_LAST_ASCII_CODE = 127
_BYTES_PER_CONTROL_CODE = 50  # a logger may leave a few in its text, but a binary file has one in ten
# In UTF-16, up to half the bytes are the zeros beside Latin letters and digits, and nearly all are on one side.
_UTF16_SAMPLE_BYTES = 4096
_LEAST_ZEROS_ON_ONE_SIDE = 0.25
_MOST_ZEROS_ON_THE_OTHER = 0.05
_NON_LATIN_WORD = re.compile(rb"[\x80-\xff]{5}")  # no Latin alphabet puts five accented letters in a row
_UNIT_SIGN_WEIGHT = 2  # °C or µV is better evidence of a code page than one accented letter


def decode_table(data: bytes, shown: str, encoding: str | None) -> tuple[bytes, str | None]:
    """A data file as UTF-8 with plain line ends, and its code page if that had to be guessed."""
    known = marked_encoding(data) or encoding
    top = _part_to_decode(data, known)
    guessed = None
    if not known and not decodes(top, "utf-8"):
        guessed = _guess_code_page(top)
    chosen = known or guessed or "utf-8"
    try:
        recoded = top.decode(chosen, "replace" if guessed else "strict").lstrip("\ufeff").encode()
    except UnicodeError:
        remedy = "Save the file as UTF-8, or give its true encoding with encoding=."
        raise ModelError(f"{shown} is not in the encoding {chosen}.", remedy) from None
    text = data
    if recoded != top:
        text = b"".join((recoded, memoryview(data)[len(top) :]))
    # DOS programs end a file with Ctrl-Z, and loggers pad it with zeros.
    text = _with_plain_line_ends(text).rstrip(b"\x1a\0")
    if _is_binary(text[:_SAMPLE_BYTES]):
        raise ModelError(f"{shown} is neither text nor a workbook.", "Save the table as CSV, xlsx, xls or ods.")
    return text, guessed


def _part_to_decode(data: bytes, encoding: str | None) -> bytes:
    """The top of a long file if the rest is ASCII, as readings usually are. Otherwise the whole file."""
    cut = data.find(b"\n", _SAMPLE_BYTES) + 1
    if not cut or encoding not in (None, "utf-8"):
        return data
    if np.frombuffer(data, np.uint8)[cut:].max(initial=0) > _LAST_ASCII_CODE:
        return data
    return data[:cut]


def _is_binary(sample: bytes) -> bool:
    control_codes = len(sample) - len(sample.translate(None, _CONTROL_CODES))
    return control_codes > len(sample) // _BYTES_PER_CONTROL_CODE or sample.startswith(b"%PDF")


def _with_plain_line_ends(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    codes = np.frombuffer(text, np.uint8)
    if np.any((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))):
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(b"\r", b"")  # three times as fast


def is_encoding(name: str) -> bool:
    """Whether Python has a text encoding of this name."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def decodes(data: bytes, encoding: str) -> bool:
    """Whether the bytes are valid in this encoding."""
    try:
        return data.isascii() or bool(data.decode(encoding))
    except UnicodeError:
        return False


def marked_encoding(data: bytes) -> str | None:
    """The form of Unicode that the first bytes show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_UTF16_SAMPLE_BYTES]
    even_zeros, odd_zeros = sample[::2].count(0), sample[1::2].count(0)
    many, few = _LEAST_ZEROS_ON_ONE_SIDE * len(sample), _MOST_ZEROS_ON_THE_OTHER * len(sample)
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    return None


def _guess_code_page(data: bytes) -> str:
    """The likeliest code page. Digits are the same in all, so a wrong guess changes no number."""
    lines = [line for line in data[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    beyond_ascii = [letter for letter in sample.decode("utf-8", "replace") if not letter.isascii()]
    if beyond_ascii.count("\ufffd") < len(beyond_ascii) / 2:
        return "utf-8"  # with a stray byte or two
    if _NON_LATIN_WORD.search(sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=[*_OTHER_PAGES, "cp1250", "cp1252"]).best():
            return best.encoding
    # A header or two is too little for statistics, but it keeps to one language and to known units.
    return max(_LATIN_PAGES, key=lambda page: _plausibility(sample.decode(page, "replace")))


def _plausibility(text: str) -> int:
    """A score for the signs of units in a text, and for its letters from any one alphabet."""
    words, unit_signs = _UNIT_SIGNS.subn(" ", text)
    occurrences = words.lower().count
    letters = max(sum(map(occurrences, alphabet)) for alphabet in _ALPHABETS)
    return _UNIT_SIGN_WEIGHT * unit_signs + letters
