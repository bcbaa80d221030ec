"""Monte Carlo over results of other reports: the inputs behind them are drawn, and each result follows linearly."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from symunc.algebra.tree import number, symbol, total
from symunc.estimate.inherited import Inheritance
from symunc.sampling.plan import Copula, Joint, Plan, PlannedFormula, Variable


def with_ancestors(plan: Plan, inheritance: Inheritance, joints: Sequence[Joint], copulas: Sequence[Copula]) -> Plan:
    """`joints` and `copulas` are those of the ancestors, each of which is drawn as its deviation from its estimate."""
    drawn_jointly: set[str] = set()
    for joint in joints:
        drawn_jointly.update(joint.names)
    variables, formulas = [], []
    for variable in plan.variables:
        if variable.name not in inheritance.sensitivities:
            variables.append(variable)
            continue
        slopes = inheritance.sensitivities[variable.name]
        deviations = [number(Fraction(float(c))) * symbol(key) for key, c in slopes.items()]
        expr = total([*deviations, number(Fraction(variable.estimate))])
        formulas.append(PlannedFormula(variable.name, expr, variable.estimate))
    for key, parts in inheritance.behind.components.items():
        alone = parts
        if key in drawn_jointly:
            alone = parts[1:]  # the group describes the first
        variables.append(Variable(key, 0.0, tuple(part.distribution for part in alone if part.u)))
    return replace(
        plan,
        variables=tuple(variables),
        joints=(*plan.joints, *joints),
        copulas=(*plan.copulas, *copulas),
        stages=(*formulas, *plan.stages),
    )
