"""The global risks of deciding on the items of a process (JCGM 106, 9.5)."""

import math
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from symunc.algebra.numeric import decimal
from symunc.classes import dataclass
from symunc.decide.tolerances import Tolerance, rescaling
from symunc.errors import ModelError
from symunc.estimate.inputs import Inputs
from symunc.estimate.quantiles import NORMAL_DOF
from symunc.model.declarations.base import Numbers
from symunc.propagate.first_order import FirstOrder

# The integrals run over the normal score of the process's distribution, where its density is φ whatever its shape.
_REACH = 8.0  # scores beyond it hold 10⁻¹⁵ of the items
_PANELS, _NODES = 64, 12  # of Gauss-Legendre
_HALVINGS = 60  # more than a double has bits
# The chance of acceptance changes quickly near an acceptance limit, so panels also end this many u from it.
_STEPS_FROM_A_LIMIT = (0, 0.5, 1, 2, 3, 4, 6, 8, 16, 64, 256)
_PLOT_SCORES = np.linspace(-3.3, 3.3, 265)  # which span 99.9 % of the items


@dataclass(frozen=True)
class Risk:
    """Shares of all items, and what a plot needs, in the output's SI unit."""

    process: str
    conforming: Decimal
    consumer: Decimal  # nonconforming and accepted
    producer: Decimal  # conforming and rejected
    true_values: Numbers
    density: Numbers


def global_risks(
    tolerance: Tolerance, acceptance: tuple[Decimal, Decimal] | None, u: Decimal, dof: Decimal, first: FirstOrder
) -> Risk:
    """An item's measured value lies about its true value as the result does about the measurand, with `u` and `dof`."""
    from scipy.special import ndtr

    name, process = tolerance.declared.name, tolerance.declared.process
    assert process is not None
    factor, offset = rescaling(first.derivation.measures[process], first.derivation.measures[name])
    # Everything is counted from the process's estimate, so that doubles keep the digits that matter.
    centre = first.derivation.values[process] * factor + offset
    deviation = _quantile_function(process, first, float(factor))
    lower, upper = float(tolerance.lower - centre), float(tolerance.upper - centre)
    accepted_from = accepted_to = 0.0
    if acceptance is not None:
        accepted_from, accepted_to = float(acceptance[0] - centre), float(acceptance[1] - centre)

    edges = [lower, upper]
    for limit in (accepted_from, accepted_to):
        for steps in _STEPS_FROM_A_LIMIT:
            edges += [limit - steps * float(u), limit + steps * float(u)]
    scores, weights = _quadrature(_scores_at(np.array(edges), deviation))
    true = deviation(scores)
    accepted, rejected = _chances(accepted_from - true, accepted_to - true, float(u), float(dof))
    conforms = (true >= lower) & (true <= upper)

    knots = deviation(_PLOT_SCORES)
    with np.errstate(all="ignore"):
        density = np.nan_to_num(np.diff(ndtr(_PLOT_SCORES)) / np.diff(knots), posinf=0)
    return Risk(
        process,
        conforming=_share(weights[conforms]),
        consumer=_share((weights * accepted)[~conforms]),
        producer=_share((weights * rejected)[conforms]),
        true_values=float(centre) + (knots[1:] + knots[:-1]) / 2,
        density=density,
    )


def require_a_spread(name: str, process: str, inputs: Inputs, first: FirstOrder) -> None:
    """That the input `process` can describe the true values of the output `name`."""
    if process in first.sensitivities[name]:
        raise ModelError(
            f"{name} depends on {process}, so its uncertainty would hold the spread of the process too.",
            "Declare the process as an input of its own, which no equation uses.",
        )
    if not first.uncertainties.u.get(process):
        raise ModelError(
            f"{process} has no spread, so it describes no process.",
            "Give it the distribution of the items' true values, as in Normal(0.1) or Gamma(0.5).",
        )
    readings = inputs.statistics.get(process)
    is_a_mean = first.uncertainties.components[process][0].kind in ("readings", "summary", "groups")
    if is_a_mean and not (readings and readings.options.single):
        raise ModelError(
            f"The uncertainty of {process} is that of a mean, which is less than the spread of the items.",
            "Declare it with Readings(values, single=True), or with its standard deviation as Normal(s).",
        )


def _quantile_function(process: str, first: FirstOrder, factor: float) -> Callable[[Numbers], Numbers]:
    from symunc.sampling.marginals import SCORES, quantile_table

    parts = [part.distribution for part in first.uncertainties.unscaled.components[process] if part.u]
    if len(parts) == 1:
        return lambda scores: factor * parts[0].quantile(scores)
    table = quantile_table(parts)
    return lambda scores: factor * np.interp(scores, SCORES, table)


def _scores_at(deviations: Numbers, quantile: Callable[[Numbers], Numbers]) -> Numbers:
    """The inverse of the quantile function, by bisection."""
    low, high = np.full(len(deviations), -_REACH), np.full(len(deviations), _REACH)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_short = quantile(middle) < deviations
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return low


def _quadrature(breaks: Numbers) -> tuple[Numbers, Numbers]:
    """Nodes and weights for ∫ φ(z) f(z) dz, with no panel across one of the breaks."""
    edges = np.unique(np.concatenate([np.linspace(-_REACH, _REACH, _PANELS + 1), breaks]))
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    middles, halves = (edges[1:, None] + edges[:-1, None]) / 2, np.diff(edges)[:, None] / 2
    scores = (middles + halves * nodes).ravel()
    return scores, (halves * weights).ravel() * np.exp(-(scores**2) / 2) / math.sqrt(math.tau)


def _chances(to_lower: Numbers, to_upper: Numbers, u: float, dof: float) -> tuple[Numbers, Numbers]:
    """That a measured value is accepted, and that it is not, from its true value's distances to the limits."""
    from scipy.special import ndtr, stdtr

    def below(distance: Numbers) -> Numbers:
        if not u:
            return np.heaviside(distance, 0.5)
        if math.isinf(dof):
            return np.asarray(ndtr(distance / u))
        return np.asarray(stdtr(min(dof, NORMAL_DOF), distance / u))

    # Each is taken from the tails in which it keeps its digits.
    accepted = np.where(to_lower > 0, below(-to_lower) - below(-to_upper), below(to_upper) - below(to_lower))
    return accepted, below(to_lower) + below(-to_upper)


def _share(terms: Numbers) -> Decimal:
    """To the 10⁻¹² that the integration holds, so that a record does not depend on the last bits of a library."""
    return decimal(min(round(float(terms.sum()), 12), 1.0))
