"""The inputs' components with their correlations, and the law of propagation over them (GUM 5.1, 5.2, G.4).

Everything is sparse: independent inputs cost nothing beyond their own terms.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import TypeAlias, TypeVar

from symunc.algebra.matrices import factor_correlations
from symunc.algebra.numeric import INFINITY, NIL, UNITY, clean_sum, quadrature
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.groups import Group

Sensitivities: TypeAlias = Mapping[str, Decimal]  # by input
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Link:
    """A correlation of two inputs: between their totals, or, if `grouped`, between their first components."""

    first: str
    second: str
    r: Decimal
    origin: str  # declared, curve, or the origin of a group
    place: str = ""
    stated_covariance: bool = False
    grouped: bool = False


def links_of(group: Group) -> list[Link]:
    return [Link(first, second, r, group.origin, grouped=True) for (first, second), r in group.correlations.items()]


@dataclass(frozen=True)
class VarianceTerm:
    """An independent part of a variance: one component, or several that are correlated."""

    components: tuple[EvaluatedComponent, ...]
    variance: Decimal
    dof: Decimal
    approximate: bool = False  # joined by a declared correlation, for which no exact rule gives dof


def effective_dof(terms: Iterable[VarianceTerm]) -> Decimal:
    """Welch-Satterthwaite degrees of freedom (GUM G.4.1). The formula holds only for independent terms."""
    variance = denominator = NIL
    for term in terms:
        variance += term.variance
        if term.dof.is_finite():
            denominator += term.variance**2 / term.dof
    if not denominator:
        return INFINITY
    return variance**2 / denominator


def total_variance(terms: Iterable[VarianceTerm]) -> Decimal:
    return sum((term.variance for term in terms), NIL)


def clusters(items: Iterable[_Item], pairs: Iterable[tuple[_Item, _Item]]) -> list[list[_Item]]:
    """The sets of items that the pairs connect, each in the items' order."""
    # Union-find: each item points towards the one that stands for its set.
    leaders = {item: item for item in items}

    def leader(item: _Item) -> _Item:
        while leaders[item] != item:
            leaders[item] = leaders[leaders[item]]
            item = leaders[item]
        return item

    for first, second in pairs:
        leaders[leader(second)] = leader(first)
    found: dict[_Item, list[_Item]] = {}
    for item in leaders:
        found.setdefault(leader(item), []).append(item)
    return list(found.values())


def connecting_pairs(items: Sequence[_Item]) -> list[tuple[_Item, _Item]]:
    """The first with each of the others, which is enough to put them all into one cluster."""
    return [(items[0], other) for other in items[1:]]


def _linked_sets(pairs: Sequence[tuple[str, str]]) -> list[list[str]]:
    return clusters(chain.from_iterable(pairs), pairs)


class Uncertainties:
    """The covariance matrix of all inputs. Its methods take a quantity as `c`, its sensitivities to those inputs."""

    def __init__(
        self,
        components: Mapping[str, Sequence[EvaluatedComponent]],
        links: Sequence[Link],
        groups: Sequence[Group] = (),
    ) -> None:
        """`links` include those within the groups."""
        self.components = components
        self.links = links
        self.groups = groups
        self.group_of: dict[str, Group] = {}
        for group in groups:
            self.group_of.update(dict.fromkeys(group.names, group))
        self.u: dict[str, Decimal] = {}
        for name, parts in components.items():
            if len(parts) == 1:  # which keeps its typed digits
                self.u[name] = parts[0].u
            else:
                self.u[name] = quadrature(part.u for part in parts)
        self._links_from: dict[str, list[Link]] = {}
        self.covariances: dict[str, dict[str, Decimal]] = {}
        for link in links:
            self._links_from.setdefault(link.first, []).append(link)
            if covariance := self.covariance_of(link):
                self.covariances.setdefault(link.first, {})[link.second] = covariance
                self.covariances.setdefault(link.second, {})[link.first] = covariance
        self._all_infinite = all(part.dof.is_infinite() for part in chain.from_iterable(components.values()))

    def rescaled(self, factor: Callable[[EvaluatedComponent], Decimal]) -> "Uncertainties":
        """With each component's u times its factor, and the same correlation coefficients."""
        scaled = {}
        for name, parts in self.components.items():
            scaled[name] = [replace(part, u=part.u * factor(part)) for part in parts]
        return Uncertainties(scaled, self.links, self.groups)

    @cached_property
    def unscaled(self) -> "Uncertainties":
        """Without small-sample factors, for whatever uses Student's t itself."""
        if all(part.small_sample_factor == 1 for part in chain.from_iterable(self.components.values())):
            return self
        return self.rescaled(lambda component: 1 / component.small_sample_factor)

    def covariance_of(self, link: Link) -> Decimal:
        if link.grouped:
            return link.r * self.components[link.first][0].u * self.components[link.second][0].u
        return link.r * self.u[link.first] * self.u[link.second]

    def correlation_of(self, link: Link) -> Decimal | None:
        """Between the inputs' totals."""
        product = self.u[link.first] * self.u[link.second]
        if not product:
            return None
        return self.covariance_of(link) / product

    def links_within(self, names: Mapping[str, object]) -> Iterator[Link]:
        """The correlations whose two inputs are both among these."""
        if not self._links_from:
            return
        for name in names:
            for link in self._links_from.get(name, ()):
                if link.second in names:
                    yield link

    def active_links(self, c: Sensitivities) -> list[Link]:
        """The correlations that add a term to this quantity's variance."""
        return [link for link in self.links_within(c) if self.cross_term(link, c)]

    def fit_variances(self, c: Sensitivities) -> dict[tuple[str, ...], Decimal]:
        """The joint variance of each fit's coefficients, where several bear on a quantity.

        Their separate terms mean nothing: these depend on where x starts, and may cancel to many digits.
        """
        links = [link for link in self.active_links(c) if link.origin == "fit"]
        pairs = [(link.first, link.second) for link in links]
        variances = {}
        for names in _linked_sets(pairs):
            terms = [(c[name] * self.u[name]) ** 2 for name in names]
            for link in links:
                if link.first in names:
                    terms.append(self.cross_term(link, c))
            names.sort(key=self.group_of[names[0]].names.index)
            variances[tuple(names)] = max(clean_sum(terms), NIL)
        return variances

    def cross_term(self, link: Link, c: Sensitivities) -> Decimal:
        """2cᵢcⱼu(xᵢ, xⱼ)."""
        return 2 * c[link.first] * c[link.second] * self.covariance_of(link)

    def covariance(self, first: Sensitivities, second: Sensitivities) -> Decimal:
        """ΣΣ aᵢbⱼu(xᵢ, xⱼ), for two quantities with the sensitivities a and b (GUM F.1.2.3, H.2.3)."""
        if len(second) < len(first):  # the loops go over the shorter one
            first, second = second, first
        u = self.u
        terms = [c * second[name] * u[name] * u[name] for name, c in first.items() if name in second]
        if self.covariances:
            for name, c in first.items():
                for other, covariance in self.covariances.get(name, {}).items():
                    if other in second:
                        terms.append(c * second[other] * covariance)
        return clean_sum(terms)

    def combined(self, c: Sensitivities) -> Decimal:
        """The combined standard uncertainty, to first order (GUM 5.2.2)."""
        return max(self.covariance(c, c), NIL).sqrt()

    def uncorrelated(self, c: Sensitivities) -> Decimal:
        """What it would be without the correlations (GUM 5.1.2)."""
        return quadrature(value * self.u[name] for name, value in c.items())

    def dof(self, c: Sensitivities) -> Decimal:
        if self._all_infinite:
            return INFINITY
        return effective_dof(self.terms(c))

    def terms(self, c: Sensitivities) -> list[VarianceTerm]:
        """The variance in independent terms, as the Welch-Satterthwaite formula needs it.

        Correlated components are one term with their joint variance. For a group that is the rule of Willink
        (Metrologia 44, 2007); for a declared correlation it is an approximation.
        """
        variances: dict[EvaluatedComponent, Decimal] = {}
        for name, value in c.items():
            for part in self.components[name]:
                if variance := (value * part.u) ** 2:
                    variances[part] = variance
        # Find which components belong together, and note one of them for each correlation that joins them.
        pairs = self._pairs_in_groups(variances)
        first_joined: dict[Link, EvaluatedComponent] = {}
        for link in self.links_within(c):
            if not (link.grouped or self.cross_term(link, c)):
                continue
            if members := [part for part in self._joined_by(link) if part in variances]:
                first_joined[link] = members[0]
                pairs += connecting_pairs(members)
        if not pairs and not first_joined:
            return [VarianceTerm((part,), variance, part.dof) for part, variance in variances.items()]

        joined_sets = clusters(variances, pairs)
        index_of: dict[EvaluatedComponent, int] = {}
        for index, members in enumerate(joined_sets):
            index_of.update(dict.fromkeys(members, index))
        links_in: dict[int, list[Link]] = {}
        for link, part in first_joined.items():
            links_in.setdefault(index_of[part], []).append(link)
        terms = []
        for index, members in enumerate(joined_sets):
            terms.append(self._joint_term(tuple(members), links_in.get(index, []), c))
        return terms

    def _joint_term(
        self, members: tuple[EvaluatedComponent, ...], links: Sequence[Link], c: Sensitivities
    ) -> VarianceTerm:
        """Correlated components as one term, which cautiously takes the fewest degrees of freedom among them."""
        addends = [(c[part.input] * part.u) ** 2 for part in members]
        linked_as_a_whole: set[str] = set()
        for link in links:
            addends.append(self.cross_term(link, c))
            if not link.grouped:
                linked_as_a_whole.update((link.first, link.second))
        dof = INFINITY
        for part in members:
            if part.input in linked_as_a_whole:
                dof = min(dof, self.dof({part.input: UNITY}))
            else:
                dof = min(dof, part.dof)
        is_declared = any(link.origin == "declared" for link in links)
        return VarianceTerm(members, max(clean_sum(addends), NIL), dof, is_declared and dof.is_finite())

    def _pairs_in_groups(
        self, parts: Iterable[EvaluatedComponent]
    ) -> list[tuple[EvaluatedComponent, EvaluatedComponent]]:
        """Enough pairs of these components to connect those that belong to one group."""
        leaders: dict[Group, EvaluatedComponent] = {}
        pairs = []
        for part in parts:
            group = self.group_of.get(part.input)
            if group is not None and part is self.components[part.input][0]:
                pairs.append((leaders.setdefault(group, part), part))
        return pairs

    def drawn_together(self) -> list[list[str]]:
        """The sets of inputs that share a group or a correlation, which Monte Carlo must draw jointly."""
        pairs = []
        for group in self.groups:
            pairs += connecting_pairs(group.names)
        for link in self.links:
            if self.covariance_of(link):
                pairs.append((link.first, link.second))
        return _linked_sets(pairs)

    def drawn_components(self, name: str) -> Sequence[EvaluatedComponent]:
        """Those that Monte Carlo draws for an input."""
        return self.components[name]

    def is_measured_directly(self, name: str) -> bool:
        """False for an input that is itself worked out from others."""
        return True

    def by_type(self, name: str) -> Sequence[EvaluatedComponent]:
        """An input's components, each wholly of Type A or of Type B."""
        return self.components[name]

    def _joined_by(self, link: Link) -> list[EvaluatedComponent]:
        first, second = self.components[link.first], self.components[link.second]
        if link.grouped:
            return [*first[:1], *second[:1]]
        return [*first, *second]

    def blocks(self) -> list[list[str]]:
        """The sets of inputs that are correlated with one another."""
        pairs = []
        for name, linked in self.covariances.items():
            for other in linked:
                pairs.append((name, other))
        return clusters(self.covariances, pairs)

    def factor(self, block: Sequence[str]) -> list[dict[str, Decimal]] | None:
        """Independent variations of a block's inputs, of unit variance; None if its correlations are impossible."""
        u = self.u
        correlations = {}
        for a in block:
            correlations[a] = {b: covariance / (u[a] * u[b]) for b, covariance in self.covariances[a].items()}
        columns = factor_correlations(correlations)
        if columns is None:
            return None
        variations = []
        for column in columns:
            variations.append({name: entry * u[name] for name, entry in column.items()})
        return variations

    @cached_property
    def variations(self) -> list[dict[str, Decimal]]:
        """The columns of L, where L Lᵀ is the covariance matrix of all inputs."""
        columns = []
        for name, u in self.u.items():
            if u and name not in self.covariances:
                columns.append({name: u})
        for block in self.blocks():
            columns += self.factor(block) or []
        return columns
