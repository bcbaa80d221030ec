"""Whole runs."""

import math
import threading
import tracemalloc
from collections.abc import Callable
from dataclasses import replace

import pytest
from scipy import stats

from symunc.algebra.tree import Expr, sqrt, symbol, total
from symunc.errors import ModelError
from symunc.sampling import simulate as engine
from symunc.sampling.distributions.bounded import RectangularDistribution
from symunc.sampling.distributions.unbounded import NormalDistribution
from symunc.sampling.plan import Plan, PlannedFormula, Variable
from symunc.sampling.simulate import simulate
from symunc.sampling.stopping import tolerance

pytestmark = pytest.mark.filterwarnings("error")
MakePlan = Callable[..., Plan]
a, b = symbol("a"), symbol("b")


def normal(name: str, estimate: float = 0, u: float = 1, dof: float = math.inf) -> Variable:
    return Variable(name, estimate, (NormalDistribution(u, dof=dof),))


def rectangular(name: str, estimate: float, limit: float) -> Variable:
    return Variable(name, estimate, (RectangularDistribution(limit / math.sqrt(3)),))


@pytest.mark.parametrize(("estimate", "u"), [(1e-170, 3e-172), (50000838, 32), (1e200, 1e198), (1e9, 1e-4)])
def test_moments_at_any_scale(make_plan: MakePlan, estimate: float, u: float) -> None:
    result = simulate(make_plan([normal("a", estimate, u), normal("b", 0, u)], {"y": a, "z": a + b}))
    assert result.targets["y"].mean == pytest.approx(estimate, rel=0, abs=0.008 * u)
    assert result.targets["y"].u == pytest.approx(u, rel=0.005, abs=0)
    assert result.correlations["y", "z"] == pytest.approx(math.sqrt(0.5), abs=0.004)


@pytest.mark.parametrize("trials", [100_001, None])
def test_exact_targets(make_plan: MakePlan, trials: int | None) -> None:
    result = simulate(make_plan([Variable("a", 0.1), normal("b")], {"y": 3 * a, "z": b - b + 3 * a}, trials=trials))
    for target in result.targets.values():
        assert (target.mean, target.u, target.symmetric, target.shortest) == (0.3, 0, (0.3, 0.3), (0.3, 0.3))
        assert (target.edges, target.density) == ((), ())
    assert result.correlations == {("y", "z"): None}
    assert result.converged


def test_comparison_loss_of_jcgm_101(make_plan: MakePlan) -> None:
    """Clause 9.4 and annex F.2: an exponential distribution."""
    plan = make_plan([normal("a", 0, 0.005), normal("b", 0, 0.005)], {"y": a**2 + b**2}, trials=9_000_000)
    y, expected = simulate(plan).targets["y"], stats.expon(scale=5e-5)
    assert (y.mean, y.u, y.median) == pytest.approx((5e-5, 5e-5, expected.median()), rel=0.002)
    assert y.symmetric == pytest.approx(expected.interval(0.95), rel=0.008)
    assert y.shortest == pytest.approx((0, expected.ppf(0.95)), abs=3e-7)
    middles = [(low + high) / 2 for low, high in zip(y.edges, y.edges[1:], strict=False)]
    assert y.density == pytest.approx(expected.pdf(middles), abs=200)


def test_discrete_output(make_plan: MakePlan) -> None:
    y = simulate(make_plan([normal("a", 0.5)], {"y": Expr("floor", a)}, trials=5_000_000)).targets["y"]
    assert (y.median, y.symmetric, y.shortest[1] - y.shortest[0]) == (0, (-2, 2), 4)


@pytest.mark.parametrize("estimate", [0, -1e-9])
def test_angle_at_the_cut(make_plan: MakePlan, estimate: float) -> None:
    plan = make_plan([normal("a", estimate, 0.01), normal("b", -1, 0.01)], {"y": Expr("atan2", a, b)})
    y = simulate(plan).targets["y"]
    assert (y.mean, y.u) == pytest.approx((math.atan2(estimate, -1), 0.01), abs=1e-4)


def test_invalid_trials_are_counted_for_each_target(make_plan: MakePlan) -> None:
    result = simulate(make_plan([rectangular("a", 0, 1)], {"y": sqrt(a), "z": a, "w": sqrt(-a)}))
    y = result.targets["y"]
    assert y.invalid == pytest.approx(200_000, abs=1500)
    assert (result.targets["z"].invalid, result.targets["w"].invalid) == (0, 400_000 - y.invalid)
    assert (y.mean, y.u) == pytest.approx((2 / 3, math.sqrt(1 / 18)), abs=0.002)
    assert result.correlations["y", "z"] == pytest.approx(math.sqrt(24) / 5, abs=0.001)
    assert result.correlations["y", "w"] is None


@pytest.mark.parametrize("trials", [1000, None])
def test_no_valid_trial(make_plan: MakePlan, trials: int | None) -> None:
    with pytest.raises(ModelError, match=r"y has a value in none of the \d{4,6} Monte Carlo trials"):
        simulate(make_plan([rectangular("a", -2, 1)], {"y": sqrt(a)}, trials=trials))


@pytest.mark.parametrize(("trials", "message"), [(100, r"too few .* 99\.9 %"), (0, "too few"), (10**10, "the limit")])
def test_unusable_number_of_trials(make_plan: MakePlan, trials: int, message: str) -> None:
    with pytest.raises(ModelError, match=message):
        simulate(make_plan([normal("a")], {"y": a}, p=0.999, trials=trials))


def test_what_no_target_needs_is_not_drawn(make_plan: MakePlan) -> None:
    unused = PlannedFormula("unused", sqrt(b), 0)
    with_more = make_plan([normal("b"), normal("a")], {"y": a}, stages=(unused,), trials=1000)
    assert simulate(with_more) == simulate(make_plan([normal("a")], {"y": a}, trials=1000))


@pytest.mark.parametrize("trials", [200_001, 2_500_000, None])
def test_seed_fixes_the_result_whatever_the_threads(make_plan: MakePlan, trials: int | None) -> None:
    plan = make_plan([rectangular("a", 1, 1.1), rectangular("b", 0, 1)], {"y": sqrt(a), "z": a * b}, trials=trials)
    alone = simulate(plan, threads=1)
    assert simulate(plan, threads=5) == alone
    assert simulate(replace(plan, seed=2)).targets["y"].mean != alone.targets["y"].mean


def test_progress_is_told_on_the_calling_thread(make_plan: MakePlan) -> None:
    calls: list[tuple[int, int | None, int]] = []
    simulate(make_plan([normal("a")], {"y": a}), lambda done, total: calls.append((done, total, threading.get_ident())))
    assert len(calls) > 1
    assert calls == sorted(calls)
    assert set(calls[-1:]) == {(400_000, 400_000, threading.get_ident())}


def test_interrupt_ends_the_threads(make_plan: MakePlan) -> None:
    def interrupt(done: int, total: int | None) -> None:
        raise KeyboardInterrupt

    before = threading.enumerate()
    with pytest.raises(KeyboardInterrupt):
        simulate(make_plan([normal("a")], {"y": a}, trials=10**9), interrupt)
    assert threading.enumerate() == before


def test_ten_thousand_inputs(make_plan: MakePlan) -> None:
    variables = [rectangular(f"x{i}", 1, math.sqrt(3)) for i in range(10_000)]
    terms = [symbol(variable.name) for variable in variables]
    formulas = {"sum": total(terms), "half": total(terms[::2]) - total(terms[1::2])}
    result = simulate(make_plan(variables, formulas, trials=2000))
    assert [target.u for target in result.targets.values()] == pytest.approx([100, 100], rel=0.06)


def test_memory_is_under_a_byte_for_each_trial(make_plan: MakePlan) -> None:
    trials = 30_000_000
    tracemalloc.start()
    try:
        simulate(make_plan([rectangular("a", 0, 1)], {"y": a}, trials=trials), threads=2)
        assert tracemalloc.get_traced_memory()[1] < trials
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("u", "digits", "expected"),
    # The first three are the examples of clause 7.9.2.
    [(0.00035, 2, 0.000005), (0.00035, 1, 0.00005), (2, 1, 0.5), (0.0996, 2, 0.005), (0.0994, 2, 0.0005), (0, 2, 0)],
)
def test_tolerance(u: float, digits: int, expected: float) -> None:
    assert tolerance(u, digits) == expected


@pytest.mark.parametrize("p", [0.68, 0.95, 0.9999])
def test_adaptive_run_is_well_within_the_tolerance(make_plan: MakePlan, p: float) -> None:
    result = simulate(make_plan([normal("a", 0, 2)], {"y": a}, p=p, trials=None))
    y = result.targets["y"]
    assert result.converged
    assert result.trials >= 10 * max(10_000, 100 / (1 - p))
    assert (y.mean, y.u, *y.symmetric) == pytest.approx((0, 2, *stats.norm(scale=2).interval(p)), abs=0.05)


def test_tolerance_counts_digits_in_the_unit_of_the_target(make_plan: MakePlan) -> None:
    """u = 1.0 has a tolerance of 5 %, and the same as 4.0 quarters one of 1.25 %."""
    whole, quarters = (simulate(make_plan([normal("a")], {"y": a}, trials=None, scale=size)) for size in (1, 0.25))
    assert quarters.trials > 2 * whole.trials


def test_adaptive_run_without_a_variance(make_plan: MakePlan) -> None:
    result = simulate(make_plan([normal("a", dof=1)], {"y": a}, tail_dof=1, trials=None))
    assert result.converged
    assert result.targets["y"].symmetric == pytest.approx((-12.706, 12.706), abs=0.5)


def test_adaptive_run_stops_at_the_cap(make_plan: MakePlan, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(engine, "ADAPTIVE_CAP", 1_000_000)
    result = simulate(make_plan([normal("a")], {"y": a}, trials=None, digits=5))
    assert (result.trials, result.converged) == (1_000_000, False)
