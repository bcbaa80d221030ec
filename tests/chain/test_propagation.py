"""A chain of reports against GTC, and against the same measurement written as one model."""

import random

import GTC
import pytest
from calculator import recheck
from chains import BOTH, FIRST, SECOND, STANDARD, built, evaluated, untied, variants
from support import ROOT, document_of, quantities, record_of, write_model

from symunc import ModelError
from symunc.evaluation import evaluate
from symunc.propagate.methods.table import METHODS
from symunc.provenance import current_provenance
from symunc.record.reading import open_record
from symunc.record.writing import serialise
from symunc.write.record import make_record

# Every kind of input, with a stated correlation, readings taken together, and a fit.
INPUTS = """
a = m.input("a", [2.01, 2.03, 1.98, 2.02, 2.00, 1.97], "V", Resolution(0.01), Certificate(0.02, p=0.95, dof=12))
b = m.input("b", [3.02, 3.07, 2.99, 3.03, 3.02, 2.96], "V", Limits(0.01, 0.03))
m.simultaneous(a, b)
c, d = m.input("c", 1.5, "V", Rectangular(0.02), u=0.005), m.input("d", Between(0.48, 0.52), "V")
m.correlate(c, d, -0.6)
line = m.fit(["p", "q"], [1, 2, 3, 4, 5, 6, 7], [1.11, 1.19, 1.32, 1.40, 1.52, 1.58, 1.71], y_unit="V")
e = m.input("e", Groups([[1.01, 1.02], [1.04, 1.03], [0.99, 1.00], [1.0, 1.01], [1.0, 1.03]]), "V", LogNormal(0.01))
f = m.input("f", Summary(0.7, 0.03, 7), "V", Student(0.004, 6), UShaped(percent(1)))
s = m.output("s", a + 2*c + line[0] + e + f, "V")
t = m.output("t", b - d + 3*line[1] + line.scatter("w") - e/2, "mV")
"""
LEFT, RIGHT = 'g = m.output("g", s * m.input("k", 1.2, u=0.001, dof=9), "V")\n', 'h = m.output("h", t - s/3, "V")\n'
TOP = 'm.output("y", g + 2*h + m.input("x", [0.1, 0.13, 0.11, 0.12, 0.14], "V"), "V"); m.output("z", g - 1.2*s)\n'


@pytest.fixture(scope="module")
def diamond(tmp_path_factory):
    folder = tmp_path_factory.mktemp("diamond")
    built(
        folder,
        base='m = Model("Base", convention="wecc")' + INPUTS,
        left='m = Model("Left"); s = m.use("out/base.json", "s")\n' + LEFT,
        right='m = Model("Right"); s, t = m.use("out/base.json", "s"), m.use("out/base.json", "t")\n' + RIGHT,
    )
    return folder


def top(settings="", more=""):
    uses = 'g, h, s = m.use("out/left.json", "g"), m.use("out/right.json", "h"), m.use("out/base.json", "s")\n'
    return f'm = Model("Top", {settings})\n{uses}{TOP}{more}'


def as_one(settings="", more=""):
    return f'm = Model("One", {settings}){INPUTS}{LEFT}{RIGHT}{TOP}{more}'


def test_a_standard_behind_two_reports_agrees_with_gtc(tmp_path):
    record = built(tmp_path, standard=STANDARD, first=FIRST, second=SECOND, both=BOTH)
    R_s = GTC.type_a.estimate([100.0012, 100.0018, 100.0015, 100.0011]) + GTC.ureal(0, 0.0005)
    R_a, R_b = R_s * GTC.ureal(1.000120, 2e-6), R_s * GTC.ureal(0.999950, 2e-6)
    found = record["quantities"]
    for name, expected in {"R_a": R_a, "R": R_a + R_b}.items():
        figures = [found[name][key] for key in ("value", "u", "dof")]
        assert figures == pytest.approx([expected.x, expected.u, expected.df], rel=1e-9)
    assert found["q"]["u"] == pytest.approx((R_a / R_b).u, rel=1e-9)
    assert record["correlations"]["R_a"]["R_b"] == pytest.approx(GTC.get_correlation(R_a, R_b), rel=1e-9)
    assert record["findings"] == []


@pytest.mark.parametrize("seed", range(4))
def test_random_chains_with_fits_agree_with_gtc(seed, tmp_path):
    draw = random.Random(seed)
    known, models = [], {}
    for step in range(5):
        x, y = [1, 2, 3, 4, 5], [round(0.3 * i + draw.gauss(2, 0.01), 4) for i in range(5)]
        u, dof = round(draw.uniform(0.001, 0.01), 4), draw.randint(3, 30)
        code = f'm = Model("Step {step}")\na, b = m.fit(["a", "b"], {x}, {y})\nv = m.input("v", 1, u={u}, dof={dof})\n'
        a, b = GTC.type_a.line_fit(x, y).a_b
        expected, spelt = {"y": a * GTC.ureal(1, u, dof), "z": b}, {"y": "a*v", "z": "b"}
        for index, (file, name, value) in enumerate(draw.sample(known, min(len(known), 3))):
            code += f'w{index} = m.use("out/{file}.json", "{name}", name="w{index}")\n'
            for output in "yz":
                weight = draw.choice([-2, -1, 1, 2])
                expected[output] += weight * value
                spelt[output] += f" + {weight}*w{index}"
        models[f"step{step}"] = code + f'm.output("y", {spelt["y"]}); m.output("z", {spelt["z"]})'
        known += [(f"step{step}", name, value) for name, value in expected.items()]
    record = built(tmp_path, **models)
    for name, value in expected.items():
        figures = [record["quantities"][name][key] for key in ("value", "u", "dof")]
        assert figures == pytest.approx([value.x, value.u, value.df], rel=1e-8)
    assert record["correlations"]["y"]["z"] == pytest.approx(GTC.get_correlation(*expected.values()), rel=1e-8)


@pytest.mark.parametrize("settings", ["", 'convention="wecc"', 'convention="cnbop"', 'method="second-order"'])
def test_a_chain_equals_one_model(diamond, settings):
    chained, whole = evaluated(diamond, top(settings)), record_of(as_one(settings))
    for name in "ghyz":
        for key in ("value", "u", "dof", *(["U"] if name in "yz" else [])):
            # The product in g is linear in a chain, so second order misses its share of a millionth.
            close = pytest.approx(whole["quantities"][name][key], rel=1e-3 if "second" in settings else 1e-10)
            assert chained["quantities"][name][key] == close, (name, key)
    assert chained["correlations"]["g"]["h"] == pytest.approx(whole["correlations"]["g"]["h"], rel=1e-4)


def test_monte_carlo_draws_what_stands_behind_the_results(diamond):
    chained = evaluated(diamond, top(more="m.monte_carlo(400_000)"))["quantities"]["y"]["monte_carlo"]
    whole = quantities(as_one(more="m.monte_carlo(400_000, seed=1)"))["y"]["monte_carlo"]
    assert chained["mean"] == pytest.approx(whole["mean"], abs=0.01 * whole["u"])
    assert chained["symmetric"] == pytest.approx(whole["symmetric"], abs=0.04 * whole["u"])


def test_a_rectangular_result_keeps_its_shape(tmp_path):
    source = 'm.output("y", -3 * m.input("x", 1, "", Rectangular(0.1)))'
    user = 'm = Model("B", k="shape", p=0.95); m.output("z", m.use("out/a.json", "y") + 3); m.monte_carlo(200_000)'
    z = built(tmp_path, a=source, b=user)["quantities"]["z"]
    assert z["U"] == pytest.approx(0.95 * 0.3)
    assert z["monte_carlo"]["symmetric"] == pytest.approx([-0.285, 0.285], abs=0.002)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_a_result_like_the_input_that_it_was(method, tmp_path):
    declared = 'm.input("x", [5.1, 5.3, 5.2, 5.0, 5.2], "mm", Rectangular(0.1), Certificate(0.08))'
    user = 'm = Model("B", method="%s"); m.output("y", %s * m.input("f", 2, "", Rectangular(0.01)))\n'
    user += "m.monte_carlo(200_000)" if method == "monte-carlo" else ""
    chained = built(tmp_path, a=f"m.output({declared})", b=user % (method, 'm.use("out/a.json", "x")'))
    close = pytest.approx(quantities(user % (method, declared))["y"]["U"], rel=0.01 if "monte" in method else 1e-10)
    assert chained["quantities"]["y"]["U"] == close
    assert recheck(document_of(tmp_path / "b.py")) > 5
    assert untied(chained) == []


@pytest.mark.parametrize("lang", ["en", "pl"])
def test_every_printed_line_holds_and_every_figure_is_tied(diamond, lang):
    record = built(diamond, top=top(f'lang="{lang}", compare=["maximum", "second-order", "elementary"]'))
    assert recheck(document_of(diamond / "top.py")) > 30
    assert untied(record) == []


def test_a_result_cancels_against_itself(tmp_path):
    user = """
        a, b = m.use("out/standard.json", "R_s"), m.use("out/standard.json", "R_s", name="again")
        m.output("d", a - b); m.output("e", a + b); m.monte_carlo(1000)
    """
    found = built(tmp_path, standard=STANDARD, user=user)["quantities"]
    assert found["d"]["u"] == found["d"]["monte_carlo"]["u"] == 0
    assert [found["e"]["u"], found["e"]["dof"]] == pytest.approx([2 * found["R_s"]["u"], found["R_s"]["dof"]])


@pytest.mark.parametrize("file", ["schema-1-pendulum.json", "schema-1-power.pdf", "schema-1-fits.json"])
def test_a_source_of_schema_1_gives_its_recorded_result(file, tmp_path):
    path = ROOT / "tests/audit/records" / file
    name, then = [item for item in open_record(path).record.quantities.items() if item[1].role == "output"][-1]
    now = built(tmp_path, user=f'm.output(m.use({str(path)!r}, "{name}"))')["quantities"][name]
    assert [now["value"], now["u"], now["dof"] or 0] == pytest.approx([then.value, then.u, then.dof or 0], rel=1e-9)


def test_a_record_of_schema_1_and_its_model_built_today_are_one_report(tmp_path):
    old = ROOT / "tests/audit/records/schema-1-pendulum.json"
    model = open_record(old).model
    (tmp_path / "new.json").write_text(serialise(make_record(evaluate(model), current_provenance(None, []))))
    user = f'm.output("d", m.use({str(old)!r}, "g") - m.use("new.json", "g", name="h"))'
    assert built(tmp_path, user=user)["quantities"]["d"]["u"] == 0


def test_the_order_of_declarations_and_of_terms_makes_no_other_report(tmp_path):
    lines = ['a = m.input("a", 1, u=0.1)', 'b = m.input("b", 2, u=0.1)']
    first = "\n".join([*lines, 'm.output("y", a * b + a + b)'])
    second = "\n".join([*reversed(lines), 'm.output("y", b + a + b * a)'])
    user = 'm.output("d", m.use("out/a.json", "y") - m.use("out/b.json", "y", name="z"))'
    assert built(tmp_path, a=first, b=second, user=user)["quantities"]["d"]["u"] == 0


TWIN = 'm = Model(%s); m.output(m.input("x", %s, "mm", u=0.1%s))'
ALIKE = {
    "other titles": (('"A"', 1, ""), ('"B"', 1, ""), False, None),
    "other numbers": (
        ('"A", identification={"number": "1"}', 1, ""),
        ('"A", identification={"number": "2"}', 1, ""),
        False,
        None,
    ),
    "other texts and settings": (
        ('"A"', 1, ""),
        ('"A", lang="pl", k=3, author="Lab"', "1.0", ', label="x"'),
        True,
        None,
    ),
    "one number": (
        ('"A", identification={"number": "1"}', 1, ""),
        ('"B", identification={"number": "1"}', 1, ""),
        True,
        None,
    ),
    "another value": (('"A"', 1, ""), ('"A"', 2, ""), False, "source-title"),
    "numbered later": (('"A"', 1, ""), ('"A", identification={"number": "1"}', 1, ""), False, "source-title"),
    "reissued": (
        ('"A", identification={"number": "1"}', 1, ""),
        ('"B", identification={"number": "1"}', 2, ""),
        False,
        "source-number",
    ),
}


@pytest.mark.parametrize(("first", "second", "is_one_report", "variant"), ALIKE.values(), ids=ALIKE)
def test_what_makes_two_reports_one(first, second, is_one_report, variant, tmp_path):
    user = 'm.output("d", m.use("out/a.json", "x") - m.use("out/b.json", "x", name="y"))'
    record = built(tmp_path, a=TWIN % first, b=TWIN % second, user=user)
    assert record["quantities"]["d"]["u"] == pytest.approx(0 if is_one_report else 0.1 * 2**0.5)
    assert variants(record) == ({("ambiguous", variant)} if variant else set())


TEMPERATURES = """
t1, t2 = m.input("t1", 20, "degC", u=0.1), m.input("t2", 25, "degC", u=0.1)
mean, rise, rise_K = m.output("mean", (t1 + t2)/2), m.output("rise", t2 - t1, "degC"), m.output("rise_K", t2 - t1, "K")
"""


@pytest.mark.parametrize(
    ("equation", "unit", "value"),
    [("mean", "K", 295.65), ("rise", "K", 5), ("mean + rise", "degF", 81.5), ("mean + rise_K", "degC", 27.5)],
)
def test_a_temperature_keeps_its_kind(equation, unit, value, tmp_path):
    uses = "".join(
        f'{name} = m.use("out/a.json", "{name}")\n' for name in ("mean", "rise", "rise_K") if name in equation.split()
    )
    record = built(tmp_path, a=TEMPERATURES, b=f'{uses}m.output("y", {equation}, "{unit}")')
    assert record["quantities"]["y"]["value"] == pytest.approx(value)
    assert record["findings"] == []


def test_units_of_the_sources_own_and_derived_ones_come_along(tmp_path):
    source = """
        m.unit("div")
        m.output("S", m.input("U", 3, "mV", u=0.03) / m.input("n", 60, "div", u=0.3)); m.constant("two", 2)
    """
    user = """
        S, two = m.use("out/a.json", "S"), m.use("out/a.json", "two")
        m.output("y", two * S * m.constant("n", 10, "div"), "mV")
    """
    y = built(tmp_path, a=source, b=user)["quantities"]["y"]
    assert [y["value"], y["u"]] == pytest.approx([1, (0.01**2 + 0.005**2) ** 0.5])


def test_a_nonlinear_source_warns_through_every_step(tmp_path):
    source = 'm = Model("A", method="second-order"); m.output("y", m.input("x", 1, u=0.8)**2)'
    step = 'm = Model("{}"); m.output("y", 2 * m.use("out/{}.json", "y", name="x"))'
    record = built(tmp_path, a=source, b=step.format("B", "a"), c=step.format("C", "b"))
    assert variants(record) == {("nonlinear", "source")}
    assert record["quantities"]["y"]["u"] == pytest.approx(4 * 1.6)


@pytest.mark.parametrize("equation", ["x**2", "Abs(x)"])
def test_a_result_without_first_order_is_refused(equation, tmp_path):
    built(tmp_path, a=f'x = m.input("x", 0, u=1); m.output("y", {equation}); m.monte_carlo(1000)')
    with pytest.raises(ModelError, match=r"(?s)first order gives y in out/a.json no uncertainty.*model.input"):
        record_of(write_model(tmp_path, 'm.output(m.use("out/a.json", "y"))'))


def test_a_correlation_out_of_reach_in_a_source_is_reported(tmp_path):
    source = """
        a, b = m.input("a", 1, u=0.1), m.input("b", 1, "", UShaped(0.1))
        m.correlate(a, b, 1); m.output("y", a + b)
    """
    record = built(tmp_path, a=source, b='m.output(m.use("out/a.json", "y")); m.monte_carlo(1000)')
    assert ("sampling", "unreached-source") in variants(record)


@pytest.mark.parametrize(("equation", "k"), [("a", 1.65), ("a + b", 2), ("2 * a", 2)])
def test_a_result_is_a_direct_measurement_only_if_it_was_one_in_its_source(equation, k, tmp_path):
    source = f'a, b = m.input("a", 1, u=0.1), m.input("b", 1, u=0.1); m.output("y", {equation})'
    user = 'm = Model("B", convention="cnbop"); m.output(m.use("out/a.json", "y"))'
    assert built(tmp_path, a=source, b=user)["quantities"]["y"]["k"] == k
