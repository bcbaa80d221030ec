"""What the derive stage hands on."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

from symunc.algebra.tree import Expr
from symunc.units.unit import Unit

# What a quantity in a unit of temperature is: a reading on the °C or °F scale, or a difference of such readings.
Temperature: TypeAlias = Literal["", "on-scale", "difference"]


@dataclass(frozen=True)
class Measure:
    """How a quantity is measured."""

    unit: Unit
    temperature: Temperature = ""
    exact: bool = False  # a constant, or computed from constants alone


@dataclass(frozen=True)
class Stage:
    """An explicit equation. It holds in coherent SI units, with any temperature offset and 2π written into it."""

    name: str
    expr: Expr
    partials: Mapping[str, Expr]
    exponents: Mapping[Expr, Decimal] | None  # its factors, where it is a product
    place: str

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def arguments(self) -> tuple[str, ...]:
        return self.expr.symbols


@dataclass(frozen=True)
class ImplicitStage:
    """Equations that are solved for `names`. A residual is an equation's left side less its right."""

    names: tuple[str, ...]
    equations: tuple[tuple[Expr, Expr], ...]
    residuals: tuple[Expr, ...]
    residual_units: tuple[Unit, ...]
    gradients: tuple[Mapping[str, Expr], ...]
    arguments: tuple[str, ...]
    starts: tuple[Decimal, ...]
    place: str


@dataclass(frozen=True)
class Derivation:
    stages: tuple[Stage | ImplicitStage, ...]  # each uses only inputs, constants and earlier stages
    measures: Mapping[str, Measure]
    values: Mapping[str, Decimal]  # every estimate, in SI units; the rules for units and kinks depend on them
