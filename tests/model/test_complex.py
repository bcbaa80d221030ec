"""The modulus of a complex expression in polar form."""

import cmath

import pytest
import sympy

from symunc import Model, ModelError

FORMS = {
    "mismatch": lambda a, b, turn: abs(1 - a * b * turn),
    "mismatch factor": lambda a, b, turn: 1 / abs(1 - a * b * turn) ** 2,
    "impedance": lambda a, b, turn: abs((1 + a * turn) / (1 - a * turn)) + b,
    "two phasors": lambda a, b, turn: abs(a * turn + b * turn**2),
}


def declared(form):
    model = Model("Reflection")
    a, b = model.input("a", 0.07, u=0.005), model.input("b", 0.1, u=0.005)
    model.output("y", form(a, b, sympy.exp(sympy.I * model.input("phi", 1, "rad", u=0.1))))
    return model


@pytest.mark.parametrize("name", FORMS)
def test_the_modulus_is_that_of_pythons_complex_numbers(name):
    assert declared(FORMS[name]).evaluate()["y"].value == pytest.approx(FORMS[name](0.07, 0.1, cmath.exp(1j)))


def test_a_complex_result_is_still_refused():
    with pytest.raises(ModelError, match="imaginary unit"):
        declared(lambda a, b, turn: 1 - a * b * turn)
