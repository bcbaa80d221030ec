"""Warnings about a result. Their wording is in the language catalogues."""

from collections.abc import Mapping
from dataclasses import field
from decimal import Decimal
from typing import TypeAlias

from symunc.classes import dataclass
from symunc.model.amounts import Stated

# A tuple holds the names of quantities, and a Decimal is printed to two or three digits.
Fact: TypeAlias = str | int | Decimal | Stated | tuple[str, ...]

CODES = (
    "nonlinear",
    "no-spread",
    "outlier",
    "dof-correlated",
    "coverage",
    "extrapolation",
    "unused-input",
    "sampling",
    "implausible",
    "ambiguous",
    "autocorrelated",
    "inconsistent",
    "through-total",
)


@dataclass(frozen=True)
class Finding:
    code: str
    variant: str  # the phrase is findings.CODE.VARIANT
    facts: Mapping[str, Fact] = field(default_factory=dict)
    advice: str = ""  # the phrase findings.CODE.ADVICE follows, unless the model has taken it already
    points: tuple[int, ...] = ()  # that raise it, counted from 1; the facts are those of the first
    figures_differ: bool = False  # between those points
    perhaps_elsewhere: bool = False  # in a long table, where not every point is examined
