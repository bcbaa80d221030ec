"""Where a fitted curve is used: which root a value read back is, and whether a use lies beyond the points."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from symunc.algebra.numeric import UNITY, UndefinedError, clean_sum, decimal
from symunc.derive.stages import derive
from symunc.errors import ModelError, located
from symunc.estimate.fits import FitResult
from symunc.estimate.inputs import Inputs
from symunc.estimate.submodel import names_behind, with_equations_for
from symunc.findings import Finding
from symunc.model.amounts import Stated
from symunc.model.declarations.base import Amount
from symunc.model.declarations.curves import ReadBack
from symunc.model.declarations.whole import Declarations
from symunc.units.unit import Unit

_INTERVALS = 256  # in which the range of the points is searched for roots, besides those between the points
_GROWTH = Decimal("1.2")  # of each step beyond that range
_STEPS_BEYOND = 130  # which reach some 10⁸ times the range
_BISECTIONS = 36  # enough for a start, which Newton's method then refines
_START_DIGITS = 6  # at least
_START_SHARE = 1000  # a start is kept to this part of a step, so that it stays with its own root
_END_DIGITS = 12  # of the range of the points in a finding, which keeps them as typed
_SAME = Decimal("1e-25")  # of the largest y: far above the solver's error, and far below any real difference
_NEAR_ZERO = Decimal("0.001")  # of the change across a step, which a root leaves and a jump does not


def with_starts(model: Declarations, inputs: Inputs) -> Declarations:
    """The model with each value read back from a curve starting at its root, which only the estimates can give."""
    read_backs: dict[str, tuple[FitResult, ReadBack]] = {}
    for result in inputs.fits:
        for use in result.declared.read_backs:
            read_backs[use.name] = result, use
    for result, use in read_backs.values():
        if result.declared.powers in ((0, 1), (1,)) and not result.coefficients[-1]:
            raise ModelError(
                f"{use.name} cannot be read back, since the slope {result.declared.names[-1]} is zero.",
                "Check the points of the fit.",
                use.place,
            )
    for index, system in enumerate(model.systems):
        if system.names[0] in read_backs and len(system.names) == 1:
            result, use = read_backs[system.names[0]]
            with located(use.place):
                root = _root(result, use, _estimate(model, inputs, use.response))
            started = replace(system, starts=(Amount(root),))
            model = replace(model, systems=(*model.systems[:index], started, *model.systems[index + 1 :]))
    return model


def extrapolations(fits: Sequence[FitResult], values: Mapping[str, Decimal]) -> Iterator[Finding]:
    for result in fits:
        low, high = result.span
        ends = {"low": _stated(low, result.x_unit, _END_DIGITS), "high": _stated(high, result.x_unit, _END_DIGITS)}
        for use in result.declared.read_backs:
            _require_on_the_curve(result, use, values)
            if _is_beyond(result, values[use.name]):
                yield Finding("extrapolation", "read-back", {"x": (use.name,), **ends})
        for x in predicted_positions(result, values):
            if _is_beyond(result, x):
                facts = {"position": _stated(x, result.x_unit, 6), **ends}
                yield Finding("extrapolation", "fit", {"x": result.declared.names, **facts})


def predicted_positions(result: FitResult, values: Mapping[str, Decimal]) -> list[Decimal]:
    positions = []
    for use in result.declared.predictions:
        if use.position is not None:
            positions.append(use.position * result.x_unit.factor)
        elif use.name is not None and use.name in values:
            positions.append(values[use.name])
    return list(dict.fromkeys(positions))


def _is_beyond(result: FitResult, x: Decimal) -> bool:
    low, high = result.span
    return clean_sum([x, -low]) < 0 or clean_sum([high, -x]) < 0


def _require_on_the_curve(result: FitResult, use: ReadBack, values: Mapping[str, Decimal]) -> None:
    """The equation of a value read back is stored apart from its fit, and goes through the rules for units."""
    if use.name in values and use.response in values:
        fitted, y = _value(result, values[use.name]), values[use.response]
        size = max(abs(y), decimal(abs(result.declared.y).max()) * result.y_unit.factor)
        if fitted is not None and abs(fitted - y) <= _SAME * size:
            return
    raise ModelError(
        f"{use.name} is not where the curve of {', '.join(result.declared.names)} equals {use.response}.",
        "Write its equation out, with model.define or model.solve.",
        use.place,
    )


def _estimate(model: Declarations, inputs: Inputs, name: str) -> Decimal:
    """That of a computed quantity takes a derivation of the equations behind it."""
    if name in inputs.estimates:
        return inputs.estimates[name]
    behind = with_equations_for(model, names_behind(model, [name]))
    return derive(behind, inputs.estimates).values[name]


def _root(result: FitResult, use: ReadBack, y: Decimal) -> Decimal:
    """The one root within the range of the points, or else the nearest beyond it, in the unit of x."""

    def excess(x: Decimal) -> Decimal | None:
        value = _value(result, x)
        if value is None:
            return None
        return clean_sum([value, -y])

    low, high = result.span
    step = (high - low or abs(high) or UNITY) / _INTERVALS
    roots = list(_roots(excess, _grid(result)))
    response = _spelt(_stated(y, result.y_unit, 6))
    if len(roots) > 1:
        listed = " and at ".join(_spelt(_stated(root, result.x_unit, 4)) for root in roots[:2])
        raise ModelError(
            f"{use.name} cannot be read back: within the range of the points, the curve is {response} at {listed}.",
            "Fit only the branch that is meant, or choose the root with model.solve and its start=.",
        )
    if not roots:
        below, above = [low], [high]
        for index in range(_STEPS_BEYOND):
            distance = step * _GROWTH**index
            below.append(low - distance)
            above.append(high + distance)
        for outwards in (below, above):
            if (nearest := next(_roots(excess, outwards), None)) is not None:
                roots.append(nearest)
    if not roots:
        raise ModelError(
            f"{use.name} cannot be read back: the curve of {', '.join(result.declared.names)} is nowhere {response}.",
            "Check the reading and its unit.",
        )
    root = min(roots, key=lambda x: abs(x - (low + high) / 2))
    last_place = min(step / _START_SHARE, abs(root) / 10 ** (_START_DIGITS - 1) or step) / result.x_unit.factor
    return Decimal(round(root / result.x_unit.factor, -last_place.adjusted())).normalize()


def _grid(result: FitResult) -> list[Decimal]:
    """Even steps over the range, and some of the points themselves, which may crowd where the curve changes fast."""
    low, high = result.span
    grid = {low + (high - low) * index / _INTERVALS for index in range(_INTERVALS + 1)}
    stride = len(result.declared.x) // _INTERVALS + 1
    for x in result.declared.x[::stride].tolist():
        grid.add(decimal(x) * result.x_unit.factor)
    return sorted(grid)


def _roots(excess: Callable[[Decimal], Decimal | None], grid: Sequence[Decimal]) -> Iterator[Decimal]:
    """In the order of the grid."""
    if excess(grid[0]) == 0:
        yield grid[0]
    for (before, at_before), (after, at_after) in pairwise((x, excess(x)) for x in grid):
        if at_after == 0:
            yield after
        elif at_before and at_after and (at_before < 0) != (at_after < 0):  # their product could overflow
            root = _bisect(excess, before, after, rising=at_after > 0)
            remaining = excess(root)
            # The sign also changes across a pole or a jump, where nothing comes close to zero.
            if remaining is not None and abs(remaining) < _NEAR_ZERO * abs(at_after - at_before):
                yield root


def _bisect(excess: Callable[[Decimal], Decimal | None], before: Decimal, after: Decimal, *, rising: bool) -> Decimal:
    for _ in range(_BISECTIONS):
        middle = (before + after) / 2
        value = excess(middle)
        if not value:
            return middle
        if (value > 0) == rising:
            after = middle
        else:
            before = middle
    return (before + after) / 2


def _value(result: FitResult, x: Decimal) -> Decimal | None:
    try:
        return result.value_at(x)
    except UndefinedError:
        return None


def _stated(value: Decimal, unit: Unit, digits: int) -> Stated:
    return Stated(Decimal(f"{value / unit.factor:.{digits - 1}e}").normalize(), unit)


def _spelt(stated: Stated) -> str:
    return f"{float(stated.number):g} {stated.unit}".rstrip()
