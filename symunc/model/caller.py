"""Where in the user's file a declaration stands, and how its equation was typed there."""

import linecache
import re
import sys
from types import CodeType, FrameType

_IDENTIFIER = re.compile(r"(?<![\w.])[^\W\d]\w*")
_NUMBER = re.compile(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_STRING_OR_COMMENT = re.compile(r"\"[^\"\n]*\"|'[^'\n]*'|#.*")
_latest: tuple[CodeType, list[tuple[int | None, int | None]]] | None = None


def place() -> str:
    frame = _user_frame()
    return f"{frame.f_code.co_filename}:{frame.f_lineno}"


def typed_names() -> list[str]:
    """The names of the symbols in the running call's source text, in order. Empty where there is no source."""
    frame = _user_frame()
    scope = frame.f_locals
    values = (scope.get(word, frame.f_globals.get(word)) for word in _IDENTIFIER.findall(_running_call(frame)))
    return [value.name for value in values if type(value).__name__ == "Symbol" and value is not None]


def typed_numbers() -> list[float]:
    """The numbers in the running call's source text."""
    return [float(number) for number in _NUMBER.findall(_running_call(_user_frame()))]


def file() -> str | None:
    """The file that is declaring the model, if there is one."""
    name = _user_frame().f_globals.get("__file__")
    return name if isinstance(name, str) else None


def _running_call(frame: FrameType) -> str:
    first, last = _line_spans(frame.f_code)[frame.f_lasti // 2]
    if first is None or last is None:
        return ""
    return _STRING_OR_COMMENT.sub("", "".join(linecache.getlines(frame.f_code.co_filename)[first - 1 : last]))


def _line_spans(code: CodeType) -> list[tuple[int | None, int | None]]:
    """Kept for the latest code by identity: listing or even hashing it at each call would be quadratic."""
    global _latest
    latest = _latest
    if latest is None or latest[0] is not code:
        latest = _latest = code, [position[:2] for position in code.co_positions()]
    return latest[1]


def _user_frame() -> FrameType:
    frame = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("symunc", "contextlib"):
        frame = frame.f_back
    return frame
