"""Trials of totals. One trial draws every point's own errors, and each shared error once."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from symunc.algebra.tree import Expr, number, rewrite, symbol, total
from symunc.model.declarations.whole import Sampling
from symunc.points.single import SinglePoints
from symunc.points.sources import SCATTER, WHOLE, Member, components_of, size_of, sources_of
from symunc.points.total_inputs import WithTotals
from symunc.points.totals import Summed
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.sampling_plan import sampling_plan
from symunc.sampling.plan import Joint, Plan, PlannedFormula, PlannedSystem, Variable

_STILL = "!"  # ends the names in a copy of a point that has only the shared errors, for an average with scatter


def alone(first: FirstOrder, asked: Plan) -> Plan:
    """The plan of a point whose own results use no total: the one that it would have without any."""
    if isinstance(first.uncertainties, WithTotals):
        first = replace(first, uncertainties=first.uncertainties.apart)
    plan = sampling_plan(Sampling(), first, {}, asked.digits)
    return replace(asked, variables=plan.variables, joints=plan.joints, copulas=plan.copulas, stages=plan.stages)


class WholeTable:
    def __init__(self, single: SinglePoints) -> None:
        self._single, self._layout = single, single.layout

    def is_needed_at(self, point: int) -> bool:
        """Results that are the same at every point are taken from the worked one."""
        layout = self._layout
        names = [output.name for output in layout.model.outputs] if point == layout.worked else layout.outputs
        return not layout.behind(names).isdisjoint(layout.totals)

    def plan(self, point: int, first: FirstOrder, asked: Plan) -> Plan:
        """The quantities of this point keep their names, and those of the others are numbered."""
        assert self._single.totals is not None
        firsts = [*self._firsts[:point], first, *self._firsts[point + 1 :]]
        return _Assembly(self._single, point, firsts, asked).plan(list(self._single.totals.summed.values()))

    @cached_property
    def _firsts(self) -> list[FirstOrder]:
        names = [each.of for each in self._layout.model.totals]
        return [self._single.first_order(point, names)[1] for point in range(self._layout.size)]


class _Assembly:
    def __init__(self, single: SinglePoints, point: int, firsts: Sequence[FirstOrder], asked: Plan) -> None:
        self._layout, self._point, self._asked = single.layout, point, asked
        self._plans = [alone(first, asked) for first in firsts]
        self._plain = [first.uncertainties.unscaled for first in firsts]
        means = (mean for mean in self._layout.model.consensus if mean.name in self._layout.over_points)
        self._numbered = self._layout.over_points.union(*(mean.weights for mean in means))
        blocks = [block for source in sources_of(self._layout, self._plain[point]) for block in source.blocks]
        self._shared = [m for block in blocks if block.shared for m in block.members if m[0] in self._numbered]
        self._variables: dict[str, Variable] = {}
        self._stages: dict[str, PlannedFormula | PlannedSystem] = {}

    def plan(self, totals: Sequence[Summed]) -> Plan:
        scales = {member: self._add_shared_error(member) for member in self._shared}
        copies = ("", _STILL) if any(each.declared.scatter for each in totals) else ("",)
        for point in range(self._layout.size):
            for copy in copies:
                self._add_point(point, copy, scales)
        for summed in totals:
            self._add_total(summed)
        joints = (*self._joints(), *self._scatters([each for each in totals if each.declared.scatter]))
        copulas = dict.fromkeys(
            replace(copula, names=tuple(self._drawn(name, point) for name in copula.names))
            for point, plan in enumerate(self._plans)
            for copula in plan.copulas
        )
        by_names = {copula.names: copula for copula in copulas}
        stages = self._in_order()
        targets = tuple(replace(each, tail_dof=self._tail_dof(each.name, joints)) for each in self._asked.targets)
        variables = tuple(self._variables.values())
        return replace(
            self._asked,
            variables=variables,
            joints=joints,
            copulas=tuple(by_names.values()),
            stages=stages,
            targets=targets,
        )

    def _name(self, name: str, point: int, copy: str = "") -> str:
        if name not in self._numbered or (point == self._point and not copy):
            return name
        return f"{name}@{point}{copy}"

    def _drawn(self, name: str, point: int) -> str:
        """The variable that holds an input's errors. Those that are shared are added to it by a formula."""
        if (name, WHOLE) in self._shared:
            return _error_name((name, WHOLE))
        return f"{name}:{point}" if name in self._numbered else name

    def _add_shared_error(self, member: Member) -> list[float]:
        """It is drawn where it is largest, and this is its size at each point in proportion."""
        sizes = [size_of(plain, member) for plain in self._plain]
        largest = max(sizes)
        parts = components_of(self._plain[sizes.index(largest)], member)
        name = _error_name(member)
        self._variables[name] = Variable(name, 0.0, tuple(part.distribution for part in parts if part.u))
        return [float(size / largest) if largest else 0.0 for size in sizes]

    def _add_point(self, point: int, copy: str, scales: dict[Member, list[float]]) -> None:
        plan, layout = self._plans[point], self._layout
        joined = {name for joint in plan.joints for name in joint.names}
        for variable in plan.variables:
            name = variable.name
            if name in layout.totals:
                continue
            if name not in self._numbered:
                self._variables[name] = variable
                continue
            parts = () if copy else self._plain[point].components.get(name, ())
            own = tuple(
                part.distribution
                for index, part in enumerate(parts)
                if part.u and not layout.is_shared(name, index) and (index or name not in joined)
            )
            drawn = f"{name}:{point}{copy}"
            self._variables[drawn] = Variable(drawn, variable.estimate, own)
            shared = [_number(scales[m][point]) * symbol(_error_name(m)) for m in self._shared if m[0] == name]
            self._add(PlannedFormula(self._name(name, point, copy), total([symbol(drawn), *shared]), variable.estimate))

        def renamed(expr: Expr) -> Expr:
            return rewrite(expr, lambda n: symbol(self._name(n.name, point, copy)) if n.op == "symbol" else n)

        for stage in plan.stages:
            if isinstance(stage, PlannedFormula):
                self._add(PlannedFormula(self._name(stage.name, point, copy), renamed(stage.expr), stage.estimate))
            else:
                names = tuple(self._name(name, point, copy) for name in stage.names)
                jacobian = tuple(tuple(map(renamed, row)) for row in stage.jacobian)
                self._add(PlannedSystem(names, tuple(map(renamed, stage.residuals)), jacobian, stage.estimates))

    def _add_total(self, summed: Summed) -> None:
        declared = summed.declared
        copy = _STILL if declared.scatter else ""
        terms = (symbol(self._name(declared.of, point, copy)) for point in range(self._layout.size))
        expr = number(Fraction(summed.factor)) * Expr("group", total(terms)) + number(Fraction(summed.shift))
        if declared.scatter:
            name = _error_name((declared.name, 0))
            self._variables[name] = Variable(name, 0.0)
            expr += symbol(name)
        self._add(PlannedFormula(declared.name, expr, float(summed.value)))

    def _add(self, stage: PlannedFormula | PlannedSystem) -> None:
        self._stages |= dict.fromkeys([stage.name] if isinstance(stage, PlannedFormula) else stage.names, stage)

    def _joints(self) -> Iterator[Joint]:
        """A fit's coefficients and the scatter at every point are one multivariate t, since one s gives them all."""
        fit_of = {scatter.name: fit.names for fit in self._layout.model.fits for scatter in fit.scatters}
        common: dict[tuple[str, ...], Joint] = {}
        for point, plan in enumerate(self._plans):
            for joint in plan.joints:
                own = [row for row, name in enumerate(joint.names) if name in self._numbered]
                if own and joint.names[own[0]] not in fit_of:
                    yield replace(joint, names=tuple(self._drawn(name, point) for name in joint.names))
                elif joint.names not in common:
                    common[joint.names] = replace(joint, names=tuple(self._drawn(name, point) for name in joint.names))
                else:
                    for row in own:
                        added = self._drawn(joint.names[row], point)
                        common[joint.names] = _with_uncorrelated(common[joint.names], added, joint.scales[row])
        yield from common.values()

    def _scatters(self, averages: Sequence[Summed]) -> Iterator[Joint]:
        variation = SCATTER.blocks[0].variations[0]
        averages = [each for each in averages if variation in each.loadings]
        if averages:
            deviations = np.array([each.loadings[variation] for each in averages])
            scales = np.linalg.norm(deviations, axis=1)
            factor = np.linalg.qr((deviations / scales[:, None]).T)[1].T
            names = tuple(_error_name((each.declared.name, 0)) for each in averages)
            yield Joint(names, tuple(scales.tolist()), tuple(map(tuple, factor.tolist())), self._layout.size - 1.0)

    def _in_order(self) -> tuple[PlannedFormula | PlannedSystem, ...]:
        uses = {
            stage: dict.fromkeys(self._stages[n] for n in _uses(stage) if n in self._stages)
            for stage in self._stages.values()
        }
        return tuple(TopologicalSorter(uses).static_order())

    def _tail_dof(self, name: str, joints: Sequence[Joint]) -> float:
        behind, waiting = set(), [name]
        while waiting:
            if (current := waiting.pop()) not in behind:
                behind.add(current)
                waiting += _uses(self._stages[current]) if current in self._stages else ()
        tails = [source.dof for each in behind & self._variables.keys() for source in self._variables[each].sources]
        return min(tails + [joint.dof for joint in joints if not behind.isdisjoint(joint.names)], default=math.inf)


def _uses(stage: PlannedFormula | PlannedSystem) -> list[str]:
    if isinstance(stage, PlannedFormula):
        return list(stage.expr.symbols)
    return [name for residual in stage.residuals for name in residual.symbols if name not in stage.names]


def _with_uncorrelated(joint: Joint, name: str, scale: float) -> Joint:
    factor = (*((*row, 0.0) for row in joint.factor), (*(0.0 for _ in joint.factor[0]), 1.0))
    return Joint((*joint.names, name), (*joint.scales, scale), factor, joint.dof)


def _error_name(member: Member) -> str:
    return f"{member[0]}~{member[1]}"


def _number(value: float) -> Expr:
    return number(Fraction(value))
