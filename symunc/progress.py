"""A progress bar for Monte Carlo runs that take long enough to want one."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_PATIENCE_SECONDS = 0.5  # shorter work shows no bar, which would only flicker


@contextmanager
def trials_bar() -> Iterator[Callable[[int, int | None], None] | None]:
    """Yields what to call with the trials done and their total, or None if standard error is no terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    started = time.monotonic()
    update: Callable[[int, int | None], None] | None = None
    with ExitStack() as stack:

        def report(done: int, total: int | None) -> None:
            nonlocal update
            if update is None and time.monotonic() - started > _PATIENCE_SECONDS:
                update = stack.enter_context(_bar())
            if update:
                update(done, total)

        yield report


@contextmanager
def _bar() -> Iterator[Callable[[int, int | None], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn("Monte Carlo"), BarColumn(), TextColumn("{task.completed:,.0f} trials"), TimeRemainingColumn()
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
