"""Implicit equations against their explicit solutions, trial by trial."""

import math
from collections.abc import Callable

import pytest
from scipy.special import ndtr

from symunc.algebra.tree import ONE, ZERO, Expr, number, sqrt, symbol
from symunc.sampling.distributions.unbounded import NormalDistribution
from symunc.sampling.plan import Plan, PlannedSystem, Variable
from symunc.sampling.simulate import simulate

MakePlan = Callable[..., Plan]
x, w, r, s = map(symbol, "xwrs")
TRIALS = 50_000
exp_r = Expr("exp", r)


def normal(name: str, estimate: float, u: float) -> Variable:
    return Variable(name, estimate, (NormalDistribution(u),))


@pytest.mark.parametrize(
    ("variable", "residual", "slope", "start", "explicit"),
    [
        (normal("x", 1, 0.2), r * exp_r - x, (1 + r) * exp_r, 0.5671432904, Expr("lambertw", x)),
        (normal("x", 0, 1), r**3 + r - x**3 - x, 3 * r**2 + 1, 0, x),
        (normal("x", 0, 3), Expr("atan", r - x), 1 / (1 + (r - x) ** 2), 0, x),  # undamped steps diverge
        (normal("x", 0, 2), Expr("log", r) - x, 1 / r, 1, Expr("exp", x)),  # full steps leave the domain
        (normal("x", 1e-100, 1e-102), r**2 - x, 2 * r, 1e-50, sqrt(x)),
        (normal("x", 1e8, 1e-2), r + 10**8 - x, ONE, 0, x - 10**8),
    ],
)
def test_one_equation(
    make_plan: MakePlan, variable: Variable, residual: Expr, slope: Expr, start: float, explicit: Expr
) -> None:
    system = PlannedSystem(("r",), (residual,), ((slope,),), (start,))
    targets = simulate(make_plan([variable], {"y": r, "error": r - explicit}, stages=(system,), trials=TRIALS)).targets
    assert targets["y"].invalid == 0
    assert targets["error"].u == pytest.approx(0, abs=1e-4 * (targets["y"].u or 0))


@pytest.mark.parametrize(("residual", "slope"), [(r**2 - x, 2 * r), (sqrt(r) - x, 1 / sqrt(r) / 2), (exp_r - x, exp_r)])
def test_trials_without_a_root_are_invalid(make_plan: MakePlan, residual: Expr, slope: Expr) -> None:
    system = PlannedSystem(("r",), (residual,), ((slope,),), (0 if slope == exp_r else 1,))
    y = simulate(make_plan([normal("x", 1, 1)], {"y": r}, stages=(system,), trials=TRIALS)).targets["y"]
    assert y.invalid / TRIALS == pytest.approx(ndtr(-1), abs=0.006)


def test_system(make_plan: MakePlan) -> None:
    cos, sin = Expr("cos", s), Expr("sin", s)
    polar = PlannedSystem(
        ("r", "s"), (r * cos - x, r * sin - w), ((cos, -r * sin), (sin, r * cos)), (5, math.atan2(4, 3))
    )
    errors = {"radius": r - sqrt(x**2 + w**2), "angle": s - Expr("atan2", w, x)}
    result = simulate(make_plan([normal("x", 3, 0.5), normal("w", 4, 0.5)], errors, stages=(polar,), trials=TRIALS))
    for error in result.targets.values():
        assert (error.invalid, error.mean, error.u) == pytest.approx((0, 0, 0), abs=1e-10)


def test_singular_trials_do_not_spoil_the_others(make_plan: MakePlan) -> None:
    gate = Expr("heaviside", x)
    system = PlannedSystem(("r", "s"), (gate * r - x, s - number(2)), ((gate, ZERO), (ZERO, ONE)), (1, 2))
    y = simulate(make_plan([normal("x", 1, 1)], {"y": r}, stages=(system,), trials=TRIALS)).targets["y"]
    assert y.invalid / TRIALS == pytest.approx(ndtr(-1), abs=0.006)


def test_system_of_exact_quantities_is_exact(make_plan: MakePlan) -> None:
    system = PlannedSystem(("r",), (r**2 - x,), ((2 * r,),), (3,))
    y = simulate(make_plan([Variable("x", 9)], {"y": r}, stages=(system,), trials=1000)).targets["y"]
    assert (y.mean, y.u) == (3, 0)
