"""The maximum error, and the methods that replace derivatives with finite changes."""

from collections.abc import Mapping
from decimal import Decimal

from symunc.algebra.numeric import NIL, UndefinedError, clean_sum
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.propagate.first_order import FirstOrder, reevaluate
from symunc.propagate.methods.outcome import Outcome, Task, expanded


@dataclass(frozen=True)
class SummedLimits:
    limits: Mapping[str, Decimal]


@dataclass(frozen=True)
class Changes:
    """How far the output moves when each input in turn is stepped."""

    steps: Mapping[str, Decimal]
    changes: Mapping[str, Decimal]
    by_limits: bool


def maximum(task: Task) -> Outcome:
    """Σ|cᵢ|Δᵢ, which bounds the error whatever the correlations are, as long as the model is linear."""
    limits, c = limits_of_inputs(task.first, task.name), task.first.c(task.name)
    return Outcome(
        task.value, sum((abs(c[name]) * limit for name, limit in limits.items()), NIL), working=SummedLimits(limits)
    )


def maximum_elementary(task: Task) -> Outcome:
    working = _changes(task, limits_of_inputs(task.first, task.name), by_limits=True)
    return Outcome(task.value, sum(map(abs, working.changes.values()), NIL), working=working)


def elementary(task: Task) -> Outcome:
    """Kragten's method: each signed change stands for cᵢuᵢ, in the correlation terms too."""
    uncertainties = task.first.uncertainties
    working = _changes(task, {name: uncertainties.u[name] for name in task.first.upstream(task.name)}, by_limits=False)
    slopes = {name: change / working.steps[name] for name, change in working.changes.items()}
    return expanded(task, uncertainties.combined(slopes), working)


def limits_of_inputs(first: FirstOrder, output: str) -> dict[str, Decimal]:
    """The largest error Δᵢ of each uncertain input behind an output."""
    components = first.uncertainties.components
    limits = {}
    for name in first.upstream(output):
        limits[name] = sum((part.bound for part in components[name]), NIL)
    return limits


def _changes(task: Task, steps: Mapping[str, Decimal], *, by_limits: bool) -> Changes:
    step_name = "uncertainty"
    if by_limits:
        step_name = "limit"
    changes = {}
    for name, step in steps.items():
        try:
            moved = reevaluate(task.first.derivation, {name: step}, [task.name])[task.name]
        except (UndefinedError, ModelError):
            raise ModelError(
                f"{task.name} has no value when {name} is raised by its {step_name}.",
                'This method needs that value. Use Monte Carlo instead: method="monte-carlo".',
            ) from None
        changes[name] = clean_sum([moved, -task.value])
    return Changes(steps, changes, by_limits)
