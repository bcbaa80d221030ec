"""What the pages of a table say of points other than the worked one."""

import re

import pytest
from support import document_of

from symunc import Certificate, Counts, Each, Model
from symunc.write.transcript import transcript


def lines_of(model):
    return [re.sub("[⟦⟧]", "", line.text) for line in transcript(document_of(model))]


def test_a_correlated_set_keeps_its_contribution_where_one_member_adds_nothing():
    model = Model("Offset and gain", k=2)
    a, b = model.input("a", 0, "V", u=0.3), model.input("b", 1, u=0.04)
    model.correlate(a, b, 0.5)
    model.output("y", a + b * model.constant("x", Each([0, 10]), "V"))
    # At x = 10 V, u² = 0.3² + 0.4² + 2 · 0.5 · 0.3 · 0.4.
    assert "a,b\tcorrelated\t\t0.300\t0.608" in lines_of(model)


@pytest.mark.parametrize(
    ("u", "verdict"),
    [([0.5, 0.5, 0.01], "The target is not met at points 1 and 2."), ([0.01] * 3, "The target is met at every point.")],
)
def test_a_target_is_judged_at_every_point(u, verdict):
    model = Model("Target", k=2)
    model.target(model.output(model.input("x", Each([1, 2, 3]), "V", u=Each(u))), U=0.1)
    assert verdict in lines_of(model)


@pytest.mark.parametrize(
    ("counts", "verdict"),
    [
        ([95, 130, 100], "Not detected at points 1 and 3, and detected at the others."),
        ([130, 400], "Detected at every point."),
        ([90, 110], "Not detected at any point."),
    ],
)
def test_detection_is_judged_at_every_point(counts, verdict):
    """The threshold is 1.645 √(2 · 97) = 23 counts above the background."""
    model = Model("Wipes")
    gross = model.input("n_g", Counts(Each(counts)))
    model.detection(model.output("N", gross - model.input("n_0", Counts(97))), gross=gross)
    assert verdict in lines_of(model)


def test_an_input_that_differs_between_points_shares_only_its_error():
    model = Model("Shared certificate")
    standard = model.input("t_s", Each([20, 40]), "K", Certificate(0.02, shared=True))
    model.output("y", standard + model.input("d", 0, "K", u=0.01))
    assert any("Common to all points: t_s (certificate), d." in line for line in lines_of(model))
