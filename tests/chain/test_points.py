"""Results of other reports in a table of points, and sources that are tables."""

import json
import math
from statistics import NormalDist
from unittest.mock import Mock

import GTC
import pytest
from chains import FIRST, SECOND, STANDARD, built, evaluated, untied
from support import model_from

from symunc import ModelError, limits
from symunc.audit.verify import verify
from symunc.estimate import inherited
from symunc.record.stored_model import digest

TABLE = """
    m = Model("Decade box")
    R_a, R_b = m.use("out/first.json", "R_a"), m.use("out/second.json", "R_b")
    x = m.input("x", Each([0.5, 1, 2]), u=1e-6, dof=8)
    y = m.output("y", x * R_a + R_b, "ohm")
    m.output(m.total("T", y))
    m.output("z", R_a - R_b, "ohm")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("table")
    built(folder, standard=STANDARD, first=FIRST, second=SECOND, table=TABLE)
    return folder


def test_points_and_their_total_share_the_standard(folder):
    record = json.loads((folder / "out/table.json").read_text(encoding="utf-8"))
    R_s = GTC.type_a.estimate([100.0012, 100.0018, 100.0015, 100.0011]) + GTC.ureal(0, 0.0005)
    R_a, R_b = R_s * GTC.ureal(1.000120, 2e-6), R_s * GTC.ureal(0.999950, 2e-6)
    points = [GTC.ureal(x, 1e-6, 8) * R_a + R_b for x in (0.5, 1, 2)]
    y, T = record["quantities"]["y"], record["quantities"]["T"]
    assert y["u"] == pytest.approx([point.u for point in points], rel=1e-8)
    assert y["dof"] == pytest.approx([point.df for point in points], rel=1e-8)
    assert [T["u"], T["dof"]] == pytest.approx([sum(points).u, sum(points).df], rel=1e-8)
    assert untied(record) == []


@pytest.mark.parametrize("quantity", ["x", "y", "T"])
def test_what_depends_on_points_is_refused(quantity, folder):
    with pytest.raises(ModelError, match=rf"(?s){quantity} depends on a table of points.*model\.input"):
        evaluated(folder, f'm.use("out/table.json", "{quantity}")')


def test_the_rest_of_a_table_can_be_used(folder):
    user = """
        z, R_a = m.use("out/table.json", "z"), m.use("out/first.json", "R_a")
        m.output("d", R_a - z - m.use("out/second.json", "R_b"), "ohm")
    """
    assert built(folder, user=user)["quantities"]["d"]["u"] == 0


def test_a_fit_can_be_used_without_the_points_that_are_read_back_from_it(tmp_path):
    x, y = [1, 2, 3, 4], [1.1, 1.9, 3.2, 3.9]
    source = f"""
        line = m.fit(["a", "b"], {x}, {y})
        c = m.output(line.inverse("c", Each([1.5, 2.5, 3.5])))
        m.output(m.total("T", c))
    """
    user = 'm.output("y", m.use("out/a.json", "a") + 2 * m.use("out/a.json", "b"))'
    record = built(tmp_path, a=source, b=user)
    a, b = GTC.type_a.line_fit(x, y).a_b
    assert [record["quantities"]["y"][key] for key in ("u", "dof")] == pytest.approx([(a + 2 * b).u, 2])
    assert [item["name"] for item in record["model"]["sources"][0]["inputs"]] == ["a", "b"]


def test_a_recorded_source_cannot_hold_points(folder):
    record = json.loads((folder / "out/first.json").read_text(encoding="utf-8"))
    record["model"]["sources"][0]["inputs"][0]["specifications"][0]["parameters"]["U"]["each"] = {"values": [1.0, 2.0]}
    record["provenance"]["model_sha256"] = digest(record["model"])
    (folder / "edited.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(ModelError, match="The record is malformed"):
        verify(folder / "edited.json")


RELATED = """
    s, p, q = m.input("s", 1, u=0.1, dof=3), m.input("p", 2, u=0.1, dof=4), m.input("q", 1, u=0.1, dof=4)
    m.output("A", s + m.input("a", 0, u=0.03, dof=20))
    m.output("B", s + m.input("b", 0, u=0.02, dof=7))
    m.output("P", p + q)
    m.output("Q", p - q)
    m.fit(["c", "d"], [-2, -1, 0, 1, 2], [1.1, 1.9, 3.2, 3.9, 5.1])
    m.fit(["e", "f"], [1, 2, 3, 4, 5], [1.1, 1.9, 3.2, 3.9, 5.1])
"""


def related_in_gtc():
    s, p, q = GTC.ureal(1, 0.1, 3), GTC.ureal(2, 0.1, 4), GTC.ureal(1, 0.1, 4)
    found = {"A": s + GTC.ureal(0, 0.03, 20), "B": s + GTC.ureal(0, 0.02, 7), "P": p + q, "Q": p - q}
    found["c"], found["d"] = GTC.type_a.line_fit([-2, -1, 0, 1, 2], [1.1, 1.9, 3.2, 3.9, 5.1]).a_b
    found["e"], found["f"] = GTC.type_a.line_fit([1, 2, 3, 4, 5], [1.1, 1.9, 3.2, 3.9, 5.1]).a_b
    return found


@pytest.fixture(params=["decimals", "arrays"])
def route(request, monkeypatch):
    if request.param == "arrays":
        monkeypatch.setattr(limits, "LISTED_POINTS", 2)
        monkeypatch.setattr(limits, "SINGLE_POINTS", 0)  # so that no point falls back on decimals unnoticed


# P and Q are uncorrelated although they share their inputs, and so are c and d.
@pytest.mark.parametrize("pair", ["AB", "PQ", "cd", "ef"])
def test_degrees_of_freedom_are_those_of_the_inputs_behind_related_results(pair, route, tmp_path):
    values = [index / 10 for index in range(30)]
    table = f"""
        first, second = m.use("out/source.json", "{pair[0]}"), m.use("out/source.json", "{pair[1]}")
        y = m.output("y", m.input("x", Each({values}), u=0.01, dof=9) * first - second)
        mean = m.output(m.average("mean", y))
        z = m.output("z", y + mean)
        m.output("w", mean + first)
        m.output(m.total("T", z * second))
    """
    record = built(tmp_path, source=RELATED, table=table)

    results = related_in_gtc()
    first, second = results[pair[0]], results[pair[1]]
    ys = [GTC.ureal(x, 0.01, 9) * first - second for x in values]
    mean = sum(ys) / len(ys)
    zs = [y + mean for y in ys]
    for name, points in {"y": ys, "z": zs}.items():
        assert record["quantities"][name]["u"] == pytest.approx([point.u for point in points], rel=1e-8)
        assert record["quantities"][name]["dof"] == pytest.approx([point.df for point in points], rel=1e-8)
    for name, expected in {"mean": mean, "w": mean + first, "T": sum(zs) * second}.items():
        found = record["quantities"][name]
        assert [found["u"], found["dof"]] == pytest.approx([expected.u, expected.df], rel=1e-8)
    assert untied(record) == []


def test_a_maximum_error_decides_at_every_point(route, tmp_path):
    values = [1 + index / 100 for index in range(30)]
    table = f"""
        m = Model("Worst case", method="maximum")
        y = m.output("y", m.input("x", Each({values}), "", Rectangular(0.012)) * m.use("out/source.json", "g"))
        m.require(y, upper=2.305)
    """
    y = built(tmp_path, source='m.output(m.input("g", 2, "", Rectangular(0.03)))', table=table)["quantities"]["y"]
    for x, found, decided in zip(values, y["U"], y["conformity"], strict=True):
        limit, u = 2 * 0.012 + x * 0.03, math.hypot(2 * 0.012, x * 0.03) / math.sqrt(3)
        assert found == pytest.approx(limit)
        beyond = [end for end in (2 * x - limit, 2 * x, 2 * x + limit) if end > 2.305]
        assert decided["case"] == 1 + len(beyond)
        assert decided["probability"] == pytest.approx(NormalDist(2 * x, u).cdf(2.305), abs=1e-12)
    assert {decided["case"] for decided in y["conformity"]} == {1, 2, 3, 4}


def test_the_sources_are_evaluated_once_for_all_points(folder, monkeypatch):
    model = model_from(TABLE.replace("out/", f"{folder.as_posix()}/out/"))
    spy = Mock(wraps=inherited.evaluate_sources)
    monkeypatch.setattr(inherited, "evaluate_sources", spy)
    model.evaluate()
    assert spy.call_count == 1
