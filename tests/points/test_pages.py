"""What the pages of a table say of points other than the worked one."""

import re

from support import document_of

from symunc import Each, Model
from symunc.write.transcript import transcript


def lines_of(model):
    return [re.sub("[⟦⟧]", "", line.text) for line in transcript(document_of(model))]


def test_a_correlated_set_keeps_its_contribution_where_one_member_adds_nothing():
    model = Model("Offset and gain", k=2)
    a, b = model.input("a", 0, "V", u=0.3), model.input("b", 1, u=0.04)
    model.correlate(a, b, 0.5)
    model.output("y", a + b * model.constant("x", Each([0, 10]), "V"))
    # At x = 10 V, u² = 0.3² + 0.4² + 2 · 0.5 · 0.3 · 0.4.
    assert "a, b\tcorrelated\t\t0.300\t0.608" in lines_of(model)
