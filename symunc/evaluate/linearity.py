"""Whether first order can be trusted: the size of the second-order terms, and the distance to kinks and poles."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from random import Random

import numpy as np

from symunc.algebra.differentiate import gradient
from symunc.algebra.numeric import NIL, NOISE, Evaluator, UndefinedError, clean_sum, decimal
from symunc.algebra.tree import Expr
from symunc.derive.derivation import Stage
from symunc.errors import ModelError
from symunc.evaluate.findings import Finding
from symunc.evaluate.first_order import FirstOrder, reevaluate
from symunc.evaluate.singularities import singularities
from symunc.evaluate.taylor import Tape
from symunc.model.declarations import Numbers

TOLERATED_CHANGE = 0.05
_BATCH = 64  # directions in one sweep
_MOST_NAMED = 6
_MOST_WALKED = 30  # kinks for each output, the nearest first
_REACH = (Decimal("0.5"), Decimal(1), Decimal("1.5"), Decimal(2))  # in standard uncertainties


class LinearityCheck:
    def __init__(self, first_order: FirstOrder) -> None:
        self._first = first_order
        self._derivation = first_order.derivation
        self._evaluate = Evaluator(first_order.derivation.values)
        self._stages = {name: stage for stage in self._derivation.stages for name in stage.names}
        self._near: dict[str, list[tuple[Decimal, Expr, dict[str, Decimal]]]] = {}
        self._variations_of: dict[str, list[int]] = {}
        for index, variation in enumerate(first_order.uncertainties.variations):
            for name in variation:
                self._variations_of.setdefault(name, []).append(index)

    @cached_property
    def tape(self) -> Tape:
        return Tape(self._derivation, self._first.uncertainties.u)

    def findings(self, name: str) -> Iterator[Finding]:
        first = self._first
        if name not in self._stages:
            return
        if name not in first.u:
            blamed = [source for source in first.upstream(name) if first.sensitivities[name][source] is None]
            yield Finding("nonlinear", "no-derivative", {"y": (name,), "x": _few(blamed)})
        elif blamed := self._beside_a_singularity(name):
            yield Finding("nonlinear", "singular", {"y": (name,), "x": _few(blamed)})
        elif not first.u[name]:
            if blamed := self.movers(name):
                yield Finding("nonlinear", "flat", {"y": (name,), "x": _few(blamed)})
        else:
            yield from self._second_order(name)

    def movers(self, name: str) -> list[str]:
        """The inputs that move a quantity whose first-order uncertainty is zero; none if it really is exact."""
        variations = self._variations(name)
        random = Random(0)
        for sign in (1, -1) if variations else ():
            sizes = [sign * decimal(round(random.uniform(0.5, 1), 6)) for _ in variations]
            if self._moves(name, _superposed(variations, sizes)):
                alone = [v for v in variations[:50] if self._moves(name, v)]
                upstream = set(self._first.upstream(name))
                return [n for n in dict.fromkeys(n for v in alone or variations for n in v) if n in upstream]
        return []

    def _moves(self, name: str, shifts: Mapping[str, Decimal]) -> bool:
        home = self._derivation.values[name]
        try:
            return abs(reevaluate(self._derivation, shifts, [name])[name] - home) > NOISE.sqrt() * abs(home)
        except (UndefinedError, ModelError):
            return True

    def _variations(self, name: str) -> list[dict[str, Decimal]]:
        indices = sorted({index for source in self._first.upstream(name) for index in self._variations_of[source]})
        return [self._first.uncertainties.variations[index] for index in indices]

    def _second_order(self, name: str) -> Iterator[Finding]:
        path = self.tape.path(name)
        if not path:
            return
        variations = self._variations(name)
        count = len(variations)
        shares = None
        if count > _BATCH:  # random signs estimate the same sums at a fixed cost; only a close call is worked in full
            signs = np.random.default_rng(0).choice([-1.0, 1.0], (count, _BATCH))
            shares = self._added_variance(name, path, variations, signs) / _BATCH
        if shares is None or 0.05 < abs(shares.sum()) < 0.2:
            batches = (np.eye(count, min(_BATCH, count - start), -start) for start in range(0, count, _BATCH))
            shares = np.sum([self._added_variance(name, path, variations, batch) for batch in batches], axis=0)
        shares = np.nan_to_num(shares, nan=1e300, posinf=1e300, neginf=-1e300)
        ratio = max(1 + float(np.clip(shares, -1e300 / count, 1e300 / count).sum()), 0) ** 0.5
        if abs(ratio - 1) > TOLERATED_CHANGE:
            order = np.argsort(-np.abs(shares), kind="stable")
            blamed = [next(iter(variations[i])) for i in order if abs(shares[i]) > np.abs(shares).max() / 20]
            facts = {"y": (name,), "x": _few(blamed)}
            if 0 < ratio < 10:
                yield Finding(
                    "nonlinear",
                    "raises" if ratio > 1 else "lowers",
                    {**facts, "percent": decimal(abs(ratio - 1) * 100)},
                )
            else:
                yield Finding("nonlinear", "swamped", facts)

    def _added_variance(
        self, name: str, path: Sequence[int], variations: Sequence[Mapping[str, Decimal]], mix: Numbers
    ) -> Numbers:
        """½ tr(HVHV) + c·V·T[V], over u², split by variation. The columns of `mix` combine variations to directions."""
        tape, u, c = self.tape, self._first.u[name], self._first.c(name)
        loadings = [{source: float(size / tape.scale(source)) for source, size in v.items()} for v in variations]
        directions: dict[str, Numbers] = {}
        for loading, weights in zip(loadings, mix, strict=True):
            for source, size in loading.items():
                directions[source] = directions.get(source, 0.0) + size * weights
        swept = tape.sweep(path, directions)
        curvature, skew = np.zeros(mix.shape), np.zeros(mix.shape)
        slopes = [float(clean_sum(c.get(source, NIL) * size for source, size in v.items()) / u) for v in variations]
        with np.errstate(all="ignore"):
            for row, loading in enumerate(loadings):
                for source, size in loading.items():
                    if source in swept:
                        curvature[row] += size * swept[source][0]
                        skew[row] += size * swept[source][1]
            per_u = float(tape.scale(name) / u)
            return np.asarray(((curvature * per_u) ** 2).sum(axis=1) / 2 + slopes * (skew * per_u).sum(axis=1))

    def _beside_a_singularity(self, name: str) -> list[str]:
        """The inputs that can carry the equations onto a kink or a pole within two standard uncertainties."""
        seen, waiting, candidates = {name}, [name], []
        while waiting:
            if stage := self._stages.get(waiting.pop()):
                candidates += self._near_singularities(stage.names[0])
                fresh = [argument for argument in stage.arguments if argument not in seen]
                seen.update(fresh)
                waiting += fresh
        for _, edge, c in sorted(candidates, key=lambda candidate: candidate[0])[:_MOST_WALKED]:
            if self._is_reached(edge, c):
                u = self._first.uncertainties.u
                return sorted((source for source in c if c[source]), key=lambda source: -abs(c[source]) * u[source])
        return []

    def _near_singularities(self, name: str) -> list[tuple[Decimal, Expr, dict[str, Decimal]]]:
        """Those within three standard uncertainties to first order, with that distance and their sensitivities."""
        if name not in self._near:
            stage, first = self._stages[name], self._first
            exprs = [stage.expr] if isinstance(stage, Stage) else stage.residuals
            self._near[name] = []
            for edge in dict.fromkeys(edge for expr in exprs for edge in singularities(expr, self._evaluate)):
                value = self._evaluate.or_none(edge)
                if value is None or self.tape.is_clear_of_zero(edge, 3):
                    continue
                slopes = {n: self._evaluate.or_none(formula) or NIL for n, formula in gradient(edge).items()}
                c = _superposed([first.c(n) for n in slopes], list(slopes.values()))
                if (u := first.uncertainties.combined(c)) and abs(value) < 3 * u:
                    self._near[name].append((abs(value) / u, edge, c))
        return self._near[name]

    def _is_reached(self, edge: Expr, c: Mapping[str, Decimal]) -> bool:
        """Walks the inputs towards it, since exp(x) or 1 + x² only seem to head for zero."""
        uncertainties, home = self._first.uncertainties, self._evaluate(edge)
        towards = -home.compare(0) / uncertainties.combined(c)
        direction = {source: towards * uncertainties.covariance({source: Decimal(1)}, c) for source in c}
        for reach in _REACH:
            try:
                values = reevaluate(self._derivation, {n: reach * step for n, step in direction.items()}, edge.symbols)
                if Evaluator(values)(edge) * home <= 0:
                    return True
            except (UndefinedError, ModelError):
                return True
        return False


def _superposed(parts: Sequence[Mapping[str, Decimal]], weights: Sequence[Decimal]) -> dict[str, Decimal]:
    total: dict[str, Decimal] = {}
    for part, weight in zip(parts, weights, strict=True):
        for name, value in part.items():
            total[name] = clean_sum((total.get(name, NIL), weight * value))
    return total


def _few(names: Sequence[str]) -> tuple[str, ...]:
    """An empty name at the end stands for the others."""
    return tuple(names) if len(names) <= _MOST_NAMED else (*names[: _MOST_NAMED - 1], "")
