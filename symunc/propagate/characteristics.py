"""The uncertainty of a characteristic between its control points (Warsza and Puchalski)."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from symunc.algebra.numeric import INFINITY, NIL, UNITY, clean_sum, decimal
from symunc.classes import dataclass
from symunc.errors import located
from symunc.findings import Finding
from symunc.model.amounts import Size, Stated, size_of
from symunc.model.curve_positions import CURVE_METHODS, locate_position
from symunc.model.declarations.curves import Characteristic
from symunc.propagate.first_order import FirstOrder
from symunc.units.parse import parse_unit
from symunc.units.unit import Unit


@dataclass(frozen=True)
class Span:
    """The line through two control points. Positions are numbers in the characteristic's `position_unit`."""

    names: tuple[str, str]
    start: Decimal
    end: Decimal
    u1: Decimal
    u2: Decimal
    covariance: Decimal

    def position(self, kappa: Decimal) -> Decimal:
        return self.start + kappa * (self.end - self.start)

    def kappa(self, position: Decimal) -> Decimal:
        return (position - self.start) / (self.end - self.start)

    def quadratic(self, statistical: bool) -> tuple[Decimal, Decimal, Decimal]:
        """A, B and C of u² = Aκ² + 2Bκ + C. The straight line is the case r = 1."""
        covariance = self.u1 * self.u2
        if statistical:
            covariance = self.covariance
        return clean_sum([self.u1**2, self.u2**2, -2 * covariance]), clean_sum([covariance, -(self.u1**2)]), self.u1**2

    def u(self, kappa: Decimal, statistical: bool) -> Decimal:
        a, b, c = self.quadratic(statistical)
        return max(clean_sum([a * kappa**2, 2 * b * kappa, c]), NIL).sqrt()

    def lowest(self, statistical: bool) -> Decimal:
        """The κ from 0 to 1 where u is least."""
        a, b, _ = self.quadratic(statistical)
        if a <= 0:
            return NIL
        return _clamped(-b / a)

    def widest(self) -> Decimal:
        """The κ where the straight line lies furthest above the statistical curve: where their slopes are equal."""
        a, b, c = self.quadratic(True)
        slope = self.u2 - self.u1
        if (room := clean_sum([a, -(slope**2)])) <= 0:
            return NIL
        return _clamped((slope * (max(a * c - b * b, NIL) / room).sqrt() - b) / a)

    def within(self, limit: Decimal, statistical: bool) -> tuple[Decimal, Decimal] | None:
        """The positions on the endless line where u ≤ limit."""
        a, b, c = self.quadratic(statistical)
        if a <= 0:  # u is the same everywhere
            if clean_sum([c, -(limit**2)]) > 0:
                return None
            return -INFINITY, INFINITY
        if (discriminant := clean_sum([b * b, -a * c, a * limit**2])) < 0:
            return None
        return self.position((-b - discriminant.sqrt()) / a), self.position((-b + discriminant.sqrt()) / a)


@dataclass(frozen=True)
class CurveResult:
    declared: Characteristic
    unit: Unit
    position_unit: Unit
    statistical: bool
    spans: Sequence[Span]
    needed: Sequence[str] | None
    bridges: Sequence[tuple[str, Span]]  # each point that may go, with the line that replaces it
    u_max: Size | None
    within: Sequence[tuple[Decimal, Decimal]] | None

    def locate(self, position: Decimal) -> tuple[Span, Decimal]:
        index, kappa = locate_position(self.declared.positions, position)
        return self.spans[index], decimal(kappa)

    def findings(self) -> Iterator[Finding]:
        for lookup in self.declared.lookups:
            if not self.spans[0].start <= lookup.position <= self.spans[-1].end:
                position = Stated(lookup.position, self.position_unit)
                yield Finding("extrapolation", "beyond", {"curve": self.declared.name, "position": position})


def analyse_curve(curve: Characteristic, first: FirstOrder, own_units: tuple[str, ...]) -> CurveResult:
    statistical, count = CURVE_METHODS[curve.method] is None, len(curve.points)
    unit = first.derivation.measures[curve.points[0]].unit
    spans = [_span(curve, first, index, index + 1) for index in range(count - 1)]
    u_max, within = None, None
    if curve.u_max:
        with located(curve.place):
            u_max = size_of(curve.u_max, unit, NIL, own_units)
        within = _ranges(spans, u_max.value, statistical)
    needed, bridges = None, []
    if curve.min_ratio is not None:
        kept = _fewest_points(curve, first, statistical, curve.min_ratio)
        needed = [curve.points[index] for index in kept]
        for left, right in pairwise(kept):
            for point in curve.points[left + 1 : right]:
                bridges.append((point, _span(curve, first, left, right)))
    position_unit = parse_unit(curve.position_unit, own_units)
    return CurveResult(curve, unit, position_unit, statistical, spans, needed, bridges, u_max, within)


def _span(curve: Characteristic, first: FirstOrder, left: int, right: int) -> Span:
    a, b = curve.points[left], curve.points[right]
    covariance = first.uncertainties.covariances.get(a, {}).get(b, NIL)
    return Span((a, b), curve.positions[left], curve.positions[right], first.u[a], first.u[b], covariance)


def _fewest_points(curve: Characteristic, first: FirstOrder, statistical: bool, ratio: Decimal) -> list[int]:
    """The shortest path from end to end, by dynamic programming; on a tie, the lowest positions."""

    def bridged(left: int, right: int) -> bool:
        """Whether the line between two points keeps the ratio of u at each point that it passes over."""
        span = _span(curve, first, left, right)
        for inner in range(left + 1, right):
            interpolated = span.u(span.kappa(curve.positions[inner]), statistical)
            if clean_sum([interpolated, -ratio * first.u[curve.points[inner]]]) < 0:
                return False
        return True

    last = len(curve.points) - 1
    paths = {last: [last]}
    for left in range(last - 1, -1, -1):
        ranked = sorted(paths, key=lambda right: (len(paths[right]), right))
        best = next(right for right in ranked if bridged(left, right))
        paths[left] = [left, *paths[best]]
    return paths[0]


def _ranges(spans: Sequence[Span], limit: Decimal, statistical: bool) -> list[tuple[Decimal, Decimal]]:
    """The stretches where u ≤ limit. The first and the last span reach on beyond their control points."""
    ranges: list[tuple[Decimal, Decimal]] = []
    for span in spans:
        found = span.within(limit, statistical)
        if found is None:
            continue
        low, high = found
        if span is not spans[0]:
            low = max(low, span.start)
        if span is not spans[-1]:
            high = min(high, span.end)
        if low > high:
            continue
        if ranges and clean_sum([low, -ranges[-1][1]]) <= 0:  # it continues the stretch before
            low, _ = ranges.pop()
        ranges.append((low, high))
    return ranges


def _clamped(kappa: Decimal) -> Decimal:
    return min(max(kappa, NIL), UNITY)
