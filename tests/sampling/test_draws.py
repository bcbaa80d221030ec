"""Each distribution, alone and correlated, against closed forms and scipy."""

import math
from collections.abc import Callable

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from symunc.algebra.tree import symbol
from symunc.sampling.distributions.base import Distribution
from symunc.sampling.distributions.bounded import (
    CurvilinearDistribution,
    RectangularDistribution,
    TrapezoidalDistribution,
    TriangularDistribution,
    UShapedDistribution,
)
from symunc.sampling.distributions.positive import GammaDistribution, LogNormalDistribution
from symunc.sampling.distributions.unbounded import NormalDistribution, StudentDistribution
from symunc.sampling.marginals import SCORES, quantile_table
from symunc.sampling.plan import Copula, Joint, Plan, Variable
from symunc.sampling.simulate import simulate

MakePlan = Callable[..., Plan]
a, b, c = map(symbol, "abc")
NORMAL = NormalDistribution(1)
RECTANGULAR = RectangularDistribution(1 / math.sqrt(3))
U_SHAPED = UShapedDistribution(1 / math.sqrt(2))
CAUCHY = NormalDistribution(1, dof=1)
DISTRIBUTIONS = [
    ((NORMAL,), stats.norm()),
    ((NormalDistribution(2, dof=7),), stats.t(7, scale=2)),
    ((RECTANGULAR,), stats.uniform(-1, 2)),
    ((RectangularDistribution.stated(1 / math.sqrt(3), 2, {}),), stats.uniform(-1, 2)),
    ((TriangularDistribution(1 / math.sqrt(6)),), stats.triang(0.5, -1, 2)),
    ((U_SHAPED,), stats.arcsine(-1, 2)),
    ((TrapezoidalDistribution(math.sqrt(1.25 / 6), 0.5),), stats.trapezoid(0.25, 0.75, -1, 2)),
    ((RECTANGULAR, RECTANGULAR), stats.triang(0.5, -2, 4)),
    ((NORMAL, NORMAL), stats.norm(scale=math.sqrt(2))),
]


def pair(r: float) -> tuple[Copula]:
    return (Copula(("a", "b"), ((1, r), (r, 1))),)


@pytest.mark.parametrize("copulas", [(), pair(0.6)], ids=["alone", "in a copula"])
@pytest.mark.parametrize(("sources", "expected"), DISTRIBUTIONS)
def test_distribution(
    make_plan: MakePlan, sources: tuple[Distribution, ...], expected: stats.rv_continuous, copulas: tuple[Copula, ...]
) -> None:
    variables = [Variable("a", 5, sources), Variable("b", 0, (NORMAL,))]
    result = simulate(make_plan(variables, {"y": a, "z": b}, copulas=copulas, p=0.9))
    y = result.targets["y"]
    assert y.mean == pytest.approx(5, abs=0.007 * expected.std())
    assert y.u == pytest.approx(expected.std(), rel=0.007)
    assert expected.cdf(np.array(y.symmetric) - 5) == pytest.approx([0.05, 0.95], abs=0.0015)
    assert np.diff(y.edges) * y.density == pytest.approx(np.diff(expected.cdf(np.array(y.edges) - 5)), abs=0.0015)
    assert result.correlations["y", "z"] == pytest.approx(0.6 if copulas else 0, abs=0.006)


@pytest.mark.parametrize(("sources", "expected"), [*DISTRIBUTIONS, ((CAUCHY, CAUCHY), stats.cauchy(scale=2))])
def test_quantile_table(sources: tuple[Distribution, ...], expected: stats.rv_continuous) -> None:
    assert expected.cdf(quantile_table(sources)) == pytest.approx(ndtr(SCORES), abs=3e-5)


@pytest.mark.parametrize("r", [0.9, -0.5])
def test_copula_reaches_the_requested_correlation(make_plan: MakePlan, r: float) -> None:
    variables = [Variable("a", 0, (U_SHAPED,)), Variable("b", 0, (RECTANGULAR, NormalDistribution(0.2, dof=6)))]
    result = simulate(make_plan(variables, {"y": a, "z": b}, copulas=pair(r)))
    assert result.correlations["y", "z"] == pytest.approx(r, abs=0.004)
    assert result.unreached == {}


@pytest.mark.parametrize("source", [NORMAL, RECTANGULAR, NormalDistribution(1, dof=3), CAUCHY])
@pytest.mark.parametrize("r", [1, -1])
def test_full_correlation_cancels(make_plan: MakePlan, source: Distribution, r: int) -> None:
    variables = [Variable("a", 0, (source,)), Variable("b", 0, (source,))]
    result = simulate(make_plan(variables, {"y": a - r * b}, copulas=pair(r), trials=10_000))
    assert result.targets["y"].symmetric == pytest.approx((0, 0), abs=1e-11)
    assert result.unreached == {}


def test_unreachable_correlation_is_reported(make_plan: MakePlan) -> None:
    variables = [Variable("a", 0, (NORMAL,)), Variable("b", 0, (RECTANGULAR,))]
    result = simulate(make_plan(variables, {"y": a, "z": b}, copulas=pair(1)))
    assert result.unreached == {("a", "b"): pytest.approx(math.sqrt(3 / math.pi))}
    assert result.correlations["y", "z"] == pytest.approx(math.sqrt(3 / math.pi), abs=0.001)


def test_adjustment_that_leaves_the_matrix_indefinite_is_reported(make_plan: MakePlan) -> None:
    copula = Copula(("a", "b", "c"), ((1, -0.5, -0.5), (-0.5, 1, -0.5), (-0.5, -0.5, 1)))
    variables = [Variable(name, 0, (RECTANGULAR,)) for name in "abc"]
    result = simulate(make_plan(variables, {"y": a + b + c}, copulas=(copula,), trials=1000))
    assert list(result.unreached.values()) == pytest.approx([6 / math.pi * math.asin(-0.25)] * 3)


def test_exact_member_of_a_copula_stays_exact(make_plan: MakePlan) -> None:
    result = simulate(make_plan([Variable("a", 3), Variable("b", 0, (NORMAL,))], {"y": a * b}, copulas=pair(0.5)))
    assert result.targets["y"].u == pytest.approx(3, rel=0.005)


def test_linear_function_of_a_multivariate_t_is_a_t(make_plan: MakePlan) -> None:
    joint = Joint(("a", "b", "c"), (2, 1, 1), ((1, 0), (0.6, 0.8), (0, 1)), 4)
    variables = [Variable("a", 1), Variable("b", 2), Variable("c", 0)]
    y = simulate(make_plan(variables, {"y": a + b}, joints=(joint,), tail_dof=4)).targets["y"]
    assert y.symmetric == pytest.approx(stats.t(4, 3, math.sqrt(4 + 1 + 2 * 2 * 0.6)).interval(0.95), abs=0.1)


def test_joint_adds_to_the_sources(make_plan: MakePlan) -> None:
    joint = Joint(("a", "b"), (1, 1), ((1,), (1,)), math.inf)
    variables = [Variable("a", 0, (RECTANGULAR,)), Variable("b", 0)]
    y = simulate(make_plan(variables, {"y": a - b}, joints=(joint,))).targets["y"]
    assert y.symmetric == pytest.approx((-0.95, 0.95), abs=0.003)


@pytest.mark.parametrize("dof", [1, 2])
def test_moments_that_do_not_exist_are_withheld(make_plan: MakePlan, dof: int) -> None:
    variables = [Variable("a", 0, (NormalDistribution(1, dof=dof),))]
    result = simulate(make_plan(variables, {"y": a, "z": 2 * a}, tail_dof=dof))
    y = result.targets["y"]
    assert (y.mean is None, y.u, result.correlations) == (dof == 1, None, {("y", "z"): None})
    assert y.symmetric == pytest.approx(stats.t(dof).interval(0.95), rel=0.04)


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        ((GammaDistribution(2, 0.5),), stats.gamma(4, -4)),
        ((GammaDistribution(2, 0.5), GammaDistribution(3, 1 / 3)), stats.gamma(13, -13)),
        (
            (LogNormalDistribution(math.sqrt(math.e**2 - math.e), math.sqrt(math.e - 1)),),
            stats.lognorm(1, -math.sqrt(math.e)),
        ),
        ((StudentDistribution(math.sqrt(5 / 3), dof=5),), stats.t(5)),
        ((RectangularDistribution(1 / math.sqrt(3), offset=3), RECTANGULAR), stats.triang(0.5, 1, 4)),
        ((CurvilinearDistribution(1 / math.sqrt(3), 0),), stats.uniform(-1, 2)),
    ],
)
def test_tables_and_bounds_of_skewed_and_shifted_distributions(sources, expected):
    assert expected.cdf(quantile_table(sources)) == pytest.approx(ndtr(SCORES), abs=3e-5)
    assert np.sum([source.bounds for source in sources], axis=0) == pytest.approx(expected.support())


@pytest.mark.parametrize("d", [0.5, 1])
def test_a_curvilinear_trapezoid_is_the_mean_of_its_rectangles(d):
    source = CurvilinearDistribution(math.sqrt(1 / 3 + d**2 / 9), d)
    half_widths = 1 + d * (np.arange(-5000, 5000) + 0.5) / 5000
    scores = np.array([-3, -1.5, -0.2, 0.7, 2])
    below = [stats.uniform(-half_widths, 2 * half_widths).cdf(x).mean() for x in source.quantile(scores)]
    assert below == pytest.approx(ndtr(scores), abs=1e-6)
    assert source.bounds == pytest.approx((-1 - d, 1 + d))


def test_two_log_normals_reach_only_so_negative_a_correlation(make_plan: MakePlan) -> None:
    variables = [Variable(name, 1, (LogNormalDistribution(1, 1),)) for name in "ab"]
    result = simulate(make_plan(variables, {"y": a, "z": b}, copulas=pair(-0.9), trials=1000))
    assert result.unreached == {("a", "b"): pytest.approx(-0.5)}  # (exp(−σ²) − 1)/(exp(σ²) − 1), with σ² = ln 2
