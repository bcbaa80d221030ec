"""Taking the attached record and the text of each page out of a PDF."""

import io
import re
from typing import Any

from symunc import limits
from symunc.errors import ModelError
from symunc.process import quiet_logger
from symunc.record.refusal import ASK_FOR_THE_ORIGINAL, LONGEST_CAUSE
from symunc.record.writing import ATTACHMENT

_MOST_PAGES = 5000  # bounds the work of reading the text of a PDF from anyone
_EXTENSION_FONT = re.compile(r"CMEX|MathExtension|[pt]xex|MTEX")  # TeX's fonts of large brackets and roots
_LATIN_CODES = range(0x21, 0x250)


def record_and_pages(data: bytes) -> tuple[bytes, list[str]]:
    from pypdf import PdfReader

    pages = []
    try:
        with quiet_logger("pypdf"):
            reader = PdfReader(io.BytesIO(data))
            attached = list(reader.attachments.get(ATTACHMENT, []))
            if len(attached) == 1 and len(reader.pages) <= _MOST_PAGES:
                for font in _fonts(reader):
                    _blank_pieces_of_brackets(font)
                pages = [page.extract_text() for page in reader.pages]
    except Exception as error:  # pypdf raises many kinds on a damaged file
        raise ModelError(
            f"The PDF is damaged or too large: {str(error)[:LONGEST_CAUSE]}.", ASK_FOR_THE_ORIGINAL
        ) from None
    if not pages:
        raise ModelError(
            "The PDF does not have exactly one symunc record attached, or has too many pages.",
            "Verify the .json beside it. A PDF compiled by hand from the .tex carries no record.",
        )
    limits.enforce(len(attached[0]), limits.RECORD_BYTES, "bytes in the record", ASK_FOR_THE_ORIGINAL)
    return attached[0], pages


def _fonts(reader: Any) -> list[Any]:
    fonts = {}
    for page in reader.pages:
        if "/Resources" in page and "/Font" in page["/Resources"]:
            for reference in page["/Resources"]["/Font"].values():
                font = reference.get_object()
                fonts[id(font)] = font
    return list(fonts.values())


def _blank_pieces_of_brackets(font: Any) -> None:
    """A tall bracket is built from glyphs that stand for no character. pypdf would read them as letters or digits."""
    from pypdf.generic import DecodedStreamObject, NameObject

    if font.get("/Subtype") == "/Type0" and "/ToUnicode" in font:
        # The font's own entries come later, and so replace these.
        table = _as_spaces([f"{code:04X}" for code in _LATIN_CODES]) + font["/ToUnicode"].get_data()
    elif font.get("/Subtype") != "/Type0" and _EXTENSION_FONT.search(str(font.get("/BaseFont"))):
        table = _as_spaces([f"{code:02X}" for code in range(256)])
    else:
        return
    stream = DecodedStreamObject()
    stream.set_data(table)
    font[NameObject("/ToUnicode")] = stream


def _as_spaces(codes: list[str]) -> bytes:
    entries = "".join(f"<{code}> <0020>\n" for code in codes)
    return f"{len(codes)} beginbfchar\n{entries}endbfchar\n".encode()
