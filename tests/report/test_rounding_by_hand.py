"""A reader who rounds a printed uncertainty by hand gets the one that the result states."""

import re
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal

import pytest
from support import document_of

from symunc import Each, Model
from symunc.write.transcript import transcript


def printed_value(model, sign):
    lines = [line.text for line in transcript(document_of(model)) if line.text.startswith(f"{sign} =")]
    return Decimal(re.findall(r"\d+\.\d+", lines[-1])[-1])


@pytest.mark.parametrize("rule", [ROUND_HALF_UP, ROUND_HALF_EVEN])
@pytest.mark.parametrize(
    ("u_a", "u_b", "sign", "stated"),
    [
        ("0.04", "0.01435", "u_c(y)", "0.042"),  # 0.042496
        ("0.04", "0.0136", "U(y)", "0.084"),  # 2 · 0.042249 = 0.084498
    ],
)
def test_an_uncertainty_just_under_a_half_is_not_printed_as_the_half(u_a, u_b, sign, stated, rule):
    model = Model("Sum", k=2)
    model.output("y", model.input("a", 3, "V", u=u_a) + model.input("b", 2, "V", u=u_b), "V")
    assert Context(prec=2, rounding=rule).plus(printed_value(model, sign)) == Decimal(stated)


@pytest.mark.parametrize(
    ("u", "settings", "decimals", "is_said"),
    [
        (0.074, {}, 1, True),
        (0.074, {"digits": 1}, None, True),
        (0.074, {"digits": 1, "rounding": "up"}, None, False),
        (0.052, {"digits": 1}, None, False),
        (0.074, {}, None, False),
    ],
)
@pytest.mark.parametrize("value", [3.14, Each([3.14, 2.72])], ids=["single", "points"])
def test_a_rounding_that_takes_off_more_than_five_per_cent_is_pointed_out(value, u, settings, decimals, is_said):
    model = Model("Rounded", k=2, **settings)
    model.output(model.input("x", value, "V", u=u), decimals=decimals)
    assert ("lowers the uncertainty" in repr(model.evaluate())) is is_said
