"""Least-squares polynomials.

The normal equations are solved in 60-digit decimals. That is stable however the data are scaled, and it lets the
report print the very sums that were used.
"""

from collections.abc import Sequence
from decimal import Decimal

from symunc.algebra.matrices import Matrix, inverse, times
from symunc.algebra.numeric import UNITY, clean_sum
from symunc.errors import ModelError
from symunc.estimate.least_squares import Points, Solution, Vector, dot, products, weighted_squares

_WORST_CONDITION = Decimal("1e36")  # beyond it, propagating the covariance would use up the working digits


def fit_polynomial(points: Points) -> Solution:
    """The sums of a line are weight (Σw), x (Σwx), y (Σwy), and xx and xy about the means.

    Those of any other polynomial are xK (Σwxᴷ) and xKy (Σwxᴷy).
    """
    powers = points.declared.powers
    if points.declared.cov_y is not None:
        return _generalised(points)
    sums = _moments(points)
    normal = []
    for row in powers:
        normal.append([sums[f"x{row + column}"] for column in powers])
    cofactors = _cofactors(normal, points.x)
    coefficients = times(cofactors, [sums[f"x{power}y"] for power in powers])
    residuals = residuals_of(points, coefficients)
    chi_squared = weighted_squares(points.weights, residuals)
    if powers == (0, 1):
        sums = _about_the_means(sums)
    return Solution(coefficients, cofactors, points.in_y_unit(residuals), chi_squared, sums)


def _generalised(points: Points) -> Solution:
    """For correlated points, the weight matrix is the inverse of their covariance matrix (Aitken's estimator)."""
    design = [basis(x, points.declared.powers) for x in points.x]
    columns = [points.whitened(column) for column in zip(*design, strict=True)]
    normal = products(columns)
    cofactors = _cofactors(normal, points.x)
    targets = times(columns, points.whitened(points.y))
    coefficients = times(cofactors, targets)
    residuals = residuals_of(points, coefficients)
    whitened = points.whitened(residuals)
    sums = {f"x{power}y": target for power, target in zip(points.declared.powers, targets, strict=True)}
    return Solution(coefficients, cofactors, points.in_y_unit(residuals), dot(whitened, whitened), sums, normal)


def residuals_of(points: Points, coefficients: Vector) -> Vector:
    residuals = []
    for x, y in zip(points.x, points.y, strict=True):
        # One sum of y and all terms, so that what cancels to rounding error comes out as exactly zero.
        terms = [y]
        for coefficient, power in zip(coefficients, basis(x, points.declared.powers), strict=True):
            terms.append(-coefficient * power)
        residuals.append(clean_sum(terms))
    return residuals


def basis(x: Decimal, powers: Sequence[int]) -> list[Decimal]:
    terms = []
    for power in powers:
        if power == 0:  # decimals leave 0⁰ undefined
            terms.append(UNITY)
        else:
            terms.append(x**power)
    return terms


def _moments(points: Points) -> dict[str, Decimal]:
    """Σwxᴷ and Σwxᴷy, which are the entries of the normal equations."""
    powers = points.declared.powers
    sums = {}
    terms = list(points.weights)
    for power in range(2 * max(powers) + 1):
        sums[f"x{power}"] = clean_sum(terms)
        if power in powers:
            sums[f"x{power}y"] = dot(terms, points.y)
        terms = [term * x for term, x in zip(terms, points.x, strict=True)]
    return sums


def _cofactors(normal: Matrix, x: Vector) -> Matrix:
    """The inverse of the normal matrix, if the points fix every coefficient."""
    count = len(normal)
    cofactors = inverse(normal)
    if cofactors is not None and _is_well_conditioned(normal, cofactors):
        return cofactors
    if len(set(x)) > count:
        raise ModelError(
            "The fit's design is as good as singular: the values of x lie too close together for their size.",
            "Subtract a round value from x, or fit fewer coefficients.",
        )
    raise ModelError(
        f"The fit's design is singular: {len(set(x))} distinct values of x cannot fix {count} coefficients.",
        "Measure at more values of x, or fit fewer coefficients.",
    )


def _is_well_conditioned(normal: Matrix, cofactors: Matrix) -> bool:
    """By each coefficient's variance inflation factor, which does not depend on the units."""
    for index in range(len(normal)):
        inflation = normal[index][index] * cofactors[index][index]
        if not 0 < inflation < _WORST_CONDITION:
            return False
    return True


def _about_the_means(sums: dict[str, Decimal]) -> dict[str, Decimal]:
    weight, x, y = sums["x0"], sums["x1"], sums["x0y"]
    xx = clean_sum([sums["x2"], -x * x / weight])
    xy = clean_sum([sums["x1y"], -x * y / weight])
    return {"weight": weight, "x": x, "y": y, "xx": xx, "xy": xy}
