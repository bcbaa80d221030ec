"""The templates and example models that come with symunc."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """The folder inside an installed package, or at the top of a checkout."""
    package = Path(__file__).parent
    installed = package / "_shipped" / folder
    return installed if installed.is_dir() else package.parent / folder
