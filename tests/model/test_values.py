import math
import statistics

import numpy as np
import pandas as pd
import pytest
from support import evaluation_of, quantities, record_of, write_model

import symunc
from symunc import Model, ModelError

READINGS = [20.1, 20.3, 20.2, 20.6]


@pytest.mark.parametrize("kind", [tuple, iter, np.array, pd.Series, np.float32, lambda values: list(map(str, values))])
def test_readings_come_in_any_container(kind):
    model = Model("Readings")
    model.output(model.input("x", kind(READINGS)))
    x = model.evaluate()["x"]
    assert (x.value, x.u, x.dof) == pytest.approx((20.3, statistics.stdev(READINGS) / 2, 3), rel=1e-13)


def test_a_long_series_keeps_its_digits_beside_a_large_offset():
    values = 1e9 + np.tile([0.0, 1.0, 2.0], 100_000)
    model = Model("Long")
    model.output(model.input("x", values))
    x = model.evaluate()["x"]
    assert (x.value, x.u) == pytest.approx((1e9 + 1, math.sqrt(2 / 3 / 299_999)), rel=1e-12)


@pytest.mark.parametrize(
    ("header", "unit", "mean"),
    [("U [mV]", "V", 0.002), ("U (mV)", "V", 0.002), ("U (first)", "V", 2), ("U [mV]", "", 2), ("U [°C]", "K", 275.15)],
)
def test_a_headers_unit_is_converted(header, unit, mean, tmp_path):
    (tmp_path / "a.csv").write_text(f"n;{header}\n1;1\n2;3\n", encoding="utf-8")
    record = record_of(write_model(tmp_path, f'm.output(m.input("U", m.read("a.csv")["U"], "{unit}"))'))
    assert record["quantities"]["U"]["value"] == mean
    assert [file["name"] for file in record["provenance"]["data_files"]] == ["a.csv"]


def test_a_header_of_another_dimension_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("U [mA]\n1\n3\n")
    with pytest.raises(ModelError, match=r"a\.csv.*mA"):
        evaluation_of(write_model(tmp_path, 'm.output(m.input("U", m.read("a.csv")["U"], "V"))'))


@pytest.mark.parametrize(
    "call", ['m.simultaneous(m.input("a", t["a"]), m.input("b", t["b"]))', 'm.fit(["k"], t["a"], t["b"])']
)
def test_a_gap_in_paired_columns_is_refused(call, tmp_path):
    (tmp_path / "a.csv").write_text("a,b\n1.0,2.0\n,2.1\n1.2,\n1.1,2.2\n")
    with pytest.raises(ModelError, match=r"a\.csv, row 3.*empty"):
        evaluation_of(write_model(tmp_path, f't = m.read("a.csv")\n{call}'))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_saved_on_windows_loads(encoding, tmp_path):
    source = 'from symunc import *\r\nm = Model("Zażółć")\r\nm.output(m.input("x", 5, "µm", u=1))\r\n'
    (tmp_path / "model.py").write_bytes(source.encode(encoding))
    assert quantities(tmp_path / "model.py")["x"]["text"] == "x = (5.0 ± 2.0) µm"


def test_symbols_are_matched_by_name_and_may_be_declared_later():
    found = quantities("""
        m.output("y", sympy.Symbol("s", positive=True) * sympy.E)
        m.define("s", m.input("e", 2, u=0.1) * m.constant("lambda", 3))""")
    assert (found["y"]["value"], found["y"]["u"]) == pytest.approx((6 * math.e, 0.3 * math.e))


def test_the_public_surface_is_small_and_documented():
    model = Model("Surface")
    points = [model.input(name, value, u=0.1) for name, value in (("a", 1), ("b", 2))]
    curve = model.characteristic("c", points)
    assert [name for name in dir(symunc) if name[0] != "_"] == symunc.__all__
    objects = [model, curve, symunc.Readings([1, 2]), symunc.Between(1, 2), symunc.Normal(1)]
    assert [name for item in objects for name in getattr(item, "__dict__", {}) if name[0] != "_"] == []
    for owner in (symunc, Model, type(curve), type(model.evaluate())):
        assert all(getattr(owner, name).__doc__ for name in dir(owner) if name[0] != "_")


@pytest.mark.parametrize("given", [list, lambda readings: symunc.Groups([readings[:2], readings[2:]])])
def test_control_points_may_be_readings_in_a_unit_of_the_models_own(given):
    model = Model("Ticks")
    model.unit("tick")
    points = [model.input(name, given([low, low + 2, low + 2, low]), "tick") for name, low in (("a", 9), ("b", 19))]
    model.output("y", model.characteristic("c", points).at(12.5), "tick")
    assert model.evaluate()["y"].value == pytest.approx(12.5)
