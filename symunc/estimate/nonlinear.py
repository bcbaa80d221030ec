"""Least squares for any form.

SciPy searches for the minimum once, when the fit is declared. Every evaluation, that of a record included, then
refines that solution by Newton's method and confirms that it is a minimum. So no figure depends on SciPy's path.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

import numpy as np

from symunc import limits
from symunc.algebra.matrices import inverse
from symunc.algebra.numeric import NIL, UNITY, decimal
from symunc.errors import ModelError
from symunc.estimate.forms import CompiledForm
from symunc.estimate.least_squares import Points, Solution, Vector
from symunc.estimate.linearised import Linearised, SumOfSquares
from symunc.model.declarations.base import Numbers
from symunc.process import own_mpmath

_SHORT_SERIES = 500  # points
_FINE_RESIDUALS = 1e-6  # as a share of y; doubles would leave smaller ones fewer digits than a record is held to
_EXACT_OPERATIONS = 2_000_000  # in one pass over the points, which takes seconds in decimals
_OPERATIONS = 20_000_000_000  # in doubles
_SEARCH_EVALUATIONS = 10_000  # room for a long, bent valley
_SEARCH_VALUES = 300_000_000  # fewer evaluations for a long series, so that a hopeless search ends within a minute
_FEWEST_EVALUATIONS = 100  # enough from a fair start, however long the series is
# The search ends when a step gains less than this share of χ², or in a long series of one point's part in χ².
_LEAST_GAIN = 1e-13
_LEAST_GAIN_OF_A_POINT = 1e-5
_KEPT_SHARE = 1e-4  # of a coefficient's uncertainty; the search's later digits would differ between machines
_LEAST_DIGITS = 6  # of a declared solution, since messages quote that many
_NEWTON_STEPS = 20  # from next to the minimum, a few are enough
# Distances from the minimum are in standard uncertainties, as the residuals give them.
_NEAR = 0.1  # a declared solution that is farther off was not this minimum
_SETTLED_IN_DECIMALS = 1e-13
_SETTLED_IN_DOUBLES = 1e-9
_STALLED = 1e-4  # rounding may keep Newton's method this far off
_PROBE = 1e-4  # the step of the differences that give the curvature
# Shares of the size of the data.
_DOUBLE_NOISE = 1e-15
_DECIMAL_NOISE = 1e-40
_SEARCH_NOISE = 1000 * _DOUBLE_NOISE  # what the search may leave, even where the points lie on the curve
_LEAST_SINGULAR_VALUE = 1e-10  # of the Jacobian with columns of unit length
_NORMAL_MATRIX_DIGITS = 40  # twice the twenty that the square of that singular value takes
_INVOLVED = 0.01  # the least part that a coefficient takes in a direction which the points do not fix


@np.errstate(all="ignore")
def search(points: Points, form: CompiledForm) -> tuple[Decimal, ...]:
    """The minimum that a trust region reaches from the start, in the coefficients' units."""
    from scipy.optimize import least_squares

    _enforce_work(points, form)
    squares = SumOfSquares(points, form)
    # Each coefficient counts in units of its start, so that the path does not depend on the declared units.
    scales = [abs(start) or factor for start, factor in zip(form.start, form.factors, strict=True)]
    scale_row = np.array(scales, dtype=float)
    if not points.declared.y.any():
        raise ModelError("Every y of the fit is zero, which gives a form nothing to follow.", "Check the points.")

    @lru_cache(maxsize=1)
    def triangle(scaled: tuple[float, ...]) -> Numbers | None:
        if not np.isfinite(scaled).all():
            return None
        return squares.triangle([decimal(value) * scale for value, scale in zip(scaled, scales, strict=True)])

    start = tuple(float(value / scale) for value, scale in zip(form.start, scales, strict=True))
    first = triangle(start)
    if first is None:
        raise _undefined_at_start(points, form, squares)
    size = float(abs(first[:, -1]).max()) or 1.0  # which keeps SciPy's own squares within the range of doubles

    def residuals(scaled: Numbers) -> Numbers:
        found = triangle(tuple(scaled))
        if found is None:  # outside the form's domain, from which the trust region shrinks back
            return np.full(len(first), np.inf)
        return found[:, -1] / size

    def jacobian(scaled: Numbers) -> Numbers:
        found = triangle(tuple(scaled))
        assert found is not None  # it is asked for only where there are residuals
        return np.asarray(-found[:, :-1] * scale_row / size)

    affordable = _SEARCH_VALUES // (len(squares.x) * len(scales))
    most = max(min(_SEARCH_EVALUATIONS, affordable), _FEWEST_EVALUATIONS)
    ftol = _LEAST_GAIN
    if len(squares.x) > _SHORT_SERIES:
        ftol = _LEAST_GAIN_OF_A_POINT / len(squares.x)
    ended = least_squares(residuals, start, jacobian, method="trf", ftol=ftol, xtol=1e-15, gtol=None, max_nfev=most)
    # Each coefficient's uncertainty with the others held, or its rounding error where the points lie on the curve.
    spread = np.linalg.norm(ended.fun) / np.sqrt(len(squares.x))
    resolutions = np.maximum(_KEPT_SHARE * spread / np.linalg.norm(ended.jac, axis=0), _DOUBLE_NOISE * abs(ended.x))
    solution = []
    for value, resolution, scale, factor in zip(ended.x, resolutions, scales, form.factors, strict=True):
        solution.append(_rounded(decimal(value) * scale / factor, decimal(resolution) * scale / factor))
    return tuple(solution)


@np.errstate(all="ignore")
def refine(points: Points, form: CompiledForm) -> Solution:
    """Newton's method from the declared solution, which must already be next to a minimum."""
    operations = _enforce_work(points, form)
    squares = SumOfSquares(points, form)
    coefficients = form.solution
    local = squares.in_doubles(coefficients)
    exact = operations <= _EXACT_OPERATIONS and _deserves_decimals(points, squares, local)
    linearise, relative_noise, settled = squares.in_doubles, _DOUBLE_NOISE, _SETTLED_IN_DOUBLES
    if exact:
        linearise, relative_noise, settled = squares.in_decimals, _DECIMAL_NOISE, _SETTLED_IN_DECIMALS
        local = linearise(coefficients)
    if local is None:
        raise _no_minimum(form, "the form or a derivative has no value")
    axes = _axes(local, form)
    curvature = _curvature(squares, coefficients, local, axes)
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).min() <= 0:
        raise _no_minimum(form, "the sum of squares has no minimum")

    # Rounding errors go by the size of y, and by how much of the curve each coefficient makes up.
    lengths = _column_lengths(local)
    size_of_terms = NIL
    for value, length in zip(coefficients, lengths, strict=True):
        size_of_terms += abs(value) * length
    size = squares.size_of_y + float(size_of_terms)
    noise = size * relative_noise
    previous = np.inf
    for steps in range(_NEWTON_STEPS):
        move = np.linalg.solve(curvature, axes.T @ np.array(local.descent, dtype=float))
        distance, spread = float(np.linalg.norm(move)), _spread(local)
        starts_too_far = steps == 0 and distance > _NEAR * spread + _SEARCH_NOISE * size
        if starts_too_far or not np.isfinite(distance):
            break
        has_settled = distance <= max(settled * spread, noise)
        has_stalled = previous / 2 < distance <= _STALLED * spread
        if has_settled or has_stalled:
            # What is no more than rounding error is zero.
            cleaned = list(coefficients)
            for index, length in enumerate(lengths):
                if abs(cleaned[index]) * length <= noise:
                    cleaned[index] = NIL
            return _solution(form, cleaned, local, on_the_curve=local.chi_squared.sqrt() <= 2 * noise)
        coefficients = _moved(coefficients, axes @ move)
        local, previous = linearise(coefficients), distance
        if local is None:
            break
    raise _no_minimum(form, "the sum of squares still falls")


def _deserves_decimals(points: Points, squares: SumOfSquares, local: Linearised | None) -> bool:
    """A short series always does, and a long one where doubles would blur its digits or its residuals."""
    if len(squares.x) <= _SHORT_SERIES or points.declared.exact_x or points.declared.exact_y:
        return True
    return local is not None and local.chi_squared.sqrt() < _FINE_RESIDUALS * squares.size_of_y


def _solution(form: CompiledForm, coefficients: Vector, local: Linearised, *, on_the_curve: bool) -> Solution:
    cofactors = inverse(local.normal)
    if cofactors is None:
        raise _indistinct(form, form.names)
    if on_the_curve:
        return Solution(coefficients, cofactors, np.zeros_like(local.residuals), NIL, {}, local.normal)
    return Solution(coefficients, cofactors, local.residuals, local.chi_squared, {}, local.normal)


def _column_lengths(local: Linearised) -> list[Decimal]:
    """Of the whitened Jacobian: how far the curve moves for a unit change of each coefficient."""
    return [row[index].sqrt() for index, row in enumerate(local.normal)]


def _axes(local: Linearised, form: CompiledForm) -> Numbers:
    """Changes of the coefficients, a column each, that move the whitened curve by orthogonal unit vectors."""
    lengths = _column_lengths(local)
    if idle := [name for name, length in zip(form.names, lengths, strict=True) if not float(length)]:
        raise _no_minimum(form, f"the curve does not depend on {', '.join(idle)}")
    # JᵀWJ has the square of J's condition number, which is too much for doubles.
    with own_mpmath(_NORMAL_MATRIX_DIGITS) as mp:
        scaled = []
        for row, own in zip(local.normal, lengths, strict=True):
            scaled.append([str(entry / (own * other)) for entry, other in zip(row, lengths, strict=True)])
        eigenvalues, eigenvectors = mp.eigsy(mp.matrix(scaled))
    singular_values = np.sqrt(abs(np.array(eigenvalues.tolist(), dtype=float).ravel()))
    directions = np.array(eigenvectors.tolist(), dtype=float)
    loose = directions[:, singular_values < _LEAST_SINGULAR_VALUE]
    if loose.size:
        parts = np.linalg.norm(loose, axis=1)
        raise _indistinct(form, [name for name, part in zip(form.names, parts, strict=True) if part > _INVOLVED])
    return np.asarray(directions / singular_values / np.array(lengths, dtype=float)[:, np.newaxis])


def _curvature(squares: SumOfSquares, coefficients: Vector, local: Linearised, axes: Numbers) -> Numbers:
    """Half the Hessian of χ² along the axes: the unit matrix of Gauss-Newton, less the bending of the form.

    Gauss-Newton alone could not tell a minimum from a saddle, and where residuals are large it moves away from one.
    """
    curvature = np.eye(len(coefficients))
    probe = _PROBE * _spread(local)
    if probe:
        here = np.array(local.descent, dtype=float)
        for index, axis in enumerate(axes.T):
            there = squares.descent(_moved(coefficients, probe * axis), local.residuals)
            curvature[index] -= axes.T @ (there - here) / probe
    return (curvature + curvature.T) / 2


def _spread(local: Linearised) -> float:
    """The root mean square of the whitened residuals."""
    return float((local.chi_squared / len(local.residuals)).sqrt())


def _moved(coefficients: Vector, changes: Numbers) -> Vector:
    return [value + decimal(change) for value, change in zip(coefficients, changes, strict=True)]


def _rounded(value: Decimal, resolution: Decimal) -> Decimal:
    if not resolution.is_finite() or not resolution:
        return Decimal(f"{value:.15e}")
    last_place = UNITY.scaleb(min(resolution.adjusted(), value.adjusted() - _LEAST_DIGITS + 1))
    return (value.quantize(last_place) + NIL).normalize()


def _enforce_work(points: Points, form: CompiledForm) -> int:
    """About how many operations one pass over the points takes."""
    count = len(form.names)
    operations = len(points.declared.x) * (form.expr.size + sum(partial.size for partial in form.partials) + count**2)
    limits.enforce(operations * count, _OPERATIONS, "operations in a step of the fit", "Average the points in blocks.")
    return operations


def _undefined_at_start(points: Points, form: CompiledForm, squares: SumOfSquares) -> ModelError:
    undefined = np.flatnonzero(~np.isfinite(form.over(squares.x, form.start)).all(axis=0))
    where = ""
    if len(undefined):
        where = f" at x = {points.declared.x[undefined[0]]:.6g} {points.x_unit}".rstrip()
    return ModelError(
        f"With the start {_listed(form, form.start)}, the form or a derivative has no finite value{where}.",
        "Give a start nearer to the solution, and check that every point lies in the form's domain.",
    )


def _no_minimum(form: CompiledForm, reason: str) -> ModelError:
    return ModelError(
        f"The fit of {', '.join(form.names)} does not converge: at {_listed(form, form.solution)}, {reason}.",
        "Give a start nearer to the solution, and check that the form suits the points.",
    )


def _indistinct(form: CompiledForm, names: Sequence[str]) -> ModelError:
    return ModelError(
        f"The points cannot tell {', '.join(names)} apart: at {_listed(form, form.solution)}, a change in one is made "
        "up by the others.",
        "Merge them into one coefficient, or hold one as a constant. If these values are far off, give another start.",
    )


def _listed(form: CompiledForm, values: Vector) -> str:
    stated = []
    for name, value, factor in zip(form.names, values, form.factors, strict=True):
        stated.append(f"{name} = {float(value / factor):.6g}")
    return ", ".join(stated)
