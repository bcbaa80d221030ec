"""Work for a second core, which threads of Python cannot use.

The second process only saves time. Whatever it does not deliver is done in the first, which then raises any error.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, Generic, NoReturn, TypeVar, cast

from symunc.process import deep_recursion

_Given = TypeVar("_Given")
_Result = TypeVar("_Result")
_WATCH_SECONDS = 0.5  # how long the second process may outlive a first that is killed


class SecondProcess(Generic[_Given, _Result]):
    """Does its work once. The work must change nothing but caches, since it has only a copy of the memory."""

    def __init__(self, work: Callable[[_Given], _Result]) -> None:
        self._work = work
        self._pid = 0

    @contextmanager
    def running(self, get_ready: Callable[[], object] = bool) -> Iterator["SecondProcess[_Given, _Result]"]:
        """Forks the process, if that is safe. `get_ready` runs in it while it waits to be given its work."""
        if _can_fork():
            with suppress(OSError):  # the system has no room for another process
                self._fork(get_ready)
        try:
            yield self
        finally:
            self.dismiss()

    def begin(self, given: _Given) -> Callable[[], _Result]:
        """Hands the work over, and returns the call that waits for its result."""
        if self._pid:
            with suppress(Exception), self._orders:  # it has died, or pickle refuses one of the user's objects
                pickle.dump(given, self._orders)

        def result() -> _Result:
            if self._pid:
                with suppress(EOFError, pickle.UnpicklingError):
                    return cast(_Result, pickle.load(self._answers))
            return self._work(given)

        return result

    def dismiss(self) -> None:
        if not self._pid:
            return
        pid, self._pid = self._pid, 0
        with suppress(OSError):  # a model file may have reaped it
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        for pipe in (self._orders, self._answers):
            with suppress(OSError):
                pipe.close()

    def _fork(self, get_ready: Callable[[], object]) -> None:
        first = os.getpid()
        (ordered, self._orders), (self._answers, answering) = _pipe(), _pipe()
        with ordered, answering:
            self._pid = os.fork()
            if not self._pid:
                self._serve(first, get_ready, ordered, answering)

    def _serve(self, first: int, get_ready: Callable[[], object], ordered: BinaryIO, answering: BinaryIO) -> NoReturn:
        try:
            self._orders.close()
            self._answers.close()
            _end_with(first)
            with deep_recursion, answering:
                get_ready()
                pickle.dump(self._work(pickle.load(ordered)), answering)
        finally:
            os._exit(0)  # in silence, since the first process meets the same error or Ctrl-C


def _can_fork() -> bool:
    """Forking is unsafe on macOS, and wherever another thread may hold a lock."""
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1 and threading.active_count() == 1


def _pipe() -> tuple[BinaryIO, BinaryIO]:
    reading, writing = os.pipe()
    return os.fdopen(reading, "rb"), os.fdopen(writing, "wb")


def _end_with(first: int) -> None:
    def look(*_: Any) -> None:
        if os.getppid() != first:
            os._exit(0)

    signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS, _WATCH_SECONDS)
