"""The independent sources of error in a model over points, and which of them are common to all points.

Each source is split into variations: uncorrelated errors of unit variance. A quantity is then known by how far each
variation moves it, and every covariance is a plain sum of products. No matrix between points is needed.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import TypeAlias

from symunc.algebra.matrices import factor_correlations
from symunc.algebra.numeric import INFINITY, NIL, UNITY
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import Link, Uncertainties, clusters
from symunc.estimate.inherited import SOURCE
from symunc.points.layout import PointLayout

WHOLE = -1  # in place of a component's index: a declared correlation joins inputs with all their components
Member: TypeAlias = tuple[str, int]  # an input, and the index of one of its components
Variation: TypeAlias = tuple[Member, int]  # the first member of a block, and a number within that block


@dataclass(frozen=True, eq=False)
class CovarianceBlock:
    """Components that are correlated at one point. Most blocks have only one."""

    members: tuple[Member, ...]
    shared: bool
    mixed: bool = False  # some members are shared and some are not, which says nothing of two different points

    @property
    def variations(self) -> list[Variation]:
        return [(self.members[0], index) for index in range(len(self.members))]


@dataclass(frozen=True, eq=False)
class ErrorSource:
    """One term of the Welch-Satterthwaite formula at a point."""

    blocks: tuple[CovarianceBlock, ...]
    one_estimate: bool  # its size at all points rests on the same observations, so they add no degrees of freedom

    @property
    def members(self) -> list[Member]:
        return [member for block in self.blocks for member in block.members]

    @property
    def shared(self) -> bool:
        return all(block.shared for block in self.blocks)


# The spread of the points themselves. Averages that take it from the same points are correlated by it (GUM 5.2.3).
SCATTER_MEMBER: Member = ("", 0)
SCATTER = ErrorSource((CovarianceBlock((SCATTER_MEMBER,), shared=False),), one_estimate=True)


def sources_of(layout: PointLayout, uncertainties: Uncertainties) -> list[ErrorSource]:
    """From the components at any one point, since only their sizes differ between points."""
    links = list(_links(layout, uncertainties))
    whole = {name for link in links if not link.grouped for name in (link.first, link.second)}

    def leading(name: str) -> Member:
        return name, WHOLE if name in whole else 0

    members: list[Member] = []
    for name, parts in uncertainties.components.items():
        if name in whole:
            members.append((name, WHOLE))
        elif name in layout.excesses:  # it has a component only at points where the results scatter too widely
            members.append((name, 0))
        elif name not in layout.totals:
            members += [(name, index) for index in range(len(parts))]
    block_of: dict[Member, CovarianceBlock] = {}
    for joined in clusters(members, ((leading(link.first), leading(link.second)) for link in links)):
        sharing = {shared for member in joined for shared in _sharing(layout, uncertainties, member)}
        block = CovarianceBlock(tuple(joined), shared=False not in sharing, mixed=len(sharing) > 1)
        block_of |= dict.fromkeys(joined, block)
    in_groups = [
        (block_of[leading(group.names[0])], block_of[leading(name)])
        for group in uncertainties.groups
        for name in group.names
    ]
    fitted = {name for group in uncertainties.groups if group.origin == "fit" for name in group.names}
    sources = []
    for blocks in clusters(dict.fromkeys(block_of.values()), in_groups):
        name, index = blocks[0].members[0]
        series = layout.inputs[name].series
        is_pooled = index == 0 and series is not None and series.pooled_s is not None
        is_shared = all(block.shared for block in blocks)
        sources.append(ErrorSource(tuple(blocks), one_estimate=is_shared or is_pooled or name in fitted))
    return sources


def components_of(uncertainties: Uncertainties, member: Member) -> list[EvaluatedComponent]:
    name, index = member
    parts = list(uncertainties.components.get(name, ()))
    return parts if index == WHOLE else parts[index : index + 1]


def size_of(uncertainties: Uncertainties, member: Member) -> Decimal:
    parts = components_of(uncertainties, member)
    if member[1] == WHOLE:
        return uncertainties.u[member[0]]
    return parts[0].u if parts else NIL


def dof_of(uncertainties: Uncertainties, member: Member) -> Decimal:
    parts = components_of(uncertainties, member)
    if member[1] == WHOLE and parts and parts[0].kind == SOURCE:
        # What other reports have in common may cancel, and leave any one of their components to decide.
        return min((part.dof for part in uncertainties.drawn_components(member[0]) if part.u), default=INFINITY)
    if member[1] == WHOLE:
        return uncertainties.dof({member[0]: UNITY})
    return parts[0].dof if parts else INFINITY


def factors_of(uncertainties: Uncertainties, block: CovarianceBlock) -> dict[tuple[Variation, Member], Decimal]:
    """How far each variation moves each member, in units of that member's u."""
    if len(block.members) == 1:
        return {(block.variations[0], block.members[0]): UNITY}
    member_of = {member[0]: member for member in block.members}
    r: dict[str, dict[str, Decimal]] = {name: {} for name in member_of}
    for link in uncertainties.links_within(member_of):
        spread = size_of(uncertainties, member_of[link.first]) * size_of(uncertainties, member_of[link.second])
        coefficient = uncertainties.covariance_of(link) / spread if spread else link.r
        r[link.first][link.second] = r[link.second][link.first] = coefficient
    columns = factor_correlations(r) or [{name: UNITY} for name in r]
    columns += [{}] * (len(r) - len(columns))
    return {
        (variation, member): column.get(member[0], NIL)
        for variation, column in zip(block.variations, columns, strict=True)
        for member in block.members
    }


def _links(layout: PointLayout, uncertainties: Uncertainties) -> Iterator[Link]:
    for link in uncertainties.links:
        is_of_a_total = link.first in layout.totals or link.second in layout.totals
        if not is_of_a_total and (link.r or link.grouped or link.stated_covariance):
            yield link


def _sharing(layout: PointLayout, uncertainties: Uncertainties, member: Member) -> list[bool]:
    name, index = member
    indices = range(len(uncertainties.components[name])) if index == WHOLE else [index]
    return [layout.is_shared(name, each) for each in indices]
