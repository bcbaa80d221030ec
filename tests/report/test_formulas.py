"""What formulas look like, as exact LaTeX."""

from math import e

import pytest
from support import document_of, quantities, write_model

from symunc.notation.names import symbol_of
from symunc.notation.plain import plain
from symunc.notation.tex_subset import parse_tex
from symunc.report.document import Equations
from symunc.report.numerals import unit_symbol
from symunc.units.parse import parse_unit
from symunc.write.latex_text import math

DECLARED = 'a, b, c = m.input("a", 2, u=0.1), m.input("b", -3, u=0.1), m.input("c", 1.5e-7, u=1e-9)\n'


def sides(code):
    model = next(section for section in document_of(code).sections if section.key == "model")
    return [math(side) for side in next(b for b in model.blocks if isinstance(b, Equations)).equations[0].sides]


@pytest.mark.parametrize(
    ("equation", "formula", "numbers"),
    [
        ("b - a", "b - a", "-3 - 2"),
        ("a - b", "a - b", "2 - (-3)"),
        ("(a + b) / 2", r"\frac{a + b}{2}", r"\frac{2 + (-3)}{2}"),
        ("4 * pi**2 * a / b**2", r"\frac{4\pi^{2}\,a}{b^{2}}", r"\frac{4\pi^{2} \cdot 2}{(-3)^{2}}"),
        ("c**2", "c^{2}", r"(1.5 \times 10^{-7})^{2}"),
        ("log(a) * sin(b) ** 2", r"\mathrm{ln}(a)\,\mathrm{sin}^{2}(b)", r"\mathrm{ln}(2)\,\mathrm{sin}^{2}(-3)"),
        ("sqrt(a) / (a - b)", r"\frac{\sqrt{a}}{a - b}", r"\frac{\sqrt{2}}{2 - (-3)}"),
    ],
)
def test_formulas_read_as_written(equation, formula, numbers):
    assert sides(f'{DECLARED}m.output("y", {equation})')[:2] == [formula, numbers]


def test_a_quantity_with_a_unit_gets_parentheses_under_a_power():
    assert sides('m.output("y", m.input("a", "1.50", "mm", u=0.1) ** 2)')[1] == r"(1.50\,\mathrm{mm})^{2}"


def test_the_order_typed_in_a_model_file_is_kept(tmp_path):
    assert sides(write_model(tmp_path, f'{DECLARED}m.output("y", c * b + a)'))[0] == r"c\,b + a"


def test_a_long_fraction_gets_named_parts():
    code = 'x = [m.input(f"x_{i}", 1, u=0.1) for i in range(9)]\nm.output("y", x[0] / sqrt(Add(*x)))'
    assert sides(code)[0] == r"\frac{x_{0}}{\sqrt{Q_{1}}}"


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("rho_v", r"\rho_{v}"),
        ("T2", "T_{2}"),
        ("Delta_T", r"\Delta T"),
        ("delta_m_D", r"{\delta m}_{D}"),
        ("c_NaOH", r"c_{\mathrm{NaOH}}"),
        ("Vcal", r"\mathit{Vcal}"),
        ("lambda", r"\lambda"),
    ],
)
def test_names(name, latex):
    assert math(symbol_of(name)) == latex


def test_the_tex_subset_survives():
    assert math(parse_tex(r"\bar{d}_w^{*}")) == r"\bar{d}_{w}^{{\ast}}"


def test_the_reports_letters_are_set_apart_from_the_models():
    document = document_of('m.output("k", 2 * m.input("n", [1.0, 1.2, 1.1]))')
    blocks = [block for section in document.sections for block in section.blocks if isinstance(block, Equations)]
    formulas = {math(line.left): math(line.sides[0]) for block in blocks for line in block.equations}
    assert formulas["u(n)"] == r"\frac{s(n)}{\sqrt{n_{\mathrm{obs}}}}"
    assert formulas["U(k)"] == r"k_{\mathrm{cov}}\,u_{\mathrm{c}}(k)"


@pytest.mark.parametrize(
    ("equation", "formula", "value"),
    [
        ("a / 273.15", r"\frac{a}{273.15}", 2 / 273.15),
        ("-b / (3.7 * a)", r"-\frac{b}{3.7a}", 3 / 7.4),
        ("17.62 * a / 243.12", r"\frac{17.62a}{243.12}", 17.62 * 2 / 243.12),
        ("(a + b) / 9.81", r"\frac{a + b}{9.81}", -1 / 9.81),
        ("exp(a + 33.93711047)", r"\mathrm{exp}(a + 33.93711047)", e**35.93711047),
        ("611.2 * exp(b - 1.5)", r"611.2\,\mathrm{exp}(b - 1.5)", 611.2 * e**-4.5),
        ("2 / 3 * a", r"\frac{2a}{3}", 4 / 3),
    ],
)
def test_numbers_that_sympy_folds_print_as_typed(equation, formula, value, tmp_path):
    model = write_model(tmp_path, f'{DECLARED}m.output("y", {equation})')
    assert sides(model)[0] == formula
    assert quantities(model)["y"]["value"] == pytest.approx(value, rel=1e-13)


def test_a_level_with_a_slash_is_bracketed_in_a_power_and_in_a_quotient():
    level = parse_unit("dBµV/m")
    assert plain(unit_symbol(level)) == "dBµV/m"
    assert plain(unit_symbol(level**2)) == "(dBµV/m)²"
    assert plain(unit_symbol(level.per(parse_unit("dB")))) == "(dBµV/m)/dB"
