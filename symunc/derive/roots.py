"""Solving implicit equations, and the sensitivities of their solution."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, DecimalException

from symunc.algebra.matrices import inverse, times
from symunc.algebra.numeric import NIL, NOISE, UNITY, Evaluator, UndefinedError, overlay
from symunc.algebra.tree import ZERO
from symunc.derive.derivation import ImplicitStage
from symunc.errors import ModelError

_ITERATIONS = 500
_HALVINGS = 80
_SINGULAR_RATE = Decimal("0.3")  # Newton's steps shrink only linearly towards a multiple root


def solve(stage: ImplicitStage, values: Mapping[str, Decimal], start: Sequence[Decimal]) -> dict[str, Decimal]:
    """Newton's method, damped until the next correction is smaller, which makes it independent of units."""
    point = list(start)
    unknowns = ", ".join(stage.names)
    previous: Decimal | None = None
    reach = [abs(value) for value in point]
    for _ in range(_ITERATIONS):
        try:
            evaluate = _at(stage, values, point)
            residuals = [evaluate(residual) for residual in stage.residuals]
            inverted = inverse(jacobian(stage, evaluate))
        except (UndefinedError, DecimalException):
            break
        if inverted is None:
            if not any(residuals):
                raise singular(stage)
            if previous is None and len(point) == 1 and point == list(start):
                point = [point[0] + (abs(point[0]) or UNITY) / 100]  # a start on a flat spot is only bad luck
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
        if previous is not None and size < Decimal("1e-18") and size > previous * _SINGULAR_RATE:
            raise singular(stage)
        moved = _damped(stage, values, point, step, inverted, reach)
        if moved is None:
            break
        point, previous = moved, size
    raise ModelError(
        f"No root was found for {unknowns} from the given start.",
        "Check that the equation has a solution, and give a start= near it.",
    )


def jacobian(stage: ImplicitStage, evaluate: Evaluator) -> list[list[Decimal]]:
    return [[evaluate(gradient.get(name, ZERO)) for name in stage.names] for gradient in stage.gradients]


def singular(stage: ImplicitStage) -> ModelError:
    return ModelError(
        f"The Jacobian is singular at the root, so the equations do not fix {', '.join(stage.names)} to first order.",
        "Look for a double root, or for equations that repeat one another.",
    )


def _at(stage: ImplicitStage, values: Mapping[str, Decimal], point: Sequence[Decimal]) -> Evaluator:
    return Evaluator(overlay(dict(zip(stage.names, point, strict=True)), values))


def _norm(step: Sequence[Decimal], reach: Sequence[Decimal]) -> Decimal:
    return max(abs(move) / size if move else NIL for move, size in zip(step, reach, strict=True))


def _polished(point: Sequence[Decimal], step: Sequence[Decimal], reach: Sequence[Decimal]) -> list[Decimal]:
    last = (value - move for value, move in zip(point, step, strict=True))
    return [value if abs(value) > NOISE * size else NIL for value, size in zip(last, reach, strict=True)]


def _damped(
    stage: ImplicitStage,
    values: Mapping[str, Decimal],
    point: Sequence[Decimal],
    step: Sequence[Decimal],
    inverted: Sequence[Sequence[Decimal]],
    reach: Sequence[Decimal],
) -> list[Decimal] | None:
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
