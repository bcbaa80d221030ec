"""A Monte Carlo run, from its plan to the summary of each target."""

from collections.abc import Callable
from contextlib import closing
from itertools import combinations

import numpy as np

from symunc import limits
from symunc.errors import ModelError
from symunc.sampling.assemble import assemble
from symunc.sampling.blocks import Sampler
from symunc.sampling.histogram import histogram
from symunc.sampling.moments import Moments
from symunc.sampling.plan import Plan, Sampled, Simulation, Target
from symunc.sampling.ranks import Cascade
from symunc.sampling.stopping import StoppingRule, least_trials

ADAPTIVE_CAP = 50_000_000  # trials, after which a run that has not settled is reported as such


def simulate(
    plan: Plan, progress: Callable[[int, int | None], None] | None = None, threads: int | None = None
) -> Simulation:
    """The propagation of distributions (JCGM 101, clause 7).

    `progress` is told the trials done and their total, which is None in an adaptive run.
    """
    if not plan.targets:
        return Simulation(0, True, {}, {}, {})
    most_trials = plan.trials
    if most_trials is None:
        most_trials = ADAPTIVE_CAP
    _check_trials(plan, most_trials)
    with np.errstate(all="ignore"):
        program, unreached = assemble(plan)
        rule = None
        if plan.trials is None:
            rule = StoppingRule(plan, program.cost)
        sampler = Sampler(plan, program, most_trials)
        cascades = [Cascade(target.p, sampler.plotted) for target in plan.targets]
        trials, moments = 0, Moments.empty(len(plan.targets))
        inside = [0] * len(plan.targets)
        with closing(sampler.blocks(threads)) as blocks:
            for block in blocks:
                trials += block.trials
                moments += block.moments
                for cascade, ranked in zip(cascades, block.ranked, strict=True):
                    cascade.add(ranked)
                for index, count in enumerate(block.inside):
                    inside[index] += count
                if progress:
                    progress(trials, plan.trials)
                if rule and (rule.is_met(block, moments) or rule.is_hopeless):
                    break
        sampled = {
            target.name: _summary(target, index, trials, moments, cascades[index], inside[index])
            for index, target in enumerate(plan.targets)
        }
    return Simulation(trials, rule is None or rule.converged, sampled, _correlations(plan, moments), unreached)


def _check_trials(plan: Plan, trials: int) -> None:
    limits.enforce(trials, limits.TRIALS, "Monte Carlo trials", "Ask for fewer, or leave the number out.")
    p = max((target.p for target in plan.targets), key=least_trials)
    if trials < least_trials(p):
        raise ModelError(
            f"{trials} Monte Carlo trials are too few for a coverage probability of {100 * p:.10g} %.",
            f"An interval needs at least {least_trials(p)} trials, and JCGM 101 advises {round(1e4 / (1 - p))}.",
        )


def _summary(target: Target, index: int, trials: int, moments: Moments, cascade: Cascade, inside: int) -> Sampled:
    ranked = cascade.total()
    if ranked.count < least_trials(target.p):
        share = "none"
        if ranked.count:
            share = f"only {ranked.count}"
        raise ModelError(
            f"{target.name} has a value in {share} of the {trials} Monte Carlo trials, so it has no coverage interval.",
            "The other trials leave the model's domain, or pass 1e308 on the way. Check the inputs' distributions.",
        )
    edges, density = histogram(cascade.opening or ranked, target.p)
    mean, u, counted = None, None, None
    if target.has_mean:
        mean = moments.mean_of(index)
    if target.has_variance:
        u = moments.u_of(index)
    if target.limits is not None:
        counted = inside
    return Sampled(
        invalid=trials - ranked.count,
        mean=mean,
        u=u,
        median=ranked.median(),
        symmetric=ranked.symmetric(target.p),
        shortest=ranked.shortest(target.p),
        extremes=(float(ranked.values[0]), float(ranked.values[-1])),
        edges=edges,
        density=density,
        inside=counted,
    )


def _correlations(plan: Plan, moments: Moments) -> dict[tuple[str, str], float | None]:
    correlations: dict[tuple[str, str], float | None] = {}
    for (i, first), (j, second) in combinations(enumerate(plan.targets), 2):
        correlations[first.name, second.name] = None
        if first.has_variance and second.has_variance:
            correlations[first.name, second.name] = moments.correlation_of(i, j)
    return correlations
