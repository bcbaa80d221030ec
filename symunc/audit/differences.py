"""The second route to every derivative: central differences at high precision, which use none of the algebra.

Their error is estimated and not assumed: halving the step shows the truncation error, and Richardson's rule removes
most of it. Where no step gives a difference that is steady enough to judge by, the derivative is reported as skipped.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from functools import partial
from random import Random
from typing import Literal, TypeAlias

from symunc.algebra.numeric import NIL, UNITY, Evaluator, UndefinedError, decimal, overlay
from symunc.audit.checks import Case, CheckResult
from symunc.classes import dataclass
from symunc.derive import roots
from symunc.derive.derivation import ImplicitStage, Stage
from symunc.errors import ModelError
from symunc.propagate.first_order import Derivatives, FirstOrder, reevaluate

_DIGITS = 140  # a difference over a tiny step cancels most of them
# Shares of an argument's scale, tried in turn. The small ones suit a pole nearby, and the large one a cancellation.
_STEPS = (Decimal("1e-12"), Decimal("1e-22"), Decimal("1e-32"), Decimal("1e-5"))
_AGREES = Decimal("1e-15")  # of the predicted change
_STEADY = Decimal("1e-9")  # the largest estimated error, as a share of the change, that still allows a verdict
_NOISE = Decimal("1e-45")  # of the value: the estimates themselves have only sixty digits
_MOST_SINGLY = 40  # past this many variables, random combinations test them all at once

Shifts: TypeAlias = Mapping[str, Decimal]
Function: TypeAlias = Callable[[Shifts], Mapping[str, Decimal]]
Judgement: TypeAlias = Literal["confirmed", "refuted", "unsteady"]


@dataclass(frozen=True)
class _Claim:
    """The derivatives of one quantity."""

    name: str
    derivatives: Derivatives
    spread: Decimal  # its standard uncertainty


def check(case: Case) -> CheckResult:
    found = CheckResult("derivatives", "Finite differences confirm every derivative.")
    with localcontext(prec=_DIGITS):
        for path, judgement in _judgements(case.evaluation.first):
            if judgement == "refuted":
                found.faults.append(f"{path}: finite differences do not confirm it")
            elif judgement == "unsteady":
                found.skipped.append(f"{path}: no step gives a steady difference, as at the edge of the domain")
    return found


def _judgements(first: FirstOrder) -> Iterator[tuple[str, Judgement]]:
    derivation = first.derivation
    home = Evaluator(derivation.values)
    for stage in derivation.stages:
        claims = [_Claim(y, first.partials[y], first.u.get(y, NIL)) for y in stage.names]
        defined = []
        for x in stage.arguments:
            if all(claim.derivatives[x] is not None for claim in claims):
                defined.append(x)
        for direction in _directions(first, defined):
            for y, judgement in _judged(partial(_stage_at, first, stage, home), direction, claims).items():
                # An exact argument, such as the exponent of a negative base, need have no neighbourhood.
                if judgement != "unsteady" or any(map(first.u.get, direction)):
                    yield f"quantities.{y}.partials{_which(direction)}", judgement
    computed = []
    for stage in derivation.stages:
        computed += [name for name in stage.names if name in first.u]
    claims = [_Claim(y, first.sensitivities[y], first.u[y]) for y in computed]
    for direction in _directions(first, [name for name, u in first.uncertainties.u.items() if u]):
        for y, judgement in _judged(partial(reevaluate, derivation, wanted=computed), direction, claims).items():
            yield f"quantities.{y}.sensitivities{_which(direction)}", judgement


def _stage_at(
    first: FirstOrder, stage: Stage | ImplicitStage, home: Evaluator, shifts: Shifts
) -> Mapping[str, Decimal]:
    values = first.derivation.values
    point = overlay({name: values[name] + shift for name, shift in shifts.items()}, values)
    if isinstance(stage, Stage):
        return {stage.name: Evaluator(point, home)(stage.expr)}
    return roots.solve(stage, point, [values[name] for name in stage.names])


def _directions(first: FirstOrder, names: Sequence[str]) -> list[dict[str, Decimal]]:
    """Each argument's scale is the smaller of its size and its uncertainty."""
    values = first.derivation.values
    scales = {}
    for name in names:
        sizes = [size for size in (abs(values[name]), first.u.get(name)) if size]
        scales[name] = min(sizes, default=UNITY)
    if len(names) <= _MOST_SINGLY:
        return [{name: scale} for name, scale in scales.items()]
    random = Random(0)
    directions = []
    for _ in range(2):  # errors in two derivatives may cancel along one random direction, but hardly along both
        directions.append({name: scale * decimal(random.uniform(-1, 1)) for name, scale in scales.items()})
    return directions


def _judged(function: Function, direction: Shifts, claims: Sequence[_Claim]) -> dict[str, Judgement]:
    """A claim is confirmed if any step confirms it. Agreement that is lost in noise does not undo a refutation."""
    judgements: dict[str, Judgement] = {claim.name: "unsteady" for claim in claims}
    for share in _STEPS:
        open_claims = [claim for claim in claims if judgements[claim.name] != "confirmed"]
        if not open_claims:
            break
        probe = _Probe(function, {name: share * scale for name, scale in direction.items()})
        found: dict[str, Judgement] = {}
        try:
            for claim in open_claims:
                judgement = probe.judge(claim, is_doubted=judgements[claim.name] == "refuted")
                if judgement != "unsteady":
                    found[claim.name] = judgement
        except (UndefinedError, ModelError):  # this step leaves the domain
            continue
        judgements |= found
    return judgements


class _Probe:
    """Compares the change that the derivatives predict over one step with the change that the function gives."""

    def __init__(self, function: Function, step: Shifts) -> None:
        self._function = function
        self._step = step
        self._values: dict[Decimal, Mapping[str, Decimal]] = {}

    def judge(self, claim: _Claim, *, is_doubted: bool) -> Judgement:
        y = claim.name
        terms = [(claim.derivatives.get(name) or NIL) * size for name, size in self._step.items()]
        predicted, size = sum(terms, NIL), sum(map(abs, terms), NIL)
        whole = self._difference(y, UNITY)
        noise = _NOISE * (abs(self._at(UNITY)[y]) + claim.spread)
        if is_doubted and noise > _AGREES * size:
            return "unsteady"
        if abs(whole - predicted) <= _AGREES * size + noise:
            return "confirmed"
        half = self._difference(y, Decimal("0.5"))
        error = abs(whole - half)
        best = (4 * half - whole) / 3  # a central difference errs by the square of its step
        curvature = abs(self._at(UNITY)[y] + self._at(-UNITY)[y] - 2 * self._at(NIL)[y])
        noise += _AGREES * curvature  # a stationary point is known only to the digits of the estimates
        is_steady = error <= _STEADY * max(size, abs(best)) + noise
        if abs(best - predicted) <= error + _AGREES * size + noise:
            # Where the derivative is zero, the differences are all error, and shrink with the step.
            if is_steady or (not size and abs(half) < abs(whole)):
                return "confirmed"
            return "unsteady"
        if is_steady:
            return "refuted"
        return "unsteady"

    def _difference(self, y: str, multiple: Decimal) -> Decimal:
        """The change over one whole step, as the central difference over a multiple of it gives that."""
        return (self._at(multiple)[y] - self._at(-multiple)[y]) / (2 * multiple)

    def _at(self, multiple: Decimal) -> Mapping[str, Decimal]:
        if multiple not in self._values:
            self._values[multiple] = self._function({name: multiple * size for name, size in self._step.items()})
        return self._values[multiple]


def _which(direction: Shifts) -> str:
    if len(direction) != 1:
        return ""
    return f".{next(iter(direction))}"
