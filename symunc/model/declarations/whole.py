"""A whole model: its settings, its outputs, and every other declaration."""

from decimal import Decimal

from symunc.classes import dataclass
from symunc.model.declarations.base import Declaration, Named
from symunc.model.declarations.curves import Characteristic, Fit
from symunc.model.declarations.decisions import (
    Claim,
    Consensus,
    Detection,
    InstrumentCheck,
    Qualitative,
    Reference,
    Requirement,
    TargetUncertainty,
)
from symunc.model.declarations.equations import Definition, System
from symunc.model.declarations.inputs import Constant, Correlation, Input, Origin, Simultaneous
from symunc.model.declarations.points import Tabulation, Total
from symunc.model.declarations.sources import SourceReport, Use


@dataclass(frozen=True, kw_only=True)
class Output(Declaration):
    name: str
    k: Decimal | str | None = None
    p: Decimal | None = None
    decimals: int | None = None


@dataclass(frozen=True, kw_only=True)
class Sampling(Declaration):
    trials: int | None = None
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class Settings(Declaration):
    title: str
    author: str | None = None
    date: str | None = None
    identification: tuple[tuple[str, str], ...] = ()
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
    detail: str | None = None
    validates_with_student: bool = False  # even for k="shape"; only set to verify records of versions that did so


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
    origins: tuple[Origin, ...] = ()  # every use of a data file's column
    sources: tuple[SourceReport, ...] = ()
    uses: tuple[Use, ...] = ()
    consensus: tuple[Consensus, ...] = ()
    detections: tuple[Detection, ...] = ()
    targets: tuple[TargetUncertainty, ...] = ()
    totals: tuple[Total, ...] = ()
    tabulation: Tabulation | None = None

    @property
    def quantities(self) -> tuple[Named, ...]:
        return (*self.constants, *self.inputs, *self.definitions)
