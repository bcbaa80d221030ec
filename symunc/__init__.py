"""A compiler for measurement uncertainty. The names in `__all__` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.0.0"
