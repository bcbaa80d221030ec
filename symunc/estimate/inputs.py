"""The estimate and the components of every input, and the correlations between inputs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import combinations

from symunc import limits
from symunc.algebra.numeric import NIL, UNITY, clean_sum, decimal, quadrature
from symunc.classes import dataclass
from symunc.errors import ModelError, located
from symunc.estimate import inherited, series
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import Link, Uncertainties, links_of
from symunc.estimate.fits import FitResult, fit
from symunc.estimate.groups import Group, correlation
from symunc.estimate.measured import FEWER_CORRELATED, Measured, evaluate_measured
from symunc.estimate.type_a import Statistics
from symunc.findings import Finding
from symunc.model.amounts import size_of
from symunc.model.curve_positions import CURVE_METHODS, locate_position
from symunc.model.declarations.curves import Characteristic, Fit
from symunc.model.declarations.whole import Declarations
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit

_COVARIANCE_SLACK = 1 + Decimal("1e-12")  # so that u(a)·u(b), worked out in doubles, passes for r = 1
_MOST_NAMED = 8  # inputs in one message


@dataclass(frozen=True)
class Inputs:
    estimates: Mapping[str, Decimal]  # of constants too
    uncertainties: Uncertainties
    statistics: Mapping[str, Statistics]
    fits: tuple[FitResult, ...]
    findings: tuple[Finding, ...]


def evaluate_inputs(
    model: Declarations,
    small_sample_factor: Callable[[int], Decimal],
    fitted: Callable[[Fit, Declarations], FitResult] = fit,
) -> Inputs:
    """`small_sample_factor` is the convention's, by the number of readings. `fitted` may supply a fit already made."""
    units = {}
    for quantity in (*model.constants, *model.inputs):
        units[quantity.name] = parse_unit(quantity.unit or "", model.units)
    measured = evaluate_measured(model, units, small_sample_factor)
    estimates, components = dict(measured.estimates), dict(measured.components)
    inheritance = None
    if model.uses:
        inheritance = inherited.inherit(model, small_sample_factor, components)
    fits = []
    for declared in model.fits:
        with located(declared.place):
            fits.append(fitted(declared, model))
    groups = [_read_together(names, measured) for names in measured.groups]
    for result in fits:
        groups.append(result.group)
    links = []
    for group in groups:
        links += links_of(group)
        for name in group.names:
            if not components[name]:  # the members of a fit's group have only what the fit gives them
                estimates[name], components[name] = group.estimates[name], [group.component(name)]
    for curve in model.characteristics:
        links += _add_lookups(curve, estimates, components)
    links += _declared_links(model, units, components, links)
    uncertainties = Uncertainties(components, links, groups)
    _require_possible(uncertainties)
    findings = (*measured.findings, *_perfect_fits(fits))
    if inheritance:
        uncertainties = inherited.InheritedUncertainties(components, links, groups, inheritance)
        findings += tuple(inherited.findings(model, inheritance))
    return Inputs(estimates, uncertainties, measured.statistics, tuple(fits), findings)


def _read_together(names: Sequence[str], measured: Measured) -> Group:
    """The means of readings that were taken in rows (GUM 5.2.3)."""
    estimates, u = {}, {}
    for name in names:
        type_a = measured.components[name][0]
        estimates[name] = measured.estimates[name]
        u[name] = type_a.u / type_a.small_sample_factor
    correlations = {(link.first, link.second): link.r for link in simultaneous_links(names, measured.statistics)}
    dof = measured.components[names[0]][0].dof  # all have the same number of readings
    return Group("simultaneous", estimates, u, correlations, dof)


def simultaneous_links(group: Sequence[str], statistics: Mapping[str, Statistics]) -> Iterator[Link]:
    """The sample correlation of each pair, which is also that of their means."""
    for first, second in combinations(group, 2):
        a, b = statistics[first], statistics[second]
        r = correlation(series.sum_of_products(a.kept, b.kept), (a.squares * b.squares).sqrt())
        yield Link(first, second, r, "simultaneous", grouped=True)


def _add_lookups(
    curve: Characteristic, estimates: dict[str, Decimal], components: dict[str, list[EvaluatedComponent]]
) -> list[Link]:
    """Under the deterministic methods, u and the limit follow the straight line between the control points."""
    points = Uncertainties({name: components.get(name, []) for name in curve.points}, [])
    signs = {}
    for lookup in curve.lookups:
        name = lookup.name
        if not name:
            continue
        index, kappa = locate_position(curve.positions, lookup.position)
        neighbours = curve.points[index : index + 2]
        value_terms, u_terms, limit_terms, dofs = [], [], [], []
        for point, weight in zip(neighbours, (decimal(1 - kappa), decimal(kappa)), strict=True):
            value_terms.append(weight * estimates[point])
            u_terms.append(weight * points.u[point])
            for part in points.components[point]:
                limit_terms.append(weight * part.bound)
            if weight:
                dofs.append(points.dof({point: UNITY}))
        u = clean_sum(u_terms)
        estimates[name] = clean_sum(value_terms)
        components[name] = [EvaluatedComponent(name, "lookup", abs(u), min(dofs), limit=abs(clean_sum(limit_terms)))]
        signs[name] = u.compare(0)  # beyond the control points, the line of u may pass through zero
    if not CURVE_METHODS[curve.method]:  # the r that the method prescribes between the values read
        return []
    with located(curve.place):
        limits.enforce(len(signs), limits.CORRELATED_INPUTS, "values read from one characteristic", "Split the model.")
    return [Link(a, b, signs[a] * signs[b], "curve") for a, b in combinations(signs, 2)]


def _declared_links(
    model: Declarations,
    units: Mapping[str, Unit],
    components: Mapping[str, list[EvaluatedComponent]],
    links: Sequence[Link],
) -> list[Link]:
    """Those of model.correlate (GUM 5.2.2). `links` are the ones that the data have already given."""
    taken = {frozenset((link.first, link.second)) for link in links}
    declared_links = []
    for declared in model.correlations:
        first, second, r = declared.first, declared.second, declared.r or NIL
        with located(declared.place):
            if (pair := frozenset((first, second))) in taken:
                raise ModelError(
                    f"The correlation of {first} and {second} is given twice, here and by another call.",
                    "Keep one: correlate, simultaneous and fit each set it.",
                )
            taken.add(pair)
            if declared.covariance is not None:
                covariance = size_of(declared.covariance, units[first] * units[second], NIL, model.units)
                largest = _total_u(components[first]) * _total_u(components[second])
                if covariance.relative or abs(covariance.value) > largest * _COVARIANCE_SLACK:
                    raise ModelError(
                        f"This covariance of {first} and {second} gives no correlation from −1 to 1.",
                        "Give cov as a number in the product of their units, no larger than u(a)·u(b).",
                    )
                r = correlation(covariance.value, largest)
        declared_links.append(Link(first, second, r, "declared", declared.place, declared.covariance is not None))
    return declared_links


def _total_u(parts: Sequence[EvaluatedComponent]) -> Decimal:
    return quadrature(part.u for part in parts)


def _require_possible(uncertainties: Uncertainties) -> None:
    """Correlations from data always can hold together, so only sets with a declared one are checked."""
    for block in uncertainties.blocks():
        members = dict.fromkeys(block)
        declared = [link for link in uncertainties.links_within(members) if link.origin == "declared"]
        if not declared:
            continue
        with located(declared[-1].place):
            limits.enforce(len(declared), limits.LINKED_CORRELATIONS, "linked correlations", FEWER_CORRELATED)
            if uncertainties.factor(block) is None:
                named = ", ".join(block[:_MOST_NAMED])
                if len(block) > _MOST_NAMED:
                    named += ", …"
                raise ModelError(
                    f"The correlations among {named} cannot all hold: their matrix is not positive semidefinite.",
                    "Check their signs and digits, and remember that a pair left out has r = 0.",
                )


def _perfect_fits(fits: Sequence[FitResult]) -> Iterator[Finding]:
    """Points that lie exactly on the curve give s = 0, and so coefficients that look exact."""
    for result in fits:
        if result.dof.is_finite() and not result.chi_squared:
            yield Finding("no-spread", "fit", {"x": result.declared.names})
