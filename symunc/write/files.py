"""Putting a build's files in place: all of them or none, each one whole, and untouched if unchanged."""

import errno
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from symunc.errors import ModelError

_PENDING = ".symunc-pending"
_ADVICE = {errno.ENOSPC: "Free some space", errno.EACCES: "Check its permissions and that no program has it open"}


def replace_files(folder: Path, files: Mapping[str, bytes], stale: Callable[[], list[Path]] = list) -> None:
    """`files` are by path within the folder. `stale` finds files of an earlier build that must not outlive it."""
    pending: dict[Path, Path] = {}
    target = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            try:
                for relative, content in files.items():
                    target = folder / relative
                    if not target.exists() or target.read_bytes() != content:
                        target.parent.mkdir(exist_ok=True)
                        pending[target] = target.with_name(f".{target.name}{_PENDING}")
                        _write_whole(pending[target], content)
                for target, temporary in pending.items():
                    temporary.replace(target)
                for target in stale():
                    target.unlink()
            finally:
                for temporary in pending.values():
                    with suppress(OSError):
                        temporary.unlink()
    except OSError as error:
        advice = _ADVICE.get(error.errno or 0, "Check what is there")
        remedy = f"{advice}, or choose another folder with -o."
        raise ModelError(f"This cannot be written: {error.strerror or error}.", remedy, str(target)) from None


def _write_whole(path: Path, content: bytes) -> None:
    """On Linux the file gets its name only once it is complete, so even a kill leaves nothing half written."""
    path.unlink(missing_ok=True)
    if sys.platform == "linux":
        with suppress(OSError):  # not every file system can; a real failure comes again below
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                with open(os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb") as file:
                    file.write(content)
                    file.flush()
                    os.link(f"/proc/self/fd/{file.fileno()}", path.name, dst_dir_fd=folder)
                return
            finally:
                os.close(folder)
    path.write_bytes(content)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Builds into one folder take turns."""
    if sys.platform == "win32":
        import msvcrt

        with open(folder / ".symunc-lock", "wb") as file:
            msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
            yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)
