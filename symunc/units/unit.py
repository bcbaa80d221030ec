"""A unit as a product of powers of named units."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

from symunc.algebra.numeric import UNITY, decimal

Dimension: TypeAlias = tuple[tuple[str, Fraction], ...]
# A scale is °C or °F. A turn is a counted revolution, and a level a decibel or its like.
Trait: TypeAlias = Literal["", "scale", "interval", "angle", "turn", "hertz", "level"]

TEMPERATURE: Dimension = (("temperature", Fraction(1)),)
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


@dataclass(frozen=True)
class NamedUnit:
    printed: str
    factor: Decimal
    dimension: Dimension = ()
    trait: Trait = ""


@dataclass(frozen=True)
class Unit:
    """A part may be a whole unit, as in the (m/s²)/mm of a sensitivity."""

    parts: tuple[tuple["NamedUnit | Unit", Fraction], ...] = ()

    @cached_property
    def factor(self) -> Decimal:
        """The size in coherent SI units. A temperature scale counts by its degree alone."""
        size = UNITY
        for part, exponent in self.parts:
            size *= part.factor ** decimal(exponent)
        return size

    @cached_property
    def dimension(self) -> Dimension:
        return combine_dimensions((part.dimension, exponent) for part, exponent in self.parts)

    @cached_property
    def named(self) -> tuple[tuple[NamedUnit, Fraction], ...]:
        flat: list[tuple[NamedUnit, Fraction]] = []
        for part, exponent in self.parts:
            flat += [(part, exponent)] if isinstance(part, NamedUnit) else [(n, e * exponent) for n, e in part.named]
        return tuple(flat)

    def sole(self, trait: Trait) -> str:
        """The symbol of the unit, if it is a single named unit with this trait."""
        if len(self.named) == 1 and self.named[0][1] == 1 and self.named[0][0].trait == trait:
            return self.named[0][0].printed
        return ""

    def count(self, trait: Trait) -> Fraction:
        return sum((exponent for part, exponent in self.named if part.trait == trait), Fraction(0))

    def __mul__(self, other: "Unit") -> "Unit":
        if not (self.parts and other.parts):
            return self if self.parts else other
        exponents: dict[NamedUnit | Unit, Fraction] = {}
        for part, exponent in self.parts + other.parts:
            exponents[part] = exponents.get(part, Fraction(0)) + exponent
        return Unit(tuple((part, exponent) for part, exponent in exponents.items() if exponent))

    def __pow__(self, power: int | Fraction) -> "Unit":
        return self if power == 1 else Unit(tuple((part, exponent * power) for part, exponent in self.parts if power))

    def per(self, other: "Unit") -> "Unit":
        """The unit of a sensitivity, with a quotient on either side kept whole unless the two sides simplify."""
        merged = self * other**-1
        if not other.parts or not self.parts or len(merged.parts) <= 2:
            return merged
        return self._whole() * other._whole() ** -1

    def _whole(self) -> "Unit":
        return Unit(((self, Fraction(1)),)) if any(exponent < 0 for _, exponent in self.parts) else self

    def sides(self) -> tuple[list[tuple["NamedUnit | Unit", Fraction]], list[tuple["NamedUnit | Unit", Fraction]]]:
        """The parts before and after the slash. With none before it, negative powers are written instead."""
        above = [(part, exponent) for part, exponent in self.parts if exponent > 0]
        below = [(part, -exponent) for part, exponent in self.parts if exponent < 0]
        return (above, below) if above else (list(self.parts), [])

    def __str__(self) -> str:
        def spell(part: NamedUnit | Unit, exponent: Fraction) -> str:
            base = part.printed if isinstance(part, NamedUnit) else f"({part})"
            if exponent.denominator != 1:
                return f"{base}^({exponent})"
            return base + ("" if exponent == 1 else str(exponent).translate(_SUPERSCRIPTS))

        above, below = ("·".join(spell(*part) for part in side) for side in self.sides())
        return above + ("" if not below else f"/({below})" if len(self.sides()[1]) > 1 else f"/{below}")

    def described(self) -> str:
        """The unit and its dimension, for messages."""
        if not self.dimension:
            return f"a plain number (in {self})" if self.parts else "a plain number"
        words = Unit(tuple((NamedUnit(name, UNITY), exponent) for name, exponent in self.dimension))
        return f"in {self} ({words})"


ONE_UNIT = Unit()


def single(named: NamedUnit) -> Unit:
    return Unit(((named, Fraction(1)),))


def combine_dimensions(factors: Iterable[tuple[Dimension, Fraction]]) -> Dimension:
    exponents: dict[str, Fraction] = {}
    for dimension, power in factors:
        for name, exponent in dimension:
            exponents[name] = exponents.get(name, 0) + exponent * power
    return tuple(sorted(item for item in exponents.items() if item[1]))
