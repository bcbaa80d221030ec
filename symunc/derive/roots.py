"""Solving implicit equations, by Newton's method and a search for the root nearest to the start."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal, DecimalException, localcontext
from itertools import pairwise

from symunc.algebra.matrices import inverse, times
from symunc.algebra.numeric import NIL, NOISE, UNITY, Evaluator, UndefinedError, overlay
from symunc.algebra.tree import ZERO
from symunc.derive.derivation import ImplicitStage
from symunc.errors import ModelError

_ITERATIONS = 500  # far from a root, or near a multiple one, Newton's method gains under a digit at each
_HALVINGS = 80  # of one step; that brings back an overshoot of 10²⁴
_CELLS, _FINE_CELLS = 32, 8  # on each side of the start: even ones, and ever smaller ones close to it
_SEARCHES = 12  # each ends at a nearer root, and so has a finer grid than the last
_FARTHEST_SEARCH = 1000  # times the start, where Newton's method has found nothing
_JUST_SHORT = 1 - Decimal("1e-9")  # so that the root in hand, or its mirror image, is not found again
_MOST_GUESSES = 6  # refined in one search; poles and dips may stand before the root
_BISECTIONS = 30  # nine digits of a cell, from where Newton's method stays with that root
_SEARCH_DIGITS = 30  # the grid needs only signs, and fewer digits are quicker
_FINE_RATIO = 4  # between one fine cell and the next
_NEARLY_THERE = Decimal("1e-18")  # a relative step, by which a simple root has long converged quadratically
_OFF_A_FLAT_SPOT = Decimal("0.01")  # relative to the start
_VANISHED = Decimal("1e-6")  # of a residual at the start; next to a multiple root far less is left
_SINGULAR_RATE = Decimal("0.3")  # Newton's steps shrink only linearly towards a multiple root


def nearest(stage: ImplicitStage, values: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """The solution from the declared start. For one unknown it is the root nearest to that start.

    Newton's method may leap over roots, so the stretch on both sides up to its root is then searched for nearer ones.
    """
    if len(stage.names) > 1:
        return solve(stage, values, stage.starts)
    name, start = stage.names[0], stage.starts[0]
    try:
        root = solve(stage, values, stage.starts)[name]
    except ModelError:
        found = _root_within(stage, values, (abs(start) or UNITY) * _FARTHEST_SEARCH)
        if found is None:
            raise
        root = found
    for _ in range(_SEARCHES):
        found = _root_within(stage, values, abs(root - start) * _JUST_SHORT)
        if found is None:
            break
        root = found
    return {name: root}


def _root_within(stage: ImplicitStage, values: Mapping[str, Decimal], reach: Decimal) -> Decimal | None:
    """A root less than `reach` from the start: the nearest that a grid shows, by a change of sign or by a dip."""
    name, start = stage.names[0], stage.starts[0]
    if reach <= NOISE * abs(start):
        return None

    def residual(x: Decimal) -> Decimal | None:
        with localcontext(prec=_SEARCH_DIGITS):
            return _at(stage, values, [x]).or_none(stage.residuals[0])

    distances = [reach / _CELLS / _FINE_RATIO**power for power in range(_FINE_CELLS, 0, -1)]
    distances += [reach * cell / _CELLS for cell in range(1, _CELLS + 1)]
    guesses = []
    for side in (1, -1):
        points = [(start, residual(start))]
        for distance in distances:
            x = start + side * distance
            points.append((x, residual(x)))
        guesses += _brackets(points)
    for near, far in sorted(guesses, key=lambda guess: abs(guess[0] - start))[:_MOST_GUESSES]:
        try:
            root = solve(stage, values, [_bisected(residual, near, far)])[name]
        except ModelError:
            continue  # a pole, or a dip that stays clear of zero
        if abs(root - start) < reach:
            return root
    return None


def _brackets(points: Sequence[tuple[Decimal, Decimal | None]]) -> list[tuple[Decimal, Decimal]]:
    """The cells where the residual changes sign, and the points where it dips, since two roots may share a cell."""
    found = []
    behind = None
    for (x, here), (next_x, ahead) in pairwise(points):
        if here is not None and ahead is not None:
            if here * ahead <= 0:
                found.append((x, next_x))
            elif behind is not None and abs(here) < min(abs(behind), abs(ahead)):
                found.append((x, x))
        behind = here
    return found


def _bisected(residual: Callable[[Decimal], Decimal | None], near: Decimal, far: Decimal) -> Decimal:
    if near == far:
        return near
    at_near = residual(near) or NIL
    for _ in range(_BISECTIONS):
        middle = (near + far) / 2
        if (residual(middle) or NIL) * at_near > 0:
            near = middle
        else:
            far = middle
    return near


def solve(stage: ImplicitStage, values: Mapping[str, Decimal], start: Sequence[Decimal]) -> dict[str, Decimal]:
    """Newton's method, damped until the next correction is smaller (Deuflhard's natural monotonicity test).

    Unlike a test on the residuals, that does not depend on their units. `reach` is the largest size that each unknown
    has had, against which its steps are measured.
    """
    point = list(start)
    unknowns = ", ".join(stage.names)
    previous: Decimal | None = None
    reach = [abs(value) for value in point]
    at_start: list[Decimal] = []
    for _ in range(_ITERATIONS):
        try:
            evaluate = _at(stage, values, point)
            residuals = [evaluate(residual) for residual in stage.residuals]
            inverted = inverse(jacobian(stage, evaluate))
        except (UndefinedError, DecimalException):
            break
        at_start = at_start or residuals
        if inverted is None:
            if not any(residuals):
                raise singular(stage)
            if previous is None and len(point) == 1 and point == list(start):
                point = [point[0] + (abs(point[0]) or UNITY) * _OFF_A_FLAT_SPOT]  # such a start is only bad luck
                continue
            raise ModelError(
                f"No root was found for {unknowns}: the search met a singular Jacobian.",
                "Check that the equations have a solution and are independent, or give another start=.",
            )
        step = times(inverted, residuals)
        reach = [max(old, abs(value), abs(move)) for old, value, move in zip(reach, point, step, strict=True)]
        size = _norm(step, reach)
        if size < NOISE:
            return dict(zip(stage.names, _polished(point, step, reach), strict=True))
        converges_slowly = previous is not None and previous * _SINGULAR_RATE < size < _NEARLY_THERE
        if converges_slowly:
            if not _have_vanished(residuals, at_start):
                break  # the steps also dwindle towards the edge of a domain, as for √y = −1
            raise singular(stage)
        moved = _damped(stage, values, point, step, inverted, reach)
        if moved is None:
            break
        point, previous = moved, size
    raise ModelError(
        f"No root was found for {unknowns} from the given start.",
        "Check that the equation has a solution, and give a start= near it.",
    )


def _have_vanished(residuals: Sequence[Decimal], at_start: Sequence[Decimal]) -> bool:
    for now, then in zip(residuals, at_start, strict=True):
        if then and abs(now) > _VANISHED * abs(then):
            return False
    return True


def jacobian(stage: ImplicitStage, evaluate: Evaluator) -> list[list[Decimal]]:
    rows = []
    for gradient in stage.gradients:
        rows.append([evaluate(gradient.get(name, ZERO)) for name in stage.names])
    return rows


def singular(stage: ImplicitStage) -> ModelError:
    return ModelError(
        f"The Jacobian is singular at the root, so the equations do not fix {', '.join(stage.names)} to first order.",
        "Look for a double root, or for equations that repeat one another.",
    )


def _at(stage: ImplicitStage, values: Mapping[str, Decimal], point: Sequence[Decimal]) -> Evaluator:
    return Evaluator(overlay(dict(zip(stage.names, point, strict=True)), values))


def _norm(step: Sequence[Decimal], reach: Sequence[Decimal]) -> Decimal:
    """The largest move of an unknown, as a share of its size."""
    largest = NIL
    for move, size in zip(step, reach, strict=True):
        if move:
            largest = max(largest, abs(move) / size)
    return largest


def _polished(point: Sequence[Decimal], step: Sequence[Decimal], reach: Sequence[Decimal]) -> list[Decimal]:
    """The point after its last step. A root at zero is left as rounding error, which is dropped."""
    root = []
    for value, move, size in zip(point, step, reach, strict=True):
        if abs(value - move) > NOISE * size:
            root.append(value - move)
        else:
            root.append(NIL)
    return root


def _damped(
    stage: ImplicitStage,
    values: Mapping[str, Decimal],
    point: Sequence[Decimal],
    step: Sequence[Decimal],
    inverted: Sequence[Sequence[Decimal]],
    reach: Sequence[Decimal],
) -> list[Decimal] | None:
    """The point after the step, halved until the correction from there is smaller; None if it never is."""
    scales = [size or UNITY for size in reach]
    for halving in range(_HALVINGS):
        trial = [value - move / 2**halving for value, move in zip(point, step, strict=True)]
        try:
            evaluate = _at(stage, values, trial)
            correction = times(inverted, [evaluate(residual) for residual in stage.residuals])
        except (UndefinedError, DecimalException):
            continue
        if _norm(correction, scales) < _norm(step, scales):
            return trial
    return None
