import statistics
from math import hypot, sqrt

import pytest
from scipy import stats
from support import codes, quantities

from symunc import ModelError

READINGS = [3.012, 3.008, 3.001, 3.019, 3.006]
U_A, T_95 = statistics.stdev(READINGS) / sqrt(5), stats.t.ppf(0.975, 4)


def direct(settings, components="", options=""):
    return f'm = Model("M", {settings})\nm.output(m.input("x", {READINGS}, "V", {components}), {options})'


@pytest.mark.parametrize(
    ("settings", "U"),
    [
        ("", stats.t.ppf(0.97725, 4) * U_A),
        ('convention="wecc"', 2 * 1.4 * U_A),
        ('convention="wecc", p=0.95', T_95 * U_A),
        ('convention="cnbop"', 2 * U_A),
        ('convention="lab"', 3 * U_A),
        ('method="maximum"', 3 * U_A),
        ('method="dominant-component", convention="wecc"', T_95 * U_A),
    ],
)
def test_conventions(settings, U):
    assert quantities(direct(settings))["x"]["U"] == pytest.approx(U)


@pytest.mark.parametrize(
    ("method", "limit", "U"),
    [
        ("sum-arithmetic", 0.01, T_95 * U_A + 0.0095),
        ("sum-geometric", 0.01, hypot(T_95 * U_A, 0.0095)),
        ("dominant-component", 0.01, 0.95 * sqrt(3) * hypot(U_A, 0.01 / sqrt(3))),
        ("dominant-component", 0.001, T_95 * hypot(U_A, 0.001 / sqrt(3))),
        ("maximum", 0.01, 3 * U_A + 0.01),
    ],
)
def test_methods_on_a_direct_measurement(method, limit, U):
    x = quantities(direct(f'method="{method}"', f"Rectangular({limit})"))["x"]
    assert (x["U"], x["k"], x["methods"][method]["u"]) == (pytest.approx(U), None, None)


def test_finite_changes():
    y = quantities("""
        m = Model("M", compare=["elementary", "maximum-elementary", "maximum"])
        a, b = m.input("a", 2, "", Rectangular(0.3)), m.input("b", 5, u=0.2)
        m.correlate(a, b, 0.5)
        m.output("y", a**2 / b)""")["y"]["methods"]
    first, second = (2 + 0.3 / sqrt(3)) ** 2 / 5 - 0.8, 4 / 5.2 - 0.8
    assert y["elementary"]["u"] == pytest.approx(sqrt(first**2 + second**2 + first * second))
    assert y["maximum-elementary"]["U"] == pytest.approx(2.3**2 / 5 - 4 / 5.6)
    assert y["maximum"]["U"] == pytest.approx(0.8 * 0.3 + 0.16 * 0.6)


@pytest.mark.parametrize(("settings", "extra"), [("p=0.99", ""), ("", "m.correlate(a, b, 0.5)")])
def test_lisowskis_methods_refuse_what_they_cannot_take(settings, extra):
    with pytest.raises(ModelError, match="Lisowski"):
        quantities(f"""
            m = Model("M", compare=["sum-geometric"], {settings})
            a, b = m.input("a", 2, u=0.1), m.input("b", 5, u=0.2)
            {extra}
            m.output("y", a * b)""")


@pytest.mark.parametrize(
    ("others", "k"),
    [
        ("u=0.17", 0.95 * sqrt(3)),
        ("u=0.18", stats.norm.ppf(0.975)),
        ("Rectangular(0.5)", stats.trapezoid(1 / 3, 2 / 3, -1.5, 3).ppf(0.975) / sqrt(1.25 / 3)),
    ],
)
def test_coverage_by_shape(others, k):
    code = 'm = Model("M", k="shape", p=0.95)\n'
    code += f'm.output("y", m.input("a", 0, "", Rectangular(1)) + m.input("b", 0, "", {others}))'
    assert quantities(code)["y"]["k"] == pytest.approx(k)


@pytest.mark.parametrize(
    ("output", "k"),
    [
        ('m.input("x", 8491, "mm", Resolution(1))', 1.65),
        ('m.input("x", [5, 5, 5], "mm", Resolution(1))', 1.65),
        ('m.input("x", [5, 6, 5], "mm", Resolution(1))', 2),
        ('"x", m.input("a", 1, "", Rectangular(1)) * m.input("b", 1, u=0.01)', 1.65),
        ('"x", m.input("a", 1, "", Rectangular(1)) * m.input("b", 1, u=0.3)', 2),
    ],
)
def test_cnbop_coverage_factors(output, k):
    assert quantities(f'm = Model("M", convention="cnbop")\nm.output({output})')["x"]["k"] == k


@pytest.mark.parametrize(
    ("settings", "count", "raised"),
    [("k=2", 3, True), ("k=2", 12, False), ("k=1", 3, False), ("", 2, False), ('convention="wecc"', 3, False)],
)
def test_the_coverage_finding(settings, count, raised):
    assert ("coverage" in codes(f'm = Model("M", {settings})\nm.output(m.input("x", range({count})))')) == raised


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        ("k=2", "x = (3.0092 ± 0.0060) V"),
        ('k=2, rounding="up"', "x = (3.0092 ± 0.0061) V"),
        ("k=2, digits=1", "x = (3.009 ± 0.006) V"),
        ('convention="lab"', "x = 3.0092(30) V"),
        ('k=2, lang="pl"', "x = (3,0092 ± 0,0060) V"),
    ],
)
def test_the_result_line(settings, text):
    assert quantities(direct(settings))["x"]["text"] == text
