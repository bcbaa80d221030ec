"""What is to be decided or checked about the results."""

from decimal import Decimal

from symunc.algebra.tree import Expr
from symunc.classes import dataclass
from symunc.model.declarations.base import Amount, Declaration

STANDARD_FACTORS = ("method", "calibration", "operator", "environment")  # of a qualitative assessment


@dataclass(frozen=True, kw_only=True)
class Requirement(Declaration):
    """`within` stands for both limits. Without a `rule`, the four cases of ILAC-G8:03/2009 decide."""

    name: str
    lower: Amount | None
    upper: Amount | None
    within: Amount | None = None
    rule: str | None = None
    guard: Decimal = Decimal(1)
    process: str | None = None  # the input that describes the spread of true values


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
class Claim(Declaration):
    """One stated figure or formula. `what` is value, u, U or sensitivity."""

    name: str
    what: str
    figure: Amount | None = None
    formula: Expr | None = None
    wrt: str | None = None
    source: str | None = None


@dataclass(frozen=True, kw_only=True)
class TargetUncertainty(Declaration):
    name: str
    amount: Amount
    expanded: bool = False  # whether the amount is U, and not u


@dataclass(frozen=True, kw_only=True)
class Detection(Declaration):
    name: str
    gross: str | None = None  # the count of the sample; None for a value read back from a line
    alpha: Decimal = Decimal("0.05")
    beta: Decimal = Decimal("0.05")


@dataclass(frozen=True, kw_only=True)
class Consensus(Declaration):
    """The Definition `name` is Σ weight·member + excess. Evaluation gives the weights and the excess their sizes."""

    name: str
    members: tuple[str, ...]
    weights: tuple[str, ...]  # constants, one for each member
    method: str = "weighted"
    excess: str | None = None  # an input of estimate 0, where the method allows for an excess scatter
