"""Totals as inputs of one point's model: their components, and their correlations with all other inputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import combinations

import numpy as np

from symunc.algebra.numeric import INFINITY, NIL, UNITY, clean_sum, decimal
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import Link, Sensitivities, Uncertainties, VarianceTerm, clusters
from symunc.estimate.inherited import COMBINED, SOURCE, InheritedUncertainties
from symunc.points.covariances import PointPropagation
from symunc.points.sources import SCATTER, ErrorSource, blocks_of, components_of, factors_of, size_of
from symunc.points.totals import Summed

ORIGIN = "points"  # of the links; the phrase correlation.points introduces them
_DOF_DIGITS = 13  # so that doubles leave a whole number of degrees of freedom whole


@dataclass(frozen=True, eq=False)
class TotalComponent(EvaluatedComponent):
    """What one source of error contributes to a total, from all points."""

    of: ErrorSource = SCATTER
    behind: tuple[EvaluatedComponent, ...] = ()  # the source's own components, at one of the points

    @property
    def is_statistical(self) -> bool:
        return all(part.is_statistical for part in self.behind)


class TotalInputs:
    """The totals that are known so far."""

    def __init__(self, summed: Mapping[str, Summed], propagation: PointPropagation, reference: Uncertainties) -> None:
        """`reference` holds the components at any one point."""
        self.summed = summed
        self.propagation = propagation
        self.components = {name: list(self._components(name, reference)) for name in summed}
        self.unscaled = self  # the same totals without small-sample factors

    def added_to(self, uncertainties: Uncertainties, point: int) -> Uncertainties:
        """The uncertainties at one point, with the totals among its inputs."""
        components = {**uncertainties.components, **self.components}
        u = Uncertainties(components, []).u
        covariances = {**self._with_inputs(uncertainties, point), **self._among_themselves}
        # The links between results of other reports are found anew from the inheritance.
        own_links = [link for link in uncertainties.links if link.origin != SOURCE]
        links = list(own_links)
        for (first, second), covariance in covariances.items():
            if covariance:
                r = max(min(covariance / (u[first] * u[second]), UNITY), -UNITY)
                links.append(Link(first, second, r, ORIGIN))
        groups = uncertainties.groups
        if isinstance(uncertainties, InheritedUncertainties):
            found: WithTotals = _InheritedWithTotals(components, links, groups, uncertainties.inheritance)
            found.apart = InheritedUncertainties(components, own_links, groups, uncertainties.inheritance)
        else:
            found = WithTotals(components, links, groups)
            found.apart = Uncertainties(components, own_links, groups)
        found.totals, found.at_point, found.point = self, uncertainties, point
        return found

    def has_the_sizes_of(self, other: "TotalInputs") -> bool:
        for name, parts in self.components.items():
            if [part.u for part in parts] != [part.u for part in other.components[name]]:
                return False
        return True

    @cached_property
    def _among_themselves(self) -> dict[tuple[str, str], Decimal]:
        """The covariance of each pair of totals."""
        sources = (*self.propagation.sources, SCATTER)
        found = {}
        for first, second in combinations(self.summed, 2):
            found[first, second] = clean_sum(self._covariance(first, second, source) for source in sources)
        return found

    def _with_inputs(self, uncertainties: Uncertainties, point: int) -> dict[tuple[str, str], Decimal]:
        """The covariance of each input at this point with each total."""
        found: dict[tuple[str, str], Decimal] = {}
        for block in blocks_of(self.propagation.sources):
            row = point
            if block.shared:
                row = 0  # it has one loading for all points
            for (variation, member), factor in factors_of(uncertainties, block).items():
                for name, summed in self.summed.items():
                    if variation in summed.loadings:
                        term = decimal(summed.loadings[variation][row]) * factor * size_of(uncertainties, member)
                        found[member[0], name] = clean_sum([found.get((member[0], name), NIL), term])
        return found

    def _covariance(self, first: str, second: str, source: ErrorSource) -> Decimal:
        """Shared errors are multiplied in decimals, so that they cancel exactly where they should."""
        one, other = self.summed[first].loadings, self.summed[second].loadings
        terms = []
        for block in source.blocks:
            for variation in block.variations:
                if variation not in one or variation not in other:
                    continue
                if block.shared:
                    terms.append(decimal(one[variation][0]) * decimal(other[variation][0]))
                else:
                    terms.append(decimal(float(np.sum(one[variation] * other[variation]))))
        return clean_sum(terms)

    def _components(self, name: str, reference: Uncertainties) -> Iterator[EvaluatedComponent]:
        """One for each source of error that moves the total."""
        for source in (*self.propagation.sources, SCATTER):
            variance = self._covariance(name, name, source)
            if not variance:
                continue
            behind = _components_behind(source, reference)
            component = TotalComponent(
                name,
                _kind(source),
                variance.sqrt(),
                self._dof(name, source, reference),
                shape=COMBINED,
                label=_label(source, behind),
                largest_error=self._largest_error(name, source),
                of=source,
                behind=behind,
            )
            if source is SCATTER:
                component = replace(component, small_sample_factor=self.summed[name].small_sample_factor)
            if len(behind) == 1:
                component = replace(component, source=behind[0].source, declared_type=behind[0].declared_type)
            if all(part.shape == "normal" for part in behind):
                component = replace(component, shape="normal")
            if len(behind) == 1 and source.shared and not behind[0].offset:  # only then does it keep its shape
                component = replace(component, shape=behind[0].shape)
            yield component

    def _largest_error(self, name: str, source: ErrorSource) -> Decimal:
        """Σ|c|Δ over the source's members, and over the points where they are independent."""
        bounds = self.summed[name].bounds
        largest = 0.0
        for member in source.members:
            if member in bounds:
                largest += abs(bounds[member]).sum()
        return decimal(float(largest))

    def _dof(self, name: str, source: ErrorSource, reference: Uncertainties) -> Decimal:
        """Independent points each add their own degrees of freedom (GUM G.4.1)."""
        summed = self.summed[name]
        if source.members[0][0] in summed.c_inherited:
            return reference.dof({x: decimal(summed.c_inherited[x]) for x, _ in source.members})
        dof = self.propagation.dof(source)
        if source.one_estimate:
            return _tidy(float(dof.min()))
        variances = np.zeros(len(dof))
        for variation in source.variations:
            if variation in summed.loadings:
                variances += summed.loadings[variation] ** 2
        inverse = float(np.sum((variances / variances.sum()) ** 2 / dof))
        if not inverse:
            return INFINITY
        return _tidy(1 / inverse)


class WithTotals(Uncertainties):
    """Correlations with totals are exact, and so are the degrees of freedom of whatever they join."""

    apart: Uncertainties  # without those correlations
    at_point: Uncertainties  # without the totals' components, too
    totals: TotalInputs
    point: int

    @cached_property
    def unscaled(self) -> Uncertainties:
        """The factors of the points differ from one another, so the correlations and dof change with them."""
        at_point, totals = self.at_point.unscaled, self.totals.unscaled
        if at_point is self.at_point and totals.has_the_sizes_of(self.totals):
            return self
        return totals.added_to(at_point, self.point)

    def terms(self, c: Sensitivities) -> list[VarianceTerm]:
        """Whatever is correlated through a total is one term, with the effective dof of the errors behind it."""
        linked = []
        for link in self.active_links(c):
            if link.origin == ORIGIN:
                linked.append((link.first, link.second))
        terms = self.apart.terms(c)
        if not linked:
            return terms
        pairs = []
        for term in terms:
            for part in term.components:
                pairs.append((term.components[0].input, part.input))
        for names in clusters(c, linked + pairs):
            if any(first in names for first, _ in linked):
                joined = [term for term in terms if term.components[0].input in names]
                terms = [term for term in terms if term not in joined]
                terms.append(self._as_one(joined, {name: c[name] for name in names}))
        return terms

    def is_measured_directly(self, name: str) -> bool:
        return name not in self.totals.summed and super().is_measured_directly(name)

    def factor(self, block: Sequence[str]) -> list[dict[str, Decimal]] | None:
        """Rounding may tip totals that are exactly dependent over into impossible correlations."""
        return super().factor(block) or [{name: self.u[name]} for name in block]

    def _as_one(self, terms: Sequence[VarianceTerm], c: Sensitivities) -> VarianceTerm:
        slopes = {name: float(slope) for name, slope in c.items()}
        with np.errstate(all="ignore"):
            _, dof = self.totals.propagation.u_and_dof(slopes, slice(self.point, self.point + 1))
        parts: list[EvaluatedComponent] = []
        for term in terms:
            parts += term.components
        components = tuple(sorted(parts, key=lambda part: not isinstance(part, TotalComponent)))  # a total leads it
        variance = max(self.covariance(c, c), NIL)
        return VarianceTerm(components, variance, _tidy(float(dof[0])), any(term.approximate for term in terms))


class _InheritedWithTotals(WithTotals, InheritedUncertainties):
    """For a model that also uses results of other reports."""


def _tidy(dof: float) -> Decimal:
    if not np.isfinite(dof):
        return INFINITY
    return decimal(float(f"{dof:.{_DOF_DIGITS}g}"))


def _components_behind(source: ErrorSource, uncertainties: Uncertainties) -> tuple[EvaluatedComponent, ...]:
    parts = []
    for member in source.members:
        parts += components_of(uncertainties, member)
    if not parts and source is not SCATTER:  # the excess of a consensus, at a point whose results need none
        name, _ = source.members[0]
        parts.append(EvaluatedComponent(name, "normal", NIL, INFINITY))
    return tuple(parts)


def _kind(source: ErrorSource) -> str:
    if source is SCATTER:
        return "points-scatter"
    if source.shared:
        return "points-shared"
    if any(block.shared for block in source.blocks):  # a fit's coefficients, with a new scatter at each point
        return "points-fit"
    return "points-independent"


def _label(source: ErrorSource, behind: Sequence[EvaluatedComponent]) -> str | None:
    names = ", ".join(dict.fromkeys(name for name, _ in source.members))
    if len(behind) == 1 and behind[0].label:
        return f"{names}, {behind[0].label}"
    return names or None
