"""The findings of all points, each stated once with the points that raise it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from symunc.findings import Finding
from symunc.model.declarations.inputs import Specification
from symunc.points.layout import PointLayout
from symunc.points.sources import WHOLE, blocks_of
from symunc.points.table import PointTable

# What a document states about an instrument is seldom a new error at each point.
_LIKELY_SHARED = ("certificate", "meter", "accuracy-class")


def merged(layout: PointLayout, by_point: Mapping[int, Sequence[Finding]], unexamined: bool) -> Iterator[Finding]:
    """`unexamined` says that other points were suspect, and have not been looked at one by one."""
    for raised in _alike(layout, by_point):
        first = raised[0][1]
        is_everywhere = len(raised) == len(by_point)
        is_same = all(finding.facts == first.facts for _, finding in raised)
        names = _names_in(first)
        is_of_the_model = layout.over_points.isdisjoint(names) or first.code == "unused-input"
        if names and first.code != "extrapolation":  # a fit's coefficients are named for a use at any point
            is_general = is_of_the_model
        else:
            is_general = is_of_the_model and is_same and is_everywhere
        if is_general:
            yield from (finding for point, finding in raised if point == layout.worked)
        else:
            points = tuple(point + 1 for point, _ in raised)
            elsewhere = len(by_point) < layout.size and (unexamined or is_everywhere)
            yield replace(first, points=points, perhaps_elsewhere=elsewhere, figures_differ=not is_same)


def _alike(layout: PointLayout, by_point: Mapping[int, Sequence[Finding]]) -> list[list[tuple[int, Finding]]]:
    """The findings that differ only in their figures, each with its point. Two at one point are kept apart."""
    alike: dict[Hashable, list[tuple[int, Finding]]] = {}
    used_by_the_table = {layout.along, *layout.summed}
    for point in sorted(by_point):
        repeats: dict[Hashable, int] = {}
        for finding in by_point[point]:
            names = _names_in(finding)
            if finding.code == "unused-input" and names[0] in used_by_the_table:
                continue
            subject = (finding.code, finding.variant, finding.advice, names)
            repeats[subject] = repeats.get(subject, 0) + 1
            alike.setdefault((subject, repeats[subject]), []).append((point, finding))
    return list(alike.values())


def _names_in(finding: Finding) -> tuple[str, ...]:
    names: list[str] = []
    for fact in finding.facts.values():
        if isinstance(fact, tuple):
            names += fact
    return tuple(names)


def of_totals(table: PointTable) -> Iterator[Finding]:
    """Components that could be meant in two ways, where that decides the uncertainty of a total."""
    for block in blocks_of(table.propagation.sources):
        for name, index in block.members:
            if name in table.layout.over_points:
                yield from _ambiguous_sharing(table, name, index)


def _ambiguous_sharing(table: PointTable, name: str, index: int) -> Iterator[Finding]:
    layout = table.layout
    reached = _totals_reached(layout, name)
    if not reached:
        return
    item, values = layout.inputs[name], table.figures["value", name]
    for place, stated in enumerate(item.specifications, layout.components_before(item)):
        if index not in (place, WHOLE):
            continue
        is_shared = layout.is_shared(name, place)
        if stated.shared is None and not is_shared and stated.kind in _LIKELY_SHARED:
            yield Finding("ambiguous", f"shared-{stated.kind}", {"x": (name,), "y": reached})
        elif is_shared and _is_relative(stated) and values.min() < 0 < values.max():
            # A share of |x| has one sign at all points, but an error of gain would change its sign with x.
            yield Finding("ambiguous", "shared-sign", {"x": (name,), "y": reached})


def _totals_reached(layout: PointLayout, name: str) -> tuple[str, ...]:
    reached = []
    for total in layout.model.totals:
        if name in layout.behind([total.of]):
            reached.append(total.name)
    return tuple(reached)


def _is_relative(stated: Specification) -> bool:
    for amount in stated.parameters.values():
        if amount.relative or amount.unit in ("%", "ppm"):
            return True
    return False
