"""The decision threshold and the detection limit of a counting measurement (ISO 11929)."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from symunc.algebra.numeric import INFINITY, NIL, UNITY, UndefinedError, clean_sum, decimal
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.estimate.covariance import Uncertainties
from symunc.estimate.quantiles import two_sided_quantile
from symunc.model.declarations.decisions import Detection
from symunc.propagate.first_order import Derivatives, FirstOrder, differentiate, reevaluate

_NEWTON_STEPS = 60  # a model that is linear in the count takes one
_SETTLED = Decimal("1e-40")  # a step this small, relative to the count, ends Newton's method
_GROWTH = Decimal("1.5")  # of each step in the search for the detection limit
_MOST_COUNTS = Decimal("1e12")  # times the background; past this the count's own variance no longer matters


@dataclass(frozen=True)
class Supposed:
    """The model as it would be with another gross count."""

    count: Decimal
    values: Mapping[str, Decimal]
    changed: tuple[str, ...]  # the count, and then each quantity between it and the result
    c: Mapping[str, Decimal]  # by each uncertain input
    uncertainties: Uncertainties
    u: Decimal


@dataclass(frozen=True)
class CountingLimits:
    declared: Detection
    gross: str
    k_alpha: Decimal
    k_beta: Decimal
    at_zero: Supposed
    at_limit: Supposed | None
    threshold: Decimal
    limit: Decimal | None  # None where the uncertainty grows as fast as the result
    is_detected: bool


def one_sided_quantile(tail: Decimal, dof: Decimal) -> Decimal:
    return two_sided_quantile(1 - 2 * tail, dof)


def counting_limits(declared: Detection, gross: str, first: FirstOrder) -> CountingLimits:
    """y* = k₁₋α·ũ(0), and the detection limit is the smallest y with y = y* + k₁₋β·ũ(y)."""
    name = declared.name
    counter = _Counter(name, gross, first)
    k_alpha, k_beta = one_sided_quantile(declared.alpha, INFINITY), one_sided_quantile(declared.beta, INFINITY)
    at_zero = counter.at_zero()
    threshold = k_alpha * at_zero.u
    at_limit = counter.at_limit(at_zero, threshold, k_beta)
    limit = None
    if at_limit is not None:
        limit = at_limit.values[name]
    is_detected = first.derivation.values[name] > threshold
    return CountingLimits(declared, gross, k_alpha, k_beta, at_zero, at_limit, threshold, limit, is_detected)


class _Counter:
    """Evaluates one result at other gross counts."""

    def __init__(self, name: str, gross: str, first: FirstOrder) -> None:
        self._name, self._gross, self._first = name, gross, first
        parts = first.uncertainties.components.get(gross, ())
        if not parts or parts[0].kind != "counts":
            raise ModelError(
                f"{gross} is not a count, so its uncertainty at another value is unknown.",
                f'Declare it like model.input("{gross}", Counts(2591)).',
            )
        if len(parts) > 1:
            raise ModelError(
                f"{gross} has components besides its counting statistics, whose size at another count is unknown.",
                "Declare each as an input of its own, such as a factor with the estimate 1.",
            )
        slope = first.sensitivities[name].get(gross)
        if not slope or slope < 0:
            raise ModelError(
                f"{name} does not rise with {gross}, so that is not its gross count.",
                "Name the count of the sample in gross=, and not that of the background.",
            )
        needed, stages = {name}, []
        for stage in reversed(first.derivation.stages):
            if not needed.isdisjoint(stage.names):
                needed.update(stage.arguments)
                stages.append(stage)
        self._derivation = replace(first.derivation, stages=tuple(reversed(stages)))
        computed = (computed for stage in self._derivation.stages for computed in stage.names)
        self._changed = (gross, *(each for each in computed if gross in first.sensitivities[each]))
        self._one_count = first.derivation.measures[gross].unit.factor

    def at_zero(self) -> Supposed:
        """By Newton's method, which takes one step where the result is linear in the count."""
        count = self._derivation.values[self._gross]
        for _ in range(_NEWTON_STEPS):
            found = self._suppose(count)
            if found is None or not found.c[self._gross] > 0:
                break
            step = found.values[self._name] / found.c[self._gross]
            if abs(step) <= _SETTLED * count:
                return replace(found, values={**found.values, self._name: NIL})
            if not count and step > 0:
                break
            count = max(clean_sum([count, -step]), NIL)
        raise ModelError(
            f"No count {self._gross} makes {self._name} zero, so it has no decision threshold.",
            "The result must be a net effect: subtract the background in its equation.",
        )

    def at_limit(self, at_zero: Supposed, threshold: Decimal, k_beta: Decimal) -> Supposed | None:
        from scipy.optimize import brentq

        def surplus(found: Supposed) -> Decimal:
            return found.values[self._name] - threshold - k_beta * found.u

        def surplus_after(more: float) -> float:
            found = self._suppose(at_zero.count + decimal(more))
            if found is None:
                raise ModelError(f"{self._name} has no value at some counts {self._gross}.", "Check its equation.")
            return float(surplus(found) / at_zero.c[self._gross])

        # Without a background y = 0 solves the equation too, so the search starts a little above it.
        short = self._one_count / 10**9
        more, last = self._one_count, at_zero
        while more < _MOST_COUNTS * (at_zero.count + self._one_count):
            found = self._suppose(at_zero.count + more)
            if found is None or found.values[self._name] <= last.values[self._name]:
                return None  # past a pole, as that of a correction for dead time
            if surplus(found) >= 0:
                if surplus_after(float(short)) >= 0:
                    return self._suppose(at_zero.count + short)
                # To the last bits of a double, however small the root is.
                root = brentq(surplus_after, float(short), float(more), xtol=1e-300, rtol=1e-15, disp=False)
                return self._suppose(at_zero.count + decimal(root))
            short, more, last = more, more * _GROWTH, found
        return None

    def _suppose(self, count: Decimal) -> Supposed | None:
        """None where the result or one of its derivatives has no value."""
        name, gross, uncertainties = self._name, self._gross, self._first.uncertainties
        try:
            values = reevaluate(self._derivation, {gross: count - self._derivation.values[gross]}, [name])
            sensitivities: Derivatives = differentiate(self._derivation, values, uncertainties.u)[1][name]
        except (UndefinedError, ModelError):
            return None
        c = {}
        for source in self._first.upstream(name):
            slope = sensitivities[source]
            if slope is None:
                return None
            c[source] = slope
        counted = uncertainties.components[gross][0]
        poisson = (count * self._one_count).sqrt()
        changed = uncertainties.rescaled(lambda part: poisson / counted.u if part is counted else UNITY)
        return Supposed(count, values, self._changed, c, changed, changed.combined(c))
