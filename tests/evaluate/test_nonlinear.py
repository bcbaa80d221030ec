import itertools
from math import exp, pi, sqrt

import pytest
import sympy
from scipy import stats
from support import codes, model_from, quantities, record_of

DECLARED = 'a, b, z = m.input("a", 1, u=0.1), m.input("b", 1.1, u=0.1), m.input("z", 0, u=0.5)\n'


@pytest.mark.parametrize(
    ("equation", "blamed"),
    [
        ("z**2", "z"),
        ("z**3", "z"),
        ("cos(z) + a / 100", "z"),
        ("exp(z)", "z"),
        ("z**3 + a / 100", "z"),
        ("sqrt(a - 0.85)", "a"),
        ("Abs(a - 1.15) / 1000 + b", "a"),
        ("Abs(a - b)", "a and b"),
        ("Max(a, b)", "b and a"),
        ("1 / (b - a)", "b and a"),
        ("Heaviside(a - 1.15)", "a"),
        ('m.define("s", z * z) * 2', "z"),
        ("Add(*(m.input(f'x{i}', 0.1, u=0.1) ** 2 for i in range(100)))", "others"),
    ],
)
def test_nonlinearity_is_found_and_its_inputs_named(equation, blamed):
    findings = record_of(f'{DECLARED}m.output("y", {equation})')["findings"]
    assert blamed in next(finding["message"] for finding in findings if finding["code"] == "nonlinear")


@pytest.mark.parametrize(
    "equation",
    [
        "2 * a - b + z",
        "a * b",
        "Abs(a + b)",
        "Max(a, 5)",
        "Piecewise((a**2, a < 1.05), (2.1 * a - 1.1025, True))",
        "sin(z) ** 2 + cos(z) ** 2",
        "sin(z) ** 2 + cos(z) ** 2 + a",
        'm.define("s", exp(z)) * exp(-z)',
        "Piecewise((a, a > 0), (1 / z, True))",
        "1 / sqrt((3 * a - 2.1) ** 2 + 1) + 9 * b",
        "Mul(*(m.input(f'x{i}', 1, u=0.001) for i in range(100)))",
    ],
)
def test_no_false_alarm(equation):
    assert "nonlinear" not in codes(f'{DECLARED}m.output("y", {equation})')


def test_a_smooth_join_has_a_derivative():
    assert quantities(f'{DECLARED}m.output("y", z * Abs(z) + z)')["y"]["u"] == 0.5


@pytest.mark.parametrize("r", [0, 0.6])
@pytest.mark.parametrize("implicit", [False, True])
def test_second_order_agrees_with_sympys_derivatives(r, implicit):
    x = sympy.symbols("a b")
    f = sympy.log(x[0] ** 2 / x[1] + sympy.sin(x[1]))
    V, point = sympy.Matrix([[0.04, r * 0.06], [r * 0.06, 0.09]]), dict(zip(x, (1.5, 2), strict=True))
    c, H = sympy.Matrix([f.diff(v) for v in x]).subs(point), sympy.hessian(f, x).subs(point)
    third = sum(
        c[i] * V[i, j] * f.diff(x[j], x[k], x[l]).subs(point) * V[k, l]
        for i, j, k, l in itertools.product((0, 1), repeat=4)
    )
    last = 'm.solve("y", Eq(exp(Symbol("y")), s), start=0)' if implicit else 'm.output("y", log(s))'
    y = quantities(f"""
        m = Model("M", method="second-order")
        a, b = m.input("a", 1.5, u=0.2), m.input("b", 2, u=0.3)
        m.correlate(a, b, {r})
        s = m.define("s", a**2 / b + sin(b))
        {last}""")["y"]
    assert y["u"] == pytest.approx(sqrt((c.T * V * c)[0] + (H * V * H * V).trace() / 2 + third), rel=1e-11)


def sampled(code, trials=400_000):
    return quantities(f"{code}\nm.monte_carlo({trials})")["y"]


def test_with_no_derivative_only_the_trials_are_reported():
    y = sampled('m.output("y", sqrt(m.input("a", 0, u=0.1) ** 2 + m.input("b", 0, u=0.1) ** 2))', None)
    assert (y["monte_carlo"]["mean"], y["u"]) == pytest.approx((0.1 * sqrt(pi / 2), 0.1 * sqrt(2 - pi / 2)), abs=1e-3)
    assert (y["k"], y["interval"], y["monte_carlo"]["validates"]) == (None, y["monte_carlo"]["shortest"], None)


def test_a_linear_model_of_paired_readings_agrees_with_first_order():
    y = sampled("""
a, b = m.input("a", [10.1, 10.4, 9.8, 10.2, 10.0], "g"), m.input("b", [5.0, 5.4, 4.8, 5.1, 5.1], "g")
m.simultaneous(a, b)
m.output("y", a - b, "mg", p=0.95)""")
    half = stats.t.ppf(0.975, 4) * 37.41657
    assert y["monte_carlo"]["symmetric"] == pytest.approx([5020 - half, 5020 + half], abs=1.5)


def test_the_stated_correlation_is_reached():
    code = 'a, b = (m.input(n, 0, "", Rectangular(1)) for n in "ab")\nm.correlate(a, b, 0.9)\nm.output("y", a - b)'
    assert sampled(code)["monte_carlo"]["u"] == pytest.approx(sqrt(0.2 / 3), rel=0.006)


def test_three_readings_have_an_interval_but_no_variance():
    y = sampled('m.output(m.input("y", [1, 2, 3]))')["monte_carlo"]
    assert y["u"] is None
    assert y["symmetric"][1] == pytest.approx(2 + stats.t.ppf(0.97725, 2) / sqrt(3), rel=0.02)


def test_trials_outside_the_domain_are_counted():
    code = 'm.output("y", sqrt(m.input("x", 1, u=1)))'
    assert sampled(code)["monte_carlo"]["invalid"] / 400_000 == pytest.approx(stats.norm.cdf(-1), abs=0.003)
    assert "sampling" in codes(f"{code}\nm.monte_carlo(1000)")


def test_a_spread_that_doubles_cannot_resolve_is_a_finding():
    assert "sampling" in codes('m.output(m.input("y", 1, u=1e-18))\nm.monte_carlo(1000)')


@pytest.mark.parametrize(("u", "validates"), [(0.01, True), (0.3, False)])
def test_validation(u, validates):
    y = sampled(f'm = Model("M", digits=1)\nm.output("y", exp(m.input("x", 0, u={u})))')["monte_carlo"]
    assert (y["mean"], y["validates"]) == (pytest.approx(exp(u**2 / 2), rel=2e-3), validates)


@pytest.mark.parametrize(("k", "validates"), [("shape", True), (None, False)])
def test_the_interval_that_is_validated_is_the_one_stated(k, validates):
    """p√3 u covers exactly p of a rectangle, and 1.96 u more than all of it."""
    y = sampled(f'm = Model("M", k={k!r}, p=0.95)\nm.output("y", m.input("x", 10, "V", Rectangular(0.1)))')
    assert y["monte_carlo"]["validates"] is validates


def test_a_failure_within_the_scatter_of_the_trials_is_called_so():
    """Of 2000 normal trials, each end has a standard deviation of 0.06 u, and the tolerance is 0.005 u."""
    linear = 'm.output("y", m.input("x", 0, u=0.99))\nm.monte_carlo(2000, seed={})'
    excused = ["within the scatter" in repr(model_from(linear.format(seed)).evaluate()) for seed in range(20)]
    assert sum(excused) >= 15  # nine in ten are expected
    assert "within the scatter" not in repr(model_from(linear.format(0).replace('"y", ', '"y", 5 ** ')).evaluate())


@pytest.mark.parametrize(("u", "flagged"), [(0.3, True), (0.1, False)])
def test_a_variance_that_rests_on_one_trial_is_a_finding(u, flagged):
    # At u = 0.3 the pole of 1/x lies 3.3 u away, where one trial in 2300 falls beyond it.
    code = f'm = Model("M", method="monte-carlo")\nm.output("y", 1 / m.input("x", 1, u={u}))\nm.monte_carlo(200_000)'
    assert ("sampling" in codes(code)) == flagged


def test_extremes_are_real_trials_in_a_long_run():
    # The largest of n uniform numbers falls short of the limit by about 1/n of the range.
    code = 'm.output(m.input("x", 0, "", Rectangular(1)))\nm.monte_carlo(10_000_000)'
    assert quantities(code)["x"]["monte_carlo"]["extremes"] == pytest.approx([-1, 1], abs=3e-6)
