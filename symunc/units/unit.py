"""A unit as a product of powers of named units."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

from symunc.algebra.numeric import UNITY, decimal
from symunc.classes import dataclass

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

    def __hash__(self) -> int:
        return hash(self.printed)  # the fractions of a dimension are slow to hash


@dataclass(frozen=True)
class Unit:
    """A part may be a whole unit, as in the (m/s²)/mm of a sensitivity."""

    parts: tuple[tuple["NamedUnit | Unit", Fraction], ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unit) and self._in_integers == other._in_integers

    def __hash__(self) -> int:
        return hash(self._in_integers)

    @cached_property
    def _in_integers(self) -> tuple[tuple["NamedUnit | Unit", int, int], ...]:
        """Every printed number looks its unit up, and fractions are slow to hash and to compare."""
        return tuple((part, exponent.numerator, exponent.denominator) for part, exponent in self.parts)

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
        """The named units with their powers, with the brackets of any whole unit taken away."""
        flat: list[tuple[NamedUnit, Fraction]] = []
        for part, exponent in self.parts:
            if isinstance(part, NamedUnit):
                flat.append((part, exponent))
            else:
                flat += [(inner, power * exponent) for inner, power in part.named]
        return tuple(flat)

    def sole(self, trait: Trait) -> str:
        """The symbol of the unit, if it is a single named unit with this trait."""
        if len(self.named) == 1 and self.named[0][1] == 1 and self.named[0][0].trait == trait:
            return self.named[0][0].printed
        return ""

    @property
    def has_traits(self) -> bool:
        """Whether any part is more than a size and a dimension."""
        return any(part.trait for part, _ in self.named)

    def holds(self, *traits: Trait) -> bool:
        """Whether any part has one of these traits."""
        return any(part.trait in traits for part, _ in self.named)

    def count(self, trait: Trait) -> Fraction:
        """The power of the units with this trait: rad²/s holds two angles."""
        return sum((exponent for part, exponent in self.named if part.trait == trait), Fraction(0))

    def __mul__(self, other: "Unit") -> "Unit":
        if not self.parts:
            return other
        if not other.parts:
            return self
        exponents: dict[NamedUnit | Unit, Fraction] = {}
        for part, exponent in self.parts + other.parts:
            exponents[part] = exponents.get(part, Fraction(0)) + exponent
        return Unit(tuple((part, exponent) for part, exponent in exponents.items() if exponent))

    def __pow__(self, power: int | Fraction) -> "Unit":
        if power == 1:
            return self
        if power == 0:
            return Unit()
        return Unit(tuple((part, exponent * power) for part, exponent in self.parts))

    def per(self, other: "Unit") -> "Unit":
        """The unit of a sensitivity, with a quotient on either side kept whole unless the two sides simplify."""
        merged = self * other**-1
        if not other.parts or not self.parts or len(merged.parts) <= 2:
            return merged
        return self._whole() * other._whole() ** -1

    def _whole(self) -> "Unit":
        if any(exponent < 0 for _, exponent in self.parts):
            return Unit(((self, Fraction(1)),))
        return self

    def sides(self) -> tuple[list[tuple["NamedUnit | Unit", Fraction]], list[tuple["NamedUnit | Unit", Fraction]]]:
        """The parts before and after the slash. With none before it, negative powers are written instead."""
        above = [(part, exponent) for part, exponent in self.parts if exponent > 0]
        below = [(part, -exponent) for part, exponent in self.parts if exponent < 0]
        if not above:
            return list(self.parts), []
        return above, below

    def __str__(self) -> str:
        above, below = self.sides()
        if not below:
            return _spelt_product(above)
        if len(below) == 1:
            return f"{_spelt_product(above)}/{_spelt_product(below)}"
        return f"{_spelt_product(above)}/({_spelt_product(below)})"

    def described(self) -> str:
        """The unit and its dimension, for messages."""
        if not self.parts:
            return "a plain number"
        if not self.dimension:
            return f"a plain number (in {self})"
        words = Unit(tuple((NamedUnit(name, UNITY), exponent) for name, exponent in self.dimension))
        return f"in {self} ({words})"


ONE_UNIT = Unit()


def _spelt_product(parts: Iterable[tuple[NamedUnit | Unit, Fraction]]) -> str:
    powers = []
    for part, exponent in parts:
        base = part.printed if isinstance(part, NamedUnit) else f"({part})"
        if exponent == 1:
            powers.append(base)
        elif exponent.denominator == 1:
            powers.append(base + str(exponent).translate(_SUPERSCRIPTS))
        else:
            powers.append(f"{base}^({exponent})")
    return "·".join(powers)


def single(named: NamedUnit) -> Unit:
    return Unit(((named, Fraction(1)),))


def combine_dimensions(factors: Iterable[tuple[Dimension, Fraction]]) -> Dimension:
    exponents: dict[str, Fraction] = {}
    for dimension, power in factors:
        for name, exponent in dimension:
            exponents[name] = exponents.get(name, 0) + exponent * power
    return tuple(sorted(item for item in exponents.items() if item[1]))
