"""A compiler for measurement uncertainty. The names in `__all__` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.1.1"

if TYPE_CHECKING:
    from symunc.api import Model
    from symunc.commands.build import build
    from symunc.errors import ModelError
    from symunc.model.components import (
        AccuracyClass,
        Certificate,
        Curvilinear,
        Gamma,
        Limits,
        LogNormal,
        Meter,
        Normal,
        Rectangular,
        Resolution,
        Student,
        Trapezoidal,
        Triangular,
        UShaped,
        percent,
        ppm,
    )
    from symunc.model.each import Each
    from symunc.model.equations import celsius, kelvin, quantity
    from symunc.model.values import Between, Counts, Groups, Readings, Summary

__all__ = [
    "AccuracyClass",
    "Between",
    "Certificate",
    "Counts",
    "Curvilinear",
    "Each",
    "Gamma",
    "Groups",
    "Limits",
    "LogNormal",
    "Meter",
    "Model",
    "ModelError",
    "Normal",
    "Readings",
    "Rectangular",
    "Resolution",
    "Student",
    "Summary",
    "Trapezoidal",
    "Triangular",
    "UShaped",
    "build",
    "celsius",
    "kelvin",
    "percent",
    "ppm",
    "quantity",
]

# Searched in turn when a name is first used, so that `symunc --help` loads no sympy.
_HOMES = ("errors", "model.components", "model.each", "model.values", "model.equations", "api", "commands.build")


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"symunc.{home}"), name, None):
                return found
    raise AttributeError(f"module 'symunc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
