"""Intervals from thinned samples against those from sorting every value."""

import math
from collections.abc import Callable

import numpy as np
import pytest

from symunc.sampling.program import Array
from symunc.sampling.ranks import GROUP, Body, Cascade, Ranked

BLOCKS, BLOCK = 70, 2**14
SAMPLES: dict[str, Callable[[np.random.Generator, int], Array]] = {
    "normal": lambda generator, n: generator.normal(size=n),
    "one-sided": lambda generator, n: generator.exponential(size=n),
    "heavy-tailed": lambda generator, n: generator.standard_cauchy(n),
    "two modes": lambda generator, n: generator.normal(size=n) + 1e6 * (generator.random(n) < 0.3),
    "discrete": lambda generator, n: generator.poisson(3, n).astype(float),
}


def test_clause_7_7_on_a_small_sample() -> None:
    ranked = Ranked.of(np.array([*range(20, 0, -1), np.nan, np.inf, -np.inf]) ** 3)
    assert (ranked.count, ranked.median()) == (20, (10**3 + 11**3) / 2)
    assert ranked.symmetric(0.8) == (2**3, 18**3)
    assert ranked.symmetric(0.75) == (3**3, 18**3)
    assert ranked.shortest(0.8) == (1, 17**3)


@pytest.mark.parametrize("p", [0.2, 0.5, 0.68, 0.95, 0.9999])
@pytest.mark.parametrize("shape", SAMPLES)
def test_thinning_costs_a_small_share_of_the_sampling_error(shape: str, p: float) -> None:
    count = BLOCKS * BLOCK
    values = SAMPLES[shape](np.random.default_rng(1), count)
    body, cascade = Body.of(Ranked.of(values[:BLOCK]), p), Cascade(p)
    for number, block in enumerate(values.reshape(BLOCKS, BLOCK)):
        cascade.add((body.rank(block) if body and number >= GROUP else Ranked.of(block)).thinned(p))
    thinned = cascade.total()
    values.sort()

    def slack(share: float) -> int:
        return math.ceil(0.25 * math.sqrt(count * share * (1 - share)))

    for found, share in zip((*thinned.symmetric(p), thinned.median()), ((1 - p) / 2, (1 + p) / 2, 0.5), strict=True):
        rank = round(share * count) - 1
        assert values[rank - slack(share)] <= found <= values[rank + slack(share)]

    def least_length(span: int) -> float:
        return float((values[span:] - values[:-span]).min())

    low, high = thinned.shortest(p)
    span, spare = round(p * count), 2 * slack(p)
    assert values.searchsorted(high, "right") - values.searchsorted(low) >= span - spare
    assert high - low <= least_length(span + spare)
    assert len(thinned.values) < count / 10
