"""Building again whenever a model or a file that it depends on changes."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

from symunc.commands.console import BAD_INPUT, SUCCESS, Reply
from symunc.commands.order import BuildBatch, Turn, in_order

Stamps: TypeAlias = dict[Path, tuple[int, int] | None]
_POLL_MILLISECONDS = 200  # also catches what changed while a build was running


def keep_building(batch: BuildBatch, build: Callable[[Path, set[Path]], Reply]) -> int:
    """Runs until Ctrl-C. `build` adds the files that it reads to the set that it is given."""
    watcher = Watcher(batch, build)
    with suppress(KeyboardInterrupt):
        while True:
            watcher.build_what_changed()
            print("Watching for changes. Press Ctrl-C to stop.", file=sys.stderr, flush=True)
            _wait_for_change(list(watcher.seen.values()))
    return SUCCESS


class Watcher:
    def __init__(self, batch: BuildBatch, build: Callable[[Path, set[Path]], Reply]) -> None:
        self.seen: dict[Path, Stamps] = {path: {} for path in batch.names}
        self._needs: dict[Path, tuple[Path, ...]] = dict.fromkeys(batch.names, ())
        self._failed: set[Path] = set()
        self._batch = batch
        self._build = build

    def build_what_changed(self) -> None:
        batch = replace(self._batch, failed=frozenset(self._failed))
        for path, reply in in_order(self._out_of_date(), batch, self._take_turns):
            self._failed.discard(path)
            if reply.show() == BAD_INPUT:
                self._failed.add(path)

    def _out_of_date(self) -> list[Path]:
        """The models whose files changed, and all that rest on them."""
        stale = {path for path, stamps in self.seen.items() if not stamps or stamps != _stamps(stamps)}
        while users := {path for path, needs in self._needs.items() if not stale.isdisjoint(needs)} - stale:
            stale |= users
        return [path for path in self.seen if path in stale]

    def _take_turns(self, paths: Sequence[Path], batch: BuildBatch) -> Iterator[Turn]:
        for path in paths:
            before, touched = _stamps([path, *self.seen[path]]), {path}
            turn = batch.take_turn(path, partial(self._build, path, touched))
            self.seen[path], self._needs[path] = _stamps(touched) | before, turn.needs
            yield turn


def _wait_for_change(seen: Sequence[Stamps]) -> None:
    from watchfiles import watch

    # Editors save by replacing the file, so it is the folders that are watched.
    folders = set()
    for stamps in seen:
        folders |= {path.absolute().parent for path in stamps if path.absolute().parent.is_dir()}
    # In milliseconds: a save counts as finished after 15 with no change, or after 100 in any case.
    options = {"debounce": 100, "step": 15, "rust_timeout": _POLL_MILLISECONDS}
    for _ in watch(*folders or {Path.cwd()}, watch_filter=None, recursive=False, yield_on_timeout=True, **options):  # type: ignore[arg-type]
        if any(stamps != _stamps(stamps) for stamps in seen):
            return


def _stamps(paths: Iterable[Path]) -> Stamps:
    def stamp(path: Path) -> tuple[int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    return {path: stamp(path) for path in paths}
