"""Seeded tables: each point is the model evaluated alone, in decimals and in arrays, and totals agree with GTC."""

import math
import random

import GTC
import numpy as np
import pytest
import sympy
from support import record_of

from symunc import Certificate, Each, Meter, Model, ModelError, Normal, Rectangular, Resolution, limits, percent

EQUATIONS = [
    lambda f, a, b, g: g * a * b,
    lambda f, a, b, g: (a - b) / g + 3,
    lambda f, a, b, g: g * f.sqrt(a**2 + b**2),
    lambda f, a, b, g: f.exp(a / 10) * f.log(b + g),
]
RULES = [None, "simple", "guarded", "non-binary", "rss", "method-6"]


@pytest.fixture(params=["decimals", "arrays"])
def route(request, monkeypatch):
    if request.param == "arrays":
        monkeypatch.setattr(limits, "LISTED_POINTS", 2)
        monkeypatch.setattr(limits, "SINGLE_POINTS", 0)  # so that no point falls back on decimals unnoticed
    return request.param


def declared(seed, point=None):
    """The model over all points, or that of one point written without Each."""
    rng, size = random.Random(seed), 30

    def each(make):
        values = [make() for _ in range(size)]
        return Each(values) if point is None else values[point]

    settings = rng.choice([{}, {}, {"k": 2}, {"p": 0.99}, {"compare": ["maximum"]}, {"convention": "lab"}])
    m = Model("Seeded", **settings)
    readings = each(lambda: [round(rng.gauss(5, 0.05), 3) + i / 1000 for i in range(rng.randint(2, 6))])
    a = m.input("a", readings, "", Resolution(0.001), Certificate(percent(0.4), shared=True))
    half_widths = each(lambda: round(rng.uniform(0.01, 0.05), 3))
    b = m.input("b", each(lambda: round(rng.uniform(1, 9), 2)), "", Rectangular(half_widths), Meter(percent(0.2)))
    g = m.input("g", 1.02, u=0.004, dof=12)
    stage = m.define("s", rng.choice(EQUATIONS)(sympy, a, b, g))
    if seed % 3:
        y = m.output("y", stage * g)
    else:
        root = sympy.Symbol("y")
        y = m.solve("y", sympy.Eq(root**3 + root, stage), start=1)
    upper = each(lambda: round(rng.uniform(0.5, 12), 1))
    m.require(y, lower=each(lambda: round(rng.uniform(-2, 0.4), 1)), upper=upper, rule=rng.choice(RULES))
    m.reference(y, each(lambda: round(rng.uniform(1, 3), 1)), u=0.3)
    return m


def at(figure, point):
    if isinstance(figure, dict):
        return {key: at(value, point) for key, value in figure.items()}
    return figure[point] if isinstance(figure, list) else figure


def assert_same(found, expected, path=""):
    if isinstance(expected, dict | list):
        assert len(found) == len(expected), path
        for key in expected if isinstance(expected, dict) else range(len(expected)):
            assert_same(found[key], expected[key], f"{path}.{key}")
    else:
        assert found == (pytest.approx(expected, rel=1e-8, abs=1e-12) if type(expected) is float else expected), path


@pytest.mark.parametrize("seed", range(6))
def test_each_point_is_the_model_evaluated_alone(seed, route):
    table = record_of(declared(seed))
    for point in random.Random(seed).sample(range(30), 4):
        for name, alone in record_of(declared(seed, point))["quantities"].items():
            found = table["quantities"][name]
            for key in alone.keys() - {"text", "exponents"}:
                assert_same(at(found[key], point) if name != "g" else found[key], alone[key], f"{point} {name}.{key}")


@pytest.mark.parametrize("seed", range(6))
def test_totals_and_equations_that_use_them_agree_with_gtc(seed, route):
    rng, size = random.Random(seed), 7
    equation = EQUATIONS[seed % len(EQUATIONS)]
    readings = [[rng.gauss(5, 0.05) for _ in range(rng.randint(2, 5))] for _ in range(size)]
    values, u, common = ([rng.uniform(*span) for _ in range(size)] for span in ((1, 4), (0.01, 0.05), (0.01, 0.02)))
    m = Model("Totals")
    a = m.input("a", Each(readings))
    b = m.input("b", Each(values), "", Normal(Each(u), dof=6), Normal(Each(common), dof=9, shared=True))
    g = m.input("g", 1.02, u=0.004, dof=12)
    y = m.output("y", equation(sympy, a, b, g))
    T, A = m.output(m.total("T", y)), m.average("A", a * b)
    z = m.output("z", y / T - A * g)
    m.output("Q", m.total("S", z**2) * g + T)
    result = m.evaluate()

    gain, shared = GTC.ureal(1.02, 0.004, 12), GTC.ureal(0, 1, 9)
    as_ = [GTC.type_a.estimate(each) for each in readings]
    bs = [GTC.ureal(value, own, 6) + part * shared for value, own, part in zip(values, u, common, strict=True)]
    ys = [equation(GTC, one, other, gain) for one, other in zip(as_, bs, strict=True)]
    mean = sum(one * other for one, other in zip(as_, bs, strict=True)) / size
    zs = [each / sum(ys) - mean * gain for each in ys]
    for name, expected in {"T": [sum(ys)], "A": [mean], "z": zs, "Q": [sum(z**2 for z in zs) * gain + sum(ys)]}.items():
        found = result[name]
        assert np.atleast_1d(found.value) == pytest.approx([each.x for each in expected], rel=1e-9), name
        assert np.atleast_1d(found.u) == pytest.approx([each.u for each in expected], rel=1e-9), name
        assert np.atleast_1d(found.dof) == pytest.approx([each.df for each in expected], rel=1e-7), name
    between = [[GTC.get_covariance(one, other) for other in zs] for one in zs]
    assert result.covariance("z", "z") == pytest.approx(np.array(between), rel=1e-8)
    assert result.correlation("y", "T") == pytest.approx([GTC.get_correlation(each, sum(ys)) for each in ys])
    assert math.isclose(result.correlation("T", "A"), GTC.get_correlation(sum(ys), mean))


def correlated_with_two_shared_components(first):
    m = Model("Two shared errors")
    x = m.input("x", Each([1, 10, 4]), "", Normal(first, shared=True), Normal(percent(3), shared=True))
    g = m.input("g", 1, u=0.1)
    m.correlate(x, g, 0.5)
    return m, m.output("y", x * m.constant("w", Each([3, -1, 1])) + g)


def test_shared_components_in_fixed_proportions_are_one_correlated_error(route):
    m, y = correlated_with_two_shared_components(percent(4))
    m.output(m.total("T", y))
    from_x, from_g = 0.05 * (3 * 1 - 10 + 4), 3 * 0.1
    assert m.evaluate()["T"].u == pytest.approx(math.sqrt(from_x**2 + from_g**2 + 2 * 0.5 * from_x * from_g))


def test_shared_components_in_changing_proportions_leave_the_points_correlation_open(route):
    m, y = correlated_with_two_shared_components(0.1)
    result = m.evaluate()
    u_x = math.hypot(0.1, 0.03)
    assert result["y"].u[0] == pytest.approx(math.sqrt((3 * u_x) ** 2 + 0.1**2 + 2 * 0.5 * 3 * u_x * 0.1))
    with pytest.raises(ModelError, match="other proportions"):
        result.covariance(y, y)
    m.output(m.total("T", y))
    with pytest.raises(ModelError, match="other proportions"):
        m.evaluate()
