"""Comparing the lists of a record over points with those that its model gives now."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from msgspec import UNSET

from symunc.audit.resampling import Resampling, is_like_correlation
from symunc.propagate.monte_carlo import Adopt
from symunc.record.points import at_point
from symunc.record.schema2.results import PointResults, Record, Results
from symunc.sampling.plan import Plan, Simulation

Difference: TypeAlias = tuple[str, object, object]
Compare: TypeAlias = Callable[[object, object, str], Iterator[Difference]]


def differences(stated: Results, fresh: Results, compare: Compare) -> Iterator[Difference]:
    """`compare` finds the differences between two entries of one point."""
    one, other = stated.points, fresh.points
    if one is UNSET or other is UNSET or one.count != other.count:
        if one is not other:
            yield "points.count", one and one.count, other and other.count
        return
    yield from compare((one.worked, one.along), (other.worked, other.along), "points")
    yield from compare(one.instrument_checks, other.instrument_checks, "points.instrument_checks")
    yield from compare(sorted(one.quantities), sorted(other.quantities), "the quantities over points")
    for name, quantity in other.quantities.items():
        written = one.quantities.get(name, quantity)
        yield from compare(written.cmc, quantity.cmc, f"quantities.{name}.cmc")
        if written == quantity:
            continue
        for point in range(one.count):
            pair = at_point(written, point), at_point(quantity, point)
            if pair[0] != pair[1]:
                yield from compare(*pair, f"point {point + 1}, quantities.{name}")
    if one.correlations != other.correlations:
        yield from compare(one.correlations, other.correlations, "correlations")


def adopting(record: Record, resampling: Resampling, point: int | None) -> Adopt:
    """For the trials at one point, or for those of a model with no points."""
    if point is None or record.points is UNSET or not point < record.points.count or point + 1 == record.points.worked:
        return resampling.adopt
    return partial(_adopt_at, record.points, resampling, point)


def _adopt_at(points: PointResults, resampling: Resampling, point: int, plan: Plan, fresh: Simulation) -> Simulation:
    """The record has no run at this point of the outputs that are the same at all."""
    own, targets = {}, {}
    for name, sampled in fresh.targets.items():
        if name in points.quantities:
            own[name], targets[name] = at_point(points.quantities[name], point), sampled
    if not own:
        return fresh
    among_own = {}
    for (first, second), r in fresh.correlations.items():
        if first in own and second in own:
            among_own[first, second] = r
    part = replace(fresh, targets=targets, correlations=among_own)
    own_plan = replace(plan, targets=tuple(target for target in plan.targets if target.name in own))
    adopted = resampling.adopt(own_plan, part, own)
    correlations = fresh.correlations | adopted.correlations
    not_adopted: set[tuple[str, str]] = set()
    if adopted is not part:
        not_adopted = correlations.keys() - adopted.correlations.keys()
    for first, second in not_adopted:
        name, other = first, second
        if first not in own:
            name, other = second, first
        run = None
        if name in own:
            run = own[name].monte_carlo
        if run and is_like_correlation(run, other, correlations[first, second], fresh.trials):
            correlations[first, second] = run.correlations[other]
    return replace(adopted, targets=fresh.targets | adopted.targets, correlations=correlations)
