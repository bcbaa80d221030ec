"""Building again whenever a model or a file that it depends on changes."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from symunc.commands.console import SUCCESS

Stamps: TypeAlias = dict[Path, tuple[int, int] | None]
_POLL_MILLISECONDS = 200  # also catches what changed while a build was running


def keep_building(paths: Sequence[Path], rebuild: Callable[[Path, set[Path]], None]) -> int:
    """Runs until Ctrl-C. `rebuild` adds the files that it reads to the set that it is given."""
    seen: dict[Path, Stamps] = {path: {} for path in paths}
    with suppress(KeyboardInterrupt):
        while True:
            for path, stamps in seen.items():
                if not stamps or stamps != _stamps(stamps):
                    before, touched = _stamps([path, *stamps]), {path}
                    rebuild(path, touched)
                    seen[path] = _stamps(touched) | before
            print("Watching for changes. Press Ctrl-C to stop.", file=sys.stderr, flush=True)
            _wait_for_change(list(seen.values()))
    return SUCCESS


def _wait_for_change(seen: Sequence[Stamps]) -> None:
    from watchfiles import watch

    # Editors save by replacing the file, so it is the folders that are watched.
    folders = {path.absolute().parent for stamps in seen for path in stamps if path.absolute().parent.is_dir()}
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
