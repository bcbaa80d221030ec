"""The independent sources of error in a model over points, and which of them are common to all points.

Each source is split into variations: uncorrelated errors of unit variance. A quantity is then known by how far each
variation moves it, and every covariance is a plain sum of products. No matrix between points is needed.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import TypeAlias

from symunc.algebra.matrices import factor_correlations
from symunc.algebra.numeric import INFINITY, NIL, UNITY
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import Link, Uncertainties, clusters
from symunc.estimate.inherited import Inheritance, InheritedUncertainties
from symunc.points.layout import PointLayout

WHOLE = -1  # in place of a component's index: a declared correlation joins inputs with all their components
Member: TypeAlias = tuple[str, int]  # an input, and the index of one of its components
Variation: TypeAlias = tuple[Member, int]  # the first member of a block, and a number within that block


@dataclass(frozen=True, eq=False)
class CovarianceBlock:
    """Components that are correlated at one point. Most blocks have only one."""

    members: tuple[Member, ...]
    shared: bool  # one error for all points
    mixed: bool = False  # some members are shared and some are not, which says nothing of two different points

    @property
    def variations(self) -> list[Variation]:
        return [(self.members[0], index) for index in range(len(self.members))]


@dataclass(frozen=True, eq=False)
class ErrorSource:
    """One term of the Welch-Satterthwaite formula at a point."""

    blocks: tuple[CovarianceBlock, ...]
    one_estimate: bool  # its size at all points rests on the same observations, so they add no degrees of freedom
    inheritance: Inheritance | None = None  # where its members are several results of other reports

    @property
    def members(self) -> list[Member]:
        return list(chain.from_iterable(block.members for block in self.blocks))

    @property
    def variations(self) -> list[Variation]:
        return list(chain.from_iterable(block.variations for block in self.blocks))

    @property
    def shared(self) -> bool:
        return all(block.shared for block in self.blocks)


# The spread of the points themselves. Averages that take it from the same points are correlated by it (GUM 5.2.3).
SCATTER_MEMBER: Member = ("", 0)
SCATTER = ErrorSource((CovarianceBlock((SCATTER_MEMBER,), shared=False),), one_estimate=True)
SCATTER_VARIATION = SCATTER.variations[0]


def sources_of(layout: PointLayout, uncertainties: Uncertainties) -> list[ErrorSource]:
    """From the components at any one point, since only their sizes differ between points.

    The blocks of one fit, or of readings taken together, are one source even where they happen to be uncorrelated.
    So are results of other reports that have an input in common.
    """
    links = list(_links(layout, uncertainties))
    joined_whole: set[str] = set()
    for link in links:
        if not link.grouped:
            joined_whole.update((link.first, link.second))

    def linked_member(name: str) -> Member:
        """Within a group only an input's first component is correlated: that of its readings, or of its fit."""
        if name in joined_whole:
            return name, WHOLE
        return name, 0

    members: list[Member] = []
    for name, parts in uncertainties.components.items():
        if name in joined_whole:
            members.append((name, WHOLE))
        elif name in layout.excesses:  # it has a component only at points where the results scatter too widely
            members.append((name, 0))
        elif name not in layout.totals:
            members += [(name, index) for index in range(len(parts))]
    correlated = [(linked_member(link.first), linked_member(link.second)) for link in links]
    block_of: dict[Member, CovarianceBlock] = {}
    for joined in clusters(members, correlated):
        block_of |= dict.fromkeys(joined, _block(layout, uncertainties, joined))

    in_one_source = []
    fitted: set[str] = set()
    for group in uncertainties.groups:
        for name in group.names:
            in_one_source.append((block_of[linked_member(group.names[0])], block_of[linked_member(name)]))
        if group.origin == "fit":
            fitted.update(group.names)
    inheritance_of = {}
    if isinstance(uncertainties, InheritedUncertainties):
        for first, *others in uncertainties.inheritance.families:
            for name in others:
                in_one_source.append((block_of[linked_member(first)], block_of[linked_member(name)]))
                inheritance_of[first] = inheritance_of[name] = uncertainties.inheritance
    sources = []
    for blocks in clusters(block_of.values(), in_one_source):
        name, _ = blocks[0].members[0]
        sources.append(ErrorSource(tuple(blocks), _has_one_estimate(layout, blocks, fitted), inheritance_of.get(name)))
    return sources


def blocks_of(sources: Iterable[ErrorSource]) -> Iterator[CovarianceBlock]:
    for source in sources:
        yield from source.blocks


def components_of(uncertainties: Uncertainties, member: Member) -> list[EvaluatedComponent]:
    name, index = member
    parts = list(uncertainties.components.get(name, ()))
    if index == WHOLE:
        return parts
    return parts[index : index + 1]


def size_of(uncertainties: Uncertainties, member: Member) -> Decimal:
    """A member's standard uncertainty at one point."""
    name, index = member
    if index == WHOLE:
        return uncertainties.u[name]
    if parts := components_of(uncertainties, member):
        return parts[0].u
    return NIL


def dof_of(uncertainties: Uncertainties, member: Member) -> Decimal:
    name, index = member
    if index == WHOLE:
        return uncertainties.dof({name: UNITY})
    if parts := components_of(uncertainties, member):
        return parts[0].dof
    return INFINITY


def bound_of(uncertainties: Uncertainties, member: Member) -> Decimal:
    """A member's largest error at one point."""
    return sum((part.bound for part in components_of(uncertainties, member)), NIL)


def factors_of(uncertainties: Uncertainties, block: CovarianceBlock) -> dict[tuple[Variation, Member], Decimal]:
    """How far each variation moves each member, in units of that member's u.

    This is a matrix F for which F·Fᵀ is the members' correlation matrix.
    """
    if len(block.members) == 1:
        return {(block.variations[0], block.members[0]): UNITY}
    r = _correlations(uncertainties, {member[0]: member for member in block.members})
    columns = factor_correlations(r) or [{name: UNITY} for name in r]
    columns += [{}] * (len(r) - len(columns))  # fully correlated members need fewer variations than there are
    factors = {}
    for variation, column in zip(block.variations, columns, strict=True):
        for member in block.members:
            factors[variation, member] = column.get(member[0], NIL)
    return factors


def _correlations(uncertainties: Uncertainties, member_of: Mapping[str, Member]) -> dict[str, dict[str, Decimal]]:
    """Between the members, by their inputs' names."""
    r: dict[str, dict[str, Decimal]] = {name: {} for name in member_of}
    for link in uncertainties.links_within(member_of):
        u_product = size_of(uncertainties, member_of[link.first]) * size_of(uncertainties, member_of[link.second])
        coefficient = link.r
        if u_product:
            coefficient = uncertainties.covariance_of(link) / u_product
        r[link.first][link.second] = r[link.second][link.first] = coefficient
    return r


def _links(layout: PointLayout, uncertainties: Uncertainties) -> Iterator[Link]:
    """Those that may correlate two inputs at some point, even if they do not at this one."""
    for link in uncertainties.links:
        is_of_a_total = link.first in layout.totals or link.second in layout.totals
        if not is_of_a_total and (link.r or link.grouped or link.stated_covariance):
            yield link


def _block(layout: PointLayout, uncertainties: Uncertainties, members: Sequence[Member]) -> CovarianceBlock:
    is_shared = []  # for each component
    for name, index in members:
        if index == WHOLE:
            is_shared += [layout.is_shared(name, each) for each in range(len(uncertainties.components[name]))]
        else:
            is_shared.append(layout.is_shared(name, index))
    return CovarianceBlock(tuple(members), shared=all(is_shared), mixed=any(is_shared) and not all(is_shared))


def _has_one_estimate(layout: PointLayout, blocks: Sequence[CovarianceBlock], fitted: set[str]) -> bool:
    name, index = blocks[0].members[0]
    series = layout.inputs[name].series
    is_pooled = index == 0 and series is not None and series.pooled_s is not None
    is_shared = all(block.shared for block in blocks)
    return is_shared or is_pooled or name in fitted
