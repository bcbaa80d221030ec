"""Results of other reports as inputs.

Each is one component, so that it is one row of a budget. Behind it stand the inputs of its sources, each with its
sensitivity, and those give its covariances, its degrees of freedom and its draws.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import chain, combinations

from symunc import limits
from symunc.algebra.numeric import NIL, UNITY, clean_sum
from symunc.classes import dataclass
from symunc.errors import ModelError, located
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import (
    Link,
    Sensitivities,
    Uncertainties,
    VarianceTerm,
    clusters,
    effective_dof,
    total_variance,
)
from symunc.estimate.groups import Group, correlation
from symunc.estimate.source_inputs import SHORTER_CHAIN, Ancestor, evaluate_sources, key_of
from symunc.findings import Fact, Finding
from symunc.model.declarations.sources import SourceReport, Use
from symunc.model.declarations.whole import Declarations

SOURCE = "source"  # the kind of such a component, and the origin of a correlation between two
COMBINED = "combined"  # the shape of a sum of several components


@dataclass(frozen=True)
class Inheritance:
    """What stands behind the results that a model uses."""

    ancestors: Mapping[str, Ancestor]
    behind: Uncertainties  # of the ancestors
    sensitivities: Mapping[str, Sensitivities]  # of each result, by ancestor

    @cached_property
    def families(self) -> list[list[str]]:
        """The sets of results that have an ancestor, or correlated ancestors, in common."""
        first_of_block: dict[str, str] = {}  # correlated ancestors count as one
        for block in self.behind.drawn_together():
            first_of_block.update(dict.fromkeys(block, block[0]))
        first_user: dict[str, str] = {}  # of each ancestor; every later result that uses it is paired with that one
        pairs = []
        for name, slopes in self.sensitivities.items():
            for key in slopes:
                ancestor = first_of_block.get(key, key)
                pairs.append((first_user.setdefault(ancestor, name), name))
        return clusters(self.sensitivities, pairs)

    def superposed(self, c: Sensitivities) -> dict[str, Decimal]:
        """The chain rule: from a quantity's sensitivities to these results, those to their ancestors."""
        paths: dict[str, list[Decimal]] = {}
        for name, outer in c.items():
            for key, inner in self.sensitivities[name].items():
                paths.setdefault(key, []).append(outer * inner)
        return {key: clean_sum(terms) for key, terms in paths.items()}

    def links(self) -> list[Link]:
        """The correlations of the results through their common ancestors (GUM F.1.2.3)."""
        found = []
        for family in self.families:
            u = {name: self.behind.combined(self.sensitivities[name]) for name in family}
            for first, second in combinations(family, 2):
                covariance = self.behind.covariance(self.sensitivities[first], self.sensitivities[second])
                if covariance and u[first] and u[second]:
                    found.append(Link(first, second, correlation(covariance, u[first] * u[second]), SOURCE))
        return found

    def components_behind(self, name: str) -> list[EvaluatedComponent]:
        parts: list[EvaluatedComponent] = []
        for key in self.sensitivities[name]:
            parts += self.behind.components[key]
        return parts

    def component(self, name: str, report: SourceReport) -> EvaluatedComponent:
        """A result as one component. It keeps the shape of a distribution only if just one stands behind it."""
        c = self.sensitivities[name]
        u, plain_u = self.behind.combined(c), self.behind.unscaled.combined(c)
        parts = self.components_behind(name)
        uncertain, largest_error = [], NIL
        for part in parts:
            largest_error += abs(c[part.input]) * part.bound
            if part.u:
                uncertain.append(part)
        shape = COMBINED
        if len(uncertain) == 1 and not uncertain[0].offset:
            shape = uncertain[0].shape
        factor = UNITY
        if u and plain_u:
            factor = u / plain_u
        return EvaluatedComponent(
            name,
            SOURCE,
            u,
            self.behind.dof(c),
            shape,
            source=report.number or report.title,
            small_sample_factor=factor,
            largest_error=largest_error,
        )


class InheritedUncertainties(Uncertainties):
    """The uncertainties of a model's inputs, some of which are results of other reports."""

    def __init__(
        self,
        components: Mapping[str, Sequence[EvaluatedComponent]],
        links: Sequence[Link],
        groups: Sequence[Group],
        inheritance: Inheritance,
    ) -> None:
        """`links` are the model's own. Those between the results follow from the inheritance."""
        super().__init__(components, [*links, *inheritance.links()], groups)
        self.inheritance = inheritance
        self._own_links = links
        self._family_of: dict[str, str] = {}
        for family in inheritance.families:
            self._family_of.update(dict.fromkeys(family, family[0]))

    def rescaled(self, factor: Callable[[EvaluatedComponent], Decimal]) -> "InheritedUncertainties":
        sensitivities = {}
        for name, slopes in self.inheritance.sensitivities.items():
            scale = factor(self.components[name][0])
            sensitivities[name] = {key: scale * slope for key, slope in slopes.items()}
        inheritance = replace(self.inheritance, sensitivities=sensitivities)
        return InheritedUncertainties(super().rescaled(factor).components, self._own_links, self.groups, inheritance)

    @cached_property
    def unscaled(self) -> Uncertainties:
        """The factors of the ancestors differ from one another, so the correlations and dof change with them."""
        parts = chain.from_iterable(self.components.values())
        behind = self.inheritance.behind.unscaled
        if behind is self.inheritance.behind and all(part.small_sample_factor == 1 for part in parts):
            return self
        components = dict(super().rescaled(lambda part: 1 / part.small_sample_factor).components)
        for name, c in self.inheritance.sensitivities.items():
            components[name] = [replace(self.components[name][0], u=behind.combined(c), dof=behind.dof(c))]
        inheritance = replace(self.inheritance, behind=behind)
        return InheritedUncertainties(components, self._own_links, self.groups, inheritance)

    def terms(self, c: Sensitivities) -> list[VarianceTerm]:
        """Results with a common ancestor are one term, with the effective dof of all that stands behind them.

        The Welch-Satterthwaite sum is then the same as if the whole chain were one model.
        """
        own = {}
        families: dict[str, dict[str, Decimal]] = {}
        for name, slope in c.items():
            if name not in self._family_of:
                own[name] = slope
            elif slope and self.u[name]:
                families.setdefault(self._family_of[name], {})[name] = slope
        return [*map(self._term_of, families.values()), *super().terms(own)]

    def _term_of(self, c: Sensitivities) -> VarianceTerm:
        parts = tuple(self.components[name][0] for name in c)
        if len(parts) == 1:
            return VarianceTerm(parts, (c[parts[0].input] * parts[0].u) ** 2, parts[0].dof)
        terms = self.inheritance.behind.terms(self.inheritance.superposed(c))
        return VarianceTerm(parts, total_variance(terms), effective_dof(terms))

    def drawn_together(self) -> list[list[str]]:
        """The results are not drawn, but computed from their ancestors."""
        return [block for block in super().drawn_together() if block[0] not in self._family_of]

    def drawn_components(self, name: str) -> Sequence[EvaluatedComponent]:
        if name not in self._family_of:
            return self.components[name]
        return self.inheritance.components_behind(name)

    def is_measured_directly(self, name: str) -> bool:
        """A result of another report is so only where that report merely states one of its inputs."""
        if name not in self._family_of:
            return True
        return list(self.inheritance.sensitivities[name].values()) == [UNITY]

    def by_type(self, name: str) -> Sequence[EvaluatedComponent]:
        if name not in self._family_of:
            return self.components[name]
        type_a, type_b = [], []
        for term in self.inheritance.behind.terms(self.inheritance.sensitivities[name]):
            if is_type_a(term):
                type_a.append(term)
            else:
                type_b.append(term)
        # The kinds are there to give each its type.
        return [
            EvaluatedComponent(name, "readings", total_variance(type_a).sqrt(), effective_dof(type_a)),
            EvaluatedComponent(name, SOURCE, total_variance(type_b).sqrt(), effective_dof(type_b)),
        ]


def is_type_a(term: VarianceTerm) -> bool:
    return any(part.is_statistical for part in term.components)


def inherit(
    model: Declarations, small_sample_factor: Callable[[int], Decimal], components: dict[str, list[EvaluatedComponent]]
) -> Inheritance:
    """Also gives each result its component."""
    _refuse_misuse(model)
    with located(model.uses[-1].place):
        limits.enforce(len(model.uses), limits.SOURCES, "results from other reports", SHORTER_CHAIN)
        limits.enforce(len(model.sources), limits.SOURCES, "reports in the chain", SHORTER_CHAIN)
        ancestors, behind = evaluate_sources(model.sources, small_sample_factor)
        order = {key: index for index, key in enumerate(ancestors)}
        inheritance = Inheritance(ancestors, behind, {use.name: _by_key(use, order) for use in model.uses})
        limits.enforce(_work(model, inheritance), limits.SENSITIVITIES, "sensitivities", SHORTER_CHAIN)
    reports = {report.sha256: report for report in model.sources}
    for use in model.uses:
        components[use.name] = [inheritance.component(use.name, reports[use.report])]
    return inheritance


def _by_key(use: Use, order: Mapping[str, int]) -> dict[str, Decimal]:
    """A result's sensitivities, in the order of the ancestors."""
    slopes = {}
    for sha256, named in use.sensitivities.items():
        for name, c in named.items():
            slopes[key_of(sha256, name)] = c
    return {key: slopes[key] for key in sorted(slopes, key=order.__getitem__)}


def _work(model: Declarations, inheritance: Inheritance) -> int:
    """How many products the evaluation may take: each pair of results, and each later quantity, goes through all."""
    covariances, work = inheritance.behind.covariances, 0
    for family in inheritance.families:
        size = 0
        for name in family:
            for key in inheritance.sensitivities[name]:
                size += 1 + len(covariances.get(key, ()))
        work += size
        if len(family) > 1:
            work += size * (len(family) + len(model.definitions))
    return work


def _refuse_misuse(model: Declarations) -> None:
    used = {use.name for use in model.uses}
    for declared in model.correlations:
        for name in (declared.first, declared.second):
            if name in used:
                raise ModelError(
                    f"{name} is the result of another report, so its correlations follow from what it depends on.",
                    "Take the common cause from a report too, with model.use, and write it into the equations. "
                    f"To state a correlation yourself, declare {name} with model.input.",
                    declared.place,
                )
    for requirement in model.requirements:
        if requirement.process in used:
            raise ModelError(
                f"{requirement.process} comes from another report, and its uncertainty is no spread of a process.",
                "Declare the process with model.input, with the distribution of its true values.",
                requirement.place,
            )


def findings(model: Declarations, inheritance: Inheritance) -> Iterator[Finding]:
    titles = {report.sha256: report.title for report in model.sources}
    for use in model.uses:
        facts: dict[str, Fact] = {"x": (use.name,), "title": titles[use.report]}
        if not use.is_linear:
            yield Finding("nonlinear", "source", facts)
        if any(term.approximate for term in inheritance.behind.terms(inheritance.sensitivities[use.name])):
            yield Finding("dof-correlated", "source", facts)
    yield from _namesakes(model.sources)


def _namesakes(reports: Sequence[SourceReport]) -> Iterator[Finding]:
    """Two reports may be two issues of one, unless their numbers or their titles tell them apart."""
    found: dict[tuple[str, str], None] = {}
    for first, second in combinations(reports, 2):
        if first.number and second.number:
            if first.number == second.number:
                found["source-number", first.number] = None
        elif first.title == second.title:
            found["source-title", first.title] = None
    for variant, name in found:
        yield Finding("ambiguous", variant, {"name": name})
