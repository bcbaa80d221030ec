"""A model as the sampling engine sees it: distributions and expressions."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal

from symunc.algebra.matrices import factor_correlations
from symunc.algebra.numeric import NIL
from symunc.algebra.tree import ZERO
from symunc.derive.derivation import ImplicitStage, Stage
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import Uncertainties
from symunc.estimate.inherited import InheritedUncertainties
from symunc.model.declarations.whole import Sampling
from symunc.propagate.first_order import FirstOrder
from symunc.propagate.inherited_draws import with_ancestors
from symunc.sampling import plan as plans
from symunc.sampling.distributions.base import Distribution


def sampling_plan(
    sampling: Sampling, first: FirstOrder, probabilities: Mapping[str, Decimal], digits: int
) -> plans.Plan:
    derivation, plain = first.derivation, first.uncertainties.unscaled
    joints, copulas = _joint_draws(plain)
    targets = []
    for name, p in probabilities.items():
        scale = float(derivation.measures[name].unit.factor)
        targets.append(plans.Target(name, float(p), scale, _tail_dof(first, name)))
    plan = plans.Plan(
        variables=_variables(first, joints),
        joints=tuple(joints),
        copulas=tuple(copulas),
        stages=tuple(_planned_stage(stage, derivation.values) for stage in derivation.stages),
        targets=tuple(targets),
        trials=sampling.trials,
        seed=sampling.seed,
        digits=digits,
    )
    if isinstance(plain, InheritedUncertainties):
        return with_ancestors(plan, plain.inheritance, *_joint_draws(plain.inheritance.behind))
    return plan


def _variables(first: FirstOrder, joints: Sequence[plans.Joint]) -> tuple[plans.Variable, ...]:
    drawn_jointly: set[str] = set()
    for joint in joints:
        drawn_jointly.update(joint.names)
    variables = []
    for name, value in first.derivation.values.items():
        if name in first.stage_of:
            continue
        components = first.uncertainties.unscaled.components.get(name, ())
        if name in drawn_jointly:
            components = components[1:]  # the group describes the first
        variables.append(plans.Variable(name, float(value), _sources(components)))
    return tuple(variables)


def _planned_stage(
    stage: Stage | ImplicitStage, values: Mapping[str, Decimal]
) -> plans.PlannedFormula | plans.PlannedSystem:
    if isinstance(stage, Stage):
        return plans.PlannedFormula(stage.name, stage.expr, float(values[stage.name]))
    jacobian = []
    for gradient in stage.gradients:
        jacobian.append(tuple(gradient.get(name, ZERO) for name in stage.names))
    estimates = tuple(float(values[name]) for name in stage.names)
    return plans.PlannedSystem(stage.names, stage.residuals, tuple(jacobian), estimates)


def _joint_draws(plain: Uncertainties) -> tuple[list[plans.Joint], list[plans.Copula]]:
    """A group is a multivariate t (JCGM 102, 5.3). Once a declared correlation joins in, all take a copula."""
    joints, copulas = [], []
    for block in plain.drawn_together():
        correlated = (link for link in plain.links_within(dict.fromkeys(block)) if plain.covariance_of(link))
        if all(link.grouped for link in correlated):
            joints += _joint(block, plain)
        else:
            copulas.append(_copula([name for name in block if plain.u[name]], plain))
    return joints, copulas


def _sources(components: Sequence[EvaluatedComponent]) -> tuple[Distribution, ...]:
    return tuple(part.distribution for part in components if part.u)


def _joint(block: Sequence[str], plain: Uncertainties) -> list[plans.Joint]:
    """The components that a group describes."""
    r: dict[str, dict[str, Decimal]] = {name: {} for name in block if plain.components[name][0].u}
    if not r:
        return []
    for link in plain.links_within(r):
        if link.grouped:
            r[link.first][link.second] = r[link.second][link.first] = link.r
    columns = factor_correlations(r) or []
    factor, scales = [], []
    for name in r:
        factor.append(tuple(float(column.get(name, NIL)) for column in columns))
        scales.append(float(plain.components[name][0].u))
    return [plans.Joint(tuple(r), tuple(scales), tuple(factor), float(plain.components[block[0]][0].dof))]


def _copula(block: Sequence[str], plain: Uncertainties) -> plans.Copula:
    rows = []
    for index, name in enumerate(block):
        covariances = plain.covariances.get(name, {})
        row = [float(covariances.get(other, NIL) / (plain.u[name] * plain.u[other])) for other in block]
        row[index] = 1.0
        rows.append(tuple(row))
    return plans.Copula(tuple(block), tuple(rows))


def _tail_dof(first: FirstOrder, name: str) -> float:
    """The fewest degrees of freedom of any t that is drawn for a quantity, which decide the moments that it has."""
    fewest = math.inf
    for source in first.upstream(name):
        for part in first.uncertainties.drawn_components(source):
            if part.u:
                fewest = min(fewest, part.distribution.dof)
    return fewest
