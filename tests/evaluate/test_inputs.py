import statistics
from math import pi, sqrt

import numpy as np
import pytest
from scipy import optimize, stats
from support import codes, quantities, record_of


@pytest.mark.parametrize(
    ("component", "u"),
    [
        ("Normal(percent(0.2))", 0.1),
        ('Normal("0.2 %")', 0.1),
        ("Certificate(0.3, k=3)", 0.1),
        ("Certificate(ppm(50), p=0.95, dof=5)", 0.0025 / stats.t.ppf(0.975, 5)),
        ('Rectangular("60 uA")', 0.06 / sqrt(3)),
        ("Triangular(1)", 1 / sqrt(6)),
        ("UShaped(1)", 1 / sqrt(2)),
        ("Trapezoidal(1, 0.5)", stats.trapezoid(0.25, 0.75, scale=2).std()),
        ("Resolution(1)", 1 / sqrt(12)),
        ('Meter(percent(1), ppm(500), range="0.2 A", digits=4, resolution=0.01)', 0.64 / sqrt(3)),
        ("AccuracyClass(1.5, 60)", 0.9 / sqrt(3)),
        ("Normal(3), Normal(4)", 5),
    ],
)
def test_components(component, u):
    assert quantities(f'm.output(m.input("x", -50, "mA", {component}))')["x"]["u"] == pytest.approx(u, rel=1e-12)


SERIES = [81.2, 80.9, 84.0, 81.0, 81.4]
S = statistics.stdev(SERIES)


@pytest.mark.parametrize(
    ("options", "value", "u", "dof", "rejected"),
    [
        ("single=True", 81.7, S, 4, []),
        ('estimator="median"', 81.2, sqrt(pi / 2) * S / sqrt(5), 4, []),
        ('estimator="max"', 84, S, 4, []),
        ("pooled_s=0.5, pooled_dof=50", 81.7, 0.5 / sqrt(5), 50, []),
        ("pooled_s=0.5", 81.7, 0.5 / sqrt(5), None, []),
        *(
            (option, 81.125, statistics.stdev([81.2, 80.9, 81.0, 81.4]) / 2, 3, [84])
            for option in ("reject=[84]", 'outliers="dixon"', 'outliers="grubbs"')
        ),
    ],
)
def test_options_of_readings(options, value, u, dof, rejected):
    x = quantities(f'm.output(m.input("x", Readings({SERIES}, {options})))')["x"]
    assert (x["value"], x["u"]) == pytest.approx((value, u), rel=1e-12)
    assert (x["dof"], x["rejected"]) == (dof, rejected)


@pytest.mark.parametrize(("last", "rejected"), [(0.642, []), (0.643, [1])])
def test_dixon_rejects_only_above_its_critical_value(last, rejected):
    code = f'm.output(m.input("x", Readings([0, 0.1, 0.2, {round(1 - last, 3)}, 1], outliers="dixon")))'
    assert quantities(code)["x"]["rejected"] == rejected


def test_a_removal_takes_its_whole_row():
    record = record_of("""
        a, b = m.input("a", Readings([1.0, 1.1, 9.0, 1.3], reject=[9])), m.input("b", [2.0, 2.4, 7.0, 2.5])
        m.simultaneous(a, b)
        m.output("y", a - b)""")
    y = record["quantities"]["y"]
    assert record["quantities"]["b"]["rejected"] == [7]
    assert (y["u"], y["dof"]) == pytest.approx((statistics.stdev([1.0, 1.3, 1.2]) / sqrt(3), 2))


def test_identical_readings_are_a_finding_unless_type_b_covers_them():
    assert codes('m.output(m.input("x", [0.1, 0.1, 0.1]))') == {"no-spread"}
    assert codes('m.output(m.input("x", [0.1, 0.1, 0.1], "", Resolution(0.1)))') == set()


X, Y = [1, 2, 3, 4, 5, 6], [2.1, 3.9, 6.2, 7.8, 10.4, 12.1]


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("u_y", [None, [0.1, 0.1, 0.2, 0.3, 0.2, 0.4]])
def test_polynomials_agree_with_numpy(degree, u_y):
    names = [f"c{power}" for power in range(degree + 1)]
    record = record_of(f"m.output(m.fit({names}, {X}, {Y}, u_y={u_y})[0])")
    weights = None if u_y is None else 1 / np.array(u_y)
    values, covariance = np.polyfit(X, Y, degree, w=weights, cov=True if u_y is None else "unscaled")
    u = np.sqrt(np.diag(covariance))
    found = [record["quantities"][name] for name in reversed(names)]
    assert [c["value"] for c in found] == pytest.approx(values, rel=1e-9)
    assert [c["u"] for c in found] == pytest.approx(u, rel=1e-9)
    assert record["correlations"]["c0"]["c1"] == pytest.approx(covariance[-1, -2] / u[-1] / u[-2], rel=1e-9)
    assert found[0]["dof"] == (None if u_y else 5 - degree)


def test_a_fit_far_from_the_origin_loses_no_digits():
    def prediction(offset):
        code = f'a, b, c = m.fit(["a", "b", "c"], {[offset + x for x in X]}, {Y})\n'
        return quantities(code + f'm.output("y", a + b * {offset + 7} + c * {(offset + 7) ** 2})')["y"]

    values, covariance = np.polyfit(X, Y, 2, cov=True)
    basis, y = np.array([49, 7, 1]), prediction(10**8)
    assert (y["value"], y["u"]) == pytest.approx((basis @ values, sqrt(basis @ covariance @ basis)), rel=1e-9)


def test_yorks_line_minimises_chi_squared():
    u_x, u_y = np.array([0.3, 0.1, 0.2, 0.05, 0.4, 0.1]), np.array([0.1, 0.5, 0.2, 0.3, 0.1, 0.4])
    found = quantities(f'm.output(m.fit(["a", "b"], {X}, {Y}, u_x={u_x.tolist()}, u_y={u_y.tolist()})[0])')

    def residuals(unknowns):  # the line, and the true abscissa of each point
        return np.r_[(unknowns[2:] - X) / u_x, (unknowns[0] + unknowns[1] * unknowns[2:] - Y) / u_y]

    best = optimize.least_squares(residuals, [0, 2, *X], jac="3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15)
    u = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)))
    assert [found[n][key] for key in ("value", "u") for n in "ab"] == pytest.approx([*best.x[:2], *u[:2]], rel=1e-6)
