"""Which points of a long table are also worked in decimals: to check the arrays, for findings, and for the pages."""

import math
from collections.abc import Collection

import numpy as np

from symunc.points.figures import Figures, OfOnePoint, double
from symunc.points.flags import Flags
from symunc.points.layout import PointLayout

_MOST_SPOT_CHECKS = 12  # three points of the table, and three for each of three quantities
_MOST_EXAMINED = 50  # of the points that are suspect of one finding
_MOST_NOTABLE_OUTPUTS = 6  # each adds up to eight points to every table of the report
_NOTABLE_PLACES = 9  # of the largest value; the last bits of doubles must not choose between equal points
_SAME = 1e-6  # relative, of an uncertainty
_SAME_VALUE = 1e-4  # of u, as much as the arrays allow for rounding
_LAST_DIGITS = 1e-14  # relative, of a value: what a few operations in doubles do to it


def spot_checks(layout: PointLayout, figures: Figures, flags: Flags, names: Collection[str]) -> list[int]:
    """The ends of the table, and of each quantity's range, where a wrong root or lost digits would show first."""
    points = [0, layout.worked, layout.size // 2]
    for name in reversed(list(names)):
        values = np.where(flags.doubtful, np.nan, figures["deviation", name])
        if not np.isnan(values).all():
            points += [int(np.nanargmin(values)), int(np.nanargmax(values)), int(np.nanargmin(abs(values)))]
    return [point for point in dict.fromkeys(points) if not flags.doubtful[point]][:_MOST_SPOT_CHECKS]


def agrees(figures: Figures, point: int, exact: OfOnePoint, names: Collection[str]) -> bool:
    """Whether the arrays hold the values, uncertainties and degrees of freedom that decimals give at this point."""
    for name in names:
        u, value = double(exact["u", name]), double(exact["deviation", name])
        rounding = 0.0
        if ("rounding", name) in figures:
            rounding = figures["rounding", name][point]
        allowed = _SAME_VALUE * u + rounding
        if u == 0:
            allowed += _SAME * abs(value)
        if not math.isclose(figures["deviation", name][point], value, rel_tol=_LAST_DIGITS, abs_tol=allowed):
            return False
        if not math.isclose(figures["u", name][point], u, rel_tol=_SAME, abs_tol=_SAME * rounding):
            return False
        if u and not math.isclose(1 / figures["dof", name][point], 1 / double(exact["dof", name]), abs_tol=_SAME):
            return False
    return True


def suspects(flags: Flags | None, worked: Collection[int]) -> tuple[list[int], bool]:
    """The worst points for each likely finding, and whether that leaves others unexamined."""
    if flags is None:
        return [], False
    chosen: set[int] = set()
    for severity in flags.suspects:
        points = np.flatnonzero(severity)
        worst_first = points[np.argsort(-severity[points].astype(float), kind="stable")]
        chosen.update(worst_first[:_MOST_EXAMINED].tolist())
    seen = list(chosen.union(worked))
    leaves_others = any(np.count_nonzero(each) > np.count_nonzero(each[seen]) for each in flags.suspects)
    return sorted(chosen), leaves_others


def notable(layout: PointLayout, figures: Figures) -> list[int]:
    """The points that stand for a long table: its ends, the extremes of each result, and the first of each verdict."""
    along = figures["deviation", layout.along]
    points = {int(along.argmin()), int(along.argmax()), layout.worked}
    for name in (layout.outputs or layout.summed)[:_MOST_NOTABLE_OUTPUTS]:
        for values in (figures["deviation", name], figures.get(("U", name), figures["u", name])):
            rounded = np.round(np.nan_to_num(values / (abs(values).max() or 1)), _NOTABLE_PLACES)
            points |= {int(rounded.argmin()), int(rounded.argmax())}
        if ("verdict", name) in figures:
            points.update(np.unique(figures["verdict", name], return_index=True)[1].tolist())
    return sorted(points, key=lambda point: (along[point], point))
