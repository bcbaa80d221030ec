"""Seeded random models: against GTC, under a change of units, and recomputed from what they print."""

import math
import operator
import random

import GTC
import pytest
import sympy
from calculator import recheck
from support import document_of, record_of

import symunc
from symunc import Model, Normal, Rectangular
from symunc.audit.verify import verify

# Each keeps its argument in range, and has the same spelling for both libraries.
UNARY = [
    lambda f, x: f.sin(x),
    lambda f, x: f.cos(x) ** 2,
    lambda f, x: f.tanh(x / 3),
    lambda f, x: f.atan(x),
    lambda f, x: f.exp(-(x**2) / 50),
    lambda f, x: f.log(1 + x**2),
    lambda f, x: f.sqrt(2 + x**2),
    lambda f, x: x**3 / 7,
    lambda f, x: 2.5 - x,
    lambda f, x: -3 * x,
    lambda f, x: (1 + x**2) ** -0.75,
    lambda f, x: f.asin(x / (1 + x**2)),
]
BINARY = [operator.add, operator.sub, operator.mul, operator.mul, lambda a, b: a / (1 + b**2)]
LENGTHS = {"m": 1, "mm": 1000, "cm": 100, "km": 0.001, "um": 10**6}


def random_tree(rng, names, depth):
    if depth == 0 or rng.random() < 0.15:
        name = rng.choice(names)
        return lambda f, values: values[name]
    if rng.random() < 0.35:
        function, inner = rng.choice(UNARY), random_tree(rng, names, depth - 1)
        return lambda f, values: function(f, inner(f, values))
    function, left, right = rng.choice(BINARY), random_tree(rng, names, depth - 1), random_tree(rng, names, depth - 1)
    return lambda f, values: function(left(f, values), right(f, values))


def build(seed, unit_seed=0, **settings):
    """The same model in symunc and in GTC. Inputs are lengths, which the equations see in metres."""
    rng, unit_rng = random.Random(seed), random.Random(unit_seed)
    model, ours, theirs = Model("Random", **settings), {}, {}
    metre = model.constant("L", 1, "m")

    def unit():
        return unit_rng.choice(list(LENGTHS.items()))

    def scaled(value, size):
        return float(f"{value * size:.12g}")

    for index in range(rng.randint(1, 3)):
        value, u, a, (name, size) = round(rng.uniform(-3, 3), 3), rng.randint(1, 40) / 1000, 0.02, unit()
        dof = rng.choice([math.inf, 3, 11])
        components = Normal(scaled(u, size), dof=dof), Rectangular(f"{a} m")
        ours[f"x{index}"] = model.input(f"x{index}", scaled(value, size), name, *components) / metre
        theirs[f"x{index}"] = GTC.ureal(value, u, dof) + GTC.ureal(0, a / math.sqrt(3))
    if rng.random() < 0.6:
        count, (name, size) = rng.randint(4, 7), unit()
        series = [[round(rng.gauss(centre, 0.05), 4) for _ in range(count)] for centre in (1.5, -0.7)]
        pair = [model.input(n, [scaled(v, size) for v in s], name) for n, s in zip("ab", series, strict=True)]
        model.simultaneous(*pair)
        ours |= {n: symbol / metre for n, symbol in zip("ab", pair, strict=True)}
        theirs |= dict(zip("ab", GTC.type_a.multi_estimate_real(series), strict=True))
    if rng.random() < 0.6:
        r, (name, size) = round(rng.uniform(-1, 1), 2), unit()
        pair = [model.input(n, scaled(v, size), name, u="30 mm") for n, v in (("c", 2.2), ("d", 0.4))]
        model.correlate(*pair, r)
        ours |= {n: symbol / metre for n, symbol in zip("cd", pair, strict=True)}
        theirs |= {n: GTC.ureal(v, 0.03, independent=False) for n, v in (("c", 2.2), ("d", 0.4))}
        GTC.set_correlation(r, theirs["c"], theirs["d"])
    for index in range(4):
        tree = random_tree(rng, list(ours), rng.randint(1, 3))
        declare = model.output if index > 1 else model.define
        theirs[f"y{index}"] = tree(GTC, theirs)
        ours[f"y{index}"] = declare(f"y{index}", tree(sympy, ours) * metre, "m" if index > 1 else unit()[0]) / metre
    return model, theirs


@pytest.mark.parametrize("seed", range(120))
def test_values_uncertainties_and_dof_agree_with_gtc(seed):
    model, theirs = build(seed)
    result = model.evaluate()
    for name in ("y2", "y3"):
        expected, found = theirs[name], result[name]
        assert found.value == pytest.approx(GTC.value(expected), rel=1e-9, abs=1e-13)
        assert found.u == pytest.approx(GTC.uncertainty(expected), rel=1e-8, abs=1e-14)
        if found.u > 1e-12:
            assert 1 / found.dof == pytest.approx(1 / GTC.dof(expected), rel=1e-7, abs=1e-14)
    if min(result["y2"].u, result["y3"].u) > 1e-12:
        assert result.correlation("y2", "y3") == pytest.approx(
            GTC.get_correlation(theirs["y2"], theirs["y3"]), abs=1e-8
        )


@pytest.mark.parametrize("seed", range(40))
def test_a_change_of_units_changes_no_result(seed):
    first, second = (record_of(build(seed, unit_seed)[0]) for unit_seed in (1, 2))
    assert [f["code"] for f in first["findings"]] == [f["code"] for f in second["findings"]]
    for name in ("y2", "y3"):
        a, b = first["quantities"][name], second["quantities"][name]
        assert a["text"] == b["text"]
        for key in ("value", "u", "dof", "U"):
            assert (a[key] or 0) == pytest.approx(b[key] or 0, rel=1e-12)


@pytest.mark.parametrize("seed", range(120))
def test_every_printed_line_recomputes(seed):
    compare = [(), ("maximum", "elementary"), ("second-order", "maximum-elementary")][seed % 3]
    model = build(seed, seed, compare=compare, lang="pl" if seed % 5 == 0 else "en")[0]
    assert recheck(document_of(model)) > 5


@pytest.mark.parametrize("seed", range(40))
def test_the_record_verifies(seed, tmp_path):
    symunc.build(build(seed, seed)[0], tmp_path, format="json")
    assert verify(next(tmp_path.glob("*.json"))).faults == []
