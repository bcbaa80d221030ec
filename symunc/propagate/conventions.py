"""The conventions that laboratories report by. Each is one entry of CONVENTIONS."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import field
from decimal import Decimal

from symunc.algebra.numeric import INFINITY, UNITY
from symunc.classes import dataclass
from symunc.derive.derivation import Stage
from symunc.estimate.quantiles import covered
from symunc.findings import Finding
from symunc.model.declarations.whole import Output, Settings
from symunc.propagate.coverage import Coverage, by_shape, dominance, student
from symunc.propagate.first_order import FirstOrder

DEFAULT_P = Decimal("0.9545")  # for which k is 2 when the degrees of freedom are many
STATED_P = Decimal("0.95")  # where a method needs a probability and only k is set
TOLERATED_P = Decimal("0.90")  # the least that an interval may cover while it reads as 95 %
_READS_AS_95 = Decimal("0.949")  # a little less, so that k = 1.96 counts however it is rounded
_CNBOP_RECTANGULAR = Decimal("1.65")  # 0.95·√3, as CNBOP-PIB-BS01P rounds it


def direct_input(first: FirstOrder, name: str) -> str | None:
    """The input that a quantity merely reports, if it is a direct measurement."""
    if name in first.uncertainties.u:
        if first.uncertainties.is_measured_directly(name):
            return name
        return None
    stage = first.stage_of.get(name)
    if not isinstance(stage, Stage) or len(stage.arguments) != 1:
        return None
    varying = []
    for term in stage.expr.parts("add"):
        if term.symbols:
            varying.append(term.op)
        elif term.parts("mul")[-1].op not in ("K", "degF"):  # only the offset of a temperature scale may be added
            return None
    if varying != ["symbol"]:
        return None
    return direct_input(first, stage.arguments[0])


def _cnbop_coverage(first: FirstOrder, name: str) -> Coverage | None:
    """The two cases in which CNBOP-PIB-BS01P takes the result for rectangular."""
    if source := direct_input(first, name):
        if any(part.is_statistical and part.u for part in first.uncertainties.by_type(source)):
            return None
        return Coverage(_CNBOP_RECTANGULAR, "type-b-alone")
    if found := dominance(first, name, 1):
        return Coverage(_CNBOP_RECTANGULAR, "one-dominates", dominance=found)
    return None


@dataclass(frozen=True)
class Convention:
    k: Decimal | None = None  # None for Student's t at DEFAULT_P
    special_coverage: Callable[[FirstOrder, str], Coverage | None] | None = None
    small_sample_factors: Mapping[int, str] = field(default_factory=dict)
    fewest_readings: int = 0
    rounding: str = "nearest"
    notation: str = "pm"
    prints_relative_form: bool = False
    prints_statement: bool = False  # with its own budget tables and names of distributions

    def small_sample_factor(self, count: int) -> Decimal:
        return Decimal(self.small_sample_factors.get(count, UNITY))


CONVENTIONS = {
    "gum": Convention(),
    "wecc": Convention(
        k=Decimal(2),
        small_sample_factors=dict(enumerate(("7.0", "2.3", "1.7", "1.4", "1.3", "1.3", "1.2", "1.2"), 2)),
        prints_relative_form=True,
    ),
    "cnbop": Convention(
        k=Decimal(2), special_coverage=_cnbop_coverage, fewest_readings=3, rounding="up", prints_statement=True
    ),
    "lab": Convention(k=Decimal(3), notation="concise"),
}


def requested_coverage(settings: Settings, output: Output) -> tuple[Decimal | str | None, Decimal | None]:
    """The k and p that the user gave. An output's own replace the model's, but a shape keeps the model's p."""
    if output.k is None and output.p is None:
        return settings.k, settings.p
    if output.k is None and settings.k == "shape":
        return "shape", output.p
    if output.k == "shape":
        return "shape", output.p or settings.p
    return output.k, output.p


def probability_for(settings: Settings, output: Output) -> Decimal:
    k, p = requested_coverage(settings, output)
    if p is not None:
        return p
    if isinstance(k, Decimal) or CONVENTIONS[settings.convention].k is not None:
        return STATED_P
    return DEFAULT_P


def coverage_for(settings: Settings, output: Output, first: FirstOrder) -> Coverage:
    convention = CONVENTIONS[settings.convention]
    k, p = requested_coverage(settings, output)
    if isinstance(k, Decimal):
        return Coverage(k, "fixed")
    if k == "shape":
        return by_shape(probability_for(settings, output), first, output.name)
    if p is not None or convention.k is None:
        return student(probability_for(settings, output), first.dof[output.name])
    special = convention.special_coverage and convention.special_coverage(first, output.name)
    return special or Coverage(convention.k, "convention")


def coverage_findings(coverage: Coverage, first: FirstOrder, name: str) -> Iterator[Finding]:
    """Raised where a fixed k that reads as 95 % or more covers under 90 %."""
    plain, c = first.uncertainties.unscaled, first.c(name)
    dof = plain.dof(c)
    reads_as_95 = coverage.rule == "type-b-alone" or covered(coverage.k, INFINITY) > _READS_AS_95
    if coverage.p is not None or not reads_as_95 or dof.is_infinite():
        return
    u = plain.combined(c)
    if not u:
        return
    real = covered(coverage.k * first.u[name] / u, dof)
    if real < TOLERATED_P:
        percent = int(100 * real + Decimal("0.5"))
        yield Finding("coverage", "low", {"y": (name,), "k": coverage.k, "dof": dof, "percent": percent})
