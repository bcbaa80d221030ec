"""A piece of one build that a second process does meanwhile, since threads of Python cannot use a second core."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar, cast

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_Result = TypeVar("_Result")


@contextmanager
def aside(work: Callable[[], _Result]) -> Iterator[Callable[[], _Result]]:
    """Starts the work, and gives the call that waits for its result. The work sees only a copy of the memory.

    What the second process does not deliver is done in this one, which then also raises its errors.
    """
    if not _can_fork():
        yield work
        return
    import multiprocessing

    context = multiprocessing.get_context("fork")
    receiving, sending = context.Pipe(duplex=False)
    process = context.Process(target=_deliver, args=(work, receiving, sending))
    with sending, suppress(OSError):  # the system has no room for another process
        process.start()

    def result() -> _Result:
        with suppress(EOFError, OSError):
            return cast(_Result, receiving.recv())
        return work()

    try:
        yield result
    finally:
        receiving.close()
        if process.pid:
            process.kill()
            process.join()


def _can_fork() -> bool:
    """Forking is unsafe on macOS, and wherever another thread may hold a lock."""
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1 and threading.active_count() == 1


def _deliver(work: Callable[[], object], receiving: "Connection", sending: "Connection") -> None:
    receiving.close()  # so that sending fails, and does not wait, if the first process is gone
    with suppress(BaseException):  # the first process meets the same error or Ctrl-C, and reports it
        sending.send(work())
