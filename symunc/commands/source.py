"""The text of a model file, however an editor saved it."""

import re

from symunc.data.decoding import decodes, is_encoding, marked_encoding
from symunc.errors import ModelError, quoted_start

_CODING_LINE = re.compile(rb"(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n?|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)")


def decode_source(data: bytes, shown: str) -> str:
    """The text of a model file, with plain line ends. A code page is never guessed."""
    declared = _CODING_LINE.match(data)
    encoding = "utf-8"
    if declared:
        encoding = declared[1].decode()
    encoding = marked_encoding(data) or encoding
    remedy = "Save the file as UTF-8, or name its encoding in a first line such as: # coding: cp1250"
    if not is_encoding(encoding):
        raise ModelError(f"The coding line of {shown} names {encoding}, which is no known encoding.", remedy)
    if not data.isascii() and decodes(data, "utf-8") and not marked_encoding(data):
        # An editor that converts a file to UTF-8 leaves the old coding line in it.
        encoding = "utf-8"
    try:
        text = _tidy(data.decode(encoding))
    except UnicodeError as error:
        text = ""
        if isinstance(error, UnicodeDecodeError):
            text = _tidy(data.decode(encoding, "replace"))
        line = text.count("\n", 0, max(text.find("\ufffd"), 0)) + 1
        quoted = quoted_start(text.split("\n")[line - 1].strip())
        cause = f"Line {line} of {shown} is not in the encoding {encoding.upper()}: {quoted}"
        raise ModelError(cause, remedy, f"{shown}:{line}") from None
    if "\0" in text:
        raise ModelError(f"{shown} is not a text file.", "A model is a Python file, saved as UTF-8.")
    return text


def _tidy(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
