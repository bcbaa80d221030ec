"""Trials of totals. One trial draws every point's own errors, and each shared error once.

All points go into one plan, under these names:

| Name | Holds |
|---|---|
| `x@3` | The quantity x at point 3. At the point whose results are asked for, it is plain `x` |
| `x:3` | The estimate of the input x at point 3, plus that point's own errors |
| `x~1` | The shared error of its component 1, which a formula scales and adds to each `x:3` |
| `x@3!`, `x:3!` | The same without the point's own errors, since in an average the scatter stands for those |
"""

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
from symunc.points.sources import SCATTER_VARIATION, WHOLE, Member, blocks_of, components_of, size_of, sources_of
from symunc.points.total_inputs import WithTotals
from symunc.points.totals import Summed
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.sampling_plan import sampling_plan
from symunc.sampling.plan import Copula, Joint, Plan, PlannedFormula, PlannedSystem, Variable

_SHARED_ONLY = "!"  # ends the names in a copy of a point that has only the shared errors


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
        names = layout.outputs
        if point == layout.worked:
            names = [output.name for output in layout.model.outputs]
        return not layout.behind(names).isdisjoint(layout.totals)

    def plan(self, point: int, first: FirstOrder, asked: Plan) -> Plan:
        """The quantities of this point keep their names, and those of the others are numbered."""
        assert self._single.totals is not None
        firsts = [*self._firsts[:point], first, *self._firsts[point + 1 :]]
        return _TablePlanner(self._single, point, firsts, asked).plan(
            list(self._single.totals.unscaled.summed.values())
        )

    @cached_property
    def _firsts(self) -> list[FirstOrder]:
        return [self._single.first_order(point, self._layout.summed)[1] for point in range(self._layout.size)]


class _TablePlanner:
    """Joins the plans of all points into one."""

    def __init__(self, single: SinglePoints, point: int, firsts: Sequence[FirstOrder], asked: Plan) -> None:
        self._layout, self._point, self._asked = single.layout, point, asked
        self._plans = [alone(first, asked) for first in firsts]
        self._plain = [first.uncertainties.unscaled for first in firsts]
        self._numbered = set(self._layout.over_points)  # the names that each point needs a copy of
        for mean in self._layout.model.consensus:
            if mean.name in self._layout.over_points:
                self._numbered.update(mean.weights)
        self._shared: list[Member] = []  # the shared components of inputs over points
        for block in blocks_of(sources_of(self._layout, self._plain[point])):
            if block.shared:
                self._shared += [member for member in block.members if member[0] in self._numbered]
        self._variables: dict[str, Variable] = {}
        self._stages: dict[str, PlannedFormula | PlannedSystem] = {}

    def plan(self, totals: Sequence[Summed]) -> Plan:
        scales = {member: self._add_shared_error(member) for member in self._shared}
        averages_by_scatter = [summed for summed in totals if summed.declared.scatter]
        for point in range(self._layout.size):
            self._add_point(point, "", scales)
            if averages_by_scatter:
                self._add_point(point, _SHARED_ONLY, scales)
        for summed in totals:
            self._add_total(summed)
        joints = (*self._joints(), *self._scatters(averages_by_scatter))
        targets = []
        for target in self._asked.targets:
            targets.append(replace(target, tail_dof=self._tail_dof(target.name, joints)))
        return replace(
            self._asked,
            variables=tuple(self._variables.values()),
            joints=joints,
            copulas=self._copulas(),
            stages=self._in_order(),
            targets=tuple(targets),
        )

    def _name(self, name: str, point: int, copy: str = "") -> str:
        if name not in self._numbered or (point == self._point and not copy):
            return name
        return f"{name}@{point}{copy}"

    def _drawn(self, name: str, point: int) -> str:
        """The variable that holds an input's errors. Those that are shared are added to it by a formula."""
        if (name, WHOLE) in self._shared:
            return _error_name((name, WHOLE))
        if name in self._numbered:
            return f"{name}:{point}"
        return name

    def _all_drawn(self, names: Sequence[str], point: int) -> tuple[str, ...]:
        return tuple(self._drawn(name, point) for name in names)

    def _add_shared_error(self, member: Member) -> list[float]:
        """It is drawn where it is largest, and this is its size at each point in proportion."""
        sizes = [size_of(plain, member) for plain in self._plain]
        largest = max(sizes)
        distributions = []
        for part in components_of(self._plain[sizes.index(largest)], member):
            if part.u:
                distributions.append(part.distribution)
        name = _error_name(member)
        self._variables[name] = Variable(name, 0.0, tuple(distributions))
        if not largest:
            return [0.0] * len(sizes)
        return [float(size / largest) for size in sizes]

    def _add_point(self, point: int, copy: str, scales: dict[Member, list[float]]) -> None:
        self._add_inputs(point, copy, scales)
        self._add_equations(point, copy)

    def _add_inputs(self, point: int, copy: str, scales: dict[Member, list[float]]) -> None:
        plan = self._plans[point]
        drawn_jointly: set[str] = set()
        for joint in plan.joints:
            drawn_jointly.update(joint.names)
        for variable in plan.variables:
            name = variable.name
            if name in self._layout.totals:
                continue
            if name not in self._numbered:
                self._variables[name] = variable
                continue
            own_errors = []
            for index, part in enumerate(self._plain[point].components.get(name, ())):
                is_in_a_joint = index == 0 and name in drawn_jointly
                if part.u and not (copy or is_in_a_joint or self._layout.is_shared(name, index)):
                    own_errors.append(part.distribution)
            drawn = f"{name}:{point}{copy}"
            self._variables[drawn] = Variable(drawn, variable.estimate, tuple(own_errors))
            terms = [symbol(drawn)]
            for member in self._shared:
                if member[0] == name:
                    terms.append(number(Fraction(scales[member][point])) * symbol(_error_name(member)))
            self._add(PlannedFormula(self._name(name, point, copy), total(terms), variable.estimate))

    def _add_equations(self, point: int, copy: str) -> None:
        def renamed_symbol(node: Expr) -> Expr:
            if node.op == "symbol":
                return symbol(self._name(node.name, point, copy))
            return node

        def renamed(expr: Expr) -> Expr:
            return rewrite(expr, renamed_symbol)

        for stage in self._plans[point].stages:
            if isinstance(stage, PlannedFormula):
                self._add(PlannedFormula(self._name(stage.name, point, copy), renamed(stage.expr), stage.estimate))
            else:
                names = tuple(self._name(name, point, copy) for name in stage.names)
                jacobian = tuple(tuple(map(renamed, row)) for row in stage.jacobian)
                self._add(PlannedSystem(names, tuple(map(renamed, stage.residuals)), jacobian, stage.estimates))

    def _add_total(self, summed: Summed) -> None:
        declared = summed.declared
        copy = ""
        if declared.scatter:
            copy = _SHARED_ONLY
        terms = (symbol(self._name(declared.of, point, copy)) for point in range(self._layout.size))
        expr = number(Fraction(summed.factor)) * Expr("group", total(terms)) + number(Fraction(summed.shift))
        if declared.scatter:
            name = _error_name((declared.name, 0))
            self._variables[name] = Variable(name, 0.0)
            expr += symbol(name)
        self._add(PlannedFormula(declared.name, expr, float(summed.value)))

    def _add(self, stage: PlannedFormula | PlannedSystem) -> None:
        if isinstance(stage, PlannedFormula):
            self._stages[stage.name] = stage
        else:
            self._stages |= dict.fromkeys(stage.names, stage)

    def _copulas(self) -> tuple[Copula, ...]:
        """Correlated inputs that all points share have one copula, and others have one at each point."""
        distinct: dict[Copula, None] = {}
        for point, plan in enumerate(self._plans):
            for copula in plan.copulas:
                distinct[replace(copula, names=self._all_drawn(copula.names, point))] = None
        by_names = {copula.names: copula for copula in distinct}
        return tuple(by_names.values())

    def _joints(self) -> Iterator[Joint]:
        """A fit's coefficients and the scatter at every point are one multivariate t, since one s gives them all."""
        common: dict[tuple[str, ...], Joint] = {}
        for point, plan in enumerate(self._plans):
            for joint in plan.joints:
                own = [row for row, name in enumerate(joint.names) if name in self._numbered]
                if own and joint.names[own[0]] not in self._layout.scatters:  # readings taken together
                    yield replace(joint, names=self._all_drawn(joint.names, point))
                elif joint.names not in common:
                    common[joint.names] = replace(joint, names=self._all_drawn(joint.names, point))
                else:
                    for row in own:
                        added = self._drawn(joint.names[row], point)
                        common[joint.names] = _with_uncorrelated(common[joint.names], added, joint.scales[row])
        yield from common.values()

    def _scatters(self, averages: Sequence[Summed]) -> Iterator[Joint]:
        """The means of the same n points are one multivariate t, with n − 1 degrees of freedom."""
        averages = [each for each in averages if SCATTER_VARIATION in each.loadings]
        if averages:
            deviations = np.array([each.loadings[SCATTER_VARIATION] for each in averages])
            scales = np.linalg.norm(deviations, axis=1)
            # F·Fᵀ is their correlation matrix. Unlike Cholesky's method, QR also takes a singular one.
            factor = np.linalg.qr((deviations / scales[:, None]).T)[1].T
            names = tuple(_error_name((each.declared.name, 0)) for each in averages)
            yield Joint(names, tuple(scales.tolist()), tuple(map(tuple, factor.tolist())), self._layout.size - 1.0)

    def _in_order(self) -> tuple[PlannedFormula | PlannedSystem, ...]:
        sorter: TopologicalSorter[PlannedFormula | PlannedSystem] = TopologicalSorter()
        for stage in dict.fromkeys(self._stages.values()):
            sorter.add(stage)
            for name in dict.fromkeys(_uses(stage)):
                if name in self._stages:
                    sorter.add(stage, self._stages[name])
        return tuple(sorter.static_order())

    def _tail_dof(self, name: str, joints: Sequence[Joint]) -> float:
        """The fewest degrees of freedom of any draw behind a quantity, which decide whether it has a variance."""
        behind, waiting = set(), [name]
        while waiting:
            current = waiting.pop()
            if current not in behind:
                behind.add(current)
                if current in self._stages:
                    waiting += _uses(self._stages[current])
        fewest = math.inf
        for drawn in behind & self._variables.keys():
            for source in self._variables[drawn].sources:
                fewest = min(fewest, source.dof)
        for joint in joints:
            if not behind.isdisjoint(joint.names):
                fewest = min(fewest, joint.dof)
        return fewest


def _uses(stage: PlannedFormula | PlannedSystem) -> list[str]:
    if isinstance(stage, PlannedFormula):
        return list(stage.expr.symbols)
    names = []
    for residual in stage.residuals:
        names += [name for name in residual.symbols if name not in stage.names]
    return names


def _with_uncorrelated(joint: Joint, name: str, scale: float) -> Joint:
    """The factor gains a column of zeros, and a row with a 1 in that column."""
    rows = [(*row, 0.0) for row in joint.factor]
    rows.append((0.0,) * len(joint.factor[0]) + (1.0,))
    return Joint((*joint.names, name), (*joint.scales, scale), tuple(rows), joint.dof)


def _error_name(member: Member) -> str:
    return f"{member[0]}~{member[1]}"
