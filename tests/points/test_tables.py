"""Tables of points as users write them: their figures, findings, errors, reports and records."""

import csv
import json
import re

import jsonschema
import numpy as np
import pytest
from calculator import recheck
from scipy.optimize import linprog
from support import codes, document_of, model_from, quantities, record_of

import symunc
from symunc import ModelError, limits
from symunc.audit.verify import verify
from symunc.record.writing import json_schema

LINE = """
import numpy as np
c = [0.1] * 3 + [0.3] * 3 + [0.5] * 3 + [0.7] * 3 + [0.9] * 3
A = [0.028, 0.029, 0.029, 0.084, 0.083, 0.081, 0.135, 0.131, 0.133, 0.18, 0.181, 0.183, 0.215, 0.23, 0.216]
line = m.fit(["a", "b"], c, A, x_unit="mg/L")
"""
LONG = """
import numpy as np
x = m.input("x", Each(np.arange(1, 1001) / 100), "V", Rectangular(0.01), Certificate(percent(0.1), shared=True))
y = m.output("y", x * m.input("g", 2, u=0.002, dof=8), "V")
m.require(y, upper=Each(np.full(1000, 19.0)), rule="non-binary")
m.output(m.average("mean", y))
m.tabulate(cmc=True, worked=500)
"""
GAUGE = """
s = m.constant("s", Each([1, 2, 3]), "MPa")
x = m.input("x", Each([[1.01, 1.02], [2.3, 2.31], [3.0, 3.01]]), "MPa", Resolution(0.01))
m.check_instrument(x, reference=s, max_relative=percent(10), max_error=0.2)
"""
REPORTED = {
    "long": LONG,
    "long sum": 'm.output(m.total("W", m.input("P", Each([1 + i % 7 for i in range(400)]), "kW", u=0.1) * m.input("t", 1, "h", u=0.01)), "kWh")',  # noqa: E501
    "fit": LINE + 'x = m.output(line.inverse("x", Each([0.07, 0.15, 0.3], [0.072, 0.152, 0.31])))\n'
    'm.output(m.total("S", x)); m.detection(x)',
    "deviations": """
        t = m.input("t", Each([[20.1, 20.3], [20.4, 20.6, 20.5], [19.8, 20.0]]), "degC", Certificate(0.1, shared=True))
        mean = m.output(m.average("mean", t))
        d = m.output("d", t - mean, "K"); m.output(m.average("spread", d**2, scatter=True))
        m.reference(d, Each([0, 0.1, 0.4]), u=0.05); m.require(d, lower=-0.3, upper="300 mK")
    """,
    "few points": """
        m = Model("Few points", convention="wecc")
        x = m.input("x", Each([[1.0, 1.2], [2.0, 2.1, 2.3], [3.0, 3.4]]), "m", Certificate(0.1, shared=True))
        m.output(m.average("mean", x, scatter=True)); m.output(m.total("S", x))
    """,
    "indirect": """
        m = Model("Indirect", convention="cnbop", compare=["sum-geometric", "dominant-component"])
        x = m.input("x", Each([[1.0, 1.2, 1.1], [2.0, 2.1, 2.3]]), "m", Rectangular(0.1))
        m.output(m.total("S", x)); m.output(m.total("T", x * m.input("g", [1.0, 1.1, 0.95])))
    """,
    "twice": """
        m = Model("Twice", method="maximum", compare=["elementary"], lang="pl")
        t = m.input("t", Each([20.1, 20.5, 19.8]), "degC", Rectangular(0.04), Rectangular(0.5, shared=True))
        d = m.output("d", t - m.average("mean", t), "mK"); m.target(d, U=100)
        m.output("e", t - m.average("a", t, scatter=True), "K")
    """,
    "sampled": """
        m = Model("Trials", method="monte-carlo", lang="pl")
        y = m.output("y", m.input("x", Each([1, 2, 3]), u=0.1) ** 2 * m.input("g", 1, "", Rectangular(0.1)))
        m.output(m.total("S", y)); m.require(y, upper=4.2); m.monte_carlo(2000)
    """,
    "maximum": """
        m = Model("Limits", method="maximum", compare=["gum", "second-order"], detail="brief")
        x = m.input("x", Summary(Each(range(1, 13)), 0.1, 4), "m", Rectangular(Each(["1 cm", "20 mm"] * 6)))
        y = m.output("y", x / m.input("n", Counts(Each(range(100, 112))))); m.output(m.total("S", y))
    """,
    "kink": 'm.output("y", Abs(m.input("x", Each([-1, 0, 2]), u=0.1))); m.monte_carlo(1000)',
    "instrument": GAUGE,
    "one point": 'x = m.output(m.input("x", Each([2.5]), "m", u=0.1)); m.output(m.total("S", x)); m.target(x, u=0.05)',
    "consensus": """
        m = Model("Two methods", convention="cnbop")
        a, b = m.input("a", Each([1.0, 2.0]), u=0.1), m.input("b", Each([1.05, 2.9]), u=Each([0.1, 0.2]))
        m.output(m.average("A", m.output(m.consensus("c", [a, b], method="mandel-paule"))))
    """,
}


@pytest.mark.parametrize("name", REPORTED)
def test_a_report_holds_line_by_line_and_verifies(name, tmp_path):
    model = model_from(REPORTED[name])
    recheck(document_of(model))
    symunc.build(model, tmp_path, format="json,tex,html,csv,xlsx")
    (path,) = tmp_path.glob("*.json")
    assert verify(path).faults == []
    assert [line for line in json.loads(path.read_text())["printed"]["lines"] if None in line[2]] == []


@pytest.mark.parametrize("key", ["U", "conformity", "length"])
def test_a_change_at_any_point_is_caught(key, tmp_path):
    record = record_of(LONG)
    y = record["quantities"]["y"]
    if key == "U":
        y["U"][122] *= 1.001
    elif key == "conformity":
        y["conformity"][122]["verdict"] = "fail"
    else:
        y["u"].pop()
    (path := tmp_path / "altered.json").write_text(json.dumps(record))
    if key == "length":
        with pytest.raises(ModelError, match="length"):
            verify(path)
    else:
        assert any("point 123" in fault for fault in verify(path).faults)


def test_files_have_every_row_a_fragment_and_one_points_figures(tmp_path):
    symunc.build(model_from(LONG), tmp_path, format="csv,tex")
    (table,) = (path for path in tmp_path.glob("*.csv") if "budget" not in path.name)
    rows = list(csv.DictReader(table.open(encoding="utf-8-sig")))
    assert [float(row["y [V]"]) for row in rows] == pytest.approx(np.arange(1, 1001) / 50)
    assert (rows[0]["Verdict(y)"], rows[-1]["Verdict(y)"]) == ("Pass", "Fail")
    assert "Verdict" in (tmp_path / table.stem / "points.tex").read_text()
    preamble = (tmp_path / table.stem / "preamble.tex").read_text()
    assert "{y[500]}{value}{10.000}" in preamble
    assert "{y}{value}" not in preamble


@pytest.mark.parametrize("size", [3, 400])
def test_values_read_back_share_the_fit_and_its_degrees_of_freedom(size):
    found = quantities(
        LINE + f'm.output(m.total("S", m.output(line.inverse("x", Each(np.linspace(0.05, 0.2, {size}))))))'
    )
    c = np.repeat([0.1, 0.3, 0.5, 0.7, 0.9], 3)
    s, b, x = 0.005485645604, 0.241, np.array(found["x"]["value"])  # Eurachem QUAM, example A5
    assert found["x"]["u"] == pytest.approx(s / b * np.sqrt(1 + 1 / 15 + (x - 0.5) ** 2 / np.sum((c - 0.5) ** 2)))
    assert found["S"]["u"] == pytest.approx(s / b * np.sqrt(size + size**2 / 15 + np.sum(x - 0.5) ** 2 / 1.2))
    assert [*found["x"]["dof"], found["S"]["dof"]] == pytest.approx([13] * (size + 1))


def test_a_scatter_in_an_equation_over_points_is_new_at_each():
    code = 'y = m.output("y", line.at(m.input("x", Each([0.5] * 4), "mg/L")) + line.scatter("e"))\n'
    assert quantities(LINE + code + 'm.output(m.average("Y", y))')["Y"]["u"] == pytest.approx(
        0.005485645604 * (1 / 15 + 1 / 4) ** 0.5
    )


def test_averages_by_scatter_are_correlated_as_in_gum_h2():
    found = quantities("""
        V = m.average("V", m.input("V_k", Each([5.007, 4.994, 5.005, 4.990, 4.999]), "V", u=1), scatter=True)
        I = m.average("I", m.input("I_k", Each([19.663, 19.639, 19.640, 19.685, 19.678]), "mA"), scatter=True)
        m.output("Z", V / I, "ohm")
    """)["Z"]
    assert (found["u"], found["dof"]) == pytest.approx((0.2363361301, 4))


@pytest.mark.parametrize("size", [5, 12_000])
def test_every_typed_digit_counts(size):
    result = model_from(f"""
        f = m.input("f", Each([f"429228004229873.{{i % 1000:03d}}" for i in range({size})]), "Hz", u=0.0001)
        y = m.output("y", f / m.constant("f_0", "429228004229873", "Hz") - 1)
        m.output(m.average("mean", y))
    """).evaluate()
    expected = np.arange(size) % 1000 / 1000 / 429228004229873
    assert result["y"].value == pytest.approx(expected, rel=1e-10, abs=1e-30)
    assert result["mean"].value == pytest.approx(expected.mean(), rel=1e-10, abs=0)


def test_trials_of_a_total_draw_shared_errors_once_and_keep_curvature():
    found = quantities("""
        x = m.input("x", Each([1, 1, 1, 1]), "", Normal(0.3), Rectangular(0.3, shared=True))
        m.output(m.total("S", x)); m.output(m.total("Q", x**2)); m.monte_carlo(100_000)
    """)
    assert found["S"]["monte_carlo"]["u"] == pytest.approx((4 * 0.09 + 16 * 0.03) ** 0.5, rel=0.01)
    assert found["Q"]["monte_carlo"]["mean"] == pytest.approx(4 * (1 + 0.09 + 0.03), rel=0.01)


def test_trials_run_at_as_many_points_as_their_limit_allows(monkeypatch):
    monkeypatch.setattr(limits, "TRIALS", 3000)
    record = record_of('m.output(m.input("x", Each([1, 2, 3, 4, 5]), u=0.1)); m.monte_carlo(1000)')
    assert [run is not None for run in record["quantities"]["x"]["monte_carlo"]] == [True, False, True, False, True]
    assert "3 of the 5" in record["findings"][-1]["message"]


@pytest.mark.parametrize("seed", range(5))
def test_the_formula_for_a_scope_solves_its_linear_programme(seed):
    rng = np.random.default_rng(seed)
    x, u = rng.uniform(0, 10, 12).round(2), rng.uniform(0.5, 1.5, 12)
    u = (u * np.hypot(1, seed * 0.2 * x)).round(3)
    code = f'm = Model("Scope", k=1)\nx = m.input("x", Each({x.tolist()}))\n'
    code += f'm.output("y", x + m.input("e", 0, u=Each({u.tolist()}))); m.tabulate(cmc=True)'
    best = linprog([np.sum(1 / u**2), np.sum(x**2 / u**2)], -np.column_stack([np.ones(12), x**2]), -(u**2))
    assert list(quantities(code)["y"]["cmc"].values()) == pytest.approx(np.sqrt(best.x), abs=1e-6)


@pytest.mark.parametrize("size", [6, 400])
def test_findings_name_their_points(size):
    code = f"values = [10] * {size}\nvalues[1] = values[2] = values[4] = 0.1\n"
    (finding,) = model_from(code + 'm.output("y", m.input("x", Each(values), u=0.1) ** 2)').evaluate().findings
    assert (finding.code, finding.points) == ("nonlinear", (2, 3, 5))
    assert finding.message.startswith("At points 2, 3 and 5: ")


@pytest.mark.parametrize(
    ("shared", "u", "raised"), [(None, 0.005, {"ambiguous"}), (False, 0.005, set()), (True, 0.01, set())]
)
def test_a_certificate_averages_out_only_when_that_is_said(shared, u, raised):
    code = f'm.output(m.average("y", m.input("x", Each([1, 2, 3, 4]), "V", Certificate(0.02, shared={shared}))))'
    assert (quantities(code)["y"]["u"], codes(code)) == (pytest.approx(u), raised)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("Each(1, 2, 3)", "not single numbers"),
        ('m.input("x", Each([1, 2, 3]), u=Each([1, 2]))', "has 2 points.*has 3.*point 3"),
        ('m.input("x", Each([1, 2, 3], [1, 2]))', "point 3 lacks"),
        ('m.input("x", Each([1, None, 3]))', "empty at point 2"),
        ('m.input("x", Each([[1, 2], [3, float("nan")]]))', "empty at point 2"),
        ('m.input("x", Each([1, "two"]))', "at point 2"),
        ('m.input("x", 1, u=Each([1, -1]))', "negative at point 2"),
        ('m.input("x", 1, u=1, dof=Each([1, 2]))', "cannot differ"),
        ('m.output(m.input("x", Each([[1, 2], [3]])))', "point 2: x has one reading"),
        ('m.output("y", sqrt(m.input("x", Each([1] * 700 + [-1, -1, 1]), u=0.01)))', "point 701"),
        ('m.output("y", m.input("x", Each([1, 2]), "m") + m.input("t", 1, "s"))', "^(?!.*At point)"),
        ('m.output(m.total("S", m.input("x", 1, u=1)))', "no points"),
        ('m.output(m.total("S", m.input("t", Each([1, 2]), "degC", u=1)))', "where that scale has its zero"),
        ('m.output(m.input("x", Each([1, 2]), u=1)); m.tabulate(worked=3)', "no point 3"),
        ('m.input("x", Each(range(2_000_001)))', "more than 2 000 000 points"),
    ],
)
def test_bad_tables_are_refused_with_their_point(code, message):
    with pytest.raises(ModelError) as raised:
        model_from(code).evaluate()
    assert re.search(message, str(raised.value))


def test_an_instrument_is_checked_at_every_point():
    checks = [check for (check,) in record_of(GAUGE)["points"]["instrument_checks"]]
    assert [abs(check["error"]) for check in checks] == pytest.approx([0.015, 0.305, 0.005])
    assert "fails at point 2." in repr(model_from(GAUGE).evaluate())


def test_the_quantity_that_orders_the_table_is_not_unused():
    assert codes('m.input("t", Each([0, 1]), "s"); m.output(m.input("x", Each([5, 6]), u=0.1))') == set()


def test_an_empty_cell_of_a_file_names_its_point(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n2,\n3,4\n")
    with pytest.raises(ModelError, match="column b is empty at point 2"):
        model_from(f'm.input("b", Each(m.read({str(tmp_path / "t.csv")!r})["b"]))')


def test_a_result_of_another_report_is_common_to_all_points(tmp_path):
    symunc.build(
        model_from('m.output(m.input("R", 100, "ohm", u=0.01, dof=7))'), tmp_path, format="json", name="standard"
    )
    found = quantities(f"""
        R = m.use({str(tmp_path / "standard.json")!r}, "R")
        m.output("q", m.average("A", m.input("r", Each([1, 3]), u=0.001) * R) / R)
    """)
    assert (found["A"]["u"], found["q"]["u"]) == pytest.approx((np.hypot(0.02, 0.1 / 2**0.5), 0.001 / 2**0.5))


def test_a_record_over_points_fits_the_json_schema():
    jsonschema.validate(record_of(REPORTED["deviations"]), json_schema())
