"""What each point contributes to a total, error by error, as the pages list it."""

from decimal import Decimal

import numpy as np

from symunc.algebra.numeric import NIL, clean_sum, decimal, quadrature
from symunc.classes import dataclass
from symunc.points.sources import Member, blocks_of, size_of
from symunc.points.table import PointTable
from symunc.points.totals import Summed

MOST_READINGS = 30  # that a page lists for one point


@dataclass(frozen=True)
class Contributions:
    """c·u of one component for the quantity that is summed."""

    shared: bool
    terms: dict[int, Decimal]  # at the points that are listed
    combined: Decimal  # over all points: the sum if the component is shared, and else the root sum of squares


def of_total(table: PointTable, total: Summed) -> dict[Member, Contributions]:
    """Without the errors that come through earlier totals, and those for which the scatter stands."""
    name, figures = total.declared.of, table.figures
    found = {}
    for block in blocks_of(table.propagation.sources):
        if total.declared.scatter and not block.shared:
            continue
        for member in block.members:
            if ("c", name, member[0]) in figures and figures["size", member].any():
                found[member] = _of_member(table, name, member, shared=block.shared)
    return found


def _of_member(table: PointTable, name: str, member: Member, *, shared: bool) -> Contributions:
    terms = {}
    for point in table.shown:
        first = table.evaluations[point].first
        terms[point] = (first.sensitivities[name][member[0]] or NIL) * size_of(first.uncertainties, member)
    if table.is_long:
        everywhere = np.nan_to_num(table.figures["c", name, member[0]] * table.figures["size", member])
        if shared:
            combined = decimal(float(everywhere.sum()))
        else:
            combined = decimal(float(np.sqrt(np.sum(everywhere**2))))
    elif shared:
        combined = clean_sum(terms.values())
    else:
        combined = quadrature(terms.values())
    return Contributions(shared, terms, combined)
