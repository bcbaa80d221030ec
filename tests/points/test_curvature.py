"""Second-order terms that pass through a total."""

from math import radians

import numpy as np
import pytest
from support import evaluation_of
from sympy import Add, cos, exp, log

from symunc import Each, Model, ModelError
from symunc.points.curvature import added_variances
from symunc.points.varied_table import VariedTable


def misaligned(count, u_angle, **settings):
    """Lengths of 100 mm that are all measured along one slightly tilted axis."""
    model = Model("Cosine error", k=2, **settings)
    s, theta = model.input("s", Each([100] * count), "mm", u=0.01), model.input("theta", 0, "deg", u=u_angle)
    model.output(model.total("L", model.define("l", s * cos(theta), "mm")))
    return model


def equivalent_level(**settings):
    """Exactly linear in the shared error, though both the average and its logarithm are curved."""
    model = Model("Equivalent level", k=2, **settings)
    level = model.input("L", Each([80, 85, 82, 78]), "dB") + model.input("delta", 0, "dB", u=1)
    model.output("L_eq", 10 * log(model.average("m", model.define("e", 10 ** (level / 10))), 10), "dB")
    return model


def nonlinear(model):
    return [finding.message for finding in model.evaluate().findings if finding.code == "nonlinear"]


def added_variance(model, name):
    found = added_variances(VariedTable(evaluation_of(model)[0].table), [name], [0])[name]
    return found.as_inputs[0] + found.through_totals[0]


@pytest.mark.parametrize("count", [100, 20_000])
def test_a_shared_error_adds_its_curvature_at_every_point(count):
    model = misaligned(count, 0.35)
    # L = L₀ (1 − θ²/2), and θ² has the variance 2u⁴.
    assert added_variance(model, "L") == pytest.approx((0.1 * count) ** 2 * radians(0.35) ** 4 / 2, rel=1e-4)
    (message,) = nonlinear(model)
    assert "theta" in message and "Monte Carlo" in message


def test_a_small_curvature_raises_nothing():
    assert nonlinear(misaligned(100, 0.05)) == []


def test_curvatures_that_cancel_raise_nothing():
    model = equivalent_level()
    assert added_variance(model, "L_eq") == pytest.approx(0, abs=1e-8)
    assert nonlinear(model) == []


@pytest.mark.parametrize("settings", [{"method": "second-order"}, {"compare": ["second-order"]}])
def test_second_order_refuses_what_it_cannot_follow(settings):
    for model in (misaligned(100, 0.35, **settings), equivalent_level(**settings)):
        with pytest.raises(ModelError, match="through a sum over points"):
            model.evaluate()


def test_second_order_refuses_terms_that_are_curved_in_their_own_errors():
    model = Model("Squares", method="second-order")
    model.output(model.total("S", model.define("q", model.input("x", Each([0.1, 0.2]), u=0.3) ** 2)))
    with pytest.raises(ModelError, match="terms in x through a sum"):
        model.evaluate()


def test_second_order_takes_a_total_of_linear_terms():
    model = Model("Square of a sum", method="second-order")
    model.output("y", model.total("S", model.input("x", Each([1, 2]), u=0.5)) ** 2)
    # The square of a normal quantity has the variance 4μ²σ² + 2σ⁴.
    assert model.evaluate()["y"].u ** 2 == pytest.approx(4 * 9 * 0.5 + 2 * 0.25)


def two_rounds(model, x, gains, add_up):
    """A total of a total, with correlated shared errors, and a result that uses both."""
    a, b = model.input("a", 0.5, u=0.1), model.input("b", 2, u=0.2)
    model.correlate(a, b, 0.6)
    gain = Add(1, *(model.input(f"g_{index}", 0, u=0.03) for index in range(gains)))
    first = add_up("S", [exp(a * each) * b * gain for each in x])
    second = add_up("T", [(each * b / first) ** 2 + a**3 for each in x])
    model.output("y", second * log(first))
    return model


@pytest.mark.parametrize(("gains", "tolerance"), [(1, 1e-3), (40, 0.3)], ids=["each variable", "random signs"])
def test_the_terms_are_those_of_the_same_model_written_out(gains, tolerance):
    values = [1, 2, 3]
    flat = Model("Written out", compare=["second-order"])
    two_rounds(flat, values, gains, lambda name, terms: flat.define(name, Add(*terms)))
    outcomes = evaluation_of(flat)[0].outputs["y"].outcomes
    table = Model("Over points")
    x = [table.input("x", Each(np.array(values)))]
    two_rounds(table, x, gains, lambda name, terms: table.total(name, table.define(f"{name}_j", terms[0])))
    expected = float(outcomes["second-order"].u ** 2 - outcomes["gum"].u ** 2)
    assert added_variance(table, "y") == pytest.approx(expected, rel=tolerance)


def test_a_shared_error_times_the_points_own_errors_is_counted():
    model = Model("Gain")
    x, gain = model.input("x", Each([0.1, -0.2, 0.3]), u=Each([1, 2, 3])), model.input("g", 1, u=0.5)
    model.output(model.total("S", model.define("y", gain * x)))
    # The product of two independent quantities has the further variance u²(g)·u²(Σx).
    assert added_variance(model, "S") == pytest.approx(0.25 * 14)
    assert "terms in x and g add up" in nonlinear(model)[0]


def test_a_nonlinear_function_of_a_total_blames_the_total_and_no_point():
    model = Model("Square of a sum")
    x = model.input("x", Each([0.1, 0.2, 0.3]), u=0.5)
    model.output(x)
    model.output("y", model.total("S", x) ** 2)
    (finding,) = [each for each in evaluation_of(model)[0].findings if each.code == "nonlinear"]
    assert (finding.facts["x"], finding.points) == (("S",), ())


def shifts(model):
    findings = evaluation_of(model)[0].findings
    return {each.facts["y"][0]: float(each.facts["shift"].value) for each in findings if each.variant == "bias"}


def mean_square(count, **options):
    model = Model("Root mean square")
    square = model.define("q", model.input("v", Each(1 + np.arange(count) % 2), "V", u=0.1) ** 2)
    mean = model.output(model.average("m", square, **options))
    model.output("rms", mean**0.5, "mV")
    return model


@pytest.mark.parametrize("count", [200, 20_000])
def test_independent_errors_shift_a_long_sum_of_squares(count):
    # The expectation of v² exceeds the square of its estimate by u².
    assert shifts(mean_square(count)) == pytest.approx({"m": 0.01, "rms": 0.01 / (2 * 2.5**0.5)}, rel=0.02)


def test_a_shift_that_is_small_beside_the_uncertainty_raises_nothing():
    assert shifts(mean_square(50)) == {}
    assert shifts(mean_square(200, scatter=True)) == {}


def test_a_shift_passes_through_a_later_total():
    model = Model("Two rounds")
    x = model.input("x", Each([1] * 200), u=0.1)
    model.output(model.total("T", model.define("y", model.input("w", Each([3] * 200)) * model.average("m", x**2))))
    assert shifts(model) == pytest.approx({"T": 600 * 0.01})
