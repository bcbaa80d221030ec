"""What a model declares, as frozen data. The record stores exactly this, apart from each `place`.

Field names are therefore part of the record's format: a new field needs a default.
"""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from symunc.algebra.tree import Expr

Numbers: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Declaration:
    place: str = field(default="", compare=False)  # FILE:LINE, for messages


@dataclass(frozen=True)
class Amount:
    """A number in its own unit, or in its quantity's if it has none. A `relative` one is a share of the estimate."""

    number: Decimal
    unit: str = ""
    relative: bool = False


@dataclass(frozen=True)
class Specification:
    """A Type B component. `kind` is a key of KINDS, which says what its parameters mean."""

    kind: str
    parameters: dict[str, Amount]
    dof: Decimal | None = None
    label: str | None = None


@dataclass(frozen=True)
class Origin:
    """The column that numbers were read from, with the unit they were converted from."""

    file: str
    column: str
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Series:
    """Readings, and how to evaluate them."""

    values: Numbers
    origin: Origin | None = None
    reject: tuple[Decimal, ...] = ()
    outliers: str | None = None
    estimator: str = "mean"
    single: bool = False
    pooled_s: Amount | None = None
    pooled_dof: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Named(Declaration):
    name: str
    unit: str | None  # None where it is to be derived
    label: str | None = None
    tex: str | None = None


@dataclass(frozen=True, kw_only=True)
class Constant(Named):
    value: Decimal


@dataclass(frozen=True, kw_only=True)
class Input(Named):
    """Its estimate is `value`, or comes from `series`, from the midpoint of `between`, a Fit or a Lookup."""

    value: Decimal | None = None
    series: Series | None = None
    between: tuple[Decimal, Decimal] | None = None
    specifications: tuple[Specification, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Definition(Named):
    """Its value is `expr`, or comes from a System."""

    expr: Expr | None = None


@dataclass(frozen=True, kw_only=True)
class System(Declaration):
    names: tuple[str, ...]
    equations: tuple[tuple[Expr, Expr], ...]
    starts: tuple[Amount, ...]


@dataclass(frozen=True, kw_only=True)
class Output(Declaration):
    name: str
    k: Decimal | str | None = None
    p: Decimal | None = None
    decimals: int | None = None


@dataclass(frozen=True, kw_only=True)
class Correlation(Declaration):
    first: str
    second: str
    r: Decimal | None = None
    covariance: Amount | None = None


@dataclass(frozen=True, kw_only=True)
class Simultaneous(Declaration):
    names: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(Declaration):
    names: tuple[str, ...]
    powers: tuple[int, ...]
    x: Numbers
    y: Numbers
    x_unit: str
    y_unit: str
    u_x: Numbers | None = None
    u_y: Numbers | None = None
    x_origin: Origin | None = None
    y_origin: Origin | None = None


@dataclass(frozen=True, kw_only=True)
class Lookup(Declaration):
    """A use of a characteristic. Under the deterministic methods it is an input of its own, called `name`."""

    position: Decimal
    name: str | None = None


@dataclass(frozen=True, kw_only=True)
class Characteristic(Declaration):
    name: str
    points: tuple[str, ...]  # by ascending position
    positions: tuple[Decimal, ...]
    position_unit: str
    method: str
    min_ratio: Decimal | None = None
    u_max: Amount | None = None
    lookups: tuple[Lookup, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Requirement(Declaration):
    name: str
    lower: Amount | None
    upper: Amount | None


@dataclass(frozen=True, kw_only=True)
class Reference(Declaration):
    name: str
    value: Amount
    u: Amount
    source: str | None = None


@dataclass(frozen=True, kw_only=True)
class InstrumentCheck(Declaration):
    name: str
    reference: str
    max_relative: Amount | None = None
    max_error: Amount | None = None


@dataclass(frozen=True, kw_only=True)
class Qualitative(Declaration):
    name: str
    outcomes: tuple[bool | str, ...]
    states: tuple[str, ...]
    factors: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Sampling(Declaration):
    trials: int | None = None
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class Claim(Declaration):
    """One stated figure or formula. `what` is value, u, U or sensitivity."""

    name: str
    what: str
    figure: Amount | None = None
    formula: Expr | None = None
    wrt: str | None = None
    source: str | None = None


@dataclass(frozen=True, kw_only=True)
class Settings(Declaration):
    title: str
    author: str | None = None
    date: str | None = None
    description: str | None = None
    lang: str = "en"
    convention: str = "gum"
    method: str = "gum"
    compare: tuple[str, ...] = ()
    k: Decimal | str | None = None
    p: Decimal | None = None
    digits: int | None = None
    rounding: str | None = None
    notation: str | None = None


@dataclass(frozen=True, kw_only=True)
class Declarations:
    settings: Settings
    units: tuple[str, ...] = ()
    constants: tuple[Constant, ...] = ()
    inputs: tuple[Input, ...] = ()
    definitions: tuple[Definition, ...] = ()
    systems: tuple[System, ...] = ()
    outputs: tuple[Output, ...] = ()
    correlations: tuple[Correlation, ...] = ()
    simultaneous: tuple[Simultaneous, ...] = ()
    fits: tuple[Fit, ...] = ()
    characteristics: tuple[Characteristic, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    references: tuple[Reference, ...] = ()
    instrument_checks: tuple[InstrumentCheck, ...] = ()
    qualitative: tuple[Qualitative, ...] = ()
    sampling: Sampling | None = None
    claims: tuple[Claim, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def quantities(self) -> tuple[Named, ...]:
        return (*self.constants, *self.inputs, *self.definitions)
