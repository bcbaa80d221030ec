"""From a plan to the one program that draws its variables and computes its targets."""

import math
from itertools import chain

import numpy as np

from symunc.algebra.numeric import precise
from symunc.algebra.tree import Expr, symbol
from symunc.sampling import draws
from symunc.sampling.distributions.base import NORMAL_COST
from symunc.sampling.newton import Newton
from symunc.sampling.plan import Copula, Joint, Plan, PlannedFormula, PlannedSystem
from symunc.sampling.program import Builder, Program, Register, Step, Value
from symunc.sampling.translate import Estimates, Translator

_USUAL_ITERATIONS = 4  # of Newton's method, from the root at the estimates
_ITERATION_COST = 50  # additions for each residual and derivative, besides their own steps


def assemble(plan: Plan) -> tuple[Program, dict[tuple[str, str], float]]:
    """The program, with a result for each target, and the correlations that its copulas cannot reach."""
    with precise():
        assembly = _Assembly(plan)
        results = [assembly.translate(symbol(target.name)) for target in plan.targets]
    return Program(assembly.builder.steps, results), assembly.unreached


class _Assembly:
    def __init__(self, plan: Plan) -> None:
        self.builder = Builder()
        self.unreached: dict[tuple[str, str], float] = {}
        self._estimates = Estimates()
        self.translate = Translator(self.builder, self._estimates, self._value)
        self._values: dict[str, Value] = {}
        self._joint_parts: dict[str, list[Register]] = {}
        self._variables = {variable.name: variable for variable in plan.variables}
        self._copulas: dict[str, Copula] = {}
        for copula in plan.copulas:
            self._copulas.update(dict.fromkeys(copula.names, copula))
        self._undrawn_joints: dict[str, list[Joint]] = {}
        for joint in plan.joints:
            for name, scale in zip(joint.names, joint.scales, strict=True):
                if scale:
                    self._undrawn_joints.setdefault(name, []).append(joint)
        for name, variable in self._variables.items():
            varies = name in self._undrawn_joints or any(source.u for source in variable.sources)
            self._estimates.declare(name, variable.estimate, exact=not varies)

        stages, self._needed = _needed(plan)
        for stage in stages:
            if isinstance(stage, PlannedFormula):
                self._add_formula(stage)
            else:
                self._add_system(stage)

    def _value(self, name: str) -> Value:
        """A variable is drawn where it is first used, so that a long sum holds few buffers at a time."""
        if name not in self._values:
            if name in self._copulas:
                self._draw_copula(self._copulas[name])
            else:
                self._draw_variable(name)
        return self._values[name]

    def _varying_rows(self, names: tuple[str, ...]) -> list[int]:
        return [row for row, name in enumerate(names) if name in self._needed and name not in self._estimates.exact]

    def _draw_variable(self, name: str) -> None:
        for joint in list(self._undrawn_joints.get(name, ())):
            self._draw_joint(joint)
        variable = self._variables[name]
        value: Value = float(variable.estimate)
        for source in variable.sources:
            if not source.u:
                continue
            if isinstance(value, float):  # the first source is drawn about the estimate, which saves an addition
                (value,) = self.builder.draw(draws.source_kernel(source, value), 1, source.cost)
            else:
                (drawn,) = self.builder.draw(draws.source_kernel(source, 0.0), 1, source.cost)
                value = self.builder.apply(np.add, value, drawn)
        for part in self._joint_parts.get(name, ()):
            value = self.builder.apply(np.add, value, part)
        self._values[name] = value

    def _draw_joint(self, joint: Joint) -> None:
        rows = [row for row in self._varying_rows(joint.names) if joint.scales[row]]
        parts = self.builder.draw(draws.joint_kernel(joint, rows), len(rows), NORMAL_COST * (len(rows) + 2))
        for row, part in zip(rows, parts, strict=True):
            self._joint_parts.setdefault(joint.names[row], []).append(part)
            self._undrawn_joints[joint.names[row]].remove(joint)

    def _draw_copula(self, copula: Copula) -> None:
        from symunc.sampling.copula import GaussianCopula  # which imports scipy

        rows = self._varying_rows(copula.names)
        variables = [self._variables[copula.names[row]] for row in rows]
        kernel = GaussianCopula(variables, np.array(copula.correlation, dtype=float)[np.ix_(rows, rows)])
        self.unreached.update(kernel.unreached)
        deviations = self.builder.draw(kernel, len(rows), 2 * NORMAL_COST * len(rows))
        for variable, deviation in zip(variables, deviations, strict=True):
            self._values[variable.name] = self.builder.apply(np.add, deviation, float(variable.estimate))

    def _add_formula(self, formula: PlannedFormula) -> None:
        exact = self._estimates.is_exact(formula.expr)
        value = self._values[formula.name] = self.translate(formula.expr)
        estimate = formula.estimate
        if isinstance(value, float) and not math.isfinite(estimate):
            estimate = value
        self._estimates.declare(formula.name, estimate, exact=exact)

    def _add_system(self, system: PlannedSystem) -> None:
        knowns = [name for name in _uses(system) if name not in self._estimates.exact]
        for name, estimate in zip(system.names, system.estimates, strict=True):
            self._estimates.declare(name, estimate, exact=not knowns)
        if not knowns:
            return
        builder = Builder()
        arguments = {name: Register() for name in (*system.names, *knowns)}
        translate = Translator(builder, self._estimates, arguments.__getitem__)

        def program(exprs: list[Expr]) -> Program:
            results = [translate(expr) for expr in exprs]
            return Program(builder.steps, results, list(arguments.values()))

        equations = program(_expressions(system))
        magnitudes = program([magnitude(residual) for residual in system.residuals])
        inputs = tuple(self._value(name) for name in knowns)
        roots = tuple(Register() for _ in system.names)
        scratch = max(equations.footprint, magnitudes.footprint) + 4 * len(equations.results) + 2 * len(arguments)
        cost = _USUAL_ITERATIONS * (equations.cost + _ITERATION_COST * len(equations.results))
        kernel = Newton(equations, magnitudes, system.estimates)
        self.builder.steps.append(Step(kernel, inputs, roots, scratch=scratch, cost=cost))
        self._values.update(zip(system.names, roots, strict=True))


def _needed(plan: Plan) -> tuple[list[PlannedFormula | PlannedSystem], set[str]]:
    """The stages, in order, and the names that the targets depend on."""
    names = {target.name for target in plan.targets}
    stages = []
    for stage in reversed(plan.stages):
        if not names.isdisjoint(_gives(stage)):
            names.update(_uses(stage))
            stages.append(stage)
    return stages[::-1], names


def _expressions(system: PlannedSystem) -> list[Expr]:
    return [*system.residuals, *chain.from_iterable(system.jacobian)]


def _gives(stage: PlannedFormula | PlannedSystem) -> tuple[str, ...]:
    if isinstance(stage, PlannedFormula):
        return (stage.name,)
    return stage.names


def _uses(stage: PlannedFormula | PlannedSystem) -> tuple[str, ...]:
    if isinstance(stage, PlannedFormula):
        return stage.expr.symbols
    names: dict[str, None] = {}
    for expr in _expressions(stage):
        names.update(dict.fromkeys(expr.symbols))
    return tuple(name for name in names if name not in stage.names)


def magnitude(expr: Expr) -> Expr:
    """The size that an expression would have if nothing in it cancelled."""
    if expr.op in ("add", "mul", "group"):
        return Expr(expr.op, *map(magnitude, expr.args))
    return Expr("abs", expr)
