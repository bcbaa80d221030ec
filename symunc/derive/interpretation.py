"""What the rules find while they read one equation."""

import re
from collections.abc import Mapping
from dataclasses import field

from symunc.algebra.simplify import canonical
from symunc.algebra.text import abridged
from symunc.algebra.tree import Expr
from symunc.classes import dataclass
from symunc.derive.derivation import Choice, Temperature
from symunc.findings import Fact
from symunc.units.unit import ONE_UNIT, Unit

_LONGEST_SPELLING = 240  # characters; nobody would retype more from a message


@dataclass(frozen=True)
class EquationDoubt:
    """An equation that could mean two things. Each is given as an equation that can mean nothing else."""

    variant: str  # the phrase is findings.CODE.VARIANT
    keep: Expr
    other: Expr
    facts: Mapping[str, Fact] = field(default_factory=dict)
    other_unit: Unit | None = None  # where the other reading also needs another unit for the result
    only_if_hot: Expr | None = None  # a number of kelvins, which raises the doubt only if it is large
    code: str = "ambiguous"


@dataclass()
class Interpretation:
    """One equation on its way through the rules, each of which may rewrite it."""

    name: str
    expr: Expr
    unit: Unit  # of the result; a derived one may be replaced
    declared: bool  # whether the model gives that unit
    empirical: bool = False
    temperature: Temperature = ""
    may_be_difference: bool = False
    doubts: list[EquationDoubt] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)

    @property
    def asked(self) -> Unit:
        """The unit that the model asks for. A derived one says nothing of what was meant."""
        if self.declared:
            return self.unit
        return ONE_UNIT


def spelling(expr: Expr) -> str:
    """An equation as it would be typed, with spaces at which a line can break."""
    spelt = abridged(canonical(expr), 2 * _LONGEST_SPELLING)
    spelt = re.sub(r'"[^"]*"|\*\*|([*/])', _spaced, spelt)
    if len(spelt) <= _LONGEST_SPELLING:
        return spelt
    return spelt[:_LONGEST_SPELLING] + "…"


def _spaced(found: re.Match[str]) -> str:
    """A unit in quotes and the sign of a power stay in one piece."""
    if found[1]:
        return f" {found[1]} "
    return found[0]
