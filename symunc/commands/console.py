"""What the commands print, on any terminal, and how their faults become an exit status."""

import codecs
import io
import os
import sys
import traceback
import unicodedata
from collections.abc import Callable

from symunc.classes import dataclass
from symunc.errors import ModelError, gist
from symunc.process import deep_recursion

SUCCESS, FAILED_CHECK, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_STANDARD_OUTPUT = -11  # STD_OUTPUT_HANDLE in the Windows API
_ESCAPE_CODES = 0x0004  # ENABLE_VIRTUAL_TERMINAL_PROCESSING
_IN_ASCII = {"±": "+/-", "−": "-", "–": "-", "×": "x", "·": "*", "°": "deg", "µ": "u", "Ω": "ohm", "∞": "inf", "’": "'"}
_IN_ASCII |= {"ν": "nu", "∂": "d", "≤": "<=", "√": "sqrt", "ł": "l", "Ł": "L", "→": "->"}


@dataclass(frozen=True)
class Reply:
    """What a command has to say. It is collected first, so that parallel builds do not mix their lines."""

    status: int
    output: str = ""
    errors: str = ""

    def show(self) -> int:
        for stream, text in ((sys.stdout, self.output), (sys.stderr, self.errors)):
            try:
                stream.write(text)
                stream.flush()
            except BrokenPipeError:  # as after `| head`: nobody reads on, but the files and the status still count
                with open(os.devnull, "w") as nowhere:
                    os.dup2(nowhere.fileno(), stream.fileno())
        return self.status


def attempt(work: Callable[[], Reply], place: object, *, debug: bool) -> Reply:
    """The work's reply, or its fault as a message with no traceback."""
    try:
        with deep_recursion:
            return work()
    except ModelError as error:
        message = str(error)
        trace = ""
        if debug:
            trace = traceback.format_exc()
    except MemoryError:
        message, trace = f"{place}: There is not enough memory.\n  Split the model, or use fewer readings.", ""
    except Exception as error:
        remedy = "This is a fault in symunc, not in your file. Please report it with the output of --debug."
        message = f"{place}: Internal error: {type(error).__name__}: {gist(error)}\n  {remedy}"
        trace = ""
        if debug:
            trace = traceback.format_exc()
    return Reply(BAD_INPUT, errors=f"{trace}{message}\n")


def terminal_style() -> dict[str, bool]:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    colour = sys.stdout.isatty() and "NO_COLOR" not in os.environ and _enable_escape_codes()
    return {"colour": colour, "ascii_only": "utf" not in encoding.lower()}


def _enable_escape_codes() -> bool:
    """Whether the terminal takes colour codes. The classic Windows console prints them as text until it is asked."""
    if sys.platform == "win32":
        import ctypes

        kernel = ctypes.windll.kernel32
        handle, mode = ctypes.c_void_p(kernel.GetStdHandle(_STANDARD_OUTPUT)), ctypes.c_ulong()
        if not kernel.GetConsoleMode(handle, ctypes.byref(mode)):
            return False
        return bool(kernel.SetConsoleMode(handle, mode.value | _ESCAPE_CODES))
    return True


def spell_out_unencodable() -> None:
    """Characters that the terminal lacks are spelt in ASCII."""
    codecs.register_error("symunc", _substitute)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="symunc")


def _substitute(error: UnicodeError) -> tuple[str | bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    if "\udc80" <= character <= "\udcff":  # a byte of a path that the locale could not decode
        return bytes([ord(character) - 0xDC00]), error.start + 1
    name = unicodedata.name(character, "")
    stripped = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    if name.startswith("SUPERSCRIPT"):
        spelt = stripped or "-"
        if not unicodedata.name(error.object[error.start - 1], "").startswith("SUPERSCRIPT"):
            spelt = "^" + spelt  # once for a whole exponent
        return spelt, error.start + 1
    greek = ""
    if name.startswith("GREEK"):
        greek = name.rpartition(" ")[2].title()
        if character.islower():
            greek = greek.lower()
    spelt = _IN_ASCII.get(character) or stripped or greek
    return spelt or f"\\u{ord(character):04x}", error.start + 1
