"""A power of ten in a header is asked about, since it is written both ways round."""

import pytest

from symunc import Model

SCALED = ["U x 1000", "U*1000", "U × 10^3", "U/1000", "1000*U", "U x10-3", "U ×10³ [V]", "10^3 U", "1e3*U", "U·10⁻³"]
PLAIN = ["U", "Ch x 2", "U 1000", "Umax 100", "x100", "Run 3/10", "Run 3/100", "U at 100 Hz", "10 V range"]


def evaluated(folder, header, unit=None, declared="V"):
    (folder / "data.csv").write_text(f"n,{header}\n1,1.1\n2,1.2\n3,1.6\n", encoding="utf-8")
    model = Model("Scaled")
    model.output(model.input("U", model.read(folder / "data.csv").column(1, unit=unit), declared))
    result = model.evaluate()
    return result["U"].value, [finding.code for finding in result.findings]


@pytest.mark.parametrize("header", SCALED)
def test_a_factor_is_ambiguous_until_the_unit_is_stated(header, tmp_path):
    assert evaluated(tmp_path, header) == (pytest.approx(1.3), ["ambiguous"])
    assert evaluated(tmp_path, header, unit="mV") == (pytest.approx(1.3e-3), [])


@pytest.mark.parametrize("header", PLAIN)
def test_other_numbers_in_a_header_are_no_factor(header, tmp_path):
    assert evaluated(tmp_path, header) == (pytest.approx(1.3), [])


def test_a_hundred_in_a_unit_is_no_factor(tmp_path):
    assert evaluated(tmp_path, "c [mg/100 mL]", declared="mg/L") == (pytest.approx(13), [])
