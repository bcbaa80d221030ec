"""Every method, by the name that a model gives it."""

from collections.abc import Callable, Iterable
from functools import partial

from symunc.algebra.numeric import decimal
from symunc.algebra.tree import Expr
from symunc.classes import dataclass
from symunc.propagate.methods import approximate, worst_case
from symunc.propagate.methods.outcome import Outcome, Task, expanded
from symunc.propagate.methods.second_order import second_order
from symunc.propagate.monte_carlo import Trials


@dataclass(frozen=True)
class Method:
    evaluate: Callable[[Task], Outcome]
    is_worst_case: bool = False
    uses_student: bool = False  # so small-sample factors do not apply
    samples: bool = False


def from_trials(trials: Trials) -> Outcome:
    """The mean, or the median where there is none, with the shortest coverage interval (JCGM 101 7.6, 7.7)."""
    sampled = trials.sampled
    low, high = map(decimal, sampled.shortest)
    centre, u = decimal(sampled.median), None
    if sampled.mean is not None:
        centre = decimal(sampled.mean)
    if sampled.u is not None:
        u = decimal(sampled.u)
    return Outcome(centre, (high - low) / 2, u, p=trials.p, ends=(low, high), working=trials)


def _monte_carlo(task: Task) -> Outcome:
    assert task.trials is not None
    return from_trials(task.trials)


def _approximation(rule: Expr) -> Method:
    return Method(partial(approximate.approximate, rule), uses_student=True)


METHODS = {
    "gum": Method(lambda task: expanded(task, task.first.u[task.name])),
    "second-order": Method(second_order),
    "monte-carlo": Method(_monte_carlo, uses_student=True, samples=True),
    "elementary": Method(worst_case.elementary),
    "maximum": Method(worst_case.maximum, is_worst_case=True),
    "maximum-elementary": Method(worst_case.maximum_elementary, is_worst_case=True),
    "sum-arithmetic": _approximation(approximate.SUM_ARITHMETIC),
    "sum-geometric": _approximation(approximate.SUM_GEOMETRIC),
    "dominant-component": _approximation(approximate.DOMINANT_COMPONENT),
}


def need_trials(methods: Iterable[str]) -> bool:
    return any(METHODS[method].samples for method in methods)
