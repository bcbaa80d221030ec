"""What an assessor finds on page 1, and that the derivation says each thing once."""

import math

import pytest
from awkward import MODELS
from scipy import integrate, stats
from support import EXAMPLES, ROOT, document_of, evaluation_of, record_of, run, write_model

import symunc
from symunc.audit.verify import verify
from symunc.notation.plain import plain
from symunc.report import overview
from symunc.report.document import Equations, Panel, ReportTable, Subtotal
from symunc.report.statement import plain_text
from symunc.write import terminal

PRODUCT = 'm.output("A", m.input("a", 2, "m", Rectangular(0.01)) * m.input("b", 3, "m", Rectangular(0.02)), "m^2")'


def blocks(document, *keys):
    return [block for section in document.sections if not keys or section.key in keys for block in section.blocks]


def opening(model, **overrides):
    panels = (block for block in blocks(document_of(model, **overrides), "summary") if isinstance(block, Panel))
    return " ".join(plain_text(line) for panel in panels for line in panel.lines)


def cells(row):
    return [plain_text(cell).strip() for cell in row]


def budget(model):
    (table,) = blocks(document_of(model), "budget")
    return table


def shares(rows):
    found = (cell for row in rows for cell in cells(row) if cell.endswith("%"))
    return [float(cell.removesuffix(" %").replace("−", "-")) for cell in found]


def lines(model):
    found = (block for block in blocks(document_of(model)) if isinstance(block, Equations))
    return [" = ".join(map(plain, (each.left, *each.sides))) for block in found for each in block.equations]


def test_a_budget_row_has_its_source_limit_divisor_and_units():
    table = budget(
        'x = m.input("x", 10, "mm", Certificate(0.3, k=3, source="No. 7"), '
        'Triangular(0.6, label="drift"), label="Gauge")\n'
        'm.output("y", x * m.constant("k_s", 2, "N/mm"), "N")'
    )
    assert cells(table.rows[0])[:9] == [
        "x", "Gauge (No. 7)", "10 mm", "0.3 mm", "B, normal, 3", "0.1000 mm", "2 N/mm", "0.2000", "14.3 %"
    ]  # fmt: skip
    assert cells(table.rows[1])[1:6] == ["drift", "", "0.6 mm", "B, triangular, √6", "0.2449 mm"]
    assert [cells(row)[0] for row in table.totals] == ["u_c", "U"]


def test_correlated_inputs_take_one_share():
    table = budget(
        'a, b = m.input("a", 10, u=0.1), m.input("b", 9, u=0.1)\nm.correlate(a, b, 0.99)\n'
        'm.output("y", a - b + m.input("z", 0, u=0.01))'
    )
    assert shares(table.rows) == [66.7, 33.3]  # 2·0.01·(1 − 0.99) beside 0.0001
    assert "0.01414" in cells(table.rows[2])


@pytest.mark.parametrize("method", ["second-order", "monte-carlo", "elementary", "maximum", "maximum-elementary"])
def test_the_shares_add_up_to_the_reported_uncertainty(method):
    table = budget(
        f'm = Model("Curved", method="{method}")\n'
        'm.output("y", m.input("a", 1, "", Rectangular(0.7)) ** 2 / m.input("b", 3, "", Rectangular(0.9)))'
    )
    assert len(table.rows) == (2 if method == "maximum" else 3)
    assert sum(shares(table.rows)) == pytest.approx(100, abs=0.15)


def test_a_long_budget_has_subtotals_by_intermediate():
    subtotals = [cells(row) for row in budget(ROOT / "models/gum_h1_end_gauge.py").rows if isinstance(row, Subtotal)]
    assert subtotals[0][1].startswith("Subtotal for d")
    assert f"{math.hypot(5.8, 3.9, 6.7):.2f}" in " ".join(subtotals[0])


def test_a_maximum_error_is_named_and_derived_before_the_gum():
    document = document_of(f'm = Model("Worst", method="maximum")\n{PRODUCT}')
    keys = [section.key for section in document.sections]
    assert document.subtitle == "Maximum error, by the total differential"
    assert keys.index("method") < keys.index("combined")


def test_each_method_has_its_own_symbol():
    others = ["second-order", "elementary", "maximum", "maximum-elementary", "sum-geometric", "dominant-component"]
    found = blocks(document_of(f'm = Model("All", p=0.95, compare={others})\n{PRODUCT}'), "methods")
    table = [block for block in found if isinstance(block, ReportTable)][-1]
    assert len({cells(row)[2] for row in table.rows}) == len(others) + 1


def test_a_prescribed_level_stands_beside_the_real_one():
    text = opening('m = Model("Few", convention="cnbop")\nm.output(m.input("x", [1.0, 1.1, 1.3], "V"))')
    assert "confidence level of 95 %" in text
    assert f"about {100 * (2 * stats.t.cdf(2, 2) - 1):.0f} %" in text


def test_the_real_coverage_of_a_dominant_rectangle():
    text = opening(
        'm = Model("Wide", k=1.5)\nm.output("y", m.input("a", 5, "", Rectangular(1)) + m.input("b", 0, u=0.15))'
    )
    U = 1.5 * math.hypot(1 / math.sqrt(3), 0.15)
    covered = integrate.quad(lambda x: (stats.norm.cdf(U, x, 0.15) - stats.norm.cdf(-U, x, 0.15)) / 2, -1, 1)[0]
    assert f"of a dominates, so the interval’s real coverage probability is about {100 * covered:.0f} %" in text


def test_every_verdict_has_its_deciding_figure():
    text = opening(ROOT / "models/cnbop_pressure.py", lang="en")
    assert "at least 2.1 MPa" in text
    assert "The instrument fails. By method 1" in text
    assert "3.9 %" in text  # 2.078 against 2
    assert "does not hold. u(P) is given as 0.00953 W" in opening(ROOT / "models/power_audit.py")


def test_the_terminal_shows_the_correlations_of_outputs():
    evaluation, _ = evaluation_of(ROOT / "models/gum_h2_impedance.py")
    assert "−0.588" in terminal.spell(overview.overview(evaluation))  # GUM, table H.3


@pytest.mark.parametrize(
    ("settings", "unit", "stated"),
    [
        ("", "kg/s", "q = 7.702 (1 ± 0.55 %) kg/s"),
        (', rounding="up", digits=1', "kg/s", "q = 7.70 (1 ± 0.6 %) kg/s"),
        ("", "degC", "q = (7.702 ± 0.042) °C"),
    ],
)
def test_relative_notation(settings, unit, stated):
    code = f'm = Model("Flow", k=2, notation="relative"{settings})\nm.output(m.input("q", 7.7023, "{unit}", u=0.0211))'
    assert record_of(code)["quantities"]["q"]["text"] == stated


def test_a_brief_report_has_no_working_and_verifies(tmp_path):
    path = write_model(tmp_path, f"A = {PRODUCT}\nm.require(A, upper=7)")
    document = document_of(path, detail="brief")
    assert [section.key for section in document.sections] == ["summary", "budget", "model", "provenance"]
    symunc.build(path, tmp_path, detail="brief")
    assert verify(tmp_path / "model.pdf").faults == []
    assert "rectangular" in (tmp_path / "model/inputs.tex").read_text(encoding="utf-8")
    refused = run("build", path, "--detail", "short", cwd=tmp_path)
    assert (refused.returncode, "brief" in refused.stderr) == (2, True)


def test_a_product_takes_only_the_relative_route():
    assert len([line for line in lines(PRODUCT) if line.startswith("u_c(A) =")]) == 1


def test_a_warning_on_nonlinearity_is_derived():
    (line,) = (line for line in lines(ROOT / "models/gum_h1_end_gauge.py") if line.startswith("u_II(l) ="))
    assert round(float(line.split()[-2])) == 34  # GUM H.1.7


def test_a_value_is_never_shown_on_the_edge_of_its_rounding():
    found = lines('m.output("y", 2 * m.input("x", 17.223, u=1))')
    assert found[0].endswith("= 34.446")


def test_any_reading_beyond_the_range_is_a_finding():
    def findings(readings):
        return record_of(f'm.output(m.input("p", {readings}, "MPa", AccuracyClass(1.5, 0.6)))')["findings"]

    assert not findings([0.58, 0.59, 0.6, 0.57, 0.58, 0.59])
    assert [finding["code"] for finding in findings([0.58, 0.59, 0.61, 0.57, 0.58, 0.59])] == ["implausible"]


@pytest.mark.parametrize("model", [*EXAMPLES, *MODELS.values()], ids=[*(path.stem for path in EXAMPLES), *MODELS])
def test_no_number_is_left_open_and_no_line_is_trivial(model):
    document = document_of(model)
    assert "Unsettled" not in repr((document.sections, document.budgets, document.inputs, document.fields()))
    found = (block for block in blocks(document) if isinstance(block, Equations))
    assert not [each for block in found for each in block.equations if "1 · 1" in map(plain, each.sides)]


def test_polish_has_one_word_for_the_rectangular_distribution():
    for convention, absent, present in (("cnbop", "prostokątn", "jednostajn"), ("gum", "jednostajn", "prostokątn")):
        record = record_of(f'm = Model("Pole", lang="pl", convention="{convention}")\n{PRODUCT}')
        text = " ".join(line[1] for line in record["printed"]["lines"])
        assert (absent in text, present in text) == (False, True)


def test_a_failed_validation_gives_the_interval_to_use():
    text = opening('m.output("y", m.input("x", 0, "V", UShaped(1)), "V", p=0.95)\nm.monte_carlo(100_000)')
    ends = text.partition("shortest interval for 95 % is [")[2].partition("]")[0]
    low, high = (float(end.replace("−", "-")) for end in ends.split(","))
    assert high - low == pytest.approx(1 + math.sin(0.45 * math.pi), abs=0.005)  # the arcsine's, from one end


def test_columns_that_were_read_alike_share_a_line(tmp_path):
    (tmp_path / "log.csv").write_text("A [V],B [V],C [mV]\n1.1,1.2,1300\n2.1,2.2,2300\n", encoding="utf-8")
    code = 't = m.read("log.csv")\nm.output(m.input("x", Each(t["A"], t["B"], t["C"]), "V"))'
    said = [plain_text(block.text) for block in blocks(document_of(write_model(tmp_path, code)), "provenance")]
    assert said[-2:] == [
        "Columns read from log.csv: A and B. The unit is the one in the header.",
        "Columns read from log.csv, converted from mV: C. The unit is the one in the header.",
    ]


@pytest.mark.parametrize(("method", "is_assumed"), [("gum", True), ("maximum", False)])
def test_a_comparison_in_quadrature_says_that_it_assumes_independence(method, is_assumed):
    code = f'm = Model("Case", method="{method}")\nm.reference(m.output(m.input("x", 1, u=0.1)), 1.1, u=0.1)'
    introduction = blocks(document_of(code), "reference")[0]
    assert ("independent of the result" in plain_text(introduction.text)) == is_assumed


def test_a_coverage_that_all_results_have_is_stated_once():
    both = 'x = m.input("x", 1, u=0.1)\nm.output("y", 2 * x, k=2)\nm.output("z", 3 * x, k=%d)'
    assert opening(both % 2) == "For a normal distribution, the interval’s coverage probability is about 95 %."
    assert opening(both % 3).count("coverage probability") == 2


def test_a_fixed_k_of_1_65_is_not_stated_as_95_per_cent_for_a_normal_result():
    code = """
        m = Model("Case", convention="cnbop", k=1.65)
        m.output("y", m.input("a", 1, u=0.1) + m.input("b", 1, u=0.1))
    """
    text = opening(code)
    assert "confidence level" not in text
    assert f"about {100 * math.erf(1.65 / math.sqrt(2)):.0f} %" in text


def test_a_fixed_k_of_1_65_is_stated_as_95_per_cent_for_a_rectangular_result():
    code = 'm = Model("Case", convention="cnbop", k=1.65)\nm.output(m.input("x", 1, "V", Rectangular(0.1)))'
    assert f"confidence level of {100 * 1.65 / math.sqrt(3):.0f} %" in opening(code)
