"""Totals under the conventions and methods that were written for models without points."""

import numpy as np
import pytest
from scipy import stats
from support import codes, evaluation_of, quantities

from symunc.propagate.real_coverage import real_coverage

SERIES = [[1.0, 1.2], [2.0, 2.1, 2.3], [3.0, 3.4]]
FACTORS = {2: 7.0, 3: 2.3, 4: 1.7}  # WECC Doc. 19


def coverage_of(code, name):
    evaluation, _ = evaluation_of(code)
    return real_coverage(evaluation.first, evaluation.outputs[name])


@pytest.mark.parametrize("repeats", [1, 101], ids=["short", "long"])
def test_the_real_coverage_of_a_total_leaves_the_small_sample_factors_out(repeats):
    code = f"""
        m = Model("Sum", convention="wecc")
        m.output(m.total("S", m.input("x", Each({SERIES * repeats}))))
    """
    counts = np.array([len(readings) for readings in SERIES * repeats])
    plain = np.array([stats.sem(readings) for readings in SERIES * repeats])
    scaled = plain * [FACTORS[count] for count in counts]
    dof = np.sum(plain**2) ** 2 / np.sum(plain**4 / (counts - 1))
    found = coverage_of(code, "S")
    assert quantities(code)["S"]["U"] == pytest.approx(2 * np.linalg.norm(scaled))
    assert float(found.dof) == pytest.approx(dof)
    reach = 2 * np.linalg.norm(scaled) / np.linalg.norm(plain)
    assert float(found.probability) == pytest.approx(2 * stats.t.cdf(reach, dof) - 1, abs=2e-3)
    assert "coverage" not in codes(code)


def test_without_the_factors_a_result_keeps_its_correlation_with_a_total():
    code = f"""
        m = Model("Deviations", convention="wecc")
        x = m.input("x", Each({SERIES}))
        m.output("d", x - m.average("mean", x))
    """
    first = evaluation_of(code)[0].first
    terms = np.array([stats.sem(readings) for readings in SERIES]) * [-1 / 3, -1 / 3, 2 / 3]
    plain = first.uncertainties.unscaled
    assert float(plain.combined(first.c("d"))) == pytest.approx(np.linalg.norm(terms))
    assert float(plain.dof(first.c("d"))) == pytest.approx(np.sum(terms**2) ** 2 / np.sum(terms**4 / [1, 2, 1]))


@pytest.mark.parametrize("scaled", [True, False], ids=["k", "p"])
def test_the_scatter_of_few_points_is_taken_as_that_of_as_many_readings(scaled):
    values = [1.0, 1.4, 1.1]
    code = f"""
        m = Model("Mean", convention="wecc", p={None if scaled else 0.95})
        m.output(m.average("mean", m.input("x", Each({values})), scatter=True))
    """
    factor = FACTORS[3] if scaled else 1
    assert quantities(code)["mean"]["u"] == pytest.approx(factor * stats.sem(values))
    if scaled:
        covered = 2 * stats.t.cdf(2 * factor, 2) - 1
        assert float(coverage_of(code, "mean").probability) == pytest.approx(covered)


def test_an_excess_that_only_some_points_have_is_named_in_the_budget_of_their_total():
    code = """
        a, b = m.input("a", Each([1.0, 2.0]), u=0.1), m.input("b", Each([1.05, 2.9]), u=Each([0.1, 0.2]))
        m.output(m.average("A", m.consensus("c", [a, b], method="mandel-paule")))
    """
    parts = evaluation_of(code)[0].first.uncertainties.components["A"]
    assert [(part.behind[0].input, part.type) for part in parts] == [("a", "B"), ("b", "B"), ("c_excess", "B")]


def test_a_total_is_no_direct_measurement():
    """Twenty rectangular errors add up to a normal one, of which 1.65 u covers only 90 %."""
    total = 'm.output(m.total("S", m.input("x", Each(range(20)), "", Rectangular(0.3))))'
    assert quantities(f'm = Model("Sum", convention="cnbop"); {total}')["S"]["k"] == 2
    by_lisowski = quantities(f'm = Model("Sum", method="dominant-component"); {total}')["S"]["U"]
    assert by_lisowski == pytest.approx(2 * 0.3 * np.sqrt(20 / 3))


def test_cnbop_takes_a_total_for_rectangular_where_one_shared_error_dominates():
    code = """
        m = Model("Sum", convention="cnbop")
        m.output(m.total("S", m.input("x", Each(range(20)), "", Rectangular(0.3, shared=True), Normal(0.01))))
    """
    assert quantities(code)["S"]["k"] == 1.65


def test_lisowski_counts_every_series_of_readings_behind_a_total():
    gain = [1.0, 1.1, 0.95]
    code = f"""
        m = Model("Sum", method="sum-geometric")
        m.output(m.total("S", m.input("x", Each({SERIES})) * m.input("g", {gain})))
    """
    terms = [np.mean(gain) * stats.sem(readings) for readings in SERIES]
    terms = np.array([*terms, sum(map(np.mean, SERIES)) * stats.sem(gain)])
    dof = np.sum(terms**2) ** 2 / np.sum(terms**4 / [1, 2, 1, 2])
    assert quantities(code)["S"]["U"] == pytest.approx(stats.t.ppf(0.975, int(dof)) * np.linalg.norm(terms))


DEVIATIONS = """
    m = Model("Deviations", method="{method}")
    x = m.input("x", Each([1.0, 1.2, 1.5, 1.1]), "m", Rectangular(0.04), Rectangular(0.5, shared=True))
    y = m.output("y", {equation})
"""


def acting_twice(code):
    findings = evaluation_of(code)[0].findings
    return {finding.variant: finding.facts for finding in findings if finding.code == "through-total"}


def test_a_maximum_error_says_what_it_counts_twice():
    found = acting_twice(DEVIATIONS.format(method="maximum", equation='x - m.average("mean", x)'))
    # The shared limit cancels. The point's own error counts by 3/4, and each of the three others by 1/4.
    assert float(found["maximum"]["net"].value) == pytest.approx(0.04 * (3 / 4 + 3 / 4))


@pytest.mark.parametrize("method", ["gum", "maximum", "elementary"])
def test_errors_that_do_not_cancel_raise_nothing(method):
    assert acting_twice(DEVIATIONS.format(method=method, equation='x + m.average("mean", x)')) == {}


def test_elementary_changes_say_where_a_shared_error_fails_to_cancel():
    found = acting_twice(DEVIATIONS.format(method="elementary", equation='x / m.average("mean", x)'))
    x = np.array([1.0, 1.2, 1.5, 1.1])
    c = np.eye(4)[0] / x.mean() - x[0] / x.mean() ** 2 / 4
    u = np.hypot(0.04 * np.linalg.norm(c), 0.5 * c.sum()) / np.sqrt(3)
    assert float(found["elementary"]["u"].value) == pytest.approx(u, rel=5e-3)


def test_a_target_says_which_allowances_do_not_apply():
    code = DEVIATIONS.format(method="gum", equation='x - m.average("mean", x)') + "    m.target(y, u=0.01)"
    assert acting_twice(code) == {"target": {"y": ("y",), "x": ("x", "mean")}}


@pytest.mark.parametrize(
    ("equation", "raised"),
    [
        ('x - m.average("mean", x, scatter=True)', True),
        ('m.total("S", x) - 4 * m.average("mean", x, scatter=True)', True),
        ('m.average("mean", x, scatter=True) * m.input("g", 1, u=0.1)', False),
        ('m.average("spread", (x - m.average("mean", x)) ** 2, scatter=True)', False),
    ],
)
def test_a_scatter_says_where_the_errors_that_it_replaces_act_too(equation, raised):
    assert ("scatter" in acting_twice(DEVIATIONS.format(method="gum", equation=equation))) is raised
