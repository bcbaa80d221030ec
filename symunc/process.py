"""Settings that belong to the whole process. symunc changes them only for a while, and leaves them as it found them.

Several threads may be at work at once, so saving a setting and putting it back is not enough: the thread that finishes
last would put back what another had set.
"""

import logging
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO, cast

_RECURSION_LIMIT = 6000  # room for the deepest expression that the limits admit, and its derivatives
_STACK_WORDS = 2**16  # Python rounds the block up to a power of two, which leaves as many again for the calls


class _RecursionLimit:
    """Raised by the first thread that needs it, and put back by the last."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._found = 0

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._found = sys.getrecursionlimit()
            if sys.getrecursionlimit() < _RECURSION_LIMIT:
                sys.setrecursionlimit(_RECURSION_LIMIT)
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            # Any other limit was set by the program in the meantime, and stays.
            if self._users == 0 and sys.getrecursionlimit() == _RECURSION_LIMIT:
                sys.setrecursionlimit(self._found)


deep_recursion = _RecursionLimit()
_of_this_thread = threading.local()


def with_room_for_calls(work: Callable[[], object]) -> None:
    """Does the work with its calls in one block of memory.

    CPython keeps calls in blocks of 16 kB, and frees a block as soon as it is empty. A loop at the edge of one asks the
    system for memory at every call, which can cost a fifth of a small build. A large frame gets a large block.
    """

    def large_frame() -> None:
        work()

    large_frame.__code__ = large_frame.__code__.replace(co_stacksize=_STACK_WORDS)
    large_frame()


@contextmanager
def own_mpmath(digits: int) -> Iterator[Any]:
    """An mpmath context with this precision. That of `mpmath.mp` is shared with sympy and with every other thread."""
    if not hasattr(_of_this_thread, "mpmath"):
        import mpmath

        _of_this_thread.mpmath = mpmath.mp.clone()
    with _of_this_thread.mpmath.workdps(digits):
        yield _of_this_thread.mpmath


@contextmanager
def quiet_logger(name: str) -> Iterator[None]:
    """Keeps a library's remarks off the terminal, unless the program that uses symunc has asked for logging."""
    logger, silence = logging.getLogger(name), logging.NullHandler()
    logger.addHandler(silence)  # Python prints a message only if it finds no handler at all
    try:
        yield
    finally:
        logger.removeHandler(silence)


@contextmanager
def quiet_warnings(package: str) -> Iterator[None]:
    """Ignores one library's warnings. `warnings.catch_warnings` would swap the filters of every thread."""
    ignored = ("ignore", None, Warning, re.compile(rf"{re.escape(package)}(\.|$)"), 0)
    filters = cast(list[object], warnings.filters)
    filters.insert(0, ignored)  # `filterwarnings` would merge it with the equal one of another thread
    try:
        yield
    finally:
        with suppress(ValueError):  # the program has reset its filters
            filters.remove(ignored)


class _DivertedOutput:
    """Standard error for the thread that made it, and standard output for all others."""

    def __init__(self, output: TextIO) -> None:
        self._output = output
        self._thread = threading.current_thread()

    def __getattr__(self, name: str) -> Any:
        if threading.current_thread() is self._thread:
            return getattr(sys.stderr, name)
        return getattr(self._output, name)


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Sends what this thread prints to standard error. Threads must take turns in it."""
    found = sys.stdout
    if threading.active_count() == 1:
        sys.stdout = sys.stderr  # which also catches the threads that this one starts
    elif found is not None:
        sys.stdout = cast(TextIO, _DivertedOutput(found))
    try:
        yield
    finally:
        sys.stdout = found
