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
from symunc.points.sources import SCATTER, ErrorSource, components_of, factors_of, size_of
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

    def added_to(self, uncertainties: Uncertainties, point: int) -> Uncertainties:
        components = {**uncertainties.components, **self.components}
        u = Uncertainties(components, []).u
        covariances = {**self._with_inputs(uncertainties, point), **self._among_themselves}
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
        found.propagation, found.point = self.propagation, point
        return found

    @cached_property
    def _among_themselves(self) -> dict[tuple[str, str], Decimal]:
        sources = (*self.propagation.sources, SCATTER)
        return {
            pair: clean_sum(self._covariance(*pair, source) for source in sources)
            for pair in combinations(self.summed, 2)
        }

    def _with_inputs(self, uncertainties: Uncertainties, point: int) -> dict[tuple[str, str], Decimal]:
        found: dict[tuple[str, str], Decimal] = {}
        for block in (block for source in self.propagation.sources for block in source.blocks):
            for (variation, member), factor in factors_of(uncertainties, block).items():
                for name, summed in self.summed.items():
                    if variation in summed.loadings:
                        loading = decimal(summed.loadings[variation][0 if block.shared else point])
                        term = loading * factor * size_of(uncertainties, member)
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
        for source in (*self.propagation.sources, SCATTER):
            variance = self._covariance(name, name, source)
            if not variance:
                continue
            behind = tuple(part for member in source.members for part in components_of(reference, member))
            bounds = (self.summed[name].bounds.get(member) for member in source.members)
            bound = decimal(float(sum(abs(each).sum() for each in bounds if each is not None)))
            component = TotalComponent(
                name,
                _kind(source),
                variance.sqrt(),
                self._dof(name, source, reference),
                shape=COMBINED,
                label=_label(source, behind),
                largest_error=bound,
                of=source,
                behind=behind,
            )
            if len(behind) == 1:
                component = replace(component, source=behind[0].source, declared_type=behind[0].declared_type)
            if all(part.shape == "normal" for part in behind):
                component = replace(component, shape="normal")
            if len(behind) == 1 and source.shared and not behind[0].offset:  # only then does it keep its shape
                component = replace(component, shape=behind[0].shape, small_sample_factor=behind[0].small_sample_factor)
            yield component

    def _dof(self, name: str, source: ErrorSource, reference: Uncertainties) -> Decimal:
        """Independent points each add their own degrees of freedom (GUM G.4.1)."""
        if source.shared and all(part.kind == SOURCE for m in source.members for part in components_of(reference, m)):
            bounds = self.summed[name].bounds  # each is the total's sensitivity times that result's own bound
            c = {
                m[0]: decimal(bounds[m][0]) / reference.components[m[0]][0].bound for m in source.members if m in bounds
            }
            return reference.dof(c)
        dof = self.propagation.dof(source)
        if source.one_estimate:
            return _tidy(float(dof.min()))
        loadings = self.summed[name].loadings
        variances = np.sum([loadings[v] ** 2 for b in source.blocks for v in b.variations if v in loadings], axis=0)
        inverse = float(np.sum((variances / variances.sum()) ** 2 / dof))
        return _tidy(1 / inverse) if inverse else INFINITY


class WithTotals(Uncertainties):
    """Correlations with totals are exact, and so are the degrees of freedom of whatever they join."""

    apart: Uncertainties  # without those correlations
    propagation: PointPropagation
    point: int

    def terms(self, c: Sensitivities) -> list[VarianceTerm]:
        linked = [(link.first, link.second) for link in self.active_links(c) if link.origin == ORIGIN]
        terms = self.apart.terms(c)
        if not linked:
            return terms
        pairs = [(term.components[0].input, part.input) for term in terms for part in term.components]
        for names in clusters(c, linked + pairs):
            if any(first in names for first, _ in linked):
                joined = [term for term in terms if term.components[0].input in names]
                terms = [term for term in terms if term not in joined]
                terms.append(self._as_one(joined, {name: c[name] for name in names}))
        return terms

    def factor(self, block: Sequence[str]) -> list[dict[str, Decimal]] | None:
        """Rounding may tip totals that are exactly dependent over into impossible correlations."""
        return super().factor(block) or [{name: self.u[name]} for name in block]

    def _as_one(self, terms: Sequence[VarianceTerm], c: Sensitivities) -> VarianceTerm:
        with np.errstate(all="ignore"):
            _, dof = self.propagation.u_and_dof(
                {name: float(slope) for name, slope in c.items()}, slice(self.point, self.point + 1)
            )
        parts = (part for term in terms for part in term.components)
        components = tuple(sorted(parts, key=lambda part: not isinstance(part, TotalComponent)))  # a total leads it
        variance = max(self.covariance(c, c), NIL)
        return VarianceTerm(components, variance, _tidy(float(dof[0])), any(term.approximate for term in terms))


class _InheritedWithTotals(WithTotals, InheritedUncertainties):
    """For a model that also uses results of other reports."""


def _tidy(dof: float) -> Decimal:
    return decimal(float(f"{dof:.{_DOF_DIGITS}g}")) if np.isfinite(dof) else INFINITY


def _kind(source: ErrorSource) -> str:
    if source is SCATTER:
        return "points-scatter"
    if source.shared:
        return "points-shared"
    return "points-fit" if any(block.shared for block in source.blocks) else "points-independent"


def _label(source: ErrorSource, behind: Sequence[EvaluatedComponent]) -> str | None:
    names = ", ".join(dict.fromkeys(name for name, _ in source.members))
    if len(behind) == 1 and behind[0].label:
        return f"{names}, {behind[0].label}"
    return names or None
