"""The folder of a model's parts for papers: its name, and which files in it a build has written."""

import re
from collections.abc import Mapping
from pathlib import Path

HEADER = "% Written by symunc. The next build replaces this file."
_PLOT_FILE = re.compile(
    r"(fit|density|characteristic|conformity|consensus|detection|series|autocorrelation|groups|risk|points)-\d+\.pdf"
)


def tex_safe(name: str) -> str:
    """A model's name without the few characters that TeX cannot take in a file name or a key."""
    return re.sub(r'[%#{}\\"]|(?<=\^)\^|(?<= ) |^ ', "-", name)


def stale_parts(out: Path, name: str, files: Mapping[str, bytes]) -> list[Path]:
    """Budgets and plots that the model no longer has. A paper must fail on them, not print old numbers."""
    if f"{name}.tex" not in files:
        return []
    current = {Path(file).name.casefold() for file in files}
    others = [path for path in (out / tex_safe(name)).iterdir() if path.name.casefold() not in current]
    return [path for path in others if path.is_file() and _is_optional_part(path)]


def _is_optional_part(path: Path) -> bool:
    """Whether a build wrote this file, and another model of the same name might not."""
    if path.match("budget-*.tex") or path.name == "points.tex":
        return path.read_bytes().startswith(HEADER.encode())
    return _PLOT_FILE.fullmatch(path.name) is not None
