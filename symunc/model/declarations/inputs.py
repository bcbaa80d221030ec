"""Declared constants and inputs, and the correlations between inputs."""

from decimal import Decimal

from symunc.classes import dataclass
from symunc.data.column import Ambiguity
from symunc.model.declarations.base import Amount, Declaration, Named, Numbers, PerPoint


@dataclass(frozen=True)
class Specification:
    """A stated component. `kind` is a key of KINDS, which says what its parameters mean."""

    kind: str
    parameters: dict[str, Amount]
    dof: Decimal | None = None
    label: str | None = None
    source: str | None = None  # the certificate or the instrument
    type: str | None = None  # "A" or "B", where the user says so; a label that no figure depends on
    shared: bool | None = None  # whether it is one error for all points, where the user says so


@dataclass(frozen=True)
class Origin:
    """The column that numbers were read from, with the unit they were converted from."""

    file: str
    column: str
    unit: str = ""
    basis: str = ""  # where the file gives the unit: header, row, above, beside or suffix; or stated, or declared
    left_out: tuple[tuple[int, int], ...] = ()  # the first and last of each run of rows that are no readings
    doubts: tuple[Ambiguity, ...] = ()


@dataclass(frozen=True, eq=False)
class Series:
    """Readings, and how to evaluate them. Each reading is `offset` plus the shortest spelling of its value."""

    values: Numbers
    origin: Origin | None = None
    reject: tuple[Decimal, ...] = ()
    outliers: str | None = None
    estimator: str = "mean"
    single: bool = False
    pooled_s: Amount | None = None
    pooled_dof: Decimal | None = None
    autocorrelated: bool = False
    offset: Decimal = Decimal(0)  # keeps the digits of readings that have more than a double holds


@dataclass(frozen=True)
class SeriesSummary:
    """Readings that are known only by their statistics."""

    mean: Decimal
    s: Amount
    n: int


@dataclass(frozen=True)
class Batch:
    """The readings of one day, operator or bottle: either `series` or `summary`."""

    series: Series | None = None
    summary: SeriesSummary | None = None


@dataclass(frozen=True)
class Batches:
    """Readings in groups. Unless an effect `between` groups is allowed for, they are pooled."""

    members: tuple[Batch, ...]
    between: bool = True


@dataclass(frozen=True, kw_only=True)
class Constant(Named):
    value: Decimal


@dataclass(frozen=True, kw_only=True)
class Input(Named):
    """Its estimate is `value`, or comes from `series`, `batches`, the midpoint of `between`, a Fit or a Lookup."""

    value: Decimal | None = None
    series: Series | None = None
    between: tuple[Decimal, Decimal] | None = None
    specifications: tuple[Specification, ...] = ()
    batches: Batches | None = None
    each: PerPoint | None = None  # a value at each point, or readings, for which `series` then holds only the options


@dataclass(frozen=True, kw_only=True)
class Correlation(Declaration):
    first: str
    second: str
    r: Decimal | None = None
    covariance: Amount | None = None


@dataclass(frozen=True, kw_only=True)
class Simultaneous(Declaration):
    names: tuple[str, ...]
