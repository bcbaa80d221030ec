"""Whether first order can be trusted: the size of the second-order terms, and the distance to kinks and poles."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import chain
from random import Random
from typing import TypeAlias

import numpy as np

from symunc.algebra.numeric import NIL, NOISE, UNITY, UndefinedError, clean_sum, decimal
from symunc.errors import ModelError
from symunc.findings import Finding
from symunc.model.declarations.base import Numbers
from symunc.propagate.first_order import FirstOrder, reevaluate, superposed
from symunc.propagate.kinks import KinkSearch
from symunc.propagate.taylor import Tape

TOLERATED_CHANGE = 0.05  # of u; less hardly shows in the two digits that are stated
_BATCH = 64  # directions in one sweep
_CLOSE_CALL = (0.05, 0.2)  # added variance over u², on both sides of the 0.1 that changes u by TOLERATED_CHANGE
_SWAMPED = 10  # times u, past which a percentage says nothing
BLAMED_SHARE = 0.05  # of the largest second-order term
_LARGEST_DOUBLE = 1e300  # stands for a term that overflowed
_MOST_TRIED_ALONE = 50  # variations, each of which takes an evaluation of the model
_MOST_NAMED = 6  # inputs in one message
_Diagnosis: TypeAlias = tuple[str, list[str], dict[str, Decimal]]  # the variant, the inputs to blame, other facts


class LinearityCheck:
    """Weighs the terms that GUM 5.1.2 leaves out. It looks only near the estimates, and cannot see a distant mode."""

    def __init__(self, first_order: FirstOrder) -> None:
        self._first = first_order
        self._derivation = first_order.derivation
        self._variations_of: dict[str, list[int]] = {}
        for index, variation in enumerate(first_order.uncertainties.variations):
            for name in variation:
                self._variations_of.setdefault(name, []).append(index)

    @cached_property
    def tape(self) -> Tape:
        return Tape(self._derivation, self._first.uncertainties.u)

    @cached_property
    def _kinks(self) -> KinkSearch:
        return KinkSearch(self._first, self.tape)

    def findings(self, name: str, method: str) -> Iterator[Finding]:
        """At most one. It advises no method that the headline, `method`, already is or surpasses."""
        if name not in self._first.stage_of:
            return
        diagnosis = self._diagnosis(name)
        if diagnosis is None:
            return
        variant, blamed, facts = diagnosis
        advice = "monte-carlo"
        if variant in ("flat", "raises", "lowers"):
            advice = "second-order"
        if method in (advice, "monte-carlo"):
            advice = ""
        yield Finding("nonlinear", variant, {"y": (name,), "x": few(blamed), **facts}, advice)

    def _diagnosis(self, name: str) -> _Diagnosis | None:
        first = self._first
        if name not in first.u:
            return "no-derivative", [x for x in first.upstream(name) if first.sensitivities[name][x] is None], {}
        if blamed := self._kinks.within_reach(name):
            return "singular", blamed, {}
        if first.u[name]:
            return self._second_order(name) or self._beyond_second_order(name)
        if blamed := self.higher_order_inputs(name):
            return "flat", blamed, {}
        return None

    def _beyond_second_order(self, name: str) -> _Diagnosis | None:
        """x³ or a·b·c at zero add nothing to second order, however small the rest is."""
        c = self._first.c(name)
        if all(c.values()):
            return None
        insensitive = [variation for variation in self._variations(name) if not any(map(c.get, variation))]
        shifts = superposed(insensitive, [UNITY] * len(insensitive))
        if insensitive and self._changes(name, shifts, self._first.u[name] * len(insensitive)):
            return "swamped", [source for source in shifts if source in c], {}
        return None

    def higher_order_inputs(self, name: str) -> list[str]:
        """The inputs that change a quantity whose first-order uncertainty is zero; none if it really is exact."""
        variations = self._variations(name)
        if not variations:
            return []
        random = Random(0)  # unequal sizes, so that a² − b² does not cancel by chance
        for sign in (1, -1):
            sizes = [sign * decimal(round(random.uniform(0.5, 1), 6)) for _ in variations]
            if not self._changes(name, superposed(variations, sizes)):
                continue
            alone = [variation for variation in variations[:_MOST_TRIED_ALONE] if self._changes(name, variation)]
            varied = dict.fromkeys(chain.from_iterable(alone or variations))
            upstream = set(self._first.upstream(name))
            return [source for source in varied if source in upstream]
        return []

    def _changes(self, name: str, shifts: Mapping[str, Decimal], beyond: Decimal = NIL) -> bool:
        """Whether the shifts change a quantity by more than `beyond` and than rounding does, or leave it undefined."""
        estimate = self._derivation.values[name]
        try:
            shifted = reevaluate(self._derivation, shifts, [name])[name]
        except (UndefinedError, ModelError):
            return True
        return abs(shifted - estimate) > max(beyond, NOISE.sqrt() * abs(estimate))

    def _variations(self, name: str) -> list[dict[str, Decimal]]:
        """The independent variations of the inputs that a quantity depends on."""
        indices: set[int] = set()
        for source in self._first.upstream(name):
            indices.update(self._variations_of[source])
        return [self._first.uncertainties.variations[index] for index in sorted(indices)]

    def _second_order(self, name: str) -> _Diagnosis | None:
        path = self.tape.path(name)
        if not path:
            return None
        variations = self._variations(name)
        shares = self._shares(name, path, variations)
        largest = _LARGEST_DOUBLE / len(variations)  # so that their sum is finite
        added = float(np.clip(shares, -largest, largest).sum())
        ratio = max(1 + added, 0) ** 0.5  # of u to second order over u to first
        if abs(ratio - 1) <= TOLERATED_CHANGE:
            return None
        sizes = np.abs(shares)
        least = BLAMED_SHARE * sizes.max()
        blamed, upstream = [], set(self._first.upstream(name))
        for index in np.argsort(-sizes, kind="stable"):
            if sizes[index] > least:  # a variation also moves correlated inputs, which this quantity may not use
                blamed.append(next(source for source in variations[index] if source in upstream))
        blamed = list(dict.fromkeys(blamed))
        if not 0 < ratio < _SWAMPED:
            return "swamped", blamed, {}
        facts = {"percent": decimal(abs(ratio - 1) * 100)}
        if ratio > 1:
            return "raises", blamed, facts
        return "lowers", blamed, facts

    def _shares(self, name: str, path: Sequence[int], variations: Sequence[Mapping[str, Decimal]]) -> Numbers:
        """The variance that each variation adds to second order, over u²."""
        count = len(variations)
        shares = None
        if count > _BATCH:
            # Random signs estimate the same sums at a fixed cost (Hutchinson's estimator of a trace).
            signs = np.random.default_rng(0).choice([-1.0, 1.0], (count, _BATCH))
            shares = self._added_variance(name, path, variations, signs) / _BATCH
        if shares is None or _CLOSE_CALL[0] < abs(shares.sum()) < _CLOSE_CALL[1]:
            batches = []
            for start in range(0, count, _BATCH):
                one_each = np.eye(count, min(_BATCH, count - start), -start)
                batches.append(self._added_variance(name, path, variations, one_each))
            shares = np.sum(batches, axis=0)
        return np.nan_to_num(shares, nan=_LARGEST_DOUBLE, posinf=_LARGEST_DOUBLE, neginf=-_LARGEST_DOUBLE)

    def _added_variance(
        self, name: str, path: Sequence[int], variations: Sequence[Mapping[str, Decimal]], mix: Numbers
    ) -> Numbers:
        """½ tr(HVHV) + c·V·T[V], over u², split by variation. The columns of `mix` combine variations to directions."""
        tape, u, c = self.tape, self._first.u[name], self._first.c(name)
        loadings = []  # the variations in the tape's units
        slopes = []  # the first-order change along each, over u
        for variation in variations:
            loadings.append({source: float(size / tape.scale(source)) for source, size in variation.items()})
            change = clean_sum(c.get(source, NIL) * size for source, size in variation.items())
            slopes.append(float(change / u))
        directions: dict[str, Numbers] = {}
        for loading, weights in zip(loadings, mix, strict=True):
            for source, size in loading.items():
                directions[source] = directions.get(source, 0.0) + size * weights
        swept = tape.sweep(path, directions)
        curvature, skew = np.zeros(mix.shape), np.zeros(mix.shape)
        with np.errstate(all="ignore"):
            for row, loading in enumerate(loadings):
                for source, size in loading.items():
                    if source in swept:
                        curvature[row] += size * swept[source][0]
                        skew[row] += size * swept[source][1]
            per_u = float(tape.scale(name) / u)
            return np.asarray(((curvature * per_u) ** 2).sum(axis=1) / 2 + slopes * (skew * per_u).sum(axis=1))


def few(names: Sequence[str]) -> tuple[str, ...]:
    """An empty name at the end stands for the others."""
    if len(names) <= _MOST_NAMED:
        return tuple(names)
    return (*names[: _MOST_NAMED - 1], "")
