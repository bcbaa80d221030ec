"""The compiled equations at many points at once: values, derivatives, and the chain rule."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import field
from decimal import Decimal
from typing import Any

import numpy as np

from symunc.algebra.functions import FUNCTIONS
from symunc.algebra.numeric import NIL
from symunc.algebra.tree import COMPARISONS, ZERO, Expr, walk
from symunc.classes import dataclass
from symunc.derive.derivation import Derivation, ImplicitStage, Stage
from symunc.model.declarations.base import Numbers
from symunc.points.figures import Figures
from symunc.points.layout import PointLayout
from symunc.points.offsets import Splitter
from symunc.points.programs import Formulas
from symunc.sampling.assemble import magnitude
from symunc.sampling.newton import Newton

_BATCH = 16_384  # points, so that a batch's arrays stay in the processor's cache
_GRID = 32  # cells, in which an equation is searched for another root than the one that was found
_JUST_SHORT = 1 - 1e-6  # of the distance to the root that was found, so that the search does not meet it
_POLISHING_STEPS = 2  # of Newton's method; each doubles the digits of a root that is already close
_SAME = 1e-13  # relative; doubles cannot tell on which side of a comparison such a point lies


@dataclass()
class Sweep:
    """The equations at some points. Each number is an array over them, or one for all."""

    deviations: dict[str, Any]
    c: dict[str, dict[str, Any]]
    partials: dict[str, dict[str, Any]] = field(default_factory=dict)
    edges: list[Numbers] = field(default_factory=list)  # each is zero at a kink, a pole or the end of a domain
    doubtful: Any = False


def batches(layout: PointLayout, figures: Figures, inputs: Collection[str]) -> Iterator[tuple[slice, dict[str, Any]]]:
    """The table in runs of points, each with the inputs' deviations from their offsets."""
    for start in range(0, layout.size, _BATCH):
        rows = slice(start, min(start + _BATCH, layout.size))
        deviations: dict[str, Any] = dict.fromkeys(inputs, 0.0)
        for name in layout.over_points.intersection(inputs):
            deviations[name] = figures["deviation", name][rows]
        yield rows, deviations


class ArrayEquations:
    def __init__(
        self,
        derivation: Derivation,
        inputs: Mapping[str, tuple[Decimal, float]],
        spans: Mapping[str, tuple[Decimal, Decimal]],
    ) -> None:
        """`derivation` is that of any one point.

        `inputs` gives each input's offset and its largest deviation, and `spans` the range of the fit behind each
        value that is read back.
        """
        exact = {}
        for name, measure in derivation.measures.items():
            if measure.exact:
                exact[name] = derivation.values[name]
        self._splitter = Splitter(exact)
        self._inputs = list(inputs)
        self.offsets: dict[str, Decimal] = {}
        for name, (offset, reach) in inputs.items():
            self.offsets[name] = offset
            self._splitter.declare(name, offset, reach)
        self._stages: list[_Explicit | _Implicit] = []
        self.is_linear = True
        for stage in derivation.stages:
            if stage.names[0] in exact:
                continue
            if isinstance(stage, Stage):
                explicit = _Explicit(stage, self._splitter)
                self.offsets[stage.name] = explicit.offset
                self._stages.append(explicit)
                has_constant_slopes = all(map(self._splitter.estimates.is_exact, stage.partials.values()))
                if explicit.has_edges or not has_constant_slopes:
                    self.is_linear = False
            else:
                self._stages.append(_Implicit(stage, self._splitter, derivation.values, spans.get(stage.names[0])))
                self.offsets |= dict.fromkeys(stage.names, NIL)
                self.is_linear = False

    def sweep(self, deviations: Mapping[str, Any], size: int, near: Sweep | None = None) -> Sweep:
        """`near` is a sweep close by, whose roots are followed."""
        found = Sweep(dict(deviations), {name: {name: 1.0} for name in self._inputs})
        for stage in self._stages:
            stage.run(found, size, near)
            for name in stage.names:
                found.c[name] = _chain_rule(found.partials[name], found.c)
        return found


def _chain_rule(partials: Mapping[str, Any], c_of: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """A quantity's sensitivities to the inputs, from its derivatives by its arguments and their sensitivities."""
    c: dict[str, Any] = {}
    for argument, partial in partials.items():
        for x, slope in c_of.get(argument, {}).items():
            term = partial
            if argument != x:  # an input's own slope is 1, which is not worth a pass over the array
                term = partial * slope
            if x in c:
                term = c[x] + term
            c[x] = term
    return c


class _Explicit:
    """An equation y = f(x). One program gives its value, its derivatives and its edges, in that order."""

    def __init__(self, stage: Stage, splitter: Splitter) -> None:
        self.names = stage.names
        self._arguments = list(stage.partials)
        split = splitter.split(stage.expr)
        self.offset = split.offset
        edges = _edges(stage.expr, splitter)
        self.has_edges = bool(edges)
        exprs = [split.deviation, *map(splitter.whole, stage.partials.values()), *edges]
        self._formulas = Formulas(exprs, splitter.estimates)
        splitter.declare(stage.name, split.offset, split.reach)

    def run(self, sweep: Sweep, size: int, near: Sweep | None) -> None:
        value, *rows = self._formulas(sweep.deviations, size)
        sweep.deviations[self.names[0]] = value
        sweep.partials[self.names[0]] = dict(zip(self._arguments, rows, strict=False))
        _note_edges(sweep, rows[len(self._arguments) :])


class _Implicit:
    """Equations h(y, x) = 0, solved for y at each point. Their derivatives are −(∂h/∂y)⁻¹ ∂h/∂x."""

    def __init__(
        self,
        stage: ImplicitStage,
        splitter: Splitter,
        values: Mapping[str, Decimal],
        span: tuple[Decimal, Decimal] | None,
    ) -> None:
        self.names, self._arguments = stage.names, stage.arguments
        self._span = span
        for name in stage.names:
            splitter.declare(name, NIL, math.inf)
        residuals = [splitter.whole(residual) for residual in stage.residuals]
        jacobian = _derivatives(stage, stage.names, splitter)
        by_arguments = _derivatives(stage, stage.arguments, splitter)
        edges = []
        for residual in stage.residuals:
            edges += _edges(residual, splitter)
        known = [name for name in stage.arguments if name not in splitter.estimates.exact]
        order = (*stage.names, *known)
        self._known = known
        self._residuals = Formulas(residuals, splitter.estimates, order)
        self._equations = Formulas([*residuals, *jacobian], splitter.estimates, order)
        self._rest = Formulas([*by_arguments, *edges], splitter.estimates, order)
        magnitudes = Formulas(list(map(magnitude, residuals)), splitter.estimates, order)
        starts: Sequence[Decimal] = stage.starts
        if len(stage.names) == 1:  # it is searched for other roots afterwards, so it may start from a known one
            starts = [values[stage.names[0]]]
        self._start = float(stage.starts[0])
        self._newton = Newton(self._equations.program, magnitudes.program, tuple(map(float, starts)))

    def run(self, sweep: Sweep, size: int, near: Sweep | None) -> None:
        count = len(self.names)
        if near is None:
            roots = np.empty((count, size))
            self._newton(*(np.broadcast_to(sweep.deviations[name], (size,)) for name in self._known), *roots)
        else:
            roots = np.array([near.deviations[name] for name in self.names])
        for _ in range(_POLISHING_STEPS + 1):
            sweep.deviations |= dict(zip(self.names, roots, strict=True))
            rows = self._equations(sweep.deviations, size)
            jacobian = rows[count:].reshape(count, count, size)
            roots = roots - _solved(jacobian, rows[:count, None])[:, 0]
        rest = self._rest(sweep.deviations, size)
        by_arguments = rest[: count * len(self._arguments)].reshape(count, len(self._arguments), size)
        for name, slopes in zip(self.names, -_solved(jacobian, by_arguments), strict=True):
            sweep.partials[name] = dict(zip(self._arguments, slopes, strict=True))
        _note_edges(sweep, list(rest[count * len(self._arguments) :]))
        if near is None and count == 1:
            sweep.doubtful = sweep.doubtful | self._may_have_another_root(sweep, size)

    def _may_have_another_root(self, sweep: Sweep, size: int) -> Any:
        """One that is nearer to the start, or for a value read back, another within the range of the fit.

        Roots are counted as the residual's changes of sign on a grid, so two within one cell are missed.
        """
        root = sweep.deviations[self.names[0]]
        if self._span is None:
            middle, reach, expected = self._start, abs(root - self._start) * _JUST_SHORT, 0
        else:
            low, high = map(float, self._span)
            middle, is_inside = (low + high) / 2, (low <= root) & (root <= high)
            reach, expected = np.where(is_inside, (high - low) / 2, abs(root - middle) * _JUST_SHORT), is_inside
        changes, before = np.zeros(size), np.full(size, np.nan)
        for step in np.linspace(-1, 1, _GRID + 1):
            here = np.sign(self._residuals(sweep.deviations | {self.names[0]: middle + step * reach}, size)[0])
            changes += here * before < 0
            before = np.where(here == 0, before, here)
        return changes > expected


def _derivatives(stage: ImplicitStage, names: Sequence[str], splitter: Splitter) -> list[Expr]:
    """The matrix of each residual's derivative by each of these names, row by row."""
    found = []
    for gradient in stage.gradients:
        for name in names:
            found.append(splitter.whole(gradient.get(name, ZERO)))
    return found


def _solved(matrices: Numbers, sides: Numbers) -> Numbers:
    """For each point, which is the last index of all three. A singular matrix gives NaN."""
    if len(matrices) == 1:
        return np.asarray(sides / matrices[0])
    stacked = matrices.transpose(2, 0, 1)
    found = np.full(sides.transpose(2, 0, 1).shape, np.nan)
    regular = np.isfinite(np.linalg.slogdet(np.nan_to_num(stacked)).logabsdet)
    found[regular] = np.linalg.solve(stacked[regular], sides.transpose(2, 0, 1)[regular])
    return found.transpose(1, 2, 0)


def _edges(expr: Expr, splitter: Splitter) -> list[Expr]:
    """Pairs of an edge and the size that it is to be told from zero against, in every branch of the expression."""
    found: list[Expr] = []
    for node in walk(expr):
        op, args = node.op, node.args
        if op == "pow":
            is_whole = args[1].is_number and args[1].value >= 0 and args[1].value.denominator == 1
            if not is_whole:
                found.append(args[0])
        elif op in (*COMPARISONS, "min", "max"):
            for index, first in enumerate(args):
                found += [first - second for second in args[:index]]
        elif op in FUNCTIONS and (singular := FUNCTIONS[op].singular):
            found.append(singular(args[-1]))
    pairs = []
    for edge in dict.fromkeys(found):
        if not splitter.estimates.is_exact(edge):
            pairs += [splitter.whole(edge), magnitude(splitter.whole(edge))]
    return pairs


def _note_edges(sweep: Sweep, rows: list[Numbers]) -> None:
    for edge, size in zip(rows[::2], rows[1::2], strict=True):
        sweep.edges.append(edge)
        sweep.doubtful = sweep.doubtful | (abs(edge) <= _SAME * size)
