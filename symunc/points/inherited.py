"""Degrees of freedom over points, for results of other reports that have inputs in common."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from symunc.algebra.numeric import UNITY
from symunc.estimate.inherited import Inheritance
from symunc.model.declarations.base import Numbers

CANCELLED = 1e-14  # of the sizes of a sum's terms: what is left below it is the rounding of doubles


def dof_behind(inheritance: Inheritance, c: Mapping[str, Any], size: int) -> Numbers:
    """Of what these results add to a quantity with the sensitivities `c`, at `size` points.

    As `InheritedUncertainties.terms` does for one point, it applies the Welch-Satterthwaite formula (GUM G.4.1) to
    the inputs behind the results. Inputs that a stated correlation joins take the fewest degrees of freedom among
    them, here even at a point where one of them adds nothing.
    """
    behind = inheritance.behind
    paths: dict[str, list[tuple[Any, float]]] = {}
    for name, outer in c.items():
        for ancestor, inner in inheritance.sensitivities[name].items():
            paths.setdefault(ancestor, []).append((outer, float(inner)))
    # The sensitivities are found again for each term, since those to all ancestors at all points may not fit in memory.
    bearing = [ancestor for ancestor in paths if _chain_rule(paths[ancestor], size).any()]
    u, inverse_dof = np.zeros(size), np.zeros(size)
    for term in behind.terms(dict.fromkeys(bearing, UNITY)):
        slopes = {part.input: _chain_rule(paths[part.input], size) for part in term.components}
        variance = np.zeros(size)
        for part in term.components:
            variance += (slopes[part.input] * float(part.u)) ** 2
        for link in behind.links_within(slopes):
            variance += 2 * slopes[link.first] * slopes[link.second] * float(behind.covariance_of(link))
        # The sum is kept in shares of the variance so far, since a variance's square may not fit a double.
        u_of_term = np.sqrt(np.maximum(variance, 0))
        u_with_term = np.hypot(u, u_of_term)
        scale = np.where(u_with_term > 0, u_with_term, 1)
        inverse_dof = inverse_dof * (u / scale) ** 4 + (u_of_term / scale) ** 4 / float(term.dof)
        u = u_with_term
    return 1 / inverse_dof


def _chain_rule(paths: list[tuple[Any, float]], size: int) -> Numbers:
    """The sensitivity to one ancestor, which is exactly zero where its paths cancel."""
    slope, magnitude = np.zeros(size), np.zeros(size)
    for outer, inner in paths:
        slope += outer * inner
        magnitude += abs(outer * inner)
    return np.where(abs(slope) > CANCELLED * magnitude, slope, 0.0)
